//! Generic functions of a crate that knows nothing of the attribute.

use num_traits::{Float, FloatConst, NumAssign};
use std::ops::{Add, Mul};

pub fn softmax<T: Float>(x: &[T]) -> Vec<T> {
    let top = x.iter().fold(T::neg_infinity(), |top, &x| top.max(x));
    let total = x
        .iter()
        .fold(T::zero(), |total, &x| total + (x - top).exp());
    x.iter().map(|&x| (x - top).exp() / total).collect()
}

pub fn polar<T: Float + FloatConst>([x, y]: [T; 2]) -> (T, T) {
    (x.hypot(y), y.atan2(x) / T::PI())
}

pub fn horner<T: Copy + Add<Output = T> + Mul<Output = T>>(coefficients: &[T], at: T) -> T {
    let rest = coefficients[1..].iter();
    rest.fold(coefficients[0], |total, &next| total * at + next)
}

pub fn weighted<T: Float>(x: &[T], weights: &[f64], power: i32, scale: f64) -> T {
    let terms = x.iter().zip(weights);
    terms.fold(T::zero(), |total, (x, &weight)| {
        total + x.powi(power) * T::from(weight * scale).unwrap()
    })
}

pub fn normalise<T: Float + NumAssign>(x: &mut [T]) -> T {
    let length = x.iter().fold(T::zero(), |sum, &x| sum + x * x).sqrt();
    x.iter_mut().for_each(|x| *x /= length);
    length
}

pub fn append_square<T: Float>(x: &mut Vec<T>) {
    x.push(x[0] * x[0]);
}

pub fn trace<T: Float>(rows: &[Vec<T>]) -> T {
    (0..rows.len()).fold(T::zero(), |total, i| total + rows[i][i])
}

pub fn root<T: Float>(x: T) -> Result<T, String> {
    if x < T::zero() {
        return Err("negative".into());
    }
    Ok(x.sqrt())
}

pub fn peak<T: Float>(x: &[T]) -> Option<(usize, T)> {
    let entries = x.iter().copied().enumerate();
    entries.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

pub fn smallest<T: PartialOrd>(x: &[T]) -> &T {
    let lesser = |least, next| if next < least { next } else { least };
    x.iter().reduce(lesser).unwrap()
}

pub fn mean<T: Float>(items: impl Iterator<Item = T>) -> T {
    let add = |(total, count), item| (total + item, count + T::one());
    let (total, count) = items.fold((T::zero(), T::zero()), add);
    total / count
}

pub fn simpson<T: Float>(f: impl Fn(T) -> T, from: T, to: T) -> T {
    let [two, four, six] = [2, 4, 6].map(|n| T::from(n).unwrap());
    (to - from) * (f(from) + four * f((from + to) / two) + f(to)) / six
}

pub fn euler<T: Float>(mut rate: impl FnMut(&[T], &mut [T]), start: &[T], step: T) -> Vec<T> {
    let (mut state, mut slope) = (start.to_vec(), vec![T::zero(); start.len()]);
    for _ in 0..3 {
        rate(&state, &mut slope);
        for (state, &slope) in state.iter_mut().zip(&slope) {
            *state = *state + step * slope;
        }
    }
    state
}

pub fn through_f64<T: Float>(x: T) -> T {
    T::from(x.to_f64().unwrap().sin()).unwrap()
}

pub fn stairs<T: Float>(x: T) -> T {
    x * T::from(x.to_i32().unwrap()).unwrap()
}

pub fn scaled<T: Float>(x: T, name: impl AsRef<std::path::Path>) -> T {
    x * T::from(name.as_ref().components().count()).unwrap()
}

pub fn reduced<T: Float>(x: &[T], reduce: impl Fn(&[T]) -> T) -> T {
    reduce(x) * reduce(&x[1..])
}

pub fn table() -> Vec<f64> {
    vec![0.5, -2.0]
}

pub fn not_generic(x: f64, label: &str) -> f64 {
    x + label.len() as f64
}

pub fn apply<T>(f: impl Fn(T) -> T, x: T) -> T {
    f(x)
}

pub fn sort<T: PartialOrd>(x: &mut [T]) {
    x.sort_by(|a, b| a.partial_cmp(b).unwrap());
}

pub fn times<T: Float>(x: T, factor: Option<T>) -> T {
    x * factor.unwrap_or(T::one())
}

pub fn squares<'a, T: Float + 'a>(x: impl IntoIterator<Item = &'a T>) -> T {
    x.into_iter().fold(T::zero(), |sum, &x| sum + x * x)
}

pub fn products<T: Float>(x: &[T], found: &mut Vec<T>, positions: &mut Vec<usize>) {
    for i in 1..x.len() {
        found.push(x[i - 1] * x[i]);
        positions.push(i);
    }
}

/// Its results outlive the call in a type that the caller cannot convert.
pub fn queue<T: Float>(x: &[T]) -> std::collections::VecDeque<T> {
    x.iter().map(|x| x.exp()).collect()
}

pub fn digits<T: std::fmt::Display>(x: T) -> usize {
    x.to_string().len()
}
