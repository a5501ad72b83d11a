// The attribute on single methods of otherwise plain `impl` blocks.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
#[derive(Clone, Copy)]
struct Spring<T> {
    k: f64,
    tag: T,
}
impl<T: Copy> Spring<T> {
    fn bits(&self) -> u64 {
        self.k.to_bits()
    }
    #[differentiate]
    fn energy(self, r: f64) -> f64 {
        0.5 * self.k * r * r
    }
}
#[differentiate]
struct Mass(f64);
impl Mass {
    #[differentiate(jvp)]
    pub fn weight(&self) -> f64 {
        9.81 * self.0
    }
}
struct Rule([f64; 2]);
impl Rule {
    #[differentiate]
    fn integrate(#[passive] &self, upper: f64) -> f64 {
        self.0.iter().map(|t| (t * upper).sin()).sum()
    }
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    assert_eq!(Spring { k: 0.0, tag: () }.k, 0.0);
    assert_eq!(plain_checks(), 9.81);
    let spring = Spring { k: x[0], tag: 1u8 };
    spring.energy(x[1]) * spring.energy(2.0)
        + Mass(x[2]).weight()
        + Rule([0.2, 0.8]).integrate(x[3])
}
fn plain_checks() -> f64 {
    assert_eq!(Spring { k: 0.0, tag: 0 }.bits(), 0);
    Mass(1.0).weight_jvp(&Mass(1.0)).1
}
