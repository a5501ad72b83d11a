// The gradient of a trait's method, as a sampler that is generic over its target needs it.
use ad_runtime::differentiate;

#[differentiate]
trait LogDensity {
    fn logp(#[passive] &self, x: &[f64]) -> f64;
}

#[differentiate]
struct Gauss {
    mean: f64,
}

#[differentiate]
impl LogDensity for Gauss {
    fn logp(#[passive] &self, x: &[f64]) -> f64 {
        -0.5 * (x[0] - self.mean).powi(2)
    }
}

fn slope(target: &impl LogDensity, x: &[f64]) -> Vec<f64> {
    target.logp_grad(x).1
}

#[test]
fn holds() {
    assert_eq!(slope(&Gauss { mean: 1.0 }, &[3.0]), [-2.0]);
}
