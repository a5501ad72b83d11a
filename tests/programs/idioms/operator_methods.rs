// Operators spelled as methods.
use ad_runtime::differentiate;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

pub const X: &[f64] = &[0.73, -0.41, 1.37, 0.29];

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut s = x[0].mul(x[1]).add(2.0).neg();
    s.add_assign(x[2].div(&x[3]));
    AddAssign::add_assign(&mut s, 1.0);
    let t = x.iter().fold(0.0, f64::add);
    let u = <f64 as Sub>::sub(s, t);
    let p = x.iter().copied().reduce(Mul::mul).unwrap();
    let q: f64 = std::iter::Sum::sum(x.iter().map(Neg::neg));
    let c = Clone::clone(&u).to_owned();
    if c.lt(&100.0) && PartialOrd::gt(&x[0], &0.0) {
        c * p + q
    } else {
        f64::default()
    }
}
