//! Literals must get the types that rustc gives them.

use ad_runtime::differentiate;

#[differentiate]
fn wrapping_byte(x: &[f64]) -> f64 {
    let mut k: u8 = 250;
    let mut s = 0.0;
    for a in x {
        k = k.wrapping_add(3);
        s += a * f64::from(k);
    }
    s
}

#[differentiate]
fn type_from_a_later_use(x: &[f64]) -> f64 {
    let mut k = 1;
    let mut s = 0.0;
    for a in x {
        k <<= 3;
        s += a * k as f64;
    }
    let last: u8 = k;
    s + f64::from(last)
}

#[differentiate]
fn default_integer(x: &[f64]) -> f64 {
    let mut k = 1;
    let mut s = 0.0;
    for a in x {
        k <<= 10;
        s += a * k as f64;
    }
    s
}

#[differentiate]
fn wide_state(x: &[f64]) -> f64 {
    let mut state: u64 = 1;
    let mut s = 0.0;
    for a in x {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        s += a * a * (state >> 40) as f64 / (1_u64 << 24) as f64;
    }
    s
}

#[differentiate]
fn negative_division(x: &[f64]) -> f64 {
    let mut s = 0.0;
    for i in -2..2 {
        s += x[(i + 2) as usize] * (i / 2 + i % 2) as f64;
    }
    s
}

#[differentiate]
fn range_to_the_maximum(x: &[f64]) -> f64 {
    let mut s = x[0];
    for i in 253..=u8::MAX {
        s = s.sin() * f64::from(i) * 0.01;
    }
    s
}

#[differentiate]
fn wide_signed_range(x: &[f64]) -> f64 {
    let mut s = x[0];
    for i in (-120_i8..120).step_by(70).rev() {
        s = s.sin() + f64::from(i) * x[1];
    }
    s
}

#[differentiate]
fn single_precision(x: &[f64]) -> f64 {
    let mut s = 0.1;
    for &a in x {
        s = s * 0.3 + (a as f32).sin() / 3.0;
    }
    f64::from(s)
}

#[differentiate]
fn constant_in_single_precision(x: &[f64]) -> f64 {
    let third = 1.0 / 3.0;
    let mut s = 0.0;
    for &a in x {
        s += a * third as f64;
    }
    let single: f32 = third;
    s * f64::from(single)
}

#[differentiate]
fn saturating_cast(x: &[f64]) -> f64 {
    let mut s = 0.0;
    for &a in x {
        s += a * f64::from((a * 300.0) as u8);
    }
    s
}

crate::agrees! {
    wrapping_byte, wrapping_byte_grad;
    type_from_a_later_use, type_from_a_later_use_grad;
    default_integer, default_integer_grad;
    wide_state, wide_state_grad;
    negative_division, negative_division_grad;
    range_to_the_maximum, range_to_the_maximum_grad;
    wide_signed_range, wide_signed_range_grad;
    single_precision, single_precision_grad;
    constant_in_single_precision, constant_in_single_precision_grad;
    saturating_cast, saturating_cast_grad;
}
