//! The step of a `time_loop` as compiled code, which runs on plain values with no tape.

use std::any::Any;

use super::region::Parts;
use super::{Facts, Flat, Is, Layout, Memory, Region, Reverse, Stack};
use crate::tape::Fingerprint;

/// The flat state, parameters and number of a step, and its result with the new state.
type Arguments<S, P> = (S, P, usize);
type Results<S> = ((), S);
pub type Forward<S, P> = fn(&mut Memory, &mut Stack, Arguments<S, P>) -> Results<S>;
pub type Backward<S, P> = [Reverse<Arguments<S, P>, Results<S>>; 2];

/// Its types are the macro's guess, which is checked as it runs.
pub struct Step(Box<dyn Erased>);

/// What the macro passes where it has no form.
pub const NO_STEP: Option<Step> = None;

trait Erased {
    fn fits(&self, state: &dyn Any, params: &dyn Any) -> bool;
    fn run(&self, state: &mut dyn Any, params: &dyn Any, number: usize) -> Option<Region>;
    fn sweep(&self, region: &mut Region, seeds: &[f64]);
}

struct Typed<S: Layout, P: Layout> {
    facts: Facts,
    forward: Forward<S::Flat, P::Flat>,
    reverse: Backward<S::Flat, P::Flat>,
}

impl<S: Layout + 'static, P: Layout + 'static> Erased for Typed<S, P> {
    fn fits(&self, state: &dyn Any, params: &dyn Any) -> bool {
        state.is::<S>() && params.is::<P>()
    }

    fn run(&self, state: &mut dyn Any, params: &dyn Any, number: usize) -> Option<Region> {
        let (state, params) = (state.downcast_mut::<S>()?, params.downcast_ref::<P>()?);
        let (mut region, arguments) = Region::begin(|entry| (&*state, params, number).store(entry));
        let results = region.run(|memory, stack| (self.forward)(memory, stack, arguments));
        region.finish(results, |exit| state.update(exit));
        Some(region)
    }

    fn sweep(&self, region: &mut Region, seeds: &[f64]) {
        region.sweep_with::<Arguments<S::Flat, P::Flat>, Results<S::Flat>>(
            self.facts,
            self.reverse,
            seeds,
        );
    }
}

impl Step {
    pub(crate) fn fits(&self, state: &dyn Any, params: &dyn Any) -> bool {
        self.0.fits(state, params)
    }

    /// Advances the state. Both must fit.
    pub(crate) fn run(&self, state: &mut dyn Any, params: &dyn Any, number: usize) -> Stepped<'_> {
        let region = self.0.run(state, params, number);
        Stepped(region.expect("the types have been checked"), self)
    }
}

/// A step that has run.
pub(crate) struct Stepped<'a>(Region, &'a Step);

impl Stepped<'_> {
    /// Of all that reverse code can read.
    pub fn fingerprint(&mut self) -> Fingerprint {
        let Parts { memory, stack, .. } = self.0.parts();
        let mut whole = Fingerprint::of_words(&memory.0.all[..memory.0.used]);
        whole.add(
            0,
            Fingerprint::of_words(&stack.words.all[..stack.words.used]),
        );
        whole
    }

    /// How many floats the new state has.
    pub fn outputs(&mut self) -> usize {
        self.0.parts().outputs.count()
    }

    /// Replaces the adjoints of the new state by those of the old, and then of the parameters.
    pub fn sweep(&mut self, adjoints: &mut Vec<f64>) {
        self.1.0.sweep(&mut self.0, adjoints);
        let parts = self.0.parts();
        adjoints.resize(parts.inputs.count(), 0.0);
        parts.inputs.gather(&parts.adjoints, adjoints);
    }
}

impl<S, P, FlatS: Flat, FlatP: Flat> Is<(S, P), (FlatS, FlatP)>
where
    S: Layout<Flat = FlatS> + 'static,
    P: Layout<Flat = FlatP> + 'static,
{
    pub fn step(
        self,
        facts: Facts,
        forward: Forward<FlatS, FlatP>,
        reverse: Backward<FlatS, FlatP>,
    ) -> Option<Step> {
        Some(Step(Box::new(Typed::<S, P> {
            facts,
            forward,
            reverse,
        })))
    }
}

pub trait IsNoStep<S: Flat, P: Flat> {
    fn step(&self, _: Facts, _: Forward<S, P>, _: Backward<S, P>) -> Option<Step> {
        None
    }
}

impl<T, S: Flat, P: Flat> IsNoStep<S, P> for Is<T, (S, P)> {}
