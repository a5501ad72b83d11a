// Transformer block with causal multi-head attention, RMS norm and a GELU MLP: next-frame error by all the weights.
use ad_runtime::differentiate;

const SEQ: usize = 96;
const D: usize = 48;
const HEADS: usize = 4;
const HEAD: usize = D / HEADS;
const FF: usize = 2 * D;

/// out (rows, m) = inp (rows, n) @ weight (n, m)
#[differentiate]
fn matmul(inp: &[f64], weight: &[f64], n: usize, m: usize) -> Vec<f64> {
    let mut out = vec![0.0; inp.len() / n * m];
    for (out_row, inp_row) in out.chunks_mut(m).zip(inp.chunks(n)) {
        for (&a, weight_row) in inp_row.iter().zip(weight.chunks(m)) {
            for (o, &w) in out_row.iter_mut().zip(weight_row) {
                *o += a * w;
            }
        }
    }
    out
}

#[differentiate]
fn rms_norm(h: &[f64], gain: &[f64]) -> Vec<f64> {
    let mut out = Vec::with_capacity(h.len());
    for row in h.chunks(D) {
        let inv = (row.iter().map(|v| v * v).sum::<f64>() / D as f64 + 1e-5)
            .sqrt()
            .recip();
        out.extend(row.iter().zip(gain).map(|(v, g)| v * inv * (1.0 + g)));
    }
    out
}

#[differentiate]
fn attend(qkv: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; SEQ * D];
    let mut scores = [0.0f64; SEQ];
    for head in 0..HEADS {
        let part = |t: usize, which: usize| &qkv[(3 * t + which) * D + head * HEAD..][..HEAD];
        for t in 0..SEQ {
            let att = &mut scores[..=t];
            for (s, score) in att.iter_mut().enumerate() {
                *score = std::iter::zip(part(t, 0), part(s, 1))
                    .map(|(q, k)| q * k)
                    .sum::<f64>()
                    / (HEAD as f64).sqrt();
            }
            let peak = att.iter().copied().reduce(f64::max).unwrap();
            let mut total = 0.0;
            for a in att.iter_mut() {
                *a = (*a - peak).exp();
                total += *a;
            }
            for (s, a) in att.iter().enumerate() {
                let p = a / total;
                for (i, v) in part(s, 2).iter().enumerate() {
                    out[t * D + head * HEAD + i] += p * v;
                }
            }
        }
    }
    out
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let frames: Vec<f64> = (0..(SEQ + 1) * D)
        .map(|k| (0.02 * (k / D + 1) as f64 * (k % D + 1) as f64).sin())
        .collect();
    let mut h = frames[..SEQ * D].to_vec();
    let mut rest = x;
    while !rest.is_empty() {
        let [norm1, w_qkv, w_out, norm2, w_up, w_down] = [D, 3 * D * D, D * D, D, D * FF, FF * D]
            .map(|len| {
                let (front, back) = rest.split_at(len);
                rest = back;
                front
            });
        let mixed = matmul(
            &attend(&matmul(&rms_norm(&h, norm1), w_qkv, D, 3 * D)),
            w_out,
            D,
            D,
        );
        h.iter_mut().zip(mixed).for_each(|(h, m)| *h += m);
        let mut hidden = matmul(&rms_norm(&h, norm2), w_up, D, FF);
        for z in &mut hidden {
            *z *= 0.5 * (1.0 + (0.797_884_560_8 * (*z + 0.044715 * z.powi(3))).tanh());
        }
        h.iter_mut()
            .zip(matmul(&hidden, w_down, FF, D))
            .for_each(|(h, m)| *h += m);
    }
    h.iter()
        .zip(&frames[D..])
        .map(|(p, y)| (p - y).powi(2))
        .sum::<f64>()
        / h.len() as f64
}

pub fn input() -> Vec<f64> {
    let per_layer = 2 * D + 4 * D * D + 2 * D * FF;
    (0..3 * per_layer)
        .map(|k| 0.12 * (0.83 * (k * k % 65_521) as f64 + 0.1).sin())
        .collect()
}
