// Generic types and functions with `Copy` and operator bounds.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

use std::ops::{Add, AddAssign, Mul, Sub};
#[differentiate]
#[derive(Debug, Clone, Copy, Default, PartialEq)]
struct V2<T: Copy> {
    x: T,
    y: T,
}
#[differentiate]
impl<T: Copy + Add<Output = T>> Add for V2<T> {
    type Output = Self;
    fn add(self, o: Self) -> Self {
        V2 {
            x: self.x + o.x,
            y: self.y + o.y,
        }
    }
}
#[differentiate]
impl<T: Copy + Mul<Output = T>> Mul<T> for V2<T> {
    type Output = Self;
    fn mul(self, k: T) -> Self {
        V2 {
            x: self.x * k,
            y: self.y * k,
        }
    }
}
#[differentiate]
impl<T> V2<T>
where
    T: Copy + Add<Output = T> + Mul<Output = T>,
{
    fn new(x: T, y: T) -> Self {
        Self { x, y }
    }
    fn dot(self, o: Self) -> T {
        self.x * o.x + self.y * o.y
    }
}
type Point = V2<f64>;
#[differentiate]
fn lerp<T>(a: T, b: T, t: f64) -> T
where
    T: Copy + Add<Output = T> + Mul<f64, Output = T>,
{
    a * (1.0 - t) + b * t
}
#[differentiate]
fn horner<T: Copy + Default + AddAssign + Mul<Output = T> + Sub<Output = T>>(c: &[T], t: T) -> T {
    let mut s = T::default();
    for &k in c {
        s = s * t;
        s += k - t;
    }
    s
}
#[differentiate]
fn norm(p: Point) -> f64 {
    p.dot(p).sqrt()
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let a = Point::new(x[0], 2.0);
    let b: V2<f64> = V2 { x: 1.0, y: x[1] };
    let cell = V2::new(1usize, 2) + V2::new(1, 0);
    let m = lerp(a, b, x[2]) + V2::new(0.5, 0.5) * x[3];
    norm(m)
        + a.dot(b)
        + lerp(0.0, x[0], 0.3)
        + horner(x, 0.5)
        + horner(&[1.0, 2.0], x[cell.x])
        + V2::dot(a, a)
        + horner(&[1i32, 2], 3) as f64
}
