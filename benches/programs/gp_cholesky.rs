// Negative log marginal likelihood of a Gaussian process with an ARD Matern 5/2 kernel, by its hyperparameters.
use ad_runtime::differentiate;
use std::f64::consts::PI;
use std::ops::{Index, IndexMut};

const N: usize = 260;
const DIM: usize = 5;

#[differentiate]
#[derive(Debug, Clone)]
struct Matrix {
    n: usize,
    data: Vec<f64>,
}

#[differentiate]
impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.data[i * self.n + j]
    }
}

#[differentiate]
impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.data[i * self.n + j]
    }
}

#[differentiate]
impl Matrix {
    fn zeros(n: usize) -> Self {
        Self {
            n,
            data: vec![0.0; n * n],
        }
    }

    /// Lower factor, or `None` if the matrix is not positive definite.
    fn cholesky(&self) -> Option<Matrix> {
        let mut l = Matrix::zeros(self.n);
        for i in 0..self.n {
            for j in 0..=i {
                let mut s = self[(i, j)];
                for k in 0..j {
                    s -= l[(i, k)] * l[(j, k)];
                }
                if i == j && s <= 0.0 {
                    return None;
                }
                l[(i, j)] = if i == j { s.sqrt() } else { s / l[(j, j)] };
            }
        }
        Some(l)
    }

    fn forward_substitute(&self, b: &[f64]) -> Vec<f64> {
        let mut z: Vec<f64> = Vec::with_capacity(self.n);
        for i in 0..self.n {
            let known: f64 = (0..i).map(|k| self[(i, k)] * z[k]).sum();
            z.push((b[i] - known) / self[(i, i)]);
        }
        z
    }
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let sites: Vec<[f64; DIM]> = (1..=N)
        .map(|i| [2.0f64, 3.0, 5.0, 7.0, 11.0].map(|p| (i as f64 * p.sqrt()).fract()))
        .collect();
    let lengths: Vec<f64> = x[..DIM].iter().map(|l| l.exp()).collect();
    let (signal, noise, mean) = (x[DIM].exp(), x[DIM + 1].exp(), x[DIM + 2]);
    let mut k = Matrix::zeros(N);
    for i in 0..N {
        for j in 0..i {
            let r2: f64 = (0..DIM)
                .map(|d| ((sites[i][d] - sites[j][d]) / lengths[d]).powi(2))
                .sum();
            let r = (5.0 * r2).sqrt();
            k[(i, j)] = signal * (1.0 + r + r * r / 3.0) * (-r).exp();
            k[(j, i)] = k[(i, j)];
        }
        k[(i, i)] = signal + noise;
    }
    let y: Vec<f64> = sites
        .iter()
        .map(|s| (4.0 * s[0]).sin() + s[1] * s[2] - mean)
        .collect();
    let Some(l) = k.cholesky() else {
        return f64::INFINITY;
    };
    let z = l.forward_substitute(&y);
    let half_log_det: f64 = (0..N).map(|i| l[(i, i)].ln()).sum();
    0.5 * z.iter().map(|z| z * z).sum::<f64>() + half_log_det + 0.5 * N as f64 * (2.0 * PI).ln()
}

pub fn input() -> Vec<f64> {
    vec![-0.7, -0.2, -0.1, 0.4, 0.6, 0.1, -3.0, 0.3]
}
