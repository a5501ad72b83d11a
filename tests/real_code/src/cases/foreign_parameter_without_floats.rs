// A parameter has another crate's type that holds no floats, and no `#[passive]`.
use ad_runtime::differentiate;
use chrono::{DateTime, Timelike, Utc};

#[differentiate]
fn consumed(until: DateTime<Utc>, power: f64) -> f64 {
    power * f64::from(until.hour())
}

#[differentiate]
fn by_morning(power: f64) -> f64 {
    consumed(DateTime::from_timestamp(6 * 3600, 0).unwrap(), power)
}

#[test]
fn holds() {
    assert_eq!(by_morning(1.5), 9.0);
    assert_eq!(by_morning_grad(1.5), (9.0, 6.0));
}
