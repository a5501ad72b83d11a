//! Types and a trait in a private module, reachable only through re-exports.

use ad_runtime::differentiate;
use std::f64::consts::{PI, TAU};
use std::ops::{Add, Mul};

/// A point of the plane.
#[differentiate]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// The first coordinate.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
}

#[differentiate]
impl Point {
    /// The point with these coordinates.
    #[must_use]
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The distance from the origin.
    #[must_use]
    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }
}

#[differentiate]
impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

#[differentiate]
impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

/// A plane figure.
#[differentiate]
pub trait Shape {
    /// The area inside.
    fn area(&self) -> f64;

    /// The length of the boundary.
    fn perimeter(&self) -> f64;

    /// Area per length of boundary.
    fn compactness(&self) -> f64 {
        self.area() / self.perimeter()
    }
}

/// A shape whose field is private.
#[differentiate]
#[derive(Clone, Debug)]
pub struct Circle {
    radius: f64,
}

#[differentiate]
impl Circle {
    /// The circle of this radius.
    #[must_use]
    pub fn new(radius: f64) -> Self {
        Self { radius }
    }

    /// The radius.
    #[must_use]
    pub fn radius(&self) -> f64 {
        self.radius
    }
}

#[differentiate]
impl Shape for Circle {
    fn area(&self) -> f64 {
        PI * self.radius.powi(2)
    }

    fn perimeter(&self) -> f64 {
        TAU * self.radius
    }
}

/// The area plus the priced boundary.
#[differentiate]
#[must_use]
pub fn cost<S: Shape>(shape: &S, price: f64) -> f64 {
    shape.area() + price * shape.perimeter()
}
