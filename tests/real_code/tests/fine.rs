//! One of the two roots of `model`.

macro_rules! forcing {
    ($x:expr) => {
        4.0 * $x * $x
    };
}

mod model;

type Real = f64;
const DT: f64 = 0.125;

#[ad_runtime::differentiate]
fn damping(v: f64) -> f64 {
    5.0 * v
}

#[test]
fn a_shared_module_follows_this_root() {
    assert_eq!(
        model::simulate_grad(1.0),
        (model::simulate(1.0), 1.0 - 5.0 * DT + 2.0 * 4.0)
    );
}
