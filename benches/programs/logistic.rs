// Variational Bayesian logistic regression: Monte Carlo ELBO on minibatches of a fixed cohort, by means and log scales.
use ad_runtime::differentiate;
use std::sync::LazyLock;

const FEATURES: usize = 40;
const PATIENTS: usize = 3000;
const BATCH: usize = 500;
const DRAWS: usize = 200;

struct XorShift(u64);

impl XorShift {
    fn next_u64(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }
    fn uniform(&mut self) -> f64 {
        ((self.next_u64() >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }
    fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }
}

struct Dataset {
    covariates: Vec<Vec<f64>>,
    outcomes: Vec<bool>,
}

impl Dataset {
    fn simulate(rng: &mut XorShift) -> Dataset {
        let covariates: Vec<Vec<f64>> = (0..PATIENTS)
            .map(|_| (0..FEATURES).map(|_| rng.normal()).collect())
            .collect();
        let outcomes = covariates
            .iter()
            .map(|c| c[0] - 0.5 * c[3] + rng.normal() > 0.2)
            .collect();
        Dataset {
            covariates,
            outcomes,
        }
    }
    fn record(&self, i: usize) -> (&[f64], bool) {
        (&self.covariates[i], self.outcomes[i])
    }
}

static COHORT: LazyLock<Dataset> =
    LazyLock::new(|| Dataset::simulate(&mut XorShift(0x9E37_79B9_7F4A_7C15)));

#[differentiate]
fn softplus(z: f64) -> f64 {
    if z > 0.0 {
        z + (-z).exp().ln_1p()
    } else {
        z.exp().ln_1p()
    }
}

#[differentiate]
fn batch_log_likelihood(
    beta: &[f64],
    #[passive] data: &Dataset,
    #[passive] rng: &mut XorShift,
) -> f64 {
    let (intercept, slopes) = beta.split_first().expect("at least an intercept");
    let mut total = 0.0;
    for _ in 0..BATCH {
        let (covariates, outcome) = data.record(rng.next_u64() as usize % data.outcomes.len());
        let mut eta = *intercept;
        for (b, c) in slopes.iter().zip(covariates) {
            eta += b * c;
        }
        total -= softplus(if outcome { -eta } else { eta });
    }
    total * data.outcomes.len() as f64 / BATCH as f64
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (mean, log_sd) = x.split_at(FEATURES + 1);
    let mut rng = XorShift(20_240_229);
    let mut expected = 0.0;
    for _ in 0..DRAWS / 2 {
        let noise: Vec<f64> = log_sd.iter().map(|s| s.exp() * rng.normal()).collect();
        for sign in [1.0, -1.0] {
            let beta: Vec<f64> = mean.iter().zip(&noise).map(|(m, e)| m + sign * e).collect();
            expected += batch_log_likelihood(&beta, &COHORT, &mut rng) / DRAWS as f64;
        }
    }
    let kl: f64 = mean
        .iter()
        .zip(log_sd)
        .map(|(m, s)| 0.5 * (m * m + (2.0 * s).exp() - 1.0) - s)
        .sum();
    kl - expected
}

pub fn input() -> Vec<f64> {
    let mut rng = XorShift(88_172_645_463_325_252);
    (0..2 * (FEATURES + 1))
        .map(|k| 0.15 * rng.normal() - if k > FEATURES { 2.5 } else { 0.0 })
        .collect()
}
