//! Stand-ins for the methods and constructors that ask for `Float`.

use ndarray::{Array, Array1, ArrayBase, ArrayRef, Axis, Data, Dimension, RemoveAxis};

use crate::rules::Float;
use crate::tape::Active;

fn count<const M: u8, F: Float>(count: usize) -> Active<M, F> {
    Active::constant(F::narrow(count as f64))
}

macro_rules! entrywise {
    ($($method:ident($($argument:ident: $Argument:ty)?))*) => {$(
        fn $method(&self $(, $argument: $Argument)?) -> Array<Active<M, F>, D> {
            self.__entries().map(|entry| entry.$method($(Clone::clone(&$argument))?))
        }
    )*};
}

/// ndarray's own methods are on `ArrayRef`, so for any other array these come first.
pub trait ArrayMethods<const M: u8, F: Float, D: Dimension> {
    fn __entries(&self) -> &ArrayRef<Active<M, F>, D>;

    entrywise! {
        floor() ceil() round() trunc() fract() abs() signum() recip() sqrt() cbrt() exp() exp2()
        exp_m1() ln() log2() log10() ln_1p() sin() cos() tan() asin() acos() atan() sinh() cosh()
        tanh() asinh() acosh() atanh() to_degrees() to_radians() powi(power: i32)
        powf(power: Active<M, F>) log(base: Active<M, F>) hypot(other: Active<M, F>)
        abs_sub(other: Active<M, F>)
    }

    fn pow2(&self) -> Array<Active<M, F>, D> {
        self.__entries().map(|entry| entry * entry)
    }

    fn is_nan(&self) -> Array<bool, D> {
        self.__entries().map(Active::is_nan)
    }

    fn is_any_nan(&self) -> bool {
        self.__entries().iter().any(Active::is_nan)
    }

    fn is_infinite(&self) -> Array<bool, D> {
        self.__entries().map(Active::is_infinite)
    }

    fn is_any_infinite(&self) -> bool {
        self.__entries().iter().any(Active::is_infinite)
    }

    #[track_caller]
    fn var(&self, ddof: Active<M, F>) -> Active<M, F> {
        let entries = self.__entries();
        let length = count(entries.len());
        assert!(
            !(ddof < count::<M, F>(0) || ddof > length),
            "`ddof` must lie between zero and the number of entries"
        );
        let mean = entries.iter().sum::<Active<M, F>>() / &length;
        let squares = entries.iter().map(|entry| (entry - &mean).powi(2));
        squares.sum::<Active<M, F>>() / (length - ddof)
    }

    #[track_caller]
    fn std(&self, ddof: Active<M, F>) -> Active<M, F> {
        self.var(ddof).sqrt()
    }

    fn var_axis(&self, axis: Axis, ddof: Active<M, F>) -> Array<Active<M, F>, D::Smaller>
    where
        D: RemoveAxis,
    {
        self.__entries()
            .map_axis(axis, |lane| lane.var(ddof.clone()))
    }

    fn std_axis(&self, axis: Axis, ddof: Active<M, F>) -> Array<Active<M, F>, D::Smaller>
    where
        D: RemoveAxis,
    {
        self.var_axis(axis, ddof).sqrt()
    }
}

impl<const M: u8, F: Float, D: Dimension> ArrayMethods<M, F, D> for ArrayRef<Active<M, F>, D> {
    fn __entries(&self) -> &Self {
        self
    }
}

impl<const M: u8, F: Float, S, D> ArrayMethods<M, F, D> for ArrayBase<S, D, Active<M, F>>
where
    S: Data<Elem = Active<M, F>>,
    D: Dimension,
{
    fn __entries(&self) -> &ArrayRef<Active<M, F>, D> {
        self
    }
}

/// Evenly spaced entries between ends that may be active.
pub trait Spaced<A> {
    fn __linspace(start: A, end: A, length: usize) -> Self;
    fn __logspace(base: A, start: A, end: A, length: usize) -> Self;
    fn __range(start: A, end: A, step: A) -> Self;
}

fn stepped<const M: u8, F: Float>(
    start: &Active<M, F>,
    step: &Active<M, F>,
    length: usize,
) -> Array1<Active<M, F>> {
    Array1::from_shape_fn(length, |position| start + step * count(position))
}

impl<const M: u8, F: Float> Spaced<Active<M, F>> for Array1<Active<M, F>> {
    fn __linspace(start: Active<M, F>, end: Active<M, F>, length: usize) -> Self {
        let step = (end - &start) / count(length.max(2) - 1);
        stepped(&start, &step, length)
    }

    fn __logspace(
        base: Active<M, F>,
        start: Active<M, F>,
        end: Active<M, F>,
        length: usize,
    ) -> Self {
        Self::__linspace(start, end, length).mapv(|power| base.signum() * base.abs().powf(power))
    }

    fn __range(start: Active<M, F>, end: Active<M, F>, step: Active<M, F>) -> Self {
        let length = ((end - &start) / &step).ceil();
        assert!(
            length >= count::<M, F>(0),
            "the step leads away from the end"
        );
        stepped(&start, &step, length.__to_int())
    }
}
