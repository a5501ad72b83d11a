// Distortion after a few rounds of k-means from given centres.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.1, 0.3, 2.2, 1.7, 1.5];

const POINTS: &[[f64; 2]] = &[
    [0.0, 0.1],
    [0.4, -0.2],
    [0.3, 0.6],
    [2.0, 2.1],
    [2.6, 1.5],
    [1.8, 1.4],
    [1.1, 0.9],
];

#[differentiate]
fn distance2<'a>(
    a: impl IntoIterator<Item = &'a f64>,
    b: impl IntoIterator<Item = &'a f64>,
) -> f64 {
    a.into_iter()
        .zip(b)
        .map(|(a, b)| a - b)
        .map(|d| d * d)
        .sum()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    #[derive(Clone, Default)]
    struct Tally {
        weight: f64,
        sum: [f64; 2],
    }

    let stiffness = x[4];
    let mut centres: Vec<Vec<f64>> = x[..4].chunks(2).map(<[f64]>::to_vec).collect();
    for _round in 0..2 {
        let mut tallies = vec![Tally::default(); centres.len()];
        for point in POINTS {
            let affinity: Vec<_> = centres
                .iter()
                .map(|c| (-stiffness * distance2(c, point)).exp())
                .collect();
            let total = affinity.iter().fold(0.0, |a, b| a + b);
            for (tally, a) in tallies.iter_mut().zip(&affinity) {
                tally.weight += a / total;
                tally.sum[0] += a / total * point[0];
                tally.sum[1] += a / total * point[1];
            }
        }
        centres = tallies
            .into_iter()
            .map(|Tally { weight, sum }| sum.iter().map(|s| s / weight).collect())
            .collect();
    }
    POINTS
        .iter()
        .map(|p| {
            centres
                .iter()
                .map(|c| distance2(c, p))
                .fold(f64::INFINITY, |a, b| a.min(b))
        })
        .sum()
}
