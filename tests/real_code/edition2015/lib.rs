//! Imports that start at the root, `try!`, and trait objects without `dyn`.
#![allow(bare_trait_objects, deprecated)]

extern crate ad_runtime;

#[macro_use]
mod series {
    macro_rules! horner {
        ($x:expr; $($coefficient:expr),*) => {{
            let mut sum = 0.0;
            $(sum = sum * $x + $coefficient;)*
            sum
        }};
    }
}

pub mod curves {
    #[::ad_runtime::differentiate]
    pub trait Curve {
        fn at(&self, t: f64) -> f64;
    }

    #[::ad_runtime::differentiate]
    pub struct Parabola(pub f64);

    #[::ad_runtime::differentiate]
    impl Curve for Parabola {
        fn at(&self, t: f64) -> f64 {
            horner!(t; self.0, 0.0, 1.0)
        }
    }
}

pub mod rules {
    use ad_runtime::differentiate;
    use curves::{Curve, Parabola};

    #[differentiate]
    fn midpoint(integrand: &Fn(f64) -> f64, end: f64) -> Result<f64, String> {
        if end < 0.0 {
            return Err(format!("{} is negative", end));
        }
        Ok(end * integrand(0.5 * end))
    }

    #[differentiate]
    fn area_under(curve: &Curve, end: f64) -> Result<f64, String> {
        midpoint(&|t| curve.at(t), end)
    }

    #[differentiate]
    pub fn area(bend: f64, end: f64) -> Result<f64, String> {
        Ok(2.0 * try!(area_under(&Parabola(bend), end)))
    }
}
