//! `checkpoint`: only the arguments are taped, and the sweep records the body.
//!
//! For `fn f(x: &mut [f64], b: f64, #[passive] data: &[f64]) -> f64` the twin is
//!
//! ```text
//! if runs_inline::<M>() { return body(x, b, data); }
//! let (result, x_after) = checkpoint::<M, _, _, _>(
//!     "f",
//!     &(&*x, (&b, ())),
//!     (data.to_owned(), ()),
//!     |(mut x, (b, ()))| (f(&mut x, b, data), x),
//!     |(mut x, (b, ())), (data, ())| (body(&mut x, b, data), x),
//! );
//! put_back(x, x_after);
//! result
//! ```

use super::boundary::{
    Digest, Nested, Ports, Results, Stored, all_zero, assert_reproduced, float_bytes,
};
use crate::structure::{Constants, Lower, copy, flatten};
use crate::tape::{External, record_external};

type Twin<const M: u8, P> = <P as Stored<M>>::Twin;
type Again<A, P, O> = Box<dyn Fn(A, &P) -> O>;

/// Runs `first` on the plain arguments now, and `again` on their twins in each sweep.
///
/// `passive` is a copy of the passive arguments as they are on entry, so what `first` does to the
/// real ones happens once.
pub fn checkpoint<const M: u8, A, P: 'static, O>(
    name: &'static str,
    arguments: &A,
    passive: P,
    first: impl FnOnce(A::Plain) -> O,
    again: impl Fn(Twin<M, A::Plain>, &P) -> O::Twin + 'static,
) -> O::Twin
where
    A: Lower<M, Plain: Stored<M, Owned = A::Plain> + 'static>,
    O: Stored<M, Twin: Lower<M> + 'static>,
{
    let mut ports = Ports::default();
    let arguments = arguments.lower(&mut ports);
    if !ports.any_active() {
        return first(arguments).twin(&mut Constants);
    }
    let result = first(copy(&arguments));
    let values = flatten(&result);
    let external = Checkpoint::<M, _, _, _> {
        name,
        active: ports.keep_active_from(0),
        arguments,
        passive,
        result: Digest::of(&values),
        again: Box::new(again),
    };
    Results::shaped_like(&result, record_external(&ports.0, &values, external))
}

struct Checkpoint<const M: u8, A: Stored<M>, P, O> {
    name: &'static str,
    arguments: A,
    active: Vec<bool>,
    passive: P,
    result: Digest,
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

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        if all_zero(output_adjoints) {
            return;
        }
        let mut nested = Nested::<M>::begin();
        let arguments = nested.some_inputs(&self.arguments, &self.active);
        let (_, mut tape) = nested.finish(&(self.again)(arguments, &self.passive));
        assert_reproduced(self.result == Digest::of(tape.outputs()), self.name);
        input_adjoints.copy_from_slice(tape.sweep(output_adjoints));
    }
}
