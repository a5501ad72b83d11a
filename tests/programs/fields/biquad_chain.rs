// Output power of an audio effects chain.
use ad_runtime::differentiate;

pub const X: &[f64] = &[900.0, 0.8, 1.7, 0.35];

use std::collections::VecDeque;
use std::f64::consts::PI;

#[differentiate]
trait Effect {
    fn tick(&mut self, sample: f64) -> f64;
    fn process(&mut self, buffer: &mut [f64]) {
        buffer.iter_mut().for_each(|s| *s = self.tick(*s));
    }
}

#[differentiate]
#[derive(Default)]
struct Biquad {
    b: [f64; 3],
    a: [f64; 2],
    z1: f64,
    z2: f64,
}

#[differentiate]
impl Biquad {
    fn lowpass(hz: f64, q: f64, rate: u32) -> Self {
        let (sin, cos) = (2.0 * PI * hz / rate as f64).sin_cos();
        let alpha = sin / (2.0 * q);
        let norm = |c: f64| c / (1.0 + alpha);
        let b1 = 1.0 - cos;
        Biquad {
            b: [b1 / 2.0, b1, b1 / 2.0].map(norm),
            a: [-2.0 * cos, 1.0 - alpha].map(norm),
            ..Default::default()
        }
    }
}

#[differentiate]
impl Effect for Biquad {
    fn tick(&mut self, sample: f64) -> f64 {
        let out = self.b[0].mul_add(sample, self.z1);
        self.z1 = self.b[1] * sample - self.a[0] * out + self.z2;
        self.z2 = self.b[2] * sample - self.a[1] * out;
        out
    }
}

#[differentiate]
struct Echo {
    line: VecDeque<f64>,
    feedback: f64,
    drive: f64,
}

#[differentiate]
impl Effect for Echo {
    fn tick(&mut self, sample: f64) -> f64 {
        let wet = sample + self.feedback * self.line.pop_front().unwrap_or_default();
        self.line.push_back(wet);
        (self.drive * wet).tanh()
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut chain: Vec<Box<dyn Effect>> = vec![
        Box::new(Biquad::lowpass(x[0], x[1], 8_000)),
        Box::new(Echo {
            line: vec![0.0; 5].into(),
            feedback: x[3],
            drive: x[2],
        }),
    ];
    let mut buffer: Vec<_> = (0..48).map(|n| (n % 12) as f64 / 6.0 - 1.0).collect();
    for effect in &mut chain {
        effect.process(&mut buffer);
    }
    10.0 * (buffer.iter().map(|s| s * s).sum::<f64>() / buffer.len() as f64).log10()
}
