// The target of `into()` in an array is given only by a later call on its elements.
use ad_runtime::differentiate;

#[differentiate]
#[derive(Clone, Copy)]
pub struct Level(f64);

#[differentiate]
impl From<[f64; 2]> for Level {
    fn from([base, offset]: [f64; 2]) -> Self {
        Self(base + offset)
    }
}

#[differentiate]
fn rise(low: Level, high: Level, scale: f64) -> f64 {
    scale * (high.0 - low.0)
}

#[differentiate]
fn climb(a: f64, b: f64) -> f64 {
    let levels = [[a, 1.0].into(), [a, b].into()];
    let mut total = 0.0;
    for i in 0..1 {
        let low = levels[i];
        let high = levels[i + 1];
        total += rise(low, high, a);
        total += low.0;
    }
    total
}

#[test]
fn holds() {
    assert_eq!(climb(3.0, 5.0), 16.0);
    assert_eq!(climb_grad(3.0, 5.0), (16.0, (5.0, 3.0)));
}
