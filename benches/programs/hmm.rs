// Profile of a DNA sequence under a hidden Markov model: scaled forward algorithm, by transition and emission logits.
use ad_runtime::differentiate;

const STATES: usize = 20;
const BASES: usize = 4;

#[differentiate]
struct Hmm {
    start: Vec<f64>,
    trans: Vec<Vec<f64>>,
    emit: Vec<Vec<f64>>,
}

#[differentiate]
fn softmax(logits: &[f64]) -> Vec<f64> {
    let weights: Vec<f64> = logits.iter().map(|l| l.exp()).collect();
    let total: f64 = weights.iter().sum();
    weights.into_iter().map(|w| w / total).collect()
}

#[differentiate]
impl Hmm {
    fn from_logits(theta: &[f64]) -> Hmm {
        let mid = STATES + STATES * STATES;
        Hmm {
            start: softmax(&theta[..STATES]),
            trans: theta[STATES..mid].chunks(STATES).map(softmax).collect(),
            emit: theta[mid..].chunks(BASES).map(softmax).collect(),
        }
    }

    fn log_likelihood(&self, read: &[usize]) -> f64 {
        let n = self.start.len();
        let mut alpha = vec![vec![0.0; n]; read.len()];
        let mut loglik = 0.0;
        for (t, &base) in read.iter().enumerate() {
            for j in 0..n {
                let prior = if t == 0 {
                    self.start[j]
                } else {
                    let mut s = 0.0;
                    for i in 0..n {
                        s += alpha[t - 1][i] * self.trans[i][j];
                    }
                    s
                };
                alpha[t][j] = prior * self.emit[j][base];
            }
            let scale: f64 = alpha[t].iter().sum();
            for a in alpha[t].iter_mut() {
                *a /= scale;
            }
            loglik += scale.ln();
        }
        loglik
    }
}

fn reads() -> Vec<Vec<usize>> {
    (0..40usize)
        .map(|r| {
            (0..220 + 3 * r)
                .map(|p| (p * p + 31 * r * p + r) % 251 % BASES)
                .collect()
        })
        .collect()
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let model = Hmm::from_logits(x);
    -reads()
        .iter()
        .map(|read| model.log_likelihood(read))
        .sum::<f64>()
}

pub fn input() -> Vec<f64> {
    (0..STATES * (1 + STATES + BASES))
        .map(|k| 1.5 * (0.37 * (k * k % 613) as f64).sin())
        .collect()
}
