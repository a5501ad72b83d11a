// Statements, fields and parameters under `#[cfg]`.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
struct P {
    a: f64,
    #[cfg(any())]
    b: f64,
    #[cfg(all())]
    c: f64,
}
#[differentiate]
fn g(v: f64, #[cfg(any())] w: f64) -> f64 {
    v * v
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    #[cfg(any())]
    let k = 1.0;
    #[cfg(all())]
    let k = x[0] * x[1];
    let mut s = k;
    #[cfg(any())]
    {
        s += missing(x[0]);
    }
    #[cfg(all())]
    {
        s *= x[2];
    }
    #[cfg(any())]
    s.missing();
    let p = P {
        a: s,
        #[cfg(any())]
        b: 1.0,
        #[cfg(all())]
        c: k,
    };
    if cfg!(debug_assertions) {
        s += 0.0;
    }
    g(p.a) + p.c + s
}
