// Only the return statement says what type the sum has.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.9, 0.4];

#[differentiate]
fn running_power(x: &[f64]) -> Option<f64> {
    let all = x
        .iter()
        .scan(1.0, |gain, v| {
            *gain *= v;
            Some(*gain * *gain)
        })
        .sum();
    Some(all)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    running_power(x).unwrap()
}
