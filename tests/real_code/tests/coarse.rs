//! One of the two roots of `model`.

macro_rules! forcing {
    ($x:expr) => {
        0.25 * $x * $x
    };
}

mod model;

type Real = f32;
const DT: f64 = 0.5;

#[ad_runtime::differentiate]
fn damping(v: f64) -> f64 {
    3.0 * v
}

#[test]
fn a_shared_module_follows_this_root() {
    assert_eq!(
        model::simulate_grad(1.0),
        (model::simulate(1.0), 1.0 - 3.0 * DT + 2.0 * 0.25)
    );
}
