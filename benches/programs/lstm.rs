// Character-level LSTM with an embedding and a softmax head: mean cross-entropy of a text, by all weights.
use ad_runtime::differentiate;

const VOCAB: usize = 27;
const EMBED: usize = 12;
const HIDDEN: usize = 32;
const TEXT: &str = "it is a truth universally acknowledged that a single man in possession of a good \
    fortune must be in want of a wife however little known the feelings or views of such a man may be on \
    his first entering a neighbourhood this truth is so well fixed in the minds of the surrounding \
    families that he is considered as the rightful property of some one or other of their daughters";

#[differentiate]
struct Linear<'a> {
    weight: &'a [f64],
    bias: &'a [f64],
}

#[differentiate]
impl<'a> Linear<'a> {
    /// Takes the layer's parameters off the front of `params`, and returns the rest.
    fn take(params: &'a [f64], inputs: usize, outputs: usize) -> (Self, &'a [f64]) {
        let (weight, rest) = params.split_at(inputs * outputs);
        let (bias, rest) = rest.split_at(outputs);
        (Linear { weight, bias }, rest)
    }

    fn forward(&self, input: &[f64]) -> Vec<f64> {
        self.weight
            .chunks_exact(input.len())
            .zip(self.bias)
            .map(|(row, &b)| row.iter().zip(input).fold(b, |acc, (w, v)| acc + w * v))
            .collect()
    }
}

#[differentiate]
fn sigmoid(z: f64) -> f64 {
    1.0 / (1.0 + (-z).exp())
}

#[differentiate]
fn cell(gates: &Linear, input: &[f64], h: &[f64], c: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let z = gates.forward(&[input, h].concat());
    z.chunks_exact(4)
        .zip(c)
        .map(|(z, c)| {
            let c = sigmoid(z[0] + 1.0) * c + sigmoid(z[1]) * z[2].tanh();
            (sigmoid(z[3]) * c.tanh(), c)
        })
        .unzip()
}

#[differentiate]
fn cross_entropy(logits: &[f64], label: usize) -> f64 {
    let top = logits.iter().cloned().fold(f64::NEG_INFINITY, f64::max);
    top + logits.iter().map(|l| (l - top).exp()).sum::<f64>().ln() - logits[label]
}

fn tokenize(text: &str) -> Vec<usize> {
    text.bytes()
        .map(|b| if b == b' ' { 26 } else { (b - b'a') as usize })
        .collect()
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (embedding, rest) = x.split_at(VOCAB * EMBED);
    let (gates, rest) = Linear::take(rest, EMBED + HIDDEN, 4 * HIDDEN);
    let (head, _) = Linear::take(rest, HIDDEN, VOCAB);
    let tokens = tokenize(&TEXT.repeat(2));

    let (mut h, mut c) = (vec![0.0; HIDDEN], vec![0.0; HIDDEN]);
    let losses: Vec<f64> = tokens
        .windows(2)
        .map(|pair| {
            (h, c) = cell(&gates, &embedding[pair[0] * EMBED..][..EMBED], &h, &c);
            cross_entropy(&head.forward(&h), pair[1])
        })
        .collect();
    losses.iter().sum::<f64>() / losses.len() as f64
}

pub fn input() -> Vec<f64> {
    let count = VOCAB * EMBED + (EMBED + HIDDEN + 1) * 4 * HIDDEN + (HIDDEN + 1) * VOCAB;
    std::iter::successors(Some(12345u32), |s| {
        Some(s.wrapping_mul(1664525).wrapping_add(1013904223))
    })
    .map(|s| 0.5 * (s as f64 / u32::MAX as f64 - 0.5))
    .take(count)
    .collect()
}
