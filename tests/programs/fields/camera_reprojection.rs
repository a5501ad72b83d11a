// Reprojection error of a pinhole camera, with coordinate frames in the types.
use ad_runtime::differentiate;
use std::marker::PhantomData;

pub const X: &[f64] = &[0.12, 0.1, -0.2, 4.0, 520.0, -0.15];

struct WorldFrame;
struct CameraFrame;

#[differentiate]
struct Point<Frame> {
    xyz: [f64; 3],
    frame: PhantomData<Frame>,
}

#[differentiate]
impl<Frame> Point<Frame> {
    fn new(x: f64, y: f64, z: f64) -> Self {
        Point {
            xyz: [x, y, z],
            frame: PhantomData,
        }
    }
}

#[differentiate]
struct Lens {
    focal: f64,
    k1: f64,
}
#[differentiate]
struct Camera {
    yaw: f64,
    shift: [f64; 3],
    lens: Lens,
}

#[differentiate]
impl Camera {
    fn view(&self, p: &Point<WorldFrame>) -> Point<CameraFrame> {
        let [x, y, z] = &p.xyz;
        let (s, c) = self.yaw.sin_cos();
        Point::new(
            c * x + s * z + self.shift[0],
            y + self.shift[1],
            c * z - s * x + self.shift[2],
        )
    }

    fn project(&self, Point { xyz: [x, y, z], .. }: Point<CameraFrame>) -> Option<[f64; 2]> {
        if z < f64::MIN_POSITIVE {
            return None;
        }
        let Lens { focal, k1 } = &self.lens;
        let r2 = (x * x + y * y) / (z * z);
        Some([x, y].map(|c| focal * (1.0 + k1 * r2) * c / z))
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut shift = [0.0; 3];
    shift.clone_from_slice(&x[1..4]);
    let camera = Camera {
        yaw: x[0],
        shift,
        lens: Lens {
            focal: x[4],
            k1: x[5],
        },
    };
    let marks = [
        (Point::new(1.0, 0.5, 0.0), [140, 41]),
        (Point::new(-1.0, 0.2, 0.6), [-90, 2]),
        (Point::new(0.3, -0.8, -0.4), [48, -139]),
    ];
    let errors: Option<Vec<f64>> = marks
        .iter()
        .map(|(p, seen)| {
            camera
                .project(camera.view(p))
                .map(|[u, v]| (u - seen[0] as f64).hypot(v - seen[1] as f64))
        })
        .collect();
    errors.map_or(f64::MAX, |e| e.iter().map(|e| e.powi(2).ln_1p()).sum())
}
