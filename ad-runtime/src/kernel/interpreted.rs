//! Runs a plan, with zero times anything being zero.

use super::plan::Step;
use super::{Kernel, Kind, Plan};
use crate::aside::aside;
use crate::rules::Number;

/// The kernel that serves every statement.
#[derive(Clone, Copy)]
pub struct Interpreted(&'static Plan);

impl<const SLOTS: usize> Kernel<SLOTS> for Interpreted {
    const INLINE: bool = false;

    fn of(plan: &'static Plan) -> Self {
        Self(plan)
    }

    fn each_operand(self, mut visit: impl FnMut(usize, Kind)) {
        self.0.each_operand(false, &mut visit);
    }

    fn each_operand_reversed(self, mut visit: impl FnMut(usize, Kind)) {
        self.0.each_operand(true, &mut visit);
    }

    fn evaluate<T: Number>(self, values: &mut [T; SLOTS]) -> T {
        self.0.evaluate(values)
    }

    fn pull<T: Number>(self, values: &[T; SLOTS], seed: T) -> [T; SLOTS] {
        let mut adjoints = const { [T::ZERO; SLOTS] };
        self.0.pull(values, seed, &mut adjoints);
        adjoints
    }
}

impl Plan {
    pub(crate) fn each_operand(&self, reversed: bool, visit: &mut dyn FnMut(usize, Kind)) {
        let len = self.kinds.len();
        for step in 0..len {
            let slot = if reversed { len - 1 - step } else { step };
            if let Some(kind) = self.kinds.get(slot) {
                visit(slot, kind);
            }
        }
    }

    fn evaluate<T: Number>(&self, values: &mut [T]) -> T {
        self.steps.evaluate(self.single, values);
        values[self.result]
    }

    /// The seed comes in last, so that an infinite one meets whole partials, as on a Jacobian tape.
    fn pull<T: Number>(&self, values: &[T], seed: T, adjoints: &mut [T]) {
        adjoints[self.result] = T::ONE;
        self.steps.pull(values, adjoints);
        for adjoint in &mut adjoints[..self.kinds.len()] {
            *adjoint = adjoint.chain(seed);
        }
    }

    // Only `clamp` can panic, and the compiled code has already run it on these operands.
    aside! {
        #[cold]
        pub(super) fn evaluate_cold<T: Number>(&self, operands: &mut [T]) -> T {
            self.evaluate(operands)
        }
    }

    aside! {
        #[cold]
        pub(super) fn pull_cold<T: Number>(&self, operands: &mut [T], seed: T, adjoints: &mut [T]) {
            self.evaluate(operands);
            self.pull(operands, seed, adjoints);
        }
    }
}

impl Step {
    fn evaluate<T: Number>(&self, in_single: bool, values: &mut [T]) {
        match *self {
            Self::Node {
                rule,
                out,
                arguments,
            } => {
                let [a, b, c] = arguments;
                let point = [values[a].value(), values[b].value(), values[c].value()];
                let value = if in_single { rule.single } else { rule.double }(point);
                let mut tangent = 0.0;
                if T::WIDTH > 1 {
                    let partials = (rule.partials)(point, value);
                    for position in 0..rule.arity {
                        tangent += partials[position].chain(values[arguments[position]].tangent());
                    }
                }
                values[out] = T::new(value, tangent);
            }
            Self::Literal {
                out,
                double,
                single,
            } => {
                values[out] = T::of(if in_single { f64::from(single) } else { double });
            }
            Self::Pair(first, second) => {
                first.evaluate(in_single, values);
                second.evaluate(in_single, values);
            }
        }
    }

    fn pull<T: Number>(&self, values: &[T], adjoints: &mut [T]) {
        match *self {
            Self::Node {
                rule,
                out,
                arguments,
            } => {
                let [a, b, c] = arguments;
                let partials = T::partials_of(rule, [values[a], values[b], values[c]], values[out]);
                for position in 0..rule.arity {
                    let slot = arguments[position];
                    adjoints[slot] = adjoints[slot] + adjoints[out].chain(partials[position]);
                }
            }
            Self::Literal { .. } => {}
            Self::Pair(first, second) => {
                second.pull(values, adjoints);
                first.pull(values, adjoints);
            }
        }
    }
}
