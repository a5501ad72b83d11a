//! What the generated companions (`_grad`, `_vjp` and the rest) do around a call of the twin.

mod buffer;
mod call;
mod losses;
mod matrix;
mod outcome;
mod output;
mod recording;
#[cfg(test)]
mod tests;

pub use buffer::Buffer;
pub(crate) use buffer::release_buffers;
pub use call::Call;
pub(crate) use call::{Outputs, jacobian_of};
pub(crate) use losses::{Watch, derivative_lost, lose, refuse as refuse_losses};
pub use matrix::Matrix;
pub(crate) use outcome::flatten as flatten_seed;
pub use outcome::{Fallible, Outcome, Seeded};
pub use output::{GradOf, HessianOf, HvpOf, ScalarOutput, ScalarTwin};
pub use recording::{JacobianTape, PrimalTape, Recording};

/// Returns `value`, with its derivative cut: in annotated code, what follows treats it as a constant.
///
/// It takes a float or anything that holds floats.
///
/// ```
/// use ad_runtime::{detach, differentiate};
///
/// #[differentiate]
/// fn frozen(x: f64) -> f64 {
///     x * detach(x)
/// }
///
/// assert_eq!(frozen_grad(3.0), (9.0, 3.0));
/// ```
#[inline]
// The bound keeps twins out, whose derivative this would pass on.
pub fn detach<T: crate::structure::Floats>(value: T) -> T {
    value
}
