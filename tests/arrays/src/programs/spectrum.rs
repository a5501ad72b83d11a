//! A recursive FFT of a windowed signal.

use ad_runtime::differentiate;
use num_complex::Complex;
use std::f64::consts::TAU;

type C = Complex<f64>;

#[differentiate]
fn fft(signal: &[C]) -> Vec<C> {
    let n = signal.len();
    if n == 1 {
        return signal.to_vec();
    }
    let even = fft(&signal.iter().step_by(2).copied().collect::<Vec<_>>());
    let odd = fft(&signal
        .iter()
        .skip(1)
        .step_by(2)
        .copied()
        .collect::<Vec<_>>());
    let mut out = vec![C::new(0.0, 0.0); n];
    for k in 0..n / 2 {
        let t = C::from_polar(1.0, -TAU * k as f64 / n as f64) * odd[k];
        out[k] = even[k] + t;
        out[k + n / 2] = even[k] - t;
    }
    out
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let pole = Complex {
        re: -x[0],
        im: x[1],
    };
    let signal: Vec<C> = (0..8)
        .map(|k| (pole * k as f64).exp() + C::from(x[2]))
        .collect();
    let bins = fft(&signal);
    let total: C = bins.iter().map(|z| z.powf(1.5)).sum();
    let Complex { re, im } = total / bins[0];
    let peak = bins.iter().map(|z| z.norm()).fold(0.0, f64::max);
    let (radius, angle) = bins[1].to_polar();
    re * im + peak + radius * angle + (bins[2].ln() + Complex::cis(x[1]).powi(2)).im
}

pub const X: &[f64] = &[0.2, 0.9, 0.1];
