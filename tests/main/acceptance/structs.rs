// A struct's gradient is a struct of the same type, and a method's companion is a method.
use ad_runtime::differentiate;

#[differentiate]
#[derive(Debug, PartialEq)]
struct Spring {
    stiffness: f64,
    rest: [f64; 2],
    name: String,
}

#[differentiate]
impl Spring {
    fn energy(&self, x: f64) -> f64 {
        0.5 * self.stiffness * (x - self.rest[0]).powi(2)
    }

    fn force(#[passive] &self, x: f64) -> f64 {
        -self.stiffness * (x - self.rest[0])
    }
}

#[test]
fn holds() {
    let spring = Spring {
        stiffness: 4.0,
        rest: [1.0, 9.0],
        name: "left".into(),
    };
    let by_spring = Spring {
        stiffness: 2.0,
        rest: [-8.0, 0.0],
        name: "left".into(),
    };
    assert_eq!(spring.energy_grad(3.0), (8.0, (by_spring, 8.0)));
    assert_eq!(spring.force_grad(3.0), (-8.0, -4.0));
}
