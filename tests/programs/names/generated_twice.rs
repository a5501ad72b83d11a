// Items that a macro writes, with the very words of others that are written by hand.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3];

#[differentiate]
fn flux(u: f64) -> f64 {
    0.5 * u * u
}

#[differentiate]
pub fn residual(u: f64) -> f64 {
    flux(u) - u
}

macro_rules! linear_scheme {
    ($name:ident, $speed:literal) => {
        mod $name {
            use ad_runtime::differentiate;

            #[differentiate]
            fn flux(u: f64) -> f64 {
                $speed * u
            }

            #[differentiate]
            pub fn residual(u: f64) -> f64 {
                flux(u) - u
            }
        }
    };
}

linear_scheme!(advection, 7.0);
linear_scheme!(drift, 0.25);

#[differentiate]
trait Loss {
    fn loss(&self, u: f64) -> f64 {
        1.5 * u
    }
}

macro_rules! cubic {
    () => {
        fn loss(&self, u: f64) -> f64 {
            0.5 * u * u * u
        }
    };
}

#[differentiate]
struct Steep;

#[differentiate]
impl Loss for Steep {
    cubic!();
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    residual(x[0]) * advection::residual(x[1]) + drift::residual(x[0]) + Steep.loss(x[1])
}
