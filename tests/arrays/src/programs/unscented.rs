//! An unscented transform of a polar measurement.

use ad_runtime::differentiate;
use nalgebra::*;

#[differentiate]
fn to_cartesian(polar: &Vector2<f64>) -> Vector2<f64> {
    let angle = polar.y;
    let (sin, cos) = angle.sin_cos();
    if !angle.is_finite() || angle.abs() > 10.0 {
        return Vector2::zeros();
    }
    polar.x * Vector2::new(cos, sin) * (1.0 + 0.01 * angle)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mean = Vector2::new(x[0], x[1]);
    let covariance = Matrix2::new(x[2], 0.01, 0.01, 0.04);
    let root = Cholesky::new(3.0 * covariance).unwrap().l();
    let mut sigma = vec![(mean, 1.0 / 3.0)];
    for column in root.column_iter() {
        sigma.push((mean + column, 1.0 / 6.0));
        sigma.push((mean - column, 1.0 / 6.0));
    }
    let centre: Vector2<f64> = sigma.iter().map(|(p, w)| to_cartesian(p) * *w).sum();
    let spread = sigma.iter().fold(Matrix2::zeros(), |sum, &(p, w)| {
        let d = to_cartesian(&p) - centre;
        sum + w * d * d.transpose()
    });
    let SymmetricEigen {
        eigenvalues,
        eigenvectors,
    } = spread.symmetric_eigen();
    eigenvalues.max().sqrt() + eigenvectors.column(eigenvalues.imax()).x.abs() + covariance.trace()
}

pub const X: &[f64] = &[2.0, 0.5, 0.3];
