//! A convolution, pooling and total variation on a small image.

use ad_runtime::differentiate;
use ndarray::{Array2, Array3, Axis, aview1, s, stack};

#[differentiate]
fn convolve(image: &Array2<f64>, kernel: &Array2<f64>) -> Array2<f64> {
    let (h, w) = (
        image.nrows() - kernel.nrows() + 1,
        image.ncols() - kernel.ncols() + 1,
    );
    let values = image
        .windows(kernel.dim())
        .into_iter()
        .map(|window| (&window * kernel).sum());
    Array2::from_shape_vec((h, w), values.collect()).unwrap()
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let image = Array2::from_shape_fn((5, 5), |(i, j)| ((i * 3 + j * j) as f64).sin());
    let kernel = aview1(x).to_shape((2, 2)).unwrap().to_owned();
    let edges = convolve(&image, &kernel);
    let flipped = convolve(&image, &kernel.t().to_owned()).mapv_into(f64::tanh);
    let maps: Array3<f64> = stack(Axis(0), &[edges.view(), flipped.view()]).unwrap();

    let mut pooled = Array3::zeros((2, 2, 2));
    for ((c, i, j), out) in pooled.indexed_iter_mut() {
        let patch = maps.slice(s![c, 2 * i..2 * i + 2, 2 * j..2 * j + 2]);
        *out = *patch.iter().max_by(|a, b| a.total_cmp(b)).unwrap();
    }
    let mut padded = Array2::<f64>::ones((6, 6));
    padded.slice_mut(s![1..5, 1..5]).assign(&edges);
    let variation = (&padded.slice(s![1.., ..]) - &padded.slice(s![..-1, ..]))
        .pow2()
        .sum();
    pooled.sum() + variation.sqrt() + image.sum() * x[0]
}

pub const X: &[f64] = &[1.0, -0.4, 0.0, 0.7];
