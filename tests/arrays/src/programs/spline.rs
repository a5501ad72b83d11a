//! Length and curvature of a Bezier curve.

use ad_runtime::differentiate;
use nalgebra::{Matrix2xX, Point2, Rotation2, Vector2};

#[differentiate]
fn de_casteljau(points: &[Point2<f64>], t: f64) -> Point2<f64> {
    match points {
        [only] => *only,
        _ => {
            let next: Vec<_> = points
                .windows(2)
                .map(|w| w[0] + (w[1] - w[0]) * t)
                .collect();
            de_casteljau(&next, t)
        }
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let anchor = Point2::new(3.0f32, 0.5).cast::<f64>();
    let control = [
        Point2::origin(),
        Point2::new(x[0], x[1]),
        Rotation2::new(x[2]) * anchor,
        [4.0, x[3]].into(),
    ];
    let samples: Vec<Vector2<f64>> = (0..=6)
        .map(|i| de_casteljau(&control, i as f64 / 6.0).coords)
        .collect();
    let curve = Matrix2xX::from_columns(&samples);
    let steps = curve.columns(1, 6) - curve.columns(0, 6);
    let length: f64 = steps.column_iter().map(|step| step.norm()).sum();
    let mut bending = 0.0;
    for i in 1..steps.ncols() {
        bending += steps.column(i - 1).perp(&steps.column(i)).powi(2);
    }
    let extent = samples
        .iter()
        .fold(Vector2::repeat(f64::MIN), |top, p| top.sup(p));
    length + bending + extent.y + curve.column_mean().x
}

pub const X: &[f64] = &[1.0, 2.0, 0.0, -1.0];
