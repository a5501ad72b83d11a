// A closure that takes its types from an associated function, and borrowed rows of a constant table.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, -0.4, 0.9, 0.2];

const STAGES: [&[f64]; 2] = [&[0.5], &[0.25, 0.75]];

#[differentiate]
struct Signal(Vec<f64>);

#[differentiate]
impl Signal {
    fn from_fn(length: usize, sample: impl FnMut(usize) -> f64) -> Self {
        Self((0..length).map(sample).collect())
    }

    fn at(&self, position: isize) -> f64 {
        self.0[position as usize]
    }

    fn shifted(&self) -> Self {
        Self::from_fn(3, |i| self.at(i as isize + 1) * self.at(i as isize))
    }
}

#[differentiate]
fn weighted(weights: &[f64], values: &[f64]) -> f64 {
    weights.iter().zip(values).map(|(w, v)| w * v * v).sum()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let signal = Signal(x.to_vec()).shifted();
    let mut total = 0.0;
    for row in STAGES.iter() {
        total += weighted(row, &signal.0);
    }
    total
}
