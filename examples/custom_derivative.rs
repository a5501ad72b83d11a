//! Differentiates through a function of the C library, by giving its derivative.

use std::f64::consts::{FRAC_2_SQRT_PI, SQRT_2};

use ad_runtime::differentiate;

mod c {
    unsafe extern "C" {
        pub safe fn erf(x: f64) -> f64;
    }
}

#[differentiate(custom_vjp = erf_vjp, custom_hvp = erf_hvp)]
fn erf(x: f64) -> f64 {
    c::erf(x)
}

fn erf_vjp(x: f64, seed: &f64) -> f64 {
    FRAC_2_SQRT_PI * (-x * x).exp() * seed
}

/// How `erf_vjp` changes along `direction`. Only second derivatives need it.
fn erf_hvp(x: f64, seed: &f64, direction: &f64) -> f64 {
    -2.0 * x * erf_vjp(x, seed) * direction
}

#[differentiate]
fn normal_cdf(x: f64) -> f64 {
    0.5 * (1.0 + erf(x / SQRT_2))
}

/// The Black-Scholes price of a call at zero interest, a year from expiry.
#[differentiate(hessian)]
fn call_price(spot: f64, volatility: f64, #[passive] strike: f64) -> f64 {
    let d = (spot / strike).ln() / volatility + 0.5 * volatility;
    spot * normal_cdf(d) - strike * normal_cdf(d - volatility)
}

fn main() {
    let (price, (delta, vega), hessian) = call_price_hessian(100.0, 0.2, 100.0);
    let gamma = hessian[(0, 0)];
    println!("price {price:.6}, delta {delta:.6}, vega {vega:.6}, gamma {gamma:.6}");
    // The closed forms for delta, and for vega in terms of gamma.
    assert!((delta - normal_cdf(0.1)).abs() < 1e-12);
    assert!((vega - gamma * 100.0 * 100.0 * 0.2).abs() < 1e-9);
}
