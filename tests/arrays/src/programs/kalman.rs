//! The innovation likelihood of a Kalman filter, by its noise parameters.

use ad_runtime::differentiate;
use nalgebra::{Matrix2, Matrix2x4, Matrix4, Vector2, Vector4, matrix, vector};

#[differentiate]
struct Filter {
    state: Vector4<f64>,
    covariance: Matrix4<f64>,
}

#[differentiate]
impl Filter {
    fn predict(&mut self, dt: f64, q: f64) {
        let a =
            matrix![1.0, 0.0, dt, 0.0; 0.0, 1.0, 0.0, dt; 0.0, 0.0, 1.0, 0.0; 0.0, 0.0, 0.0, 1.0];
        self.state = a * self.state;
        self.covariance = a * self.covariance * a.transpose() + Matrix4::identity() * q;
    }

    fn update(&mut self, z: Vector2<f64>, r: &Matrix2<f64>) -> f64 {
        let h = Matrix2x4::new(1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0);
        let y = z - h * self.state;
        let s = h * self.covariance * h.transpose() + r;
        let s_inv = s.try_inverse().unwrap();
        let gain = self.covariance * h.transpose() * s_inv;
        self.state += gain * y;
        self.covariance = (Matrix4::identity() - gain * h) * self.covariance;
        (y.transpose() * s_inv * y)[(0, 0)] + s.determinant().ln()
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut filter = Filter {
        state: Vector4::zeros(),
        covariance: Matrix4::identity(),
    };
    let r = Matrix2::from_diagonal(&vector![x[1], x[2]]);
    let mut total = 0.0;
    for k in 0..4 {
        let t = 0.5 * k as f64;
        filter.predict(0.5, x[0]);
        total += filter.update(vector![t.cos(), t.sin()], &r);
    }
    total
}

pub const X: &[f64] = &[0.1, 0.3, 1.0];
