//! Derivatives of closures over the `Copy` number.

use super::Var;
use super::loan::Loan;
use crate::companion::{Buffer, Matrix, jacobian_of};
use crate::mode::JACOBIAN_LINEAR;
use crate::tape::{Session, Tape};

/// The value and the gradient of `function` at `point`, for code that is generic over its float.
///
/// It records on the Jacobian tape with the linear manager, one statement for each operation.
/// Where you can annotate the function, its `_grad` is faster and needs less memory.
///
/// ```
/// use num_traits::Float;
///
/// fn norm<T: Float>(x: &[T]) -> T {
///     x.iter().fold(T::zero(), |sum, &x| sum + x * x).sqrt()
/// }
///
/// assert_eq!(ad_runtime::gradient(norm, &[0.0, 2.0]), (2.0, vec![0.0, 1.0]));
/// ```
///
/// # Panics
///
/// If `function` would lose a derivative, or uses a [`Var`] of another call.
#[must_use]
pub fn gradient(function: impl FnOnce(&[Var]) -> Var, point: &[f64]) -> (f64, Vec<f64>) {
    let mut tape = record(|inputs| [function(inputs)], point);
    (tape.outputs()[0], tape.sweep(&[1.0]).to_vec())
}

/// Like [`gradient`], for a function with several outputs: a row per output, a column per input.
///
/// ```
/// let (values, jacobian) = ad_runtime::jacobian(|x| [x[0] * x[1], x[0] - x[1]], &[2.0, 5.0]);
/// assert_eq!(values, [10.0, -3.0]);
/// assert_eq!(jacobian.as_slice(), [5.0, 2.0, 1.0, -1.0]);
/// ```
///
/// # Panics
///
/// As [`gradient`].
#[must_use]
pub fn jacobian<O: AsRef<[Var]>>(
    function: impl FnOnce(&[Var]) -> O,
    point: &[f64],
) -> (Vec<f64>, Matrix) {
    let mut tape = record(function, point);
    (tape.outputs().to_vec(), jacobian_of(&mut tape))
}

fn record<O: AsRef<[Var]>>(function: impl FnOnce(&[Var]) -> O, point: &[f64]) -> Tape {
    let mut session = Session::<JACOBIAN_LINEAR>::begin();
    let _loan = Loan::open();
    let inputs = Buffer::collect(point.iter().map(|&value| Var::new(session.input(value))));
    for output in function(&inputs).as_ref() {
        session.output(&output.view());
    }
    session.finish()
}
