// Pulse in an optical fibre by the split-step Fourier method on an own Complex: output width by the launched field.
use ad_runtime::differentiate;
use std::f64::consts::TAU;
use std::ops::{Add, Mul, Sub};

const N: usize = 1024;
const WINDOW: f64 = 40.0;

#[differentiate]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Complex {
    re: f64,
    im: f64,
}

#[differentiate]
impl Complex {
    const ONE: Complex = Complex { re: 1.0, im: 0.0 };
    fn cis(phase: f64) -> Self {
        Complex {
            re: phase.cos(),
            im: phase.sin(),
        }
    }
    fn scale(self, s: f64) -> Self {
        Complex {
            re: self.re * s,
            im: self.im * s,
        }
    }
    fn norm_sqr(self) -> f64 {
        self.re * self.re + self.im * self.im
    }
}

#[differentiate]
impl Add for Complex {
    type Output = Complex;
    fn add(self, o: Complex) -> Complex {
        Complex {
            re: self.re + o.re,
            im: self.im + o.im,
        }
    }
}

#[differentiate]
impl Sub for Complex {
    type Output = Complex;
    fn sub(self, o: Complex) -> Complex {
        Complex {
            re: self.re - o.re,
            im: self.im - o.im,
        }
    }
}

#[differentiate]
impl Mul for Complex {
    type Output = Complex;
    fn mul(self, o: Complex) -> Complex {
        Complex {
            re: self.re * o.re - self.im * o.im,
            im: self.re * o.im + self.im * o.re,
        }
    }
}

#[differentiate]
fn fft(data: &mut [Complex], inverse: bool) {
    let n = data.len();
    for i in 0..n {
        let j = i.reverse_bits() >> (usize::BITS - n.trailing_zeros());
        if i < j {
            data.swap(i, j);
        }
    }
    let mut len = 2;
    while len <= n {
        let root = Complex::cis(if inverse { TAU } else { -TAU } / len as f64);
        for block in data.chunks_exact_mut(len) {
            let (lo, hi) = block.split_at_mut(len / 2);
            let mut w = Complex::ONE;
            for (a, b) in lo.iter_mut().zip(hi) {
                let t = *b * w;
                (*a, *b) = (*a + t, *a - t);
                w = w * root;
            }
        }
        len <<= 1;
    }
    if inverse {
        data.iter_mut().for_each(|z| *z = z.scale(1.0 / n as f64));
    }
}

fn time(k: usize) -> f64 {
    WINDOW * (k as f64 / N as f64 - 0.5)
}

#[differentiate(jvp, hvp)]
pub fn f(x: &[f64]) -> f64 {
    let (beta2, gamma, dz) = (x[0], x[1], 0.01);
    let mut field: Vec<Complex> = x[2..]
        .chunks(2)
        .map(|p| Complex { re: p[0], im: p[1] })
        .collect();
    let omega = |k: usize| {
        TAU / WINDOW
            * if k < N / 2 {
                k as f64
            } else {
                k as f64 - N as f64
            }
    };
    let dispersion: Vec<Complex> = (0..N)
        .map(|k| Complex::cis(0.5 * beta2 * omega(k).powi(2) * dz))
        .collect();
    for _ in 0..80 {
        fft(&mut field, false);
        field
            .iter_mut()
            .zip(&dispersion)
            .for_each(|(a, &d)| *a = *a * d);
        fft(&mut field, true);
        field
            .iter_mut()
            .for_each(|a| *a = *a * Complex::cis(gamma * a.norm_sqr() * dz));
    }
    let energy: f64 = field.iter().map(|a| a.norm_sqr()).sum();
    (field
        .iter()
        .enumerate()
        .map(|(k, a)| time(k).powi(2) * a.norm_sqr())
        .sum::<f64>()
        / energy)
        .sqrt()
}

pub fn input() -> Vec<f64> {
    let pulse = (0..N)
        .map(time)
        .map(|t| Complex::cis(0.1 * t * t + 0.2).scale(1.3 / t.cosh()));
    [-1.0, 1.1]
        .into_iter()
        .chain(pulse.flat_map(|z| [z.re, z.im]))
        .collect()
}
