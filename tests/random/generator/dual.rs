//! Dual numbers, with the library's documented rules at ties and kinks.

use crate::tree::{Binary, Unary};

pub const INPUTS: usize = 4;

#[derive(Clone, Copy)]
pub struct Dual {
    pub value: f64,
    pub gradient: [f64; INPUTS],
    /// The sum of the gradient's terms, taken absolutely.
    pub magnitude: f64,
}

impl Dual {
    pub const fn constant(value: f64) -> Self {
        Self {
            value,
            gradient: [0.0; INPUTS],
            magnitude: 0.0,
        }
    }

    pub fn input(value: f64, axis: usize) -> Self {
        let gradient = std::array::from_fn(|i| f64::from(i == axis));
        Self {
            value,
            gradient,
            magnitude: 1.0,
        }
    }

    /// Whether rounding is small enough here for a comparison to mean something.
    pub fn is_tame(self) -> bool {
        self.value.abs() < 1e4 && self.magnitude < 1e5
    }

    fn chain(value: f64, partials: &[(f64, Self)]) -> Self {
        let mut result = Self::constant(value);
        for (partial, operand) in partials {
            for (sum, slope) in result.gradient.iter_mut().zip(operand.gradient) {
                *sum += partial * slope;
            }
            result.magnitude += partial.abs() * operand.magnitude;
        }
        result
    }

    pub fn unary(self, op: Unary) -> Self {
        let a = self.value;
        let (value, slope) = match op {
            Unary::Neg => (-a, -1.0),
            Unary::Sin => (a.sin(), a.cos()),
            Unary::Cos => (a.cos(), -a.sin()),
            Unary::Exp => (a.exp(), a.exp()),
            Unary::Ln => (a.ln(), 1.0 / a),
            Unary::Sqrt => (a.sqrt(), 0.5 / a.sqrt()),
            Unary::Tanh => (a.tanh(), 1.0 / (a.cosh() * a.cosh())),
            Unary::Atan => (a.atan(), 1.0 / (1.0 + a * a)),
            Unary::Abs => (a.abs(), f64::from(a > 0.0) - f64::from(a < 0.0)),
            Unary::Floor => (a.floor(), 0.0),
            Unary::Square => (a * a, 2.0 * a),
        };
        Self::chain(value, &[(slope, self)])
    }

    pub fn binary(self, op: Binary, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let share = |wins: bool| if a == b { 0.5 } else { f64::from(wins) };
        let (value, by_a, by_b) = match op {
            Binary::Add => (a + b, 1.0, 1.0),
            Binary::Sub => (a - b, 1.0, -1.0),
            Binary::Mul => (a * b, b, a),
            Binary::Div => (a / b, 1.0 / b, -a / b / b),
            Binary::Min => (a.min(b), share(a < b), share(b < a)),
            Binary::Max => (a.max(b), share(a > b), share(b > a)),
        };
        Self::chain(value, &[(by_a, self), (by_b, other)])
    }
}
