// Constants and active values side by side in tuples and iterators.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

const DATA: [(f64, f64); 3] = [(0.0, 1.0), (0.5, 0.5), (1.0, 0.2)];
fn weight(t: f64) -> f64 {
    1.0 / (1.0 + t)
}
fn fill(v: &mut [f64]) {
    for (i, e) in v.iter_mut().enumerate() {
        *e = i as f64;
    }
}
fn linspace(n: usize) -> Vec<f64> {
    (0..n).map(|i| i as f64 / n as f64).collect()
}
#[differentiate]
struct Grid {
    n: usize,
    dt: f64,
    u: Vec<f64>,
}
#[differentiate]
impl Grid {
    fn forced(&self) -> f64 {
        let mut t = 0.0;
        let mut s = 0.0;
        for u in &self.u {
            t += self.dt;
            s += u * weight(t);
        }
        s
    }
    fn nodes(&self) -> Vec<f64> {
        let mut v = vec![0.0; self.n];
        fill(&mut v);
        v
    }
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut s = 0.0;
    for (w, &(t, y)) in x.iter().zip(&DATA) {
        let half = 0.5 * t;
        s += weight(half) * (w * t - y).powi(2);
    }
    let pairs: Vec<(f64, f64)> = x.iter().copied().zip(linspace(4)).collect();
    let (a, b) = if x[0] > 0.0 { (x[0], 1.0) } else { (0.0, x[1]) };
    let mut mesh = linspace(x.len());
    mesh[1] += x[2];
    let grid = Grid {
        n: 3,
        dt: 0.25,
        u: mesh,
    };
    let best = DATA
        .iter()
        .map(|&(t, y)| (t, (x[0] - y).abs()))
        .min_by(|p, q| p.1.total_cmp(&q.1))
        .unwrap();
    let mut previous: Option<(usize, f64)> = None;
    for (i, &v) in x.iter().enumerate() {
        if previous.is_none_or(|(_, p)| v > p) {
            previous = Some((i, v));
        }
    }
    let sign = match (x[0] > 0.0, x[2]) {
        (true, ..0.0) => -1.0,
        _ => 1.0,
    };
    s + pairs[2].0 * pairs[2].1
        + a * b
        + grid.forced() * grid.nodes()[2]
        + weight(best.0) * best.1
        + previous.map_or(0.0, |p| p.1) * sign
}
