//! Options, and the methods that look for an item.

use ad_runtime::differentiate;

const TIED: [[f64; 4]; 2] = [[0.5, -0.5, 0.5, -0.5], [0.1, 0.2, 0.3, 0.4]];

#[differentiate]
fn extremes(x: &[f64]) -> f64 {
    let largest = (0..4).max_by(|&i, &j| x[i].total_cmp(&x[j])).unwrap();
    let least = x.iter().min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
    x[largest] * least + x.iter().copied().reduce(|a, b| a * b.cos()).unwrap()
}

#[differentiate]
fn finds(x: &[f64]) -> f64 {
    let first = x.iter().find(|&&a| a < 0.0).map_or(x[0], |a| a * a);
    let position = x.iter().position(|&a| a > 0.8).unwrap_or(3);
    let scale = if x.iter().all(|a| *a < 1.2) && x.iter().any(|a| *a < 0.0) {
        2.0
    } else {
        3.0
    };
    scale * first * x[position]
}

#[differentiate]
fn filters(x: &[f64]) -> f64 {
    let roots = x.iter().filter_map(|&a| {
        if a > 0.0 {
            Some(a.sqrt())
        } else {
            (a < -0.5).then(|| a.powi(2))
        }
    });
    let weighted: f64 = roots.zip(&x[1..3]).map(|(root, a)| root * a).sum();
    weighted
        * x.iter()
            .take_while(|a| **a > -0.5)
            .map(|a| a.exp())
            .sum::<f64>()
}

#[differentiate]
fn bisects(x: &[f64]) -> f64 {
    let knots: Vec<f64> = (0..9).map(|i| x[3] + 0.25 * f64::from(i)).collect();
    let (first, rest) = knots.split_first().unwrap();
    let above = rest.partition_point(|knot| *knot < x[0].abs());
    first * rest[above] * x[0]
}

crate::agrees! {
    extremes, extremes_grad at super::TIED;
    finds, finds_grad;
    filters, filters_grad;
    bisects, bisects_grad;
}
