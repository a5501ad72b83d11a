//! Annotated code whose type parameters have the bounds of `num-traits`.

use ad_runtime::differentiate;
use ad_workspace::differences::{assert_close, column};
use num_traits::real::Real;
use num_traits::{Float, FloatConst, FromPrimitive, NumAssign, NumCast, ToPrimitive};
use std::iter::Sum;
use std::ops::Add;

use crate::agrees;

const X: [f64; 3] = [0.7, 1.3, 0.4];

#[differentiate]
fn density<T: Float + FloatConst>(x: T, mean: T, width: T) -> T {
    let two = T::from(2.0).unwrap();
    let z = (x - mean) / width;
    (-z * z / two).exp() / (width * (two * T::PI()).sqrt())
}

#[differentiate]
fn log_sum_exp<T>(x: &[T]) -> T
where
    T: Float + Sum,
{
    let top = x.iter().copied().fold(T::neg_infinity(), T::max);
    if top.is_infinite() {
        return top;
    }
    top + x.iter().map(|&x| (x - top).exp()).sum::<T>().ln()
}

#[differentiate]
fn variance<T: Float + NumAssign + FromPrimitive>(x: &[T]) -> T {
    let count = T::from_usize(x.len()).unwrap();
    let mut mean = T::zero();
    for &x in x {
        mean += x;
    }
    mean /= count;
    let mut total = T::from_f64(0.0).unwrap();
    for x in x {
        total += (*x - mean).powi(2);
    }
    total / (count - T::one())
}

#[differentiate]
fn methods<T: num_traits::Float>(x: T, y: T) -> T {
    let (sine, cosine) = x.sin_cos();
    let root = x.sqrt();
    let larger = x.max(y);
    let close = (x - y).abs() < T::epsilon() || x.is_nan();
    let steps = T::from((y * y).to_usize().unwrap()).unwrap();
    let fused = if close { x } else { x.mul_add(y, root) };
    Float::hypot(sine, y) + T::cbrt(cosine) * larger + <T as Float>::ln(fused) + steps * x.powf(y)
}

#[differentiate]
fn real<R: Real>(x: R) -> R {
    x.tanh() * x + R::one()
}

#[differentiate]
fn through_f64<T: Float>(x: T, scale: f64) -> T {
    let plain = x.to_f64().unwrap();
    T::from(plain.sin() * scale).unwrap() * x
}

#[differentiate]
fn converted<T: Float, N: ToPrimitive>(x: T, count: N) -> T {
    x * <T as NumCast>::from(count).unwrap()
}

#[differentiate]
fn misfit<T: Float>(x: &[T], #[passive] data: &[T]) -> T {
    let half: T = num_traits::cast(0.5).unwrap();
    let mut terms = vec![T::zero(); x.len()];
    for (i, (x, datum)) in x.iter().zip(data).enumerate() {
        terms[i] = (*x - *datum).powi(2) + x.sin();
    }
    terms
        .iter()
        .map(|term| term.max(half))
        .fold(T::one(), |product, term| product * term)
}

#[differentiate]
fn not_generic(x: &[f64]) -> f64 {
    x[1].to_f64().unwrap() * <f64 as Float>::sqrt(x[2]) + Float::exp(x[0]) * f64::PI()
}

#[differentiate]
fn foreign<T: Float + FromPrimitive + Sum>(x: &[T]) -> T {
    argmin_testfunctions::rosenbrock(x).ln() * x[0]
}

#[differentiate]
#[derive(Clone, Copy)]
struct Pair<T> {
    x: T,
    y: T,
}

#[differentiate]
impl<T: Float> Pair<T> {
    fn length(self) -> T {
        (self.x * self.x + self.y * self.y).sqrt()
    }

    fn unit(&self) -> Self {
        let length = self.length();
        Self {
            x: self.x / length,
            y: self.y.abs() / length,
        }
    }
}

#[differentiate]
impl<T: Float> Add for Pair<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Pair {
            x: self.x + other.x,
            y: self.y + other.y,
        }
    }
}

#[differentiate]
trait Scalar: Float + std::fmt::Debug {
    fn halved(self) -> Self {
        self / Self::from(2).unwrap()
    }
}

#[differentiate]
impl Scalar for f64 {}

#[differentiate]
fn by_own_trait<S: Scalar>(x: S) -> S {
    x.halved().exp() * x
}

#[differentiate]
fn functions(x: &[f64]) -> f64 {
    density(x[0], x[1], 2.0) + log_sum_exp(x) * variance(x) + methods(x[0], x[1]) + real(x[2])
}

#[differentiate]
fn conversions(x: &[f64]) -> f64 {
    through_f64(x[0], x[1])
        + converted(x[1], 3_usize) * converted(x[0], x[2])
        + foreign(x)
        + misfit(x, &[1.0, 2.0, 3.0]) * not_generic(x)
}

#[differentiate]
fn types(x: &[f64]) -> f64 {
    let pair = Pair { x: x[0], y: x[1] };
    (pair + pair.unit()).length() * by_own_trait(x[2])
}

#[test]
fn generic_functions() {
    agrees(functions, &X, functions_grad(&X));
}

#[test]
fn conversions_keep_the_derivative() {
    agrees(conversions, &X, conversions_grad(&X));
}

#[test]
fn generic_types_and_traits() {
    agrees(types, &X, types_grad(&X));
}

#[differentiate(hessian)]
fn curved(x: &[f64]) -> f64 {
    log_sum_exp(x) * variance(x)
}

#[test]
fn second_derivatives() {
    let hessian = curved_hessian(&X).2;
    for (input, row) in hessian.as_slice().chunks(3).enumerate() {
        assert_close("row", row, &column(|x| curved_grad(x).1, &X, input), 1e-6);
    }
}
