//! A value that goes into an error is free, provided that the companion returns that error.

use std::error::Error;

use ad_runtime::differentiate;
use anyhow::{Context, bail, ensure};

use crate::panic_message;

/// Neither annotated nor `Clone`.
#[derive(Debug, PartialEq, thiserror::Error)]
enum Plain {
    #[error("{value} is negative")]
    Negative { value: f64 },
}

#[differentiate(vjp, jvp, jacobian, hessian, hvp, record, tape = "primal")]
fn root(x: f64) -> Result<f64, Plain> {
    if x < 0.0 {
        let error = Plain::Negative { value: x };
        return Err(error);
    }
    Ok(x.sqrt())
}

#[test]
fn every_companion_returns_a_plain_error() {
    let error = || Plain::Negative { value: -4.0 };
    assert_eq!(root_grad(-4.0), Err(error()));
    assert_eq!(root_vjp(-4.0, &Ok(1.0)), (Err(error()), 0.0));
    assert_eq!(root_jvp(-4.0, &1.0).0, Err(error()));
    assert_eq!(root_jacobian(-4.0).0, Err(error()));
    assert_eq!(root_hessian(-4.0).err(), Some(error()));
    assert_eq!(root_hvp(-4.0, &1.0), Err(error()));
    assert_eq!(root_record(-4.0).value(), &Err(error()));
}

#[test]
fn every_companion_works_without_one() {
    assert_eq!(root_vjp(4.0, &Ok(2.0)), (Ok(2.0), 0.5));
    assert_eq!(root_jvp(4.0, &2.0), (Ok(2.0), Ok(0.5)));
    let mut recording = root_record(4.0);
    assert_eq!(recording.replay(&16.0), Ok(&Ok(4.0)));
    assert_eq!(recording.vjp(&Ok(1.0)), 0.125);
}

#[differentiate(jvp)]
fn recovers(x: f64) -> Result<f64, Plain> {
    match root(x) {
        Err(Plain::Negative { value }) => Ok(value * value),
        found => found,
    }
}

#[test]
fn a_value_that_comes_back_out_is_refused() {
    assert!(panic_message(|| recovers_grad(-4.0)).contains("would be lost"));
    assert!(panic_message(|| recovers_jvp(-4.0, &1.0)).contains("would be lost"));
    assert_eq!(recovers_grad(4.0), Ok((2.0, 0.25)));
}

#[differentiate]
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{0} is too large")]
struct Large(f64);

#[differentiate]
fn bounded(x: f64) -> Result<f64, Large> {
    if x > 9.0 { Err(Large(x)) } else { Ok(x) }
}

#[differentiate(jvp, jacobian, vjp)]
fn with_anyhow(x: f64) -> anyhow::Result<f64> {
    ensure!(x * x != 1.0, "{x} is a pole");
    if x == 0.0 {
        bail!("nothing at {}", x + 1.0);
    }
    Ok(root(bounded(x)?).context("no root")? * x)
}

#[test]
fn anyhow_takes_both_kinds() {
    assert_eq!(with_anyhow_grad(4.0).unwrap(), (8.0, 3.0));
    assert_eq!(
        with_anyhow_grad(1.0).unwrap_err().to_string(),
        "1 is a pole"
    );
    assert_eq!(
        with_anyhow_jacobian(0.0).0.unwrap_err().to_string(),
        "nothing at 1"
    );
    assert_eq!(
        with_anyhow_vjp(-4.0, &Ok(1.0)).0.unwrap_err().to_string(),
        "no root"
    );
    let (value, derivative) = with_anyhow_jvp(10.0, &1.0);
    assert_eq!(value.unwrap_err().downcast::<Large>().unwrap(), Large(10.0));
    assert_eq!(derivative.unwrap_err().to_string(), "10 is too large");
}

#[differentiate(jvp)]
fn boxed(x: f64) -> Result<f64, Box<dyn Error>> {
    Ok(root(bounded(x)?)?)
}

#[differentiate]
fn boxed_for_threads(x: f64) -> Result<f64, Box<dyn Error + Send + Sync>> {
    if x > 100.0 {
        return Err(Large(x * 2.0).into());
    }
    Ok(root(bounded(x)?)?)
}

#[test]
fn a_boxed_error_is_the_original() {
    assert_eq!(
        boxed_grad(10.0).unwrap_err().downcast_ref(),
        Some(&Large(10.0))
    );
    assert!(boxed_jvp(-1.0, &1.0).0.unwrap_err().is::<Plain>());
    assert!(boxed_for_threads_grad(10.0).unwrap_err().is::<Large>());
    assert_eq!(
        boxed_for_threads_grad(200.0).unwrap_err().downcast_ref(),
        Some(&Large(400.0))
    );
}

#[differentiate]
#[derive(Debug, PartialEq, thiserror::Error)]
enum Outer {
    #[error(transparent)]
    Large(#[from] Large),
}

#[differentiate]
fn nested(x: f64) -> Result<f64, Outer> {
    Ok(bounded(x)? * bounded(2.0)?)
}

#[test]
fn a_derived_conversion_is_found() {
    assert_eq!(nested_grad(3.0), Ok((6.0, 2.0)));
    assert_eq!(nested_grad(10.0), Err(Outer::Large(Large(10.0))));
}

fn plain(x: f64) -> f64 {
    x
}

#[differentiate]
pub fn leaks(a: f64, b: f64) -> f64 {
    if a > 0.0 { plain(a) + plain(b) } else { a * b }
}

#[test]
fn one_run_names_every_loss() {
    assert_eq!(
        panic_message(|| leaks_grad(1.0, 2.0))
            .matches("errors.rs")
            .count(),
        2
    );
    assert_eq!(leaks_grad(-1.0, 2.0), (-2.0, (2.0, -1.0)));
}

#[differentiate]
fn from_bits(x: f64, keeps: bool) -> f64 {
    const FRACTION: u64 = (1 << 52) - 1;
    let bits = x.to_bits();
    let (sign, exponent) = (bits >> 63, (bits >> 52) & 0x7ff);
    let fraction = if keeps { bits & FRACTION } else { 0 };
    x * (sign + exponent + fraction) as f64
}

#[test]
fn only_sign_and_exponent_are_free() {
    assert_eq!(from_bits_grad(-3.0, false), (-3075.0, 1025.0));
    assert!(panic_message(|| from_bits_grad(-3.0, true)).contains("would be lost"));
}
