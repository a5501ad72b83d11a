//! What `_hvp` adds: tangents in arguments of every shape, and the places where a tangent stops.

use ad_runtime::{detach, differentiate};
use std::cell::Cell;
use std::panic::{UnwindSafe, catch_unwind};

use crate::{assert_close, was_compiled};

#[differentiate]
#[derive(Clone, Copy, Debug, PartialEq)]
enum Link {
    Free,
    Spring(usize, f64),
    Damper { rate: f32, drag: f64 },
}

#[differentiate]
#[derive(Clone, Debug, PartialEq)]
struct Chain {
    count: u8,
    links: Vec<Link>,
    #[passive]
    gravity: f64,
    anchor: Option<[f64; 2]>,
    gain: f32,
}

#[differentiate(hvp)]
fn energy(chain: &Chain, #[passive] rest: &[f64], x: &mut [f64], shift: &mut f64) -> f64 {
    let mut total = 0.0;
    for (i, link) in chain.links.iter().enumerate() {
        total += match *link {
            Link::Free => chain.gravity * x[i] * x[i],
            Link::Spring(other, k) => k * (x[i] - x[other] - rest[i]).powi(2),
            Link::Damper { rate, drag } => (rate * chain.gain) as f64 * (drag * x[i]).exp(),
        };
        x[i] *= *shift;
        *shift += x[i];
    }
    if let Some(anchor) = chain.anchor {
        total *= anchor[0] * anchor[1] + chain.count as f64;
    }
    total * *shift
}

#[differentiate(hvp, compile = false)]
fn taped_energy(chain: &Chain, #[passive] rest: &[f64], x: &mut [f64], shift: &mut f64) -> f64 {
    energy(chain, rest, x, shift)
}

fn chain(has_anchor: bool, scale: f64) -> Chain {
    let (rate, drag) = (0.5 * scale as f32, 0.25 - scale);
    Chain {
        count: 3,
        links: vec![
            Link::Spring(2, 1.5 * scale),
            Link::Free,
            Link::Damper { rate, drag },
        ],
        gravity: 9.81,
        anchor: has_anchor.then_some([scale, 0.75]),
        gain: 1.25,
    }
}

/// Those in double precision, and the others.
fn floats((chain, x, shift): (Chain, Vec<f64>, f64)) -> (Vec<f64>, [f32; 2]) {
    let [Link::Spring(2, k), Link::Free, Link::Damper { rate, drag }] = chain.links[..] else {
        panic!("{chain:?} has other links");
    };
    let anchor = chain.anchor.into_iter().flatten();
    let doubles = anchor.chain(x).chain([k, drag, shift, chain.gravity]);
    (doubles.collect(), [rate, chain.gain])
}

#[test]
fn a_direction_reaches_every_float_of_the_arguments() {
    for has_anchor in [false, true] {
        let (at, rest) = (chain(has_anchor, 1.0), [0.1, 0.2, 0.3]);
        let direction = (chain(has_anchor, -0.5), vec![0.3, -0.7, 1.1], 0.4);
        let [mut plain, mut own, mut other] = [([0.5, -0.25, 1.5], 0.8); 3];
        let value = energy(&at, &rest, &mut plain.0, &mut plain.1);
        let expected = taped_energy_hvp(&at, &rest, &mut other.0, &mut other.1, &direction);
        let inputs = ad_runtime::last_stats().inputs;
        let got = energy_hvp(&at, &rest, &mut own.0, &mut own.1, &direction);
        assert!(was_compiled());
        assert_eq!(ad_runtime::last_stats().inputs, inputs);
        assert_eq!((got.0, own), (value, plain));
        for (got, expected) in [(got.1, expected.1), (got.2, expected.2)] {
            let (got, expected) = (floats(got), floats(expected));
            assert_close(&got.0, &expected.0);
            assert_eq!(got.1, expected.1);
        }
    }
}

#[differentiate(hvp)]
fn cubes(x: &[f32]) -> f32 {
    x.iter().map(|a| a * a * a).sum()
}

#[test]
fn single_precision() {
    assert_eq!(
        cubes_hvp(&[1.0, 2.0], &vec![0.5, -1.0]),
        (9.0, vec![3.0, 12.0], vec![3.0, -12.0])
    );
    assert!(was_compiled());
}

#[differentiate(hvp)]
fn inverses(x: &[f64]) -> Result<f64, String> {
    let mut s = 0.0;
    for &a in x {
        if a == 0.0 {
            return Err(format!("no inverse of {a} after {s}"));
        }
        s += 1.0 / a;
    }
    Ok(s)
}

#[test]
fn a_result_holds_the_product_or_the_error() {
    let direction = vec![1.0, 4.0];
    assert_eq!(
        inverses_hvp(&[1.0, 2.0], &direction),
        Ok((1.5, vec![-1.0, -0.25], vec![2.0, 1.0]))
    );
    assert!(was_compiled());
    assert_eq!(
        inverses_hvp(&[2.0, 0.0], &direction),
        Err("no inverse of 0 after 0.5".to_owned())
    );
}

#[differentiate]
#[derive(Clone, Copy)]
struct Pair {
    first: f64,
    others: [(u8, f32); 2],
}

#[differentiate]
fn detached_parts(x: &[f64]) -> f64 {
    let mut s = 0.0;
    for &a in x {
        let others = [(1, a as f32), (2, x[1] as f32)];
        let pair = Pair { first: a, others };
        let (frozen, option) = (detach(pair), detach(Some((a, [x[0], x[2]]))));
        s += frozen.first * a * a + (frozen.others[1].1 * pair.others[0].1) as f64 * a;
        s += option.unwrap().1[1] * a * detach(a) * x[3];
    }
    s
}

const WEIGHTS: [[f64; 2]; 2] = [[0.5, -1.5], [2.0, 0.25]];

fn table(n: usize) -> Vec<(usize, Option<f64>)> {
    (0..n).map(|i| (n - 1 - i, Some(0.5 * i as f64))).collect()
}

fn advance(clock: &mut [f64; 2]) {
    *clock = [clock[1], clock[0] + clock[1]];
}

#[differentiate]
fn weighted(a: f64, row: [f64; 2], entries: &[(usize, Option<f64>)]) -> f64 {
    (a * row[0]).sin() * row[1] * entries[1].1.unwrap() * a
}

#[differentiate]
fn constants_of_every_shape(x: &[f64]) -> f64 {
    let (mut s, mut clock) = (0.0, [0.1, 0.2]);
    for i in 0..x.len() {
        advance(&mut clock);
        s += weighted(x[i] * x[0], WEIGHTS[i % 2], &table(3)) + weighted(s, clock, &table(2));
    }
    s
}

crate::agrees! {
    detached_parts, detached_parts_grad;
    constants_of_every_shape, constants_of_every_shape_grad;
}

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

fn count_call() {
    CALLS.set(CALLS.get() + 1);
}

#[differentiate(hvp)]
fn counted_norm(x: &[f64]) -> f64 {
    count_call();
    x.iter().map(|a| a * a).sum::<f64>().sqrt()
}

#[test]
fn the_guarded_sweep_repeats_no_effect() {
    assert_eq!(
        counted_norm_hvp(&[0.0], &vec![0.0]),
        (0.0, vec![0.0], vec![0.0])
    );
    assert!(was_compiled());
    assert_eq!(CALLS.get(), 1);
}

fn message<T>(call: impl FnOnce() -> T + UnwindSafe) -> String {
    let payload = catch_unwind(call).err().expect("it panics");
    *payload.downcast().expect("its message is formatted")
}

#[differentiate]
fn scaled(a: f64, #[passive] by: f64) -> f64 {
    a * a * by
}

#[differentiate]
fn scaled_by_item(a: f64, v: &[f64], at: usize) -> f64 {
    scaled(a, v[at])
}

#[differentiate(hvp)]
fn sometimes_lost(x: &[f64], at: usize) -> f64 {
    let v = vec![2.0, x[0] * x[0]];
    x.iter().map(|&a| scaled_by_item(a, &v, at)).sum()
}

#[test]
fn a_lost_derivative_panics_even_if_only_the_second_is_not_zero() {
    let direction = vec![1.0, 1.0];
    assert_eq!(sometimes_lost_hvp(&[0.0, 2.0], 0, &direction).2, [4.0, 4.0]);
    assert!(was_compiled());
    for first in [1.0, 0.0] {
        let message = message(|| sometimes_lost_hvp(&[first, 2.0], 1, &direction));
        assert!(message.contains("second_order.rs"), "{message}");
    }
}

#[test]
fn a_direction_of_another_shape_panics() {
    assert_eq!(
        message(|| cubes_hvp(&[1.0, 2.0], &vec![1.0])),
        "the direction has the shape `[1 float]`, but the input has the shape `[2 floats]`"
    );
}

#[test]
fn the_tape_limit_counts_tangents() {
    let x = vec![1.0; 1000];
    ad_runtime::set_tape_limit(Some(12_000));
    assert_eq!(cubes_grad(&x).0, 1000.0);
    assert!(message(|| cubes_hvp(&x, &x)).contains("limit"));
    ad_runtime::set_tape_limit(None);
    assert_eq!(cubes_hvp(&x, &x).2, [6.0; 1000]);
}
