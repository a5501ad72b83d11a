//! Annotated functions, types and traits from another crate, however they are imported.

use ad_runtime::differentiate;
use ad_workspace::differences::{self, assert_close};
use neighbour::activation::softplus;
use neighbour::activation::{self as gates, logistic as squash};
use neighbour::{Circle, Point as Position, Shape};

const X: &[f64] = &[0.9, -0.6, 1.3];

mod facade {
    pub use neighbour::norm as length;
    pub use neighbour::prelude::*;
}

/// Shares its name with a function of the neighbour, and must not be mistaken for it.
#[differentiate]
fn norm(x: &[f64]) -> f64 {
    x[0].abs() + x[1].abs()
}

#[differentiate]
struct Square {
    side: f64,
}

#[differentiate]
impl Shape for Square {
    fn area(&self) -> f64 {
        self.side * self.side
    }

    fn perimeter(&self) -> f64 {
        4.0 * self.side
    }
}

#[differentiate]
fn by_path(x: &[f64]) -> f64 {
    neighbour::activation::logistic(x[0]) * ::neighbour::norm(x) + norm(x)
}

#[differentiate]
fn by_use_and_rename(x: &[f64]) -> f64 {
    softplus(x[0]) * squash(x[1]) + gates::logistic(x[2])
}

#[differentiate]
fn by_re_export(x: &[f64]) -> f64 {
    facade::length(x) * facade::sigmoid(x[1]) + neighbour::prelude::softplus(x[2])
}

#[differentiate]
fn by_glob(x: &[f64]) -> f64 {
    use neighbour::prelude::*;
    sigmoid(x[0] * x[1]) * Point::new(x[1], x[2]).length()
}

#[differentiate]
fn as_function_value(x: &[f64]) -> f64 {
    x.iter().copied().map(softplus).product()
}

#[differentiate]
fn with_plain_and_passive(x: &[f64]) -> f64 {
    let mut scaled = x.to_vec();
    neighbour::scale(&mut scaled, x[neighbour::next(2, x.len())]);
    neighbour::misfit(&scaled, &[1.0, 2.0, 3.0])
}

#[differentiate]
fn with_types(x: &[f64]) -> f64 {
    let p = Position { x: x[0], y: x[1] };
    let q = (p + Position::new(x[2], 1.0)) * x[0] + p;
    q.length() * p.y + neighbour::Load::Spring { stiffness: x[2] }.energy(q.x)
}

#[differentiate]
fn with_a_generic_bound(x: &[f64]) -> f64 {
    let (circle, square) = (Circle::new(x[0]), Square { side: x[2] });
    neighbour::cost(&circle, x[1]) * neighbour::cost(&square, x[0]) + square.compactness()
}

#[differentiate]
fn with_trait_objects(x: &[f64]) -> f64 {
    let shapes: Vec<Box<dyn Shape>> = vec![
        Box::new(Circle::new(x[0])),
        Box::new(Square { side: x[1] * x[2] }),
    ];
    shapes
        .iter()
        .map(|shape| shape.area() * shape.compactness())
        .sum()
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        #[test]
        fn $module() {
            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn entry(x: &[f64]) -> f64 {
                f(x)
            }

            let (value, gradient) = entry_grad(X);
            assert_eq!(value, f(X));
            assert_close("gradient", &gradient, &differences::gradient(f, X), 1e-6);
        }
    };
}

macro_rules! check {
    ($($name:ident),* $(,)?) => {
        mod run {$(
            mod $name {
                use super::super::{X, assert_close, differences, differentiate, $name as f};

                ad_workspace::each_configuration!(under);
            }
        )*}
    };
}

check! {
    by_path, by_use_and_rename, by_re_export, by_glob, as_function_value, with_plain_and_passive,
    with_types, with_a_generic_bound, with_trait_objects,
}

#[test]
fn companions_are_as_public_as_their_functions() {
    assert_eq!(gates::logistic_grad(0.0), (0.5, 0.25));
    assert_eq!(neighbour::norm_grad(&[0.0, 2.0]), (2.0, vec![0.0, 1.0]));
    assert_eq!(
        neighbour::norm_jvp(&[0.0, 2.0], &vec![5.0, 3.0]),
        (2.0, 3.0)
    );
    assert_eq!(
        Position::new(2.0, 0.0).length_grad(),
        (2.0, Position::new(1.0, 0.0))
    );
}

#[test]
fn a_foreign_type_with_private_fields_gets_a_gradient_of_its_type() {
    #[differentiate]
    fn rim(circle: &Circle) -> f64 {
        circle.perimeter()
    }

    assert_eq!(
        rim_grad(&Circle::new(3.0)).1.radius(),
        std::f64::consts::TAU
    );
}
