//! Errors and panics, and the call after them.

use ad_runtime::differentiate;
use std::panic::{UnwindSafe, catch_unwind};

use crate::was_compiled;

fn message<T>(call: impl FnOnce() -> T + UnwindSafe) -> String {
    let payload = catch_unwind(call).err().expect("it panics");
    match payload.downcast::<String>() {
        Ok(text) => *text,
        Err(other) => other.downcast_ref::<&str>().unwrap().to_string(),
    }
}

#[differentiate]
fn prefix_product(x: &[f64], n: usize) -> f64 {
    let mut v = x.to_vec();
    for i in 1..n {
        v[i] *= v[i - 1];
    }
    v[n - 1]
}

fn assert_clean() {
    assert_eq!(prefix_product_grad(&[2.0, 3.0], 2), (6.0, vec![3.0, 2.0]));
    assert!(was_compiled());
}

#[test]
fn an_index_out_of_bounds_panics_as_in_the_function() {
    assert_eq!(
        message(|| prefix_product_grad(&[2.0, 3.0], 3)),
        message(|| prefix_product(&[2.0, 3.0], 3))
    );
    assert_clean();
}

#[differentiate]
fn unused_read(x: &[f64], end: usize, at: usize) -> f64 {
    let part = &x[..end];
    let _unused = part[at];
    part.iter().sum()
}

#[test]
fn a_slice_has_its_own_bounds() {
    assert_eq!(unused_read_grad(&[1.0, 2.0], 1, 0).1, [1.0, 0.0]);
    assert!(was_compiled());
    message(|| unused_read_grad(&[1.0, 2.0], 1, 1));
    message(|| unused_read_grad(&[1.0, 2.0], 3, 0));
    assert_clean();
}

#[differentiate]
fn root(a: f64) -> Result<f64, String> {
    if a < 0.0 {
        return Err(format!("{a} is negative"));
    }
    Ok(a.sqrt())
}

#[differentiate]
fn roots(x: &mut [f64]) -> Result<f64, String> {
    let mut s = 0.0;
    for a in x {
        *a = root(*a)?;
        s += *a;
    }
    Ok(s)
}

#[test]
fn a_result_holds_the_gradient_or_the_error() {
    assert_eq!(roots_grad(&mut [4.0, 1.0]), Ok((3.0, vec![0.25, 0.5])));
    assert!(was_compiled());
    let mut x = [4.0, -1.0, 9.0];
    assert_eq!(roots_grad(&mut x), Err("-1 is negative".to_owned()));
    assert_eq!(x, [2.0, -1.0, 9.0]);
    assert_clean();
}

#[differentiate]
fn first_product(x: &[f64], n: usize) -> Option<f64> {
    let mut s = 1.0;
    for i in 0..n {
        s *= x.get(i)?;
    }
    Some(s)
}

#[test]
fn an_option_holds_the_gradient_or_nothing() {
    assert_eq!(
        first_product_grad(&[2.0, 3.0], 2),
        Some((6.0, vec![3.0, 2.0]))
    );
    assert!(was_compiled());
    assert_eq!(first_product_grad(&[2.0, 3.0], 3), None);
    assert_clean();
}

#[differentiate]
fn iterate(mut x: f64, steps: usize) -> f64 {
    let mut before = x;
    for _ in 0..steps {
        (before, x) = (x, x.cos() + 0.0 * before);
    }
    x
}

#[test]
fn the_tape_limit_holds() {
    ad_runtime::set_tape_limit(Some(64 << 10));
    assert!(message(|| iterate_grad(1.0, 100_000)).contains("limit"));
    assert_eq!(iterate_grad(1.0, 1).1, -1.0_f64.sin());
    assert!(was_compiled());
    ad_runtime::set_tape_limit(None);
    assert_eq!(iterate_grad(1.0, 100_000).0, iterate(1.0, 100_000));
}

#[differentiate]
fn scaled(a: f64, #[passive] t: f64) -> f64 {
    a * t * t
}

#[differentiate]
fn scaled_by_item(a: f64, v: &[f64], at: usize) -> f64 {
    scaled(a, v[at])
}

#[differentiate]
fn sometimes_lost(x: &[f64], at: usize) -> f64 {
    let v = vec![2.0, x[0]];
    x.iter().map(|&a| scaled_by_item(a, &v, at)).sum()
}

#[test]
fn a_derivative_that_is_lost_panics() {
    assert_eq!(sometimes_lost_grad(&[1.0, 2.0], 0), (12.0, vec![4.0, 4.0]));
    assert!(was_compiled());
    assert!(message(|| sometimes_lost_grad(&[1.0, 2.0], 1)).contains("failures.rs"));
    assert_clean();
}
