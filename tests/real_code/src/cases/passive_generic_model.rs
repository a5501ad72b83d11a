// A loss that is generic over a constant model behind an annotated trait.
use ad_runtime::differentiate;

#[differentiate]
trait Model {
    fn predict(&self, theta: &[f64], t: f64) -> f64;
}

#[differentiate]
struct Line {
    offset: f64,
}

#[differentiate]
impl Model for Line {
    fn predict(&self, theta: &[f64], t: f64) -> f64 {
        self.offset + theta[0] * t
    }
}

#[differentiate]
fn loss<M: Model>(#[passive] model: &M, theta: &[f64]) -> f64 {
    model.predict(theta, 2.0).powi(2)
}

#[test]
fn holds() {
    assert_eq!(loss_grad(&Line { offset: 1.0 }, &[1.0]), (9.0, vec![12.0]));
}
