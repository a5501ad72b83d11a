//! Exact zeros and ones, where the libraries' own code takes shortcuts.

use ad_runtime::__private::{Session, mode};
use ad_runtime::differentiate;
use nalgebra::{
    DMatrix, Isometry3, Matrix2, Matrix3, Matrix4, Point3, Quaternion, RealField, Rotation3,
    Similarity3, UnitDualQuaternion, UnitQuaternion, Vector3,
};
use num_complex::Complex64;

use crate::differences;

/// Weighs each entry differently, and squares too, so that no derivative can hide.
#[differentiate]
fn mix(entries: &[f64]) -> f64 {
    let terms = entries.iter().enumerate();
    terms
        .map(|(i, entry)| (entry + 0.3 * (i + 1) as f64).powi(2) * (i + 2) as f64)
        .sum()
}

#[differentiate]
fn vector(x: &[f64]) -> Vector3<f64> {
    Vector3::new(x[0], x[1], x[2])
}

#[differentiate]
fn turned<T: RealField>(rotation: Vector3<T>, target: &Vector3<T>) -> Vector3<T> {
    UnitQuaternion::from_scaled_axis(rotation)
        .scaled_axis()
        .cross(target)
}

/// Checks first and second derivatives of `f`, whose Hessian is `hessian`, at each point.
fn check(
    f: fn(&[f64]) -> f64,
    grad: fn(&[f64]) -> (f64, Vec<f64>),
    hessian: impl Fn(&[f64]) -> (f64, Vec<f64>, ad_runtime::Matrix),
    points: &[&[f64]],
) {
    for &x in points {
        crate::check(f, grad(x), x);
        // A step that leaves the range of the series.
        let column = |input: usize| {
            differences::slopes(1e-3, |offset| {
                let mut moved = x.to_vec();
                moved[input] += offset;
                grad(&moved).1
            })
        };
        let expected: Vec<f64> = (0..x.len()).flat_map(column).collect();
        differences::assert_close("Hessian", hessian(x).2.as_slice(), &expected, 1e-5);
    }
}

#[differentiate(hessian)]
fn blas(x: &[f64]) -> f64 {
    let (a, v) = (
        Matrix3::from_diagonal_element(x[2]),
        Vector3::new(1.0, x[2], 0.0),
    );
    let mut y = Vector3::new(2.0, 3.0, x[2]);
    let (mut sum, mut scaled, mut product, mut outer) = (y, y, a, a);
    y.gemv(x[0], &a, &v, x[1]);
    sum.axpy(x[0], &v, x[1]);
    scaled.cmpy(x[0], &v, &v, x[1]);
    product.gemm(x[0], &a, &a, x[1]);
    outer.ger(x[0], &v, &v, x[1]);
    let between = Point3::from(v).lerp(&Point3::new(4.0, 5.0, 6.0), x[0]);
    mix((y + sum + scaled + between.coords).as_slice()) + mix((product + outer).as_slice())
}

#[test]
fn factors_of_zero_and_one_keep_their_terms() {
    check(
        blas,
        blas_grad,
        blas_hessian,
        &[&[1.0, 0.0, 2.0], &[0.0, 1.0, 0.0]],
    );
}

#[differentiate(hessian)]
fn rotations(x: &[f64]) -> f64 {
    let (w, p, none) = (vector(x), Point3::new(1.0, 2.0, 3.0), Vector3::zeros());
    let q = UnitQuaternion::new(w);
    let images = [
        q * p,
        Rotation3::from_scaled_axis(w) * p,
        Rotation3::from_axis_angle(&Vector3::y_axis(), x[0]) * p,
        Matrix4::new_rotation(w).transform_point(&p),
        Isometry3::rotation(w) * p,
        Similarity3::new(none, w, 2.0) * p,
        q.powf(0.3) * p,
        UnitQuaternion::from_euler_angles(0.1, 0.2, 0.3).powf(x[1]) * p,
        UnitQuaternion::identity().slerp(&q, 0.4) * p,
        Isometry3::identity().lerp_slerp(&Isometry3::new(w, w), 0.6) * p,
        Rotation3::rotation_between(&p.coords, &(p.coords + w)).unwrap()
            * Point3::new(1.0, 0.0, 0.0),
        Point3::from(q.to_rotation_matrix().scaled_axis() + q.ln().imag()),
        Point3::from(Quaternion::from_imag(w).exp().imag()),
        UnitQuaternion::identity().try_slerp(&q, 0.4, 1e-9).unwrap() * p,
        Point3::from(
            Vector3::z_axis()
                .slerp(&(q * Vector3::z_axis()), 0.4)
                .into_inner(),
        ),
        Isometry3::identity()
            .try_lerp_slerp(&Isometry3::rotation(w), 0.6, 1e-9)
            .unwrap()
            * p,
        Point3::from(
            UnitQuaternion::scaled_axis(&q) + Quaternion::from_imag(w).exp_eps(1e-9).imag(),
        ),
        Point3::from(turned(w, &p.coords)),
    ];
    images
        .iter()
        .map(|image| mix(image.coords.as_slice()))
        .sum()
}

#[test]
fn rotations_are_smooth_at_the_identity() {
    for x in [[0.0; 3], [0.3, 0.0, -0.2]] {
        let (value, gradient) = rotations_grad(&x);
        differences::assert_close("value", &[value], &[rotations(&x)], 1e-12);
        // nalgebra's own values are coarse for tiny angles.
        let slope = |input: usize| {
            differences::slope(1e-2, |offset| {
                let mut moved = x;
                moved[input] += offset;
                rotations(&moved)
            })
        };
        differences::assert_close("gradient", &gradient, &[0, 1, 2].map(slope), 1e-6);
        let column = |input: usize| {
            differences::slopes(1e-2, |offset| {
                let mut moved = x;
                moved[input] += offset;
                rotations_grad(&moved).1
            })
        };
        let hessian = rotations_hessian(&x).2;
        differences::assert_close(
            "Hessian",
            hessian.as_slice(),
            &[0, 1, 2].map(column).concat(),
            1e-5,
        );
    }
}

#[differentiate(hessian)]
fn factorisations(x: &[f64]) -> f64 {
    let a = DMatrix::from_fn(4, 4, |i, j| {
        if i == j {
            1.0 + i as f64 + x[0]
        } else {
            x[1 + (i + j) % 2]
        }
    });
    let b = DMatrix::from_fn(4, 1, |i, _| x[1] + i as f64);
    let singular = DMatrix::from_fn(4, 4, |i, j| {
        if j == 0 {
            x[1] * (i + 1) as f64
        } else {
            a[(i, j)]
        }
    });
    let eigen = a.clone().symmetric_eigen();
    let root = &eigen.eigenvectors
        * DMatrix::from_diagonal(&eigen.eigenvalues.map(f64::sqrt))
        * eigen.eigenvectors.transpose();
    let solutions = a.clone().cholesky().unwrap().solve(&b)
        + a.clone().lu().solve(&b).unwrap()
        + a.clone().qr().solve(&b).unwrap()
        + a.clone().try_inverse().unwrap() * &b
        + root * &b
        + (&a * x[1]).exp() * &b;
    mix(solutions.as_slice()) + 50.0 * singular.determinant() + a.symmetric_eigenvalues().max()
}

#[test]
fn factorisations_of_a_diagonal_matrix_see_its_zeros() {
    check(
        factorisations,
        factorisations_grad,
        factorisations_hessian,
        &[&[0.0; 3], &[0.1, 0.2, -0.3]],
    );
}

#[differentiate(hessian)]
fn complex_methods(x: &[f64]) -> f64 {
    let (z, power) = (Complex64::new(x[0], x[1]), x[2]);
    let small = z * 0.3;
    let results = [
        z.sqrt(),
        z.cbrt(),
        z.exp(),
        z.exp2(),
        z.expf(2.0 + power),
        z.ln(),
        z.log(3.0 + power),
        z.log2(),
        z.log10(),
        z.powf(power),
        z.powc(z * power),
        z.finv(),
        small.fdiv(z + 2.0),
        z.sin(),
        z.cos(),
        z.tan(),
        z.sinh(),
        z.cosh(),
        z.tanh(),
        small.asin(),
        small.acos(),
        small.atan(),
        small.asinh(),
        (z + 2.0).acosh(),
        small.atanh(),
        power - z,
        power / z,
        (z - Complex64::new(1.0, 0.0)).powf(2.0),
    ];
    results.iter().map(|w| mix(&[w.re, w.im])).sum()
}

#[test]
fn complex_methods_are_smooth_across_the_axes() {
    let points: &[&[f64]] = &[&[1.0, 0.0, 0.0], &[0.0, 1.0, 1.0], &[0.6, -0.7, 0.4]];
    check(
        complex_methods,
        complex_methods_grad,
        complex_methods_hessian,
        points,
    );
}

#[differentiate]
fn largest_singular_value(x: f64) -> f64 {
    DMatrix::from_row_slice(2, 2, &[2.0, x, 0.0, 1.0])
        .singular_values()
        .max()
}

#[test]
#[should_panic(expected = "stop before their derivatives converge")]
fn singular_values_are_refused() {
    let _ = largest_singular_value_grad(0.5);
}

#[differentiate]
fn spectrum_of_triangle(x: f64) -> f64 {
    Matrix3::new(3.0, 1.0, 1.0, x, 2.0, 1.0, 0.5, 0.0, 1.0).complex_eigenvalues()[0].re
}

#[test]
#[should_panic(expected = "stop before their derivatives converge")]
fn general_eigenvalues_are_refused() {
    let _ = spectrum_of_triangle_grad(0.0);
}

#[differentiate]
fn first_eigenvector(x: f64) -> f64 {
    Matrix2::new(1.0, x, x, 1.0).symmetric_eigen().eigenvectors[(0, 0)]
}

#[test]
#[should_panic(expected = "at a repeated eigenvalue")]
fn eigenvectors_of_a_repeated_eigenvalue_are_refused() {
    let _ = first_eigenvector_grad(0.0);
}

#[differentiate]
fn corner_of_r(x: f64) -> f64 {
    Matrix2::new(x, 1.0, x, 2.0).qr().r()[(0, 0)]
}

#[test]
#[should_panic(expected = "skips a column of zeros")]
fn a_skipped_reflection_is_refused() {
    let _ = corner_of_r_grad(0.0);
}

#[differentiate]
fn determinant_by_lu(x: f64) -> f64 {
    Matrix2::new(x, 1.0, x, 2.0).lu().determinant()
}

#[test]
#[should_panic(expected = "call `determinant` on the matrix")]
fn the_factors_of_a_singular_matrix_have_no_determinant() {
    assert_eq!(determinant_by_lu_grad(3.0), (3.0, 1.0));
    let _ = determinant_by_lu_grad(0.0);
}

#[test]
#[should_panic(expected = "its derivative would be lost")]
fn a_conversion_to_a_plain_float_is_refused() {
    let mut session = Session::<{ mode::JACOBIAN_MULTI_USE }>::begin();
    let _ = nalgebra::try_convert::<_, f64>(session.input(2.0));
}

#[differentiate]
fn screw(angle: f64) -> f64 {
    let end = Isometry3::new(Vector3::x(), Vector3::z() * angle);
    let halfway =
        UnitDualQuaternion::identity().sclerp(&UnitDualQuaternion::from_isometry(&end), 0.5);
    halfway.rotation().angle()
}

#[test]
#[should_panic(expected = "`sclerp` between equal rotations")]
fn a_screw_without_a_turn_is_refused() {
    differences::assert_close("slope", &[screw_grad(0.7).1], &[0.5], 1e-12);
    let _ = screw_grad(0.0);
}

#[differentiate(hessian)]
fn closed_forms(x: &[f64]) -> f64 {
    let svd = Matrix2::new(2.0 + x[0], x[1], x[2], 1.0).svd(true, true);
    mix(svd.singular_values.as_slice()) + mix((svd.u.unwrap() * svd.v_t.unwrap()).as_slice())
}

#[test]
fn the_singular_values_of_a_fixed_two_by_two_matrix_are_a_formula() {
    check(
        closed_forms,
        closed_forms_grad,
        closed_forms_hessian,
        &[&[0.0; 3], &[0.1, 0.2, -0.3]],
    );
}

#[differentiate]
fn nuclear_norm(x: f64) -> f64 {
    Matrix3::new(3.0, x, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 1.0)
        .svd(true, true)
        .singular_values
        .sum()
}

#[test]
#[should_panic(expected = "`custom_vjp`")]
fn the_singular_values_of_a_fixed_three_by_three_matrix_are_refused() {
    let _ = nuclear_norm_grad(0.0);
}
