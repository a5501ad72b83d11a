//! `preaccumulate`: the body is recorded apart and swept at once, and only its Jacobian is taped.
//!
//! For `fn f(x: &mut [f64], b: f64, #[passive] data: &[f64]) -> f64` the twin is
//!
//! ```text
//! if runs_inline::<M>() { return body(x, b, data); }
//! let (result, x_after) = preaccumulate::<M, _, _>(
//!     "f",
//!     &(&*x, (&b, ())),
//!     |(mut x, (b, ()))| (body(&mut x, b, data), x),
//! );
//! put_back(x, x_after);
//! result
//! ```

use super::boundary::{Nested, Ports, Results, Stored, chain};
use crate::companion::jacobian_of;
use crate::mode::is_jacobian;
use crate::structure::{Constants, Lower};
use crate::tape::{Active, External, Port, record_external, record_partials};

pub fn preaccumulate<const M: u8, A, O>(
    name: &'static str,
    arguments: &A,
    body: impl FnOnce(<A::Plain as Stored<M>>::Twin) -> O,
) -> O
where
    A: Lower<M, Plain: Stored<M>>,
    O: Lower<M, Plain: Stored<M, Twin = O>>,
{
    let mut ports = Ports::default();
    let arguments = arguments.lower(&mut ports);
    if !ports.any_active() {
        return body(arguments.twin(&mut Constants));
    }
    let active = ports.keep_active_from(0);
    let mut nested = Nested::<M>::begin();
    let arguments = nested.some_inputs(&arguments, &active);
    let (result, mut tape, losses) = nested.finish(body(arguments));
    ports.lose::<M>(0, losses);
    let jacobian = jacobian_of(&mut tape);
    let results = record_jacobian(name, &ports.0, tape.outputs(), jacobian.as_slice());
    Results::shaped_like(&result, results)
}

/// Records `values`, whose derivatives by `ports` (at least one) are the rows of `jacobian`.
pub(super) fn record_jacobian<const M: u8>(
    name: &'static str,
    ports: &[Port],
    values: &[f64],
    jacobian: &[f64],
) -> Vec<Active<M>> {
    if const { is_jacobian(M) } {
        let record = |(&value, row): (&f64, &[f64])| {
            let partials = ports.iter().copied().zip(row.iter().copied());
            record_partials(value, partials.filter(|&(_, partial)| partial != 0.0))
        };
        let rows = jacobian.chunks(ports.len());
        values.iter().zip(rows).map(record).collect()
    } else {
        let jacobian = jacobian.into();
        record_external(ports, values, Linear { name, jacobian })
    }
}

/// Partial derivatives on a tape that has no statement for them.
struct Linear {
    name: &'static str,
    jacobian: Box<[f64]>,
}

impl External for Linear {
    fn name(&self) -> &str {
        self.name
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.jacobian)
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        let rows = self.jacobian.chunks(input_adjoints.len());
        for (row, &seed) in rows.zip(output_adjoints) {
            for (adjoint, &partial) in input_adjoints.iter_mut().zip(row) {
                *adjoint += chain(partial, seed);
            }
        }
    }
}
