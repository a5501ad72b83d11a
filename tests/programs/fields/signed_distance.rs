// Soft coverage of a shape composed from boxed closures.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.6, 0.45, 0.3, 0.25, 0.4];

#[differentiate]
mod sdf {
    pub type Field = Box<dyn Fn(f64, f64) -> f64>;

    pub fn circle(radius: f64) -> Field {
        Box::new(move |x, y| x.hypot(y) - radius)
    }

    pub fn slab(half: f64) -> Field {
        Box::new(move |_, y| y.abs() - half)
    }

    pub fn placed(shape: Field, dx: f64, angle: f64) -> Field {
        let (s, c) = angle.sin_cos();
        Box::new(move |x, y| shape(c * (x - dx) + s * y, c * y - s * (x - dx)))
    }

    pub fn blend(a: Field, b: Field, k: f64) -> Field {
        Box::new(move |x, y| {
            let (a, b) = (a(x, y), b(x, y));
            let h = (0.5 + 0.5 * (b - a) / k).clamp(0.0, 1.0);
            b + (a - b) * h - k * h * (1.0 - h)
        })
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    use sdf::*;
    let shape = blend(circle(x[0]), placed(slab(x[2]), x[1], x[4]), x[3]);
    let coordinate = |i: i32| 0.31 * i as f64 + 0.02;
    let mut covered = 0.0;
    for row in -3..=3 {
        for col in -3..=3 {
            covered += 1.0 / (1.0 + (8.0 * shape(coordinate(col), coordinate(row))).exp());
        }
    }
    covered / 49.0
}
