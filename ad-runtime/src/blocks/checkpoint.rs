//! `checkpoint`: only the arguments are taped, and the sweep records the body.
//!
//! The first run is recorded too, for its fingerprint: equal values do not prove equal derivatives.
//!
//! For `fn f(x: &mut [f64], b: f64, #[passive] data: &[f64]) -> f64` the twin is
//!
//! ```text
//! if runs_inline::<M>() { return body(x, b, data); }
//! let (result, x_after) = checkpoint::<M, _, _, _>(
//!     "f",
//!     &(&*x, (&b, ())),
//!     (data.to_owned(), ()),
//!     |(mut x, (b, ()))| (body(&mut x, b, data), x),
//!     |(mut x, (b, ())), (data, ())| (body(&mut x, b, data), x),
//! );
//! put_back(x, x_after);
//! result
//! ```

use super::boundary::{Nested, Ports, Results, Stored, all_zero, assert_reproduced, float_bytes};
use crate::structure::{Constants, Lower};
use crate::tape::{External, Fingerprint, record_external};

type Twin<const M: u8, P> = <P as Stored<M>>::Twin;
type Again<A, P, O> = Box<dyn Fn(A, &P) -> O>;

/// Runs `first` now and `again` in each sweep, both on copies of the arguments.
///
/// `passive` is a copy of the passive arguments as they are on entry, so what `first` does to the
/// real ones happens once.
pub fn checkpoint<const M: u8, A, P: 'static, O>(
    name: &'static str,
    arguments: &A,
    passive: P,
    first: impl FnOnce(Twin<M, A::Plain>) -> O,
    again: impl Fn(Twin<M, A::Plain>, &P) -> O + 'static,
) -> O
where
    A: Lower<M, Plain: Stored<M> + 'static>,
    O: Lower<M, Plain: Stored<M, Twin = O>> + 'static,
{
    let mut ports = Ports::default();
    let arguments = arguments.lower(&mut ports);
    if !ports.any_active() {
        return first(arguments.twin(&mut Constants));
    }
    let active = ports.keep_active_from(0);
    let mut nested = Nested::<M>::begin_first();
    let twins = nested.some_inputs(&arguments, &active);
    let (result, mut tape, losses) = nested.finish(first(twins));
    ports.lose::<M>(0, losses);
    let external = Checkpoint::<M, _, _, _> {
        name,
        active,
        arguments,
        passive,
        first: tape.fingerprint(),
        again: Box::new(again),
    };
    Results::shaped_like(&result, record_external(&ports.0, tape.outputs(), external))
}

struct Checkpoint<const M: u8, A: Stored<M>, P, O> {
    name: &'static str,
    arguments: A,
    active: Vec<bool>,
    passive: P,
    first: Fingerprint,
    again: Again<A::Twin, P, O>,
}

impl<const M: u8, A, P, O> External for Checkpoint<M, A, P, O>
where
    A: Stored<M> + 'static,
    P: 'static,
    O: Lower<M> + 'static,
{
    fn name(&self) -> &str {
        self.name
    }

    fn bytes(&self) -> usize {
        float_bytes(&self.arguments) + self.active.len()
    }

    fn fingerprint(&self) -> Option<Fingerprint> {
        Some(self.first)
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        if all_zero(output_adjoints) {
            return;
        }
        let mut nested = Nested::<M>::begin();
        let arguments = nested.some_inputs(&self.arguments, &self.active);
        let (_, mut tape, _) = nested.finish((self.again)(arguments, &self.passive));
        assert_reproduced(self.first == tape.fingerprint(), self.name);
        input_adjoints.copy_from_slice(tape.sweep(output_adjoints));
    }
}
