//! The libraries' types as parameters, gradients and results.

use ad_runtime::differentiate;
use nalgebra::{
    DMatrix, DVector, DVectorView, Matrix2x3, Point2, Quaternion, RowDVector, UnitQuaternion,
    Vector2, Vector3, dmatrix, dvector,
};
use ndarray::{Array1, Array2, ArrayRef1, ArrayView1, ArrayView2, array, s};
use num_complex::Complex64;

#[differentiate]
fn bilinear(u: Vector2<f64>, a: &Matrix2x3<f64>, v: &Vector3<f64>, p: Point2<f64>) -> f64 {
    u.dot(&(a * v)) + p.x * p.y
}

#[test]
fn fixed_matrices_and_points_get_gradients_of_their_own_type() {
    let (u, v) = (Vector2::new(1.0, 2.0), Vector3::new(3.0, 0.0, -1.0));
    let a = Matrix2x3::new(1.0, 2.0, 3.0, 4.0, 5.0, 6.0);
    let (value, gradient) = bilinear_grad(u, &a, &v, Point2::new(7.0, 8.0));
    assert_eq!(value, 68.0);
    assert_eq!(
        gradient,
        (
            a * v,
            u * v.transpose(),
            a.transpose() * u,
            Point2::new(8.0, 7.0)
        )
    );
}

#[differentiate(manager = "reuse", jacobian, jvp, vjp)]
fn image(a: &DMatrix<f64>, v: DVectorView<f64>) -> DVector<f64> {
    a * v
}

#[test]
fn dynamic_matrices_and_views_have_every_companion() {
    let (a, v) = (dmatrix![1.0, 2.0; 3.0, 4.0], dvector![9.0, 5.0, 6.0]);
    let (value, (da, dv)) = image_vjp(&a, v.rows(1, 2), &dvector![1.0, 0.0]);
    assert_eq!(
        (value, da, dv),
        (
            dvector![17.0, 39.0],
            dmatrix![5.0, 6.0; 0.0, 0.0],
            dvector![1.0, 2.0]
        )
    );

    let direction = (DMatrix::zeros(2, 2), dvector![0.0, 1.0]);
    assert_eq!(
        image_jvp(&a, v.rows(1, 2), &direction).1,
        dvector![2.0, 4.0]
    );

    let jacobian = image_jacobian(&a, v.rows(1, 2)).1;
    let by_columns = dmatrix![5.0, 0.0, 6.0, 0.0, 1.0, 2.0; 0.0, 5.0, 0.0, 6.0, 3.0, 4.0];
    assert_eq!(DMatrix::from(&jacobian), by_columns);
    assert_eq!(
        Array2::from(jacobian),
        Array2::from_shape_fn((2, 6), |at| by_columns[at])
    );
}

#[test]
#[should_panic(expected = "the direction has the shape")]
fn a_direction_with_as_many_entries_in_another_shape_is_refused() {
    let (a, v) = (DMatrix::zeros(2, 3), DVector::zeros(3));
    let _ = image_jvp(&a, v.as_view(), &(DMatrix::zeros(3, 2), v.clone()));
}

#[differentiate(manager = "linear")]
fn against_constants(w: &RowDVector<f64>, #[passive] table: &DMatrix<f64>) -> f64 {
    let solved = table.clone().lu().solve(&w.transpose()).unwrap();
    w.dot(&table.row(1)) + (w + table.row(0)).sum() + (table.column(1).transpose() * solved).x
}

#[test]
fn strided_views_and_factors_of_constants_meet_active_values() {
    let table = dmatrix![1.0, 2.0; 4.0, 4.0];
    let gradient = against_constants_grad(&RowDVector::from_row_slice(&[0.5, 0.25]), &table).1;
    let through_solve = table.column(1).transpose() * table.clone().try_inverse().unwrap();
    assert_eq!(gradient, table.row(1).add_scalar(1.0) + through_solve);
}

#[differentiate]
fn coordinates(q: &UnitQuaternion<f64>, z: Complex64) -> f64 {
    q.w * q.i + z.norm_sqr()
}

#[test]
fn the_gradient_of_a_unit_quaternion_is_by_its_coordinates() {
    let q = UnitQuaternion::new_unchecked(Quaternion::new(0.6, 0.8, 0.0, 0.0));
    let (dq, dz) = coordinates_grad(&q, Complex64::new(1.0, -2.0)).1;
    assert_eq!(dq.into_inner(), Quaternion::new(0.8, 0.6, 0.0, 0.0));
    assert_eq!(dz, Complex64::new(2.0, -4.0));
}

#[differentiate(tape = "primal", record)]
fn quadratic(u: ArrayView1<f64>, a: ArrayView2<'_, f64>, v: &ArrayRef1<f64>) -> f64 {
    u.dot(&a).dot(v)
}

#[test]
fn views_of_any_layout_get_owned_gradients() {
    let (u, v) = (array![2.0, 9.0, 1.0], array![3.0, 0.0, -1.0]);
    let transposed = array![[1.0, 4.0], [2.0, 5.0], [3.0, 6.0]];
    let (value, gradient) = quadratic_grad(u.slice(s![..;-2]), transposed.t(), &v);
    assert_eq!(value, 12.0);
    let outer = array![[3.0, 0.0, -1.0], [6.0, 0.0, -2.0]];
    assert_eq!(gradient, (array![0.0, 6.0], outer, array![9.0, 12.0, 15.0]));

    let mut recording = quadratic_record(u.slice(s![..2]), transposed.t(), &v);
    let inputs = (
        array![1.0, 0.0],
        Array2::ones((2, 3)),
        array![1.0, 2.0, 3.0],
    );
    assert_eq!(recording.replay(&inputs).ok(), Some(&6.0));
}

#[differentiate]
fn doubled(state: &mut Array1<f32>, position: &mut Vector2<f32>) -> f32 {
    *state *= 2.0;
    *position *= state.sum();
    position.sum()
}

#[test]
fn mutable_arguments_are_left_as_the_function_leaves_them() {
    let (mut state, mut position) = (array![1.0, 2.0], Vector2::new(1.0, 3.0));
    let result = doubled_grad(&mut state, &mut position);
    assert_eq!(result, (24.0, (array![8.0, 8.0], Vector2::new(6.0, 6.0))));
    assert_eq!(
        (state, position),
        (array![2.0, 4.0], Vector2::new(6.0, 18.0))
    );
}

#[differentiate]
fn mismatched(u: &Array1<f64>) -> f64 {
    u.dot(&u.slice(s![1..]))
}

#[test]
#[should_panic(expected = "the shapes [2] and [1] cannot be multiplied")]
fn a_product_of_the_wrong_shapes_panics() {
    let _ = mismatched_grad(&array![1.0, 2.0]);
}
