//! A Runge-Kutta orbit with drag, generic over the force model.

use ad_runtime::differentiate;
use nalgebra::{RealField, Vector3, Vector6};

#[differentiate]
fn gravity<T: RealField + Copy>(r: &Vector3<T>, mu: T) -> Vector3<T> {
    -r * (mu / r.norm().powi(3))
}

#[differentiate]
fn rk4(rhs: impl Fn(&Vector6<f64>) -> Vector6<f64>, y: &Vector6<f64>, h: f64) -> Vector6<f64> {
    let k1 = rhs(y);
    let k2 = rhs(&(y + 0.5 * h * k1));
    let k3 = rhs(&(y + 0.5 * h * k2));
    let k4 = rhs(&(y + h * k3));
    y + h / 6.0 * (k1 + 2.0 * k2 + 2.0 * k3 + k4)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let drag = x[2];
    let rhs = |y: &Vector6<f64>| {
        let r: Vector3<f64> = y.fixed_rows::<3>(0).into();
        let v = y.fixed_rows::<3>(3);
        let a = gravity(&r, 1.0) - drag * v.norm() * v;
        let mut dy = Vector6::zeros();
        dy.fixed_rows_mut::<3>(0).copy_from(&v);
        dy.fixed_rows_mut::<3>(3).copy_from(&a);
        dy
    };
    let (sin, cos) = x[1].sin_cos();
    let mut y = Vector6::from([1.0, 0.0, 0.0, 0.0, x[0] * cos, x[0] * sin]);
    for _ in 0..10 {
        y = rk4(&rhs, &y, 0.1);
    }
    let [px, py, pz]: [f64; 3] = y.xyz().into();
    px * py + pz * sin
}

pub const X: &[f64] = &[1.1, 0.3, 0.05];
