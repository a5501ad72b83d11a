//! Structs, enums, methods and operators.

use ad_runtime::differentiate;
use std::ops::{Add, Index, Mul, MulAssign};

#[differentiate]
#[derive(Clone, Copy)]
struct Point {
    a: f64,
    b: f64,
}

#[differentiate]
impl Add for Point {
    type Output = Point;
    fn add(self, other: Point) -> Point {
        Point {
            a: self.a + other.a,
            b: self.b + other.b,
        }
    }
}

#[differentiate]
impl Mul for Point {
    type Output = Point;
    fn mul(self, other: Point) -> Point {
        Point {
            a: self.a * other.a - self.b * other.b,
            b: self.a * other.b + self.b * other.a,
        }
    }
}

#[differentiate]
impl MulAssign<f64> for Point {
    fn mul_assign(&mut self, factor: f64) {
        self.a *= factor;
        self.b *= factor;
    }
}

#[differentiate]
fn operators(x: &[f64]) -> f64 {
    let c = Point { a: x[0], b: x[1] };
    let mut z = c;
    for &a in x {
        z = z * z + c;
        z *= a * z.a.cos();
    }
    z.a * z.b
}

#[differentiate]
fn list_of_structs(x: &[f64]) -> f64 {
    let mut points: Vec<Point> = x.iter().map(|&a| Point { a, b: a * a }).collect();
    for i in 1..4 {
        points[i].a *= points[i - 1].b;
        points[i - 1] = Point {
            b: points[i].a,
            a: points[0].a,
        };
        let Point { a, b } = &mut points[i];
        *b *= *a;
    }
    points[2].b * points[3].b
}

#[differentiate]
#[derive(Clone, Debug, PartialEq)]
struct Chain {
    links: Vec<f64>,
    gain: f64,
    turns: usize,
    #[passive]
    step: f64,
}

#[differentiate]
impl Chain {
    fn relax(&mut self) -> f64 {
        for i in 1..self.links.len() {
            self.links[i] += self.step * self.gain * self.links[i - 1];
        }
        self.gain *= self.links[1];
        self.turns += 1;
        self.gain
    }
}

#[differentiate]
impl Index<usize> for Chain {
    type Output = f64;
    fn index(&self, i: usize) -> &f64 {
        &self.links[i]
    }
}

#[differentiate]
fn methods(x: &[f64]) -> f64 {
    let mut chain = Chain {
        links: x.to_vec(),
        gain: x[0],
        turns: 0,
        step: 0.1,
    };
    let mut s = 0.0;
    while chain.turns < 3 {
        let old = chain.clone();
        s += chain[3] * chain.relax() * old[2] * chain[3];
    }
    s
}

#[test]
fn the_receiver_is_written_back() {
    let mut plain = Chain {
        links: vec![2.0, 3.0],
        gain: 4.0,
        turns: 0,
        step: 0.5,
    };
    let mut chain = plain.clone();
    let (value, gradient) = chain.relax_grad();
    assert!(crate::was_compiled());
    assert_eq!(value, plain.relax());
    assert_eq!(chain, plain);
    assert_eq!((gradient.links, gradient.gain), (vec![8.0, 4.0], 11.0));
}

#[differentiate]
#[derive(Clone, Copy)]
enum Shape {
    Empty,
    Circle(f64),
    Box { width: f64, height: f64 },
}

#[differentiate]
fn variant_changes(x: &[f64]) -> f64 {
    let mut shape = Shape::Empty;
    let mut s = 0.0;
    for &a in x {
        shape = match shape {
            Shape::Empty => Shape::Circle(a),
            Shape::Circle(r) => Shape::Box {
                width: r * a,
                height: r,
            },
            Shape::Box { width, height } => {
                s += width * height * a;
                Shape::Circle(s)
            }
        };
        if let Shape::Circle(r) = &mut shape {
            *r *= *r;
        }
    }
    match shape {
        Shape::Box { width, .. } => s * width,
        _ => s,
    }
}

#[differentiate]
struct Polynomial<const N: usize>([f64; N]);

#[differentiate]
impl<const N: usize> Polynomial<N> {
    fn at(&self, t: f64) -> f64 {
        let mut s = 0.0;
        for i in (0..N).rev() {
            s = s * t + self.0[i];
        }
        s
    }
}

#[differentiate]
fn two_lengths(x: &[f64]) -> f64 {
    Polynomial([x[0], x[1]]).at(Polynomial([x[1], x[2], x[3]]).at(x[0]))
}

#[differentiate]
fn running_best(x: &[f64]) -> f64 {
    let mut best: Option<(usize, f64)> = None;
    for (i, &a) in x.iter().enumerate() {
        match best {
            Some((_, b)) if b >= a * a => {}
            _ => best = Some((i, a * a)),
        }
    }
    let (i, b) = best.unwrap();
    b * x[(i + 1) % 4]
}

#[differentiate]
fn destructuring_assignment(x: &[f64]) -> f64 {
    let (mut a, mut b) = (x[0], x[1]);
    for &c in x {
        (a, b) = (b * c, a * b + c);
    }
    a * b
}

crate::agrees! {
    operators, operators_grad;
    list_of_structs, list_of_structs_grad;
    methods, methods_grad;
    variant_changes, variant_changes_grad;
    two_lengths, two_lengths_grad;
    running_best, running_best_grad;
    destructuring_assignment, destructuring_assignment_grad;
}
