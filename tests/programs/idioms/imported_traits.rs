// Traits and types reached through imports, renames and impls in other modules.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

mod shapes {
    use ad_runtime::differentiate;
    #[differentiate]
    pub trait Shape: std::fmt::Debug + Send + Sync {
        const SIDES: usize = 0;
        fn area(&self) -> f64;
        fn scaled(&self, k: f64) -> f64 {
            k * k * self.area() + Self::SIDES as f64
        }
    }
    #[differentiate]
    #[derive(Debug, Clone, Copy)]
    pub struct Circle {
        pub r: f64,
    }
}
mod square {
    use super::shapes::{Circle, Shape as Figure};
    use ad_runtime::differentiate;
    #[differentiate]
    #[derive(Debug)]
    pub struct Square(pub f64);
    #[differentiate]
    impl Figure for Square {
        const SIDES: usize = 4;
        fn area(&self) -> f64 {
            self.0 * self.0
        }
    }
    #[differentiate]
    impl Figure for Circle {
        fn area(&self) -> f64 {
            3.0 * self.r * self.r
        }
    }
    #[differentiate]
    impl Circle {
        pub fn grown(self, by: f64) -> Self {
            Self { r: self.r + by }
        }
    }
}
use shapes::{Circle, Shape};
use square::Square as Sq;
#[differentiate]
fn total<S: Shape>(all: &[S]) -> f64 {
    all.iter().map(Shape::area).sum()
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let c = Circle { r: x[0] };
    let d = c.grown(x[1]);
    total(&[c, d]) + Sq(x[2]).scaled(x[3]) + c.area() + Sq(2.0).scaled(x[0])
}
