// With the library as an optional dependency, `passive` and `skip` must vanish with the attribute.
#[cfg_attr(all(), ad_runtime::differentiate)]
struct Gauge {
    gain: f64,
}

#[cfg_attr(all(), ad_runtime::differentiate)]
impl Gauge {
    #[cfg_attr(all(), ad_runtime::differentiate(passive(samples)))]
    fn misfit(&self, samples: &[f64]) -> f64 {
        samples.iter().map(|s| (self.gain * s - 1.0).powi(2)).sum()
    }

    fn offset(&self, #[cfg_attr(all(), passive)] level: f64) -> f64 {
        self.gain * level
    }

    #[cfg_attr(all(), ad_runtime::differentiate(skip))]
    fn to_bytes(&self) -> [u8; 8] {
        self.gain.to_le_bytes()
    }
}

#[cfg_attr(any(), ad_runtime::differentiate(passive(b)))]
fn switched_off(a: f64, b: f64) -> f64 {
    a * b
}

#[ad_runtime::differentiate]
fn scaled(x: f64) -> f64 {
    x * switched_off(2.0, 3.0)
}

#[test]
fn holds() {
    let gauge = Gauge { gain: 2.0 };
    assert_eq!(gauge.misfit_grad(&[1.0, 2.0]).1.gain, 14.0);
    assert_eq!(gauge.offset_grad(3.0).1.gain, 3.0);
    assert_eq!(gauge.to_bytes(), 2f64.to_le_bytes());
    assert_eq!(scaled_grad(1.0), (6.0, 6.0));
}
