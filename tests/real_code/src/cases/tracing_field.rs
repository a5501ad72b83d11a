// An active float as a structured field of a tracing event.
use ad_runtime::differentiate;

#[differentiate]
fn square(x: f64) -> f64 {
    let y = x * x;
    tracing::debug!(value = y, "evaluated");
    y
}

#[test]
fn holds() {
    assert_eq!(square_grad(3.0), (9.0, 6.0));
}
