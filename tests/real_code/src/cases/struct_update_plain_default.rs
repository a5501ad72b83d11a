// `..Default::default()` on an annotated struct whose hand-written Default, which sees only constants, is not annotated.
use ad_runtime::differentiate;

#[differentiate]
struct Params {
    a: f64,
    b: f64,
}

impl Default for Params {
    fn default() -> Self {
        Self { a: 1.0, b: 2.0 }
    }
}

#[differentiate]
fn f(x: f64) -> f64 {
    let p = Params {
        a: x,
        ..Default::default()
    };
    p.a * p.b
}

#[test]
fn holds() {
    assert_eq!(f_grad(3.0), (6.0, 2.0));
}
