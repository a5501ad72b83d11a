// Items that a `macro_rules!` writes, where the source file tells the attribute nothing.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

use std::ops::{Add, Mul, Sub};
macro_rules! everything {
    ($k:expr) => {
        type Real = f64;
        #[derive(Clone, Copy, PartialEq)]
        enum Side {
            Left,
            Right,
        }
        struct Config {
            gain: f64,
        }
        impl Config {
            fn weight(&self, i: usize) -> f64 {
                self.gain + i as f64
            }
        }
        #[differentiate]
        #[derive(Clone, Copy, Debug)]
        struct Pair(Real, Real);
        #[differentiate]
        enum Term {
            Zero,
            One(Real),
            Two { pair: Pair, side: Side },
        }
        #[differentiate]
        struct Bag<T> {
            items: Vec<T>,
            count: usize,
        }
        #[differentiate]
        trait Value {
            fn value(&self) -> Real;
        }
        #[differentiate]
        impl Value for Term {
            fn value(&self) -> Real {
                match *self {
                    Term::Zero => 0.0,
                    Term::One(v) => v,
                    Term::Two {
                        pair: Pair(a, b),
                        side,
                    } => {
                        if side == Side::Left {
                            a
                        } else {
                            b
                        }
                    }
                }
            }
        }
        #[differentiate]
        impl Pair {
            fn new(a: Real) -> Self {
                Pair(a, 1.0)
            }
            fn dot(self, o: Pair) -> Real {
                self.0 * o.0 + self.1 * o.1
            }
        }
        #[differentiate]
        impl Mul<Real> for Pair {
            type Output = Pair;
            fn mul(self, k: Real) -> Pair {
                Pair(self.0 * k, self.1 * k)
            }
        }
        #[differentiate]
        fn sum<T: Value>(bag: &Bag<T>) -> Real {
            bag.items.iter().map(|t| t.value()).sum::<Real>() / bag.count as Real
        }
        #[differentiate]
        fn line(v: Real) -> Real {
            2.0 * $k * v
        }
        fn offset(i: usize) -> Real {
            i as Real
        }
        #[differentiate]
        fn g(x: &[f64]) -> f64 {
            let config = Config { gain: 0.5 };
            let mut p = Pair::new(2.0);
            p = p + Pair(x[0], x[1]) * 0.5 - p * x[2];
            let bag = Bag {
                items: vec![
                    Term::Zero,
                    Term::One(x[3]),
                    Term::Two {
                        pair: p,
                        side: Side::Right,
                    },
                ],
                count: 3,
            };
            let mut s = offset(bag.count);
            s += config.weight(bag.count) * p.dot(p) + Pair::new(3.0).dot(p);
            s + sum(&bag) * line(x[0])
                + x.iter().copied().map(line).sum::<Real>()
                + line_grad(1.0).1
        }
    };
}
everything!(1.0 + 2.0);
macro_rules! operator {
    ($name:ident, $method:ident, $op:tt) => {
        #[differentiate]
        impl $name for Pair { type Output = Pair; fn $method(self, o: Pair) -> Pair { Pair(self.0 $op o.0, self.1 $op o.1) } }
    };
}
operator!(Add, add, +);
operator!(Sub, sub, -);
macro_rules! cube {
    ($e:expr) => {{
        let t = $e;
        t * t * t
    }};
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let t = x[0];
    assert_eq!(line(1.0), 6.0);
    g(x) + cube!(t + x[1]) * t
}
