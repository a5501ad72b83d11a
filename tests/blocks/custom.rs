//! `custom_vjp`, `custom_jvp` and `custom_hvp`.

use ad_runtime::differentiate;

use crate::harness::assert_panics;

/// No derivative survives this.
fn launder(value: f64) -> f64 {
    f64::from_bits(value.to_bits())
}

#[differentiate(custom_vjp = squares_vjp, custom_hvp = squares_hvp)]
fn squares(x: &[f64], gain: f64, #[passive] weights: &[f64]) -> Vec<f64> {
    let terms = x.iter().zip(weights);
    terms.map(|(x, w)| launder(gain * w * x * x)).collect()
}

fn squares_vjp(x: &[f64], gain: f64, w: &[f64], seed: &[f64]) -> (Vec<f64>, f64) {
    let by_x = (0..x.len()).map(|i| 2.0 * gain * w[i] * x[i] * seed[i]);
    let by_gain = (0..x.len()).map(|i| w[i] * x[i] * x[i] * seed[i]);
    (by_x.collect(), by_gain.sum())
}

fn squares_hvp(
    x: &[f64],
    gain: f64,
    w: &[f64],
    seed: &[f64],
    (dx, dgain): &(Vec<f64>, f64),
) -> (Vec<f64>, f64) {
    let by_x = (0..x.len()).map(|i| 2.0 * w[i] * seed[i] * (gain * dx[i] + dgain * x[i]));
    let by_gain = (0..x.len()).map(|i| 2.0 * w[i] * seed[i] * x[i] * dx[i]);
    (by_x.collect(), by_gain.sum())
}

/// Multiplies `pair[1]` by `pair[0]`, and returns their old sum.
#[differentiate(custom_vjp = fold_vjp, custom_jvp = fold_jvp, custom_hvp = fold_hvp)]
fn fold(pair: &mut [f64]) -> f64 {
    let sum = launder(pair[0] + pair[1]);
    pair[1] *= pair[0];
    sum
}

fn fold_vjp(pair: &mut [f64], (sum, after): &(f64, Vec<f64>)) -> Vec<f64> {
    vec![
        sum + after[0] + after[1] * pair[1],
        sum + after[1] * pair[0],
    ]
}

fn fold_jvp(pair: &mut [f64], d: &[f64]) -> (f64, Vec<f64>) {
    (d[0] + d[1], vec![d[0], d[0] * pair[1] + d[1] * pair[0]])
}

fn fold_hvp(_: &mut [f64], (_, after): &(f64, Vec<f64>), d: &[f64]) -> Vec<f64> {
    vec![after[1] * d[1], after[1] * d[0]]
}

const WEIGHTS: [f64; 2] = [0.5, -1.5];

#[differentiate]
fn composed(x: &[f64], way: u8) -> f64 {
    let mut pair = if way == 0 {
        vec![x[2] * 0.5 * x[0] * x[0], x[2] * -1.5 * x[1] * x[1]]
    } else {
        squares(&x[..2], x[2], &WEIGHTS)
    };
    let sum = if way == 0 {
        let sum = pair[0] + pair[1];
        pair[1] *= pair[0];
        sum
    } else {
        fold(&mut pair)
    };
    sum.sin() * pair[0] + pair[1] * pair[1]
}

agrees_in_every_mode!(composed, ways: 1..=1, at: [0.7, -0.4, 1.3], moved: [0.2, 0.9, -0.6]);

#[differentiate(custom_vjp = cube_vjp, hessian, jvp)]
fn cube(a: f32) -> f32 {
    a * a * a
}

fn cube_vjp(a: f32, seed: &f32) -> f32 {
    3.0 * a * a * seed
}

#[test]
fn forward_mode_needs_only_the_vjp_and_second_order_asks_for_more() {
    assert_eq!(cube_grad(2.0), (8.0, 12.0));
    assert_eq!(cube_jvp(2.0, &0.5), (8.0, 6.0));
    assert_panics("through `cube` need `custom_hvp", || cube_hessian(2.0));
}

#[differentiate(custom_vjp = too_short)]
fn total(x: &[f64]) -> f64 {
    x.iter().sum()
}

fn too_short(_: &[f64], seed: &f64) -> Vec<f64> {
    vec![*seed]
}

#[test]
fn a_rule_that_returns_the_wrong_shape_panics() {
    assert_panics("`custom_vjp` of `total`", || total_grad(&[1.0, 2.0]));
    assert_eq!(total_grad(&[1.0]), (1.0, vec![1.0]));
}

#[differentiate(custom_vjp = split_vjp)]
fn split(a: f64) -> (i64, f64) {
    (a.floor() as i64, a - a.floor())
}

fn split_vjp(_: f64, seed: &(i64, f64)) -> f64 {
    seed.1
}

#[differentiate(tape = "primal", record)]
fn whole_times_rest(a: f64) -> f64 {
    let (whole, rest) = split(a);
    whole as f64 * rest
}

#[differentiate(custom_vjp = counted_vjp, tape = "primal", record)]
fn counted(a: f64, whole: &mut i64) -> f64 {
    *whole = a as i64;
    a
}

fn counted_vjp(_: f64, _: &mut i64, seed: &f64) -> f64 {
    *seed
}

#[test]
fn replay_refuses_what_could_steer_the_caller() {
    let mut recording = whole_times_rest_record(2.5);
    assert_eq!(recording.replay(&2.25), Ok(&0.5));
    assert!(
        recording
            .replay(&3.25)
            .unwrap_err()
            .to_string()
            .contains("`split`")
    );
    assert_eq!((*recording.value(), recording.vjp(&1.0)), (0.5, 2.0));

    let mut whole = 0;
    let mut recording = counted_record(2.5, &mut whole);
    assert_eq!(whole, 2);
    assert!(
        recording
            .replay(&3.5)
            .unwrap_err()
            .to_string()
            .contains("`counted`")
    );
}

#[differentiate]
struct Circle {
    radius: f64,
}

#[differentiate]
impl Circle {
    #[differentiate(custom_vjp = area_vjp)]
    fn area(&self, scales: &[&[f64]], (row, extra): (usize, &f64)) -> f64 {
        launder(self.radius * self.radius * scales[row][0] + extra)
    }
}

type ByAll = (Circle, Vec<Vec<f64>>, (usize, f64));

fn area_vjp(circle: &Circle, scales: &[&[f64]], _: (usize, &f64), seed: &f64) -> ByAll {
    let radius = 2.0 * circle.radius * scales[1][0] * seed;
    let by_scales = vec![vec![], vec![circle.radius * circle.radius * seed]];
    (Circle { radius }, by_scales, (1, *seed))
}

#[differentiate]
fn area_of(radius: f64, scale: f64) -> f64 {
    Circle { radius }.area(&[&[], &[scale]], (1, &scale))
}

#[test]
fn methods_and_nested_borrows() {
    assert_eq!(area_of_grad(2.0, 3.0), (15.0, (12.0, 5.0)));
}
