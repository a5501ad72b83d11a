//! `checkpoint` and `preaccumulate`.

use std::cell::Cell;

use ad_runtime::{differentiate, last_stats};

use crate::harness::{assert_close, assert_panics};

#[differentiate]
fn mix(v: &mut [f64], gain: f64, #[passive] weights: &[f64], draws: &mut u32) -> (f64, usize) {
    *draws += 1;
    for i in 1..v.len() {
        v[i] = (v[i] * gain + v[i - 1] * weights[i] / *draws as f64).sin();
    }
    (v[0] * v[2], v.len())
}

#[differentiate(checkpoint)]
fn mix_again(v: &mut [f64], gain: f64, #[passive] w: &[f64], draws: &mut u32) -> (f64, usize) {
    mix(v, gain, w, draws)
}

#[differentiate(preaccumulate)]
fn mix_folded(v: &mut [f64], gain: f64, #[passive] w: &[f64], draws: &mut u32) -> (f64, usize) {
    mix(v, gain, w, draws)
}

#[differentiate(checkpoint)]
fn folded_inside(v: &mut [f64], gain: f64, #[passive] w: &[f64], draws: &mut u32) -> (f64, usize) {
    mix_folded(v, gain, w, draws)
}

#[differentiate(preaccumulate)]
fn again_inside(v: &mut [f64], gain: f64, #[passive] w: &[f64], draws: &mut u32) -> (f64, usize) {
    mix_again(v, gain, w, draws)
}

#[differentiate(checkpoint)]
fn three_deep(v: &mut [f64], gain: f64, #[passive] w: &[f64], draws: &mut u32) -> (f64, usize) {
    again_inside(v, gain, w, draws)
}

const WEIGHTS: [f64; 4] = [0.0, 0.5, -1.5, 2.0];

#[differentiate]
fn mixed(x: &[f64], way: u8) -> f64 {
    // A constant, and two entries that share a value.
    let mut v = vec![x[0], 0.25, x[1], x[1]];
    let mut draws = 0;
    let mut total = 0.0;
    for _ in 0..3 {
        let (part, length) = match way {
            0 => mix(&mut v, x[2], &WEIGHTS, &mut draws),
            1 => mix_again(&mut v, x[2], &WEIGHTS, &mut draws),
            2 => mix_folded(&mut v, x[2], &WEIGHTS, &mut draws),
            3 => folded_inside(&mut v, x[2], &WEIGHTS, &mut draws),
            4 => again_inside(&mut v, x[2], &WEIGHTS, &mut draws),
            _ => three_deep(&mut v, x[2], &WEIGHTS, &mut draws),
        };
        total += part * length as f64;
    }
    total + v[1] * v[3] * draws as f64
}

agrees_in_every_mode!(mixed, ways: 1..=5, at: [0.7, -0.4, 1.3], moved: [0.2, 0.9, -0.6]);

#[differentiate]
struct Pendulum {
    angle: f64,
    speed: f32,
    swings: usize,
}

#[differentiate]
impl Pendulum {
    fn swing(&mut self, gravity: f64) {
        for _ in 0..2000 {
            self.speed -= (1e-3 * gravity * self.angle.sin()) as f32;
            self.angle += 1e-3 * self.speed as f64;
        }
        self.swings += 1;
    }

    #[differentiate(checkpoint)]
    fn swing_again(&mut self, gravity: f64) {
        self.swing(gravity);
    }

    #[differentiate(preaccumulate)]
    fn swung(mut self, gravity: f64) -> Self {
        self.swing(gravity);
        self
    }

    #[differentiate(checkpoint)]
    fn height(&self, length: Option<&f64>) -> Option<f64> {
        Some(length? * (1.0 - self.angle.cos()))
    }
}

#[differentiate]
fn final_height(angle: f64, gravity: f64, way: u8) -> Option<f64> {
    let mut pendulum = Pendulum {
        angle,
        speed: 0.0,
        swings: 0,
    };
    for _ in 0..4 {
        match way {
            0 => pendulum.swing(gravity),
            1 => pendulum.swing_again(gravity),
            _ => pendulum = pendulum.swung(gravity),
        }
    }
    Some(pendulum.height(Some(&gravity))? * pendulum.swings as f64)
}

#[test]
fn methods_keep_the_gradient_and_shrink_the_tape() {
    let (value, (by_angle, by_gravity)) = final_height_grad(0.5, 9.8, 0).unwrap();
    let whole = last_stats().total_bytes();
    for way in [1, 2] {
        let (same, gradient) = final_height_grad(0.5, 9.8, way).unwrap();
        assert_eq!(same, value);
        assert_close(&[gradient.0, gradient.1], &[by_angle, by_gravity]);
        assert!(last_stats().total_bytes() * 20 < whole);
    }
}

thread_local! {
    static CALLS: Cell<u32> = const { Cell::new(0) };
}

fn calls_so_far() -> u32 {
    CALLS.replace(CALLS.get() + 1)
}

#[differentiate(checkpoint)]
fn drifting(a: f64) -> f64 {
    a * calls_so_far() as f64
}

#[test]
fn a_checkpoint_that_does_not_repeat_itself_panics() {
    assert_panics("`drifting` gave different values", || drifting_grad(2.0));
    assert_eq!(
        mixed_grad(&[0.7, -0.4, 1.3], 1).0,
        mixed(&[0.7, -0.4, 1.3], 0)
    );
}

#[differentiate(checkpoint)]
fn logged(a: f64, #[passive] log: &mut Vec<String>, label: &str) -> f64 {
    log.push(label.to_string());
    a * log.len() as f64
}

#[test]
fn a_passive_argument_is_written_once() {
    let mut log = vec!["before".to_string()];
    assert_eq!(logged_grad(3.0, &mut log, "call"), (6.0, 2.0));
    assert_eq!(log, ["before", "call"]);
}

#[differentiate]
#[derive(Clone, Copy)]
struct Point(f64, f64);

#[differentiate]
trait Shape {
    fn size(&self) -> f64;
}

#[differentiate]
impl Shape for Point {
    #[differentiate(checkpoint)]
    fn size(&self) -> f64 {
        self.0 * self.1
    }
}

#[differentiate(checkpoint)]
impl Point {
    /// Not the trait's method, which a checkpoint of that must not call instead.
    fn size(self) -> f64 {
        self.0 + self.1
    }

    fn scaled(#[passive] &self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

#[differentiate(checkpoint)]
fn dot<const N: usize>(a: &[f64; N], #[passive] b: &'static [f64]) -> f64 {
    (0..N).map(|i| a[i] * b[i]).sum()
}

#[differentiate(preaccumulate)]
fn weighed(a: f64, #[passive] weight: impl Fn(usize) -> usize) -> f64 {
    a * weight(2) as f64
}

#[differentiate]
fn assorted(a: f64) -> f64 {
    let point = Point(2.0, 3.0).scaled(a);
    Shape::size(&point) + point.size() + dot(&[1.0, a], &WEIGHTS) + weighed(point.0, |i| i * i)
}

#[test]
fn traits_copy_receivers_and_generics() {
    assert_eq!(assorted_grad(2.0), (51.0, 37.5));
}
