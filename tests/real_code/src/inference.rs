//! Types that only later code, or a bound, settles.

use std::marker::PhantomData;

use ad_runtime::differentiate;

#[differentiate]
struct Coord<T> {
    x: T,
    y: T,
}

#[differentiate]
fn product<T: Into<f64>>(at: Coord<T>) -> f64 {
    at.x.into() * at.y.into()
}

#[differentiate]
struct Ready;

#[differentiate]
struct Staged<S> {
    level: f32,
    stage: PhantomData<S>,
}

#[differentiate]
fn within(range: std::ops::RangeInclusive<f32>, near: &f32, x: f32) -> f32 {
    (x - range.start()) * range.end() * near
}

#[differentiate]
fn late(x: &[f64]) -> f64 {
    let sum = x.iter().map(|v| product(Coord { x: *v, y: *v })).sum();
    let ratio = sum / x[1];
    let staged = Staged {
        level: x.len() as _,
        stage: PhantomData::<Ready>,
    };
    let scaled = within(0.0..=2.0, &1.0, staged.level * x[0] as f32);
    x[0].mul_add(sum, ratio) + f64::from(scaled) + x[1].powf("2".parse().unwrap())
}

#[test]
fn the_twin_asks_for_no_more_than_the_original() {
    assert_eq!(late_grad(&[1.0, 2.0]), (15.5, vec![12.0, 8.75]));
}
