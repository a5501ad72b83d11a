// Innovation likelihood of an extended Kalman filter on const-generic matrices, by noise levels and the beacon map.
use ad_runtime::differentiate;
use std::ops::{Add, Mul, Sub};

const DT: f64 = 0.05;

#[differentiate]
#[derive(Clone, Copy)]
struct Mat<const R: usize, const C: usize>([[f64; C]; R]);

#[differentiate]
impl<const R: usize, const C: usize> Mat<R, C> {
    fn build(entry: impl Fn(usize, usize) -> f64) -> Self {
        Mat(std::array::from_fn(|r| {
            std::array::from_fn(|c| entry(r, c))
        }))
    }
    fn diag(d: [f64; R]) -> Self {
        Self::build(|r, c| if r == c { d[r] } else { 0.0 })
    }
    fn t(&self) -> Mat<C, R> {
        Mat::build(|r, c| self.0[c][r])
    }
}

#[differentiate]
impl<const R: usize, const C: usize> Add for Mat<R, C> {
    type Output = Self;
    fn add(self, rhs: Self) -> Self {
        Self::build(|r, c| self.0[r][c] + rhs.0[r][c])
    }
}

#[differentiate]
impl<const R: usize, const C: usize> Sub for Mat<R, C> {
    type Output = Self;
    fn sub(self, rhs: Self) -> Self {
        Self::build(|r, c| self.0[r][c] - rhs.0[r][c])
    }
}

#[differentiate]
impl<const R: usize, const K: usize, const C: usize> Mul<Mat<K, C>> for Mat<R, K> {
    type Output = Mat<R, C>;
    fn mul(self, rhs: Mat<K, C>) -> Mat<R, C> {
        let mut out = [[0.0; C]; R];
        for r in 0..R {
            for c in 0..C {
                for k in 0..K {
                    out[r][c] += self.0[r][k] * rhs.0[k][c];
                }
            }
        }
        Mat(out)
    }
}

fn surveyed(beacon: usize) -> (f64, f64) {
    let (s, c) = (0.785 * beacon as f64).sin_cos();
    (30.0 * c, 24.0 * s)
}

/// Range and bearing of a beacon from a vehicle that drives round a circle.
fn sense(step: usize, beacon: usize) -> (f64, f64) {
    let (s, c) = (0.2 * DT * (step + 1) as f64).sin_cos();
    let (dx, dy) = (surveyed(beacon).0 - 10.0 * c, surveyed(beacon).1 - 10.0 * s);
    let noise = (step * 7919 % 1013) as f64 / 506.0 - 1.0;
    (
        dx.hypot(dy) + 0.2 * noise,
        dy.atan2(dx) + 0.02 * (9.0 * noise).sin(),
    )
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let q = Mat::<5, 5>::diag([x[0], x[1], x[2], x[3], x[4]].map(|s| (2.0 * s).exp() * DT));
    let r = Mat::<2, 2>::diag([(2.0 * x[5]).exp(), (2.0 * x[6]).exp()]);
    let map = &x[7..];
    let eye = Mat::<5, 5>::diag([1.0; 5]);
    let mut state = Mat([[10.0], [0.0], [1.5], [1.8], [0.15]]); // x, y, heading, speed, turn rate
    let mut p = eye;
    let mut nll = 0.0;
    for step in 0..6000 {
        let [[px], [py], [heading], [v], [w]] = state.0;
        let (s, c) = heading.sin_cos();
        state = Mat([
            [px + v * c * DT],
            [py + v * s * DT],
            [heading + w * DT],
            [v],
            [w],
        ]);
        let mut a = eye;
        a.0[0] = [1.0, 0.0, -v * s * DT, c * DT, 0.0];
        a.0[1] = [0.0, 1.0, v * c * DT, s * DT, 0.0];
        a.0[2][4] = DT;
        p = a * p * a.t() + q;

        let b = step % (map.len() / 2);
        let (dx, dy) = (map[2 * b] - state.0[0][0], map[2 * b + 1] - state.0[1][0]);
        let d = dx.hypot(dy);
        let (range, bearing) = sense(step, b);
        let turn = bearing - dy.atan2(dx);
        let y = Mat([
            [range - d],
            [turn - std::f64::consts::TAU * (turn / std::f64::consts::TAU).round()],
        ]);
        let h = Mat([
            [-dx / d, -dy / d, 0.0, 0.0, 0.0],
            [dy / (d * d), -dx / (d * d), 0.0, 0.0, 0.0],
        ]);
        let Mat([[s00, s01], [s10, s11]]) = h * p * h.t() + r;
        let det = s00 * s11 - s01 * s10;
        let s_inv = Mat([[s11 / det, -s01 / det], [-s10 / det, s00 / det]]);
        let gain = p * h.t() * s_inv;
        state = state + gain * y;
        let joseph = eye - gain * h;
        p = joseph * p * joseph.t() + gain * r * gain.t();
        nll += 0.5 * ((y.t() * s_inv * y).0[0][0] + det.ln());
    }
    nll
}

pub fn input() -> Vec<f64> {
    let map = (0..8).flat_map(|b| [surveyed(b).0 + 0.03 * b as f64, surveyed(b).1 - 0.1]);
    [-2.5, -2.4, -3.0, -2.0, -3.5, -1.7, -3.6]
        .into_iter()
        .chain(map)
        .collect()
}
