// Bundle adjustment with quaternion poses and radial distortion: robust reprojection error by cameras and landmarks.
use ad_runtime::differentiate;

const CAMERAS: usize = 120;
const POINTS: usize = 5000;
const CAMERA_PARAMS: usize = 10;

type Vec3 = [f64; 3];

#[differentiate]
#[derive(Clone, Copy)]
struct Quaternion {
    w: f64,
    v: Vec3,
}

#[differentiate]
fn cross(a: &Vec3, b: &Vec3) -> Vec3 {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

#[differentiate]
impl Quaternion {
    fn normalized(self) -> Self {
        let norm = (self.w * self.w + self.v.iter().map(|c| c * c).sum::<f64>()).sqrt();
        Self {
            w: self.w / norm,
            v: self.v.map(|c| c / norm),
        }
    }

    fn rotate(&self, p: &Vec3) -> Vec3 {
        let t = cross(&self.v, p).map(|c| 2.0 * c);
        let u = cross(&self.v, &t);
        std::array::from_fn(|i| p[i] + self.w * t[i] + u[i])
    }
}

#[differentiate]
struct Camera {
    rotation: Quaternion,
    translation: Vec3,
    focal: f64,
    distortion: (f64, f64),
}

#[differentiate]
impl From<&[f64]> for Camera {
    fn from(p: &[f64]) -> Self {
        let rotation = Quaternion {
            w: p[0],
            v: [p[1], p[2], p[3]],
        }
        .normalized();
        Camera {
            rotation,
            translation: p[4..7].try_into().unwrap(),
            focal: p[7],
            distortion: (p[8], p[9]),
        }
    }
}

#[differentiate]
impl Camera {
    fn project(&self, world: &Vec3) -> Option<[f64; 2]> {
        let [x, y, z] = self.rotation.rotate(world);
        let depth = z + self.translation[2];
        if depth < 0.1 {
            return None;
        }
        let (u, v) = (
            (x + self.translation[0]) / depth,
            (y + self.translation[1]) / depth,
        );
        let r2 = u * u + v * v;
        let gain = self.focal * (1.0 + r2 * (self.distortion.0 + r2 * self.distortion.1));
        Some([gain * u, gain * v])
    }
}

struct Observation {
    camera: usize,
    point: usize,
    pixel: [f64; 2],
}

fn observations() -> impl Iterator<Item = Observation> {
    (0..POINTS * 30).map(|k| Observation {
        camera: (k / 30 * 13 + k % 30 * 7) % CAMERAS,
        point: k / 30,
        pixel: [(k * 37 % 201) as f64 - 100.0, (k * 53 % 151) as f64 - 75.0],
    })
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (poses, landmarks) = x.split_at(CAMERAS * CAMERA_PARAMS);
    let cameras: Vec<Camera> = poses
        .chunks_exact(CAMERA_PARAMS)
        .map(Camera::from)
        .collect();
    let points: Vec<Vec3> = landmarks
        .chunks_exact(3)
        .map(|p| [p[0], p[1], p[2]])
        .collect();
    let mut cost = 0.0;
    for obs in observations() {
        if let Some([u, v]) = cameras[obs.camera].project(&points[obs.point]) {
            let (du, dv) = (u - obs.pixel[0], v - obs.pixel[1]);
            cost += ((du * du + dv * dv) / 400.0).ln_1p();
        }
    }
    cost
}

pub fn input() -> Vec<f64> {
    let poses = (0..CAMERAS).map(|c| 0.026 * c as f64).flat_map(|a| {
        [
            a.cos(),
            0.05,
            a.sin(),
            -0.03,
            0.1 * a,
            -0.2,
            8.0 + a.sin(),
            500.0 + a,
            -0.1,
            0.02,
        ]
    });
    poses
        .chain((0..3 * POINTS).map(|k| 1.8 * (0.61 * (k * k % 7919) as f64).sin()))
        .collect()
}
