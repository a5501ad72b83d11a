// Small single-precision convolutional net (conv, ReLU, max pool, twice, then dense): batch cross-entropy by the weights.
use ad_runtime::differentiate;

#[differentiate]
struct Tensor {
    channels: usize,
    side: usize,
    data: Vec<f32>,
}

#[differentiate]
impl Tensor {
    fn at(&self, c: usize, y: usize, x: usize) -> f32 {
        self.data[(c * self.side + y) * self.side + x]
    }
}

#[differentiate]
enum Layer {
    Conv3 { kernels: Vec<f32>, bias: Vec<f32> },
    Relu,
    MaxPool,
    Dense { weights: Vec<f32> },
}

#[differentiate]
impl Layer {
    fn forward(&self, mut t: Tensor) -> Tensor {
        match self {
            Layer::Conv3 { kernels, bias } => {
                let side = t.side - 2;
                let mut data = Vec::with_capacity(bias.len() * side * side);
                for (kernel, &b) in kernels.chunks(9 * t.channels).zip(bias) {
                    for y in 0..side {
                        for x in 0..side {
                            let mut acc = b;
                            for c in 0..t.channels {
                                for dy in 0..3 {
                                    for dx in 0..3 {
                                        acc +=
                                            kernel[9 * c + 3 * dy + dx] * t.at(c, y + dy, x + dx);
                                    }
                                }
                            }
                            data.push(acc);
                        }
                    }
                }
                Tensor {
                    channels: bias.len(),
                    side,
                    data,
                }
            }
            Layer::Relu => {
                t.data.iter_mut().for_each(|v| *v = v.max(0.0));
                t
            }
            Layer::MaxPool => {
                let side = t.side / 2;
                let data = (0..t.channels * side * side).map(|k| {
                    let (c, y, x) = (k / (side * side), k / side % side * 2, k % side * 2);
                    t.at(c, y, x)
                        .max(t.at(c, y, x + 1))
                        .max(t.at(c, y + 1, x))
                        .max(t.at(c, y + 1, x + 1))
                });
                Tensor {
                    channels: t.channels,
                    side,
                    data: data.collect(),
                }
            }
            Layer::Dense { weights } => {
                let rows = weights.chunks(t.data.len());
                let data: Vec<f32> = rows
                    .map(|row| row.iter().zip(&t.data).map(|(w, v)| w * v).sum())
                    .collect();
                Tensor {
                    channels: data.len(),
                    side: 1,
                    data,
                }
            }
        }
    }
}

fn image(id: usize) -> Vec<f32> {
    (0..28 * 28)
        .map(|p| (0.37 * ((p * p + 131 * id * p + id) % 10007) as f32).sin())
        .collect()
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let mut params = x.iter().map(|&w| w as f32);
    let mut take = |n: usize| params.by_ref().take(n).collect::<Vec<f32>>();
    let net = [
        Layer::Conv3 {
            kernels: take(8 * 9),
            bias: take(8),
        },
        Layer::Relu,
        Layer::MaxPool,
        Layer::Conv3 {
            kernels: take(16 * 8 * 9),
            bias: take(16),
        },
        Layer::Relu,
        Layer::MaxPool,
        Layer::Dense {
            weights: take(10 * 400),
        },
    ];
    let mut loss = 0.0f32;
    for id in 0..24 {
        let logits = net
            .iter()
            .fold(
                Tensor {
                    channels: 1,
                    side: 28,
                    data: image(id),
                },
                |t, layer| layer.forward(t),
            )
            .data;
        loss += logits.iter().map(|l| l.exp()).sum::<f32>().ln() - logits[id % 10];
    }
    f64::from(loss / 24.0)
}

pub fn input() -> Vec<f64> {
    (0..80 + 1168 + 4000)
        .map(|k: usize| 0.17 * (1.7 * (k * k % 4099) as f64 + 0.4).sin())
        .collect()
}
