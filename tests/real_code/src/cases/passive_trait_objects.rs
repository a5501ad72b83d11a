// A constant list of trait objects (obstacles, priors, force terms) evaluated at an active point.
use ad_runtime::differentiate;

#[differentiate]
trait Obstacle {
    fn distance(&self, x: f64) -> f64;
}

#[differentiate]
struct Wall(f64);

#[differentiate]
impl Obstacle for Wall {
    fn distance(&self, x: f64) -> f64 {
        x - self.0
    }
}

#[differentiate]
fn cost(x: f64, #[passive] obstacles: &[Box<dyn Obstacle>]) -> f64 {
    obstacles.iter().map(|o| o.distance(x).powi(2)).sum()
}

#[test]
fn holds() {
    assert_eq!(cost_grad(3.0, &[Box::new(Wall(1.0))]), (4.0, 4.0));
}
