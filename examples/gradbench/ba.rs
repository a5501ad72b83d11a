//! Bundle adjustment: the errors of points seen through cameras, and their sparse Jacobian.

use std::hint::black_box;

use ad_runtime::differentiate;
use serde_json::{Value, json};

use crate::runs::{Outcome, count, field, timed};

const CAMERA_FLOATS: usize = 11;
/// A reprojection error depends on a camera, a point and a weight.
const ROW_FLOATS: usize = CAMERA_FLOATS + 3 + 1;

#[differentiate]
#[derive(Clone, Copy)]
struct Camera {
    /// An axis whose length is the angle.
    rotation: [f64; 3],
    centre: [f64; 3],
    focal_length: f64,
    principal_point: [f64; 2],
    distortion: [f64; 2],
}

#[differentiate]
fn dot(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[differentiate]
fn cross(a: &[f64; 3], b: &[f64; 3]) -> [f64; 3] {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

/// Rodrigues' formula, or its first-order limit where there is no axis.
#[differentiate]
fn rotate(rotation: &[f64; 3], point: &[f64; 3]) -> [f64; 3] {
    let angle = dot(rotation, rotation).sqrt();
    if angle == 0.0 {
        let turn = cross(rotation, point);
        return std::array::from_fn(|i| point[i] + turn[i]);
    }
    let axis = rotation.map(|part| part / angle);
    let (sine, cosine) = angle.sin_cos();
    let (turn, along) = (cross(&axis, point), dot(&axis, point) * (1.0 - cosine));
    std::array::from_fn(|i| point[i] * cosine + turn[i] * sine + axis[i] * along)
}

#[differentiate(jacobian)]
fn reprojection_error(
    camera: &Camera,
    point: &[f64; 3],
    weight: f64,
    #[passive] feature: [f64; 2],
) -> [f64; 2] {
    let offset = std::array::from_fn(|i| point[i] - camera.centre[i]);
    let [x, y, depth] = rotate(&camera.rotation, &offset);
    let flat = [x / depth, y / depth];
    let radius2 = flat[0] * flat[0] + flat[1] * flat[1];
    let stretch = 1.0 + camera.distortion[0] * radius2 + camera.distortion[1] * radius2 * radius2;
    let scale = camera.focal_length * stretch;
    std::array::from_fn(|i| weight * (flat[i] * scale + camera.principal_point[i] - feature[i]))
}

#[differentiate]
fn weight_error(weight: f64) -> f64 {
    1.0 - weight * weight
}

#[derive(Clone, Copy)]
struct Observation {
    camera: usize,
    point: usize,
    weight: f64,
    feature: [f64; 2],
}

struct Scene {
    cameras: Vec<Camera>,
    points: Vec<[f64; 3]>,
    observations: Vec<Observation>,
}

/// The input has one camera, point and observation, which are to be repeated.
fn read(input: &Value) -> Result<Scene, String> {
    let [r0, r1, r2, c0, c1, c2, focal_length, u, v, k1, k2] = field(input, "cam")?;
    let camera = Camera {
        rotation: [r0, r1, r2],
        centre: [c0, c1, c2],
        focal_length,
        principal_point: [u, v],
        distortion: [k1, k2],
    };
    let (n, m, p) = (
        count(input, "n", 1)?,
        count(input, "m", 1)?,
        count(input, "p", 1)?,
    );
    let (weight, feature) = (field(input, "w")?, field(input, "feat")?);
    let observation = |i| Observation {
        camera: i % n,
        point: i % m,
        weight,
        feature,
    };
    Ok(Scene {
        cameras: vec![camera; n],
        points: vec![field(input, "x")?; m],
        observations: (0..p).map(observation).collect(),
    })
}

pub fn objective(input: &Value) -> Outcome {
    let Scene {
        cameras,
        points,
        observations,
    } = read(input)?;
    let (mut errors, mut weight_errors) = (Vec::new(), Vec::new());
    timed(input, || {
        errors.clear();
        weight_errors.clear();
        for seen in &observations {
            let (camera, point) = (&cameras[seen.camera], &points[seen.point]);
            errors.push(reprojection_error(camera, point, seen.weight, seen.feature));
            weight_errors.push(weight_error(seen.weight));
        }
        black_box((&errors, &weight_errors));
        json!({
            "reproj_error": {"elements": errors[0], "repeated": errors.len()},
            "w_err": {"element": weight_errors[0], "repeated": weight_errors.len()},
        })
    })
}

/// A matrix in compressed rows.
#[derive(Default)]
struct Sparse {
    starts: Vec<usize>,
    cols: Vec<usize>,
    values: Vec<f64>,
}

impl Sparse {
    fn clear(&mut self) {
        self.starts.clear();
        self.starts.push(0);
        self.cols.clear();
        self.values.clear();
    }

    fn push_row(&mut self, cols: impl IntoIterator<Item = usize>, values: &[f64]) {
        self.cols.extend(cols);
        self.values.extend(values);
        self.starts.push(self.values.len());
    }
}

/// What the protocol transmits of a list: as many entries as one observation has, and the last.
fn excerpt<T: Copy>(list: &[T]) -> Vec<T> {
    list.iter()
        .take(2 * ROW_FLOATS)
        .chain(list.last())
        .copied()
        .collect()
}

pub fn jacobian(input: &Value) -> Outcome {
    let Scene {
        cameras,
        points,
        observations,
    } = read(input)?;
    let first_point = CAMERA_FLOATS * cameras.len();
    let first_weight = first_point + 3 * points.len();
    let mut sparse = Sparse::default();
    timed(input, || {
        sparse.clear();
        for (i, seen) in observations.iter().enumerate() {
            let (camera, point) = (&cameras[seen.camera], &points[seen.point]);
            let (_, block) = reprojection_error_jacobian(camera, point, seen.weight, seen.feature);
            let (camera, point) = (CAMERA_FLOATS * seen.camera, first_point + 3 * seen.point);
            for row in block.as_slice().chunks(ROW_FLOATS) {
                let cols = (camera..camera + CAMERA_FLOATS).chain(point..point + 3);
                sparse.push_row(cols.chain([first_weight + i]), row);
            }
        }
        for (i, seen) in observations.iter().enumerate() {
            sparse.push_row([first_weight + i], &[weight_error_grad(seen.weight).1]);
        }
        let Sparse {
            starts,
            cols,
            values,
        } = black_box(&sparse);
        json!({"rows": excerpt(starts), "cols": excerpt(cols), "vals": excerpt(values)})
    })
}
