// Operators by name, sums of structs, and arrays of them.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, MulAssign, Neg, Sub};
#[differentiate]
mod algebra {
    use super::*;
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct C {
        pub re: f64,
        pub im: f64,
    }
    impl C {
        pub const I: C = C { re: 0.0, im: 1.0 };
        pub const fn new(re: f64, im: f64) -> Self {
            C { re, im }
        }
        pub fn exp(self) -> C {
            let r = self.re.exp();
            C::new(r * self.im.cos(), r * self.im.sin())
        }
        pub fn abs(self) -> f64 {
            self.re.hypot(self.im)
        }
        pub fn conj(mut self) -> C {
            self.im = -self.im;
            self
        }
        pub fn powi(self, n: i32) -> C {
            (0..n).fold(C::new(1.0, 0.0), |p, _| p * self)
        }
    }
    impl Add for C {
        type Output = C;
        fn add(self, o: C) -> C {
            C::new(self.re + o.re, self.im + o.im)
        }
    }
    impl Add<f64> for C {
        type Output = C;
        fn add(self, o: f64) -> C {
            C {
                re: self.re + o,
                ..self
            }
        }
    }
    impl Sub for C {
        type Output = C;
        fn sub(self, o: C) -> C {
            self + -o
        }
    }
    impl Neg for C {
        type Output = C;
        fn neg(self) -> C {
            self * -1.0
        }
    }
    impl Mul for C {
        type Output = C;
        fn mul(self, o: C) -> C {
            C::new(
                self.re * o.re - self.im * o.im,
                self.re * o.im + self.im * o.re,
            )
        }
    }
    impl Mul<f64> for C {
        type Output = C;
        fn mul(self, k: f64) -> C {
            C::new(self.re * k, self.im * k)
        }
    }
    impl Mul<&C> for f64 {
        type Output = C;
        fn mul(self, c: &C) -> C {
            *c * self
        }
    }
    impl Div<f64> for C {
        type Output = C;
        fn div(self, k: f64) -> C {
            self.mul(k.recip())
        }
    }
    impl AddAssign for C {
        fn add_assign(&mut self, o: C) {
            *self = *self + o;
        }
    }
    impl MulAssign<f64> for C {
        fn mul_assign(&mut self, k: f64) {
            *self = *self * k;
        }
    }
    impl Sum for C {
        fn sum<I: Iterator<Item = C>>(items: I) -> C {
            items.fold(C::default(), Add::add)
        }
    }
    pub struct Grid(pub Vec<C>, pub usize);
    impl Index<(usize, usize)> for Grid {
        type Output = C;
        fn index(&self, (i, j): (usize, usize)) -> &C {
            &self.0[i * self.1 + j]
        }
    }
    impl IndexMut<(usize, usize)> for Grid {
        fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut C {
            &mut self.0[i * self.1 + j]
        }
    }
}
use algebra::{C, Grid};
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut g = Grid(vec![C::default(); 4], 2);
    for i in 0..2 {
        for j in 0..2 {
            g[(i, j)] = (C::I * x[2 * i + j]).exp() + 0.5;
        }
    }
    let corner = g[(0, 0)];
    let term = corner * g[(0, 1)].conj();
    g[(1, 1)] += term;
    g[(1, 0)] *= 2.0 * x[0];
    g[(0, 1)].re -= g[(1, 1)].im / 3.0;
    let mut all = vec![C::I; 2];
    all.extend(&g.0);
    all.extend_from_slice(&[C::new(1.0, 2.0)]);
    let total: C = all.iter().map(|c| x[1] * c).sum();
    let far = all.iter().copied().map(C::abs).fold(0.0, f64::max);
    (total / far - corner.powi(2)).abs()
        + corner.add(corner).sub(C::I).abs()
        + if corner == C::I { 1.0 } else { 0.0 }
}
