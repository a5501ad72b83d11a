// Plain objects beside active code: generators, tables and `#[passive] self`.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

struct Lcg(u64);
impl Lcg {
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }
    fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * self.next()
    }
}
struct Table {
    knots: Vec<f64>,
}
#[differentiate]
impl Table {
    fn at(#[passive] &self, t: f64) -> f64 {
        let i = (t.abs() as usize).min(self.knots.len() - 2);
        self.knots[i] + (t - i as f64) * (self.knots[i + 1] - self.knots[i])
    }
    fn twice(#[passive] &self, t: f64) -> f64 {
        self.at(self.at(t))
    }
}
#[differentiate]
struct Walker {
    at: f64,
    rng: Lcg,
    steps: usize,
}
#[differentiate]
impl Walker {
    fn step(&mut self, size: f64) {
        self.at += size * self.rng.between(-1.0, 1.0);
        self.steps += 1;
    }
    fn finish(self) -> (f64, Lcg) {
        (self.at, self.rng)
    }
}
#[differentiate]
fn noisy(v: f64, #[passive] rng: &mut Lcg, #[passive] shape: impl Fn(f64) -> f64) -> f64 {
    v * shape(rng.next())
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let table = Table {
        knots: vec![0.0, 0.5, 2.0, 2.5],
    };
    let mut w = Walker {
        at: x[0],
        rng: Lcg(7),
        steps: 0,
    };
    while w.steps < 3 {
        w.step(x[1]);
    }
    let (at, mut rng) = w.finish();
    let shape = |u: f64| u * u;
    table.twice(x[1]) * at
        + noisy(x[2], &mut rng, shape)
        + noisy(x[3], &mut rng, |u| u + 1.0)
        + noisy(x[0], &mut rng, f64::sqrt)
}
