// Functions of one name in several scopes, some annotated and some not.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
fn scale(v: f64) -> f64 {
    2.0 * v
}
mod other {
    #[ad_runtime::differentiate]
    pub fn scale(v: f64) -> f64 {
        3.0 * v
    }
    pub fn weight(i: usize) -> f64 {
        i as f64
    }
}
mod inner {
    use super::*;
    #[differentiate]
    fn scale(v: f64) -> f64 {
        5.0 * v
    }
    #[differentiate]
    pub fn both(v: f64) -> f64 {
        scale(v) * super::scale(v) + other::scale(v) + shared(v)
    }
}
#[differentiate]
fn shared(v: f64) -> f64 {
    v.sin()
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let a = scale(x[0]);
    let b = {
        use other::scale;
        scale(x[1])
    };
    let c = {
        #[differentiate]
        fn shared(v: f64) -> f64 {
            v.cos()
        }
        shared(x[2])
    };
    a * b + c * shared(x[3]) + inner::both(x[0]) * other::weight(x.len())
}
