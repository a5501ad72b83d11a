//! Fourth-order central differences: a reference that owes nothing to the library.

/// The derivative of `at` at 0.
pub fn slope(step: f64, at: impl Fn(f64) -> f64) -> f64 {
    slopes(step, |offset| vec![at(offset)])[0]
}

/// The derivative at 0 of each entry of `at`.
pub fn slopes(step: f64, at: impl Fn(f64) -> Vec<f64>) -> Vec<f64> {
    let [far_left, left, right, far_right] = [-2.0, -1.0, 1.0, 2.0].map(|k| at(k * step));
    (0..left.len())
        .map(|i| (8.0 * (right[i] - left[i]) - (far_right[i] - far_left[i])) / (12.0 * step))
        .collect()
}

/// The derivative of each entry of `f` by `x[input]`.
pub fn column(f: impl Fn(&[f64]) -> Vec<f64>, x: &[f64], input: usize) -> Vec<f64> {
    slopes(1e-5 * x[input].abs().max(0.05), |offset| {
        let mut moved = x.to_vec();
        moved[input] += offset;
        f(&moved)
    })
}

/// The gradient of `f` at `x`.
pub fn gradient(f: impl Fn(&[f64]) -> f64, x: &[f64]) -> Vec<f64> {
    (0..x.len())
        .map(|input| column(|x| vec![f(x)], x, input)[0])
        .collect()
}

/// A fixed direction with no zero entry and no two entries alike.
pub fn direction(len: usize) -> Vec<f64> {
    (0..len).map(|i| 0.3 + (1.7 * i as f64).cos()).collect()
}

/// `x + distance * direction`.
pub fn moved(x: &[f64], direction: &[f64], distance: f64) -> Vec<f64> {
    let pairs = x.iter().zip(direction);
    pairs.map(|(x, d)| x + distance * d).collect()
}

/// The inner product of two vectors of one length.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len(), "lengths differ");
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Panics unless each entry is within `tolerance` of the expected one, relatively, give or take a
/// hundredth of that of the largest entry.
#[track_caller]
pub fn assert_close(what: &str, got: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(got.len(), expected.len(), "{what}: lengths differ");
    let largest = expected.iter().fold(0.0, |m: f64, e| m.max(e.abs()));
    for (i, (got, expected)) in got.iter().zip(expected).enumerate() {
        assert!(
            (got - expected).abs() <= tolerance * (expected.abs() + 0.01 * largest),
            "{what}: entry {i} is {got}, expected {expected}"
        );
    }
}
