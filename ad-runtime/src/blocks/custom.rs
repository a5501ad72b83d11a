//! `custom_vjp`: the body stays opaque, and the user's functions give its derivatives.
//!
//! For `fn f(x: &[f64], b: f64, #[passive] data: &[f64]) -> f64` the twin is
//!
//! ```text
//! Custom::<M, _, _, _>::call(
//!     "f",
//!     &(&*x, (&b, ())),
//!     (data.to_owned(), ()),
//!     |(x, (b, ()))| f(&x, b, data),
//! )
//! .again(|(x, (b, ())), (data, ())| f(&x, b, data))
//! .jvp(|(x, (b, ())), (data, ()), direction| f_jvp(&x, b, data, direction))
//! .hvp(|(x, (b, ())), (data, ()), seed, direction| f_hvp(&x, b, data, seed, direction))
//! .vjp(|(x, (b, ())), (data, ()), seed| f_vjp(&x, b, data, seed))
//! ```
//!
//! Only the last is required. `&mut` arguments join the result, as for a checkpoint.

use super::boundary::{Ports, Results, Stored, all_zero, chain, float_bytes};
use crate::structure::{
    Constants, Floats, Inputs, Lower, One, compare_shapes, copy, flatten, refill,
    same_passive_parts, unflatten,
};
use crate::tape::{External, ReplayError, record_external};

type Vjp<A, P, O> = fn(A, &P, &O) -> <A as Inputs>::Gradient;
type Jvp<A, P, O> = fn(A, &P, &<A as Inputs>::Gradient) -> O;
type Hvp<A, P, O> = fn(A, &P, &O, &<A as Inputs>::Gradient) -> <A as Inputs>::Gradient;

/// A call that has run, and is being told its derivatives.
#[must_use]
pub struct Custom<const M: u8, A: Inputs, P, O> {
    ports: Ports,
    call: Opaque<A, P, O>,
}

struct Opaque<A: Inputs, P, O> {
    name: &'static str,
    arguments: A,
    passive: P,
    result: O,
    again: Option<fn(A, &P) -> O>,
    jvp: Option<Jvp<A, P, O>>,
    hvp: Option<Hvp<A, P, O>>,
}

struct Differentiable<A: Inputs, P, O> {
    call: Opaque<A, P, O>,
    vjp: Vjp<A, P, O>,
}

impl<const M: u8, A, P, O> Custom<M, A, P, O>
where
    A: Floats<Owned = A> + Inputs<Gradient: Floats> + 'static,
    P: 'static,
    O: Stored<M, Owned = O> + 'static,
{
    pub fn call(
        name: &'static str,
        arguments: &impl Lower<M, Plain = A>,
        passive: P,
        function: impl FnOnce(A) -> O,
    ) -> Self {
        let mut ports = Ports::default();
        let arguments = arguments.lower(&mut ports);
        let call = Opaque {
            name,
            result: function(copy(&arguments)),
            arguments,
            passive,
            again: None,
            jvp: None,
            hvp: None,
        };
        Self { ports, call }
    }

    /// Allows replay. Left out if the function can write to a passive argument, since a replay
    /// could not tell that it now writes something else.
    pub fn again(mut self, function: fn(A, &P) -> O) -> Self {
        self.call.again = Some(function);
        self
    }

    pub fn jvp(mut self, jvp: Jvp<A, P, O>) -> Self {
        self.call.jvp = Some(jvp);
        self
    }

    pub fn hvp(mut self, hvp: Hvp<A, P, O>) -> Self {
        self.call.hvp = Some(hvp);
        self
    }

    /// Records the call, and returns its result.
    pub fn vjp(self, vjp: Vjp<A, P, O>) -> O::Twin {
        let Self { ports, call } = self;
        if !ports.any_active() {
            return call.result.twin(&mut Constants);
        }
        let result = copy(&call.result);
        let external = Differentiable { call, vjp };
        let results = record_external(&ports.0, &flatten(&result), external);
        Results::shaped_like(&result, results)
    }
}

impl<A, P, O> Differentiable<A, P, O>
where
    A: Floats<Owned = A> + Inputs<Gradient: Floats>,
    O: Floats<Owned = O>,
{
    /// The floats of what the user's function `option` returned, which must be shaped like `expected`.
    fn checked(&self, option: &str, returned: &impl Floats, expected: &impl Inputs) -> Vec<f64> {
        let names = ("what it returned", "what it should return");
        if let Err(mismatch) = compare_shapes((names.0, returned), (names.1, expected)) {
            panic!("in the `{option}` of `{}`: {mismatch}", self.call.name);
        }
        flatten(returned)
    }

    fn seed(&self, floats: &[f64]) -> O {
        refill(&self.call.result, floats.iter().copied())
    }

    fn direction(&self, floats: &[f64]) -> A::Gradient {
        unflatten(&self.call.arguments, floats.iter().copied())
    }

    /// Empty for a zero seed, so that the rule is never asked for zero times infinity.
    fn pull_back(&self, seed: &[f64]) -> Vec<f64> {
        if all_zero(seed) {
            return Vec::new();
        }
        let call = &self.call;
        let gradient = (self.vjp)(copy(&call.arguments), &call.passive, &self.seed(seed));
        self.checked("custom_vjp", &gradient, &call.arguments)
    }
}

impl<A, P, O> External for Differentiable<A, P, O>
where
    A: Floats<Owned = A> + Inputs<Gradient: Floats> + 'static,
    P: 'static,
    O: Floats<Owned = O> + 'static,
{
    fn name(&self) -> &str {
        self.call.name
    }

    fn bytes(&self) -> usize {
        float_bytes(&self.call.arguments) + float_bytes(&self.call.result)
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        let gradient = self.pull_back(output_adjoints);
        input_adjoints[..gradient.len()].copy_from_slice(&gradient);
    }

    fn replay(&mut self, inputs: &[f64], outputs: &mut [f64]) -> Result<(), ReplayError> {
        let call = &mut self.call;
        let refuse = |reason| ReplayError::__new(format!("`{}` {reason}", call.name));
        let again = call
            .again
            .ok_or_else(|| refuse("writes to a passive argument, so it cannot be replayed"))?;
        let arguments = refill(&call.arguments, inputs.iter().copied());
        let result = again(copy(&arguments), &call.passive);
        if !same_passive_parts(&result, &call.result) {
            return Err(refuse(
                "returned a result that differs in more than its floats",
            ));
        }
        outputs.copy_from_slice(&flatten(&result));
        (call.arguments, call.result) = (arguments, result);
        Ok(())
    }

    fn tangent(&mut self, input_tangents: &[f64], output_tangents: &mut [f64]) {
        let call = &self.call;
        if all_zero(input_tangents) {
            return;
        }
        if let Some(jvp) = call.jvp {
            let direction = self.direction(input_tangents);
            let tangent = jvp(copy(&call.arguments), &call.passive, &direction);
            let floats = self.checked("custom_jvp", &tangent, &One(&call.result));
            return output_tangents.copy_from_slice(&floats);
        }
        let mut seed = vec![0.0; output_tangents.len()];
        for (output, tangent) in output_tangents.iter_mut().enumerate() {
            seed[output] = 1.0;
            let row = self.pull_back(&seed);
            seed[output] = 0.0;
            let terms = row.iter().zip(input_tangents);
            *tangent = terms.map(|(&partial, &along)| chain(partial, along)).sum();
        }
    }

    fn reverse_dual(
        &mut self,
        input_tangents: &[f64],
        output_adjoints: &[[f64; 2]],
        input_adjoints: &mut [[f64; 2]],
    ) {
        let mut add = |part: usize, floats: Vec<f64>| {
            for (pair, float) in input_adjoints.iter_mut().zip(floats) {
                pair[part] += float;
            }
        };
        let part = |part: usize| output_adjoints.iter().map(|pair| pair[part]).collect();
        let (seed, seed_tangent): (Vec<f64>, Vec<f64>) = (part(0), part(1));
        add(0, self.pull_back(&seed));
        add(1, self.pull_back(&seed_tangent));
        if all_zero(&seed) || all_zero(input_tangents) {
            return;
        }
        let call = &self.call;
        let Some(hvp) = call.hvp else {
            panic!(
                "second derivatives through `{}` need `custom_hvp = path` beside its `custom_vjp`",
                call.name
            );
        };
        let (seed, direction) = (self.seed(&seed), self.direction(input_tangents));
        let product = hvp(copy(&call.arguments), &call.passive, &seed, &direction);
        add(1, self.checked("custom_hvp", &product, &call.arguments));
    }
}
