//! Compiled code against the interpreter. Only here does a debug build run the former.

use super::*;
use crate::rules::{Dual, Float, op::*};

const AWKWARD: [f64; 9] = [
    0.0,
    -0.0,
    1.0,
    -2.5,
    0.3,
    1e-320,
    800.0,
    f64::INFINITY,
    f64::NAN,
];

type Two = (Unused, (Variable, Variable));

fn agree<T: Number>(got: T, expected: T) -> bool {
    let close =
        |a: f64, b: f64| a == b || (a.is_nan() && b.is_nan()) || (a / b - 1.0).abs() < 1e-14;
    close(got.value(), expected.value()) && close(got.tangent(), expected.tangent())
}

/// The result and the adjoints, with slot 1 as the direction.
fn run<T: Number, const SLOTS: usize>(
    kernel: impl Kernel<SLOTS>,
    operands: &[f64],
) -> (T, [T; SLOTS]) {
    let mut values = [T::ZERO; SLOTS];
    for (slot, &value) in operands.iter().enumerate() {
        values[slot] = T::new(value, f64::from(slot == 1));
    }
    (kernel.evaluate(&mut values), kernel.pull(&values, T::ONE))
}

fn compare<F: Float, S: Shape, L: Layout, const SLOTS: usize>(operands: &[f64]) {
    fn over<T: Number, const SLOTS: usize>(
        compiled: impl Kernel<SLOTS>,
        plan: &'static Plan,
        operands: &[f64],
    ) {
        let (got, got_adjoints) = run::<T, SLOTS>(compiled, operands);
        let (expected, adjoints) =
            run::<T, SLOTS>(<Interpreted as Kernel<SLOTS>>::of(plan), operands);
        let mut same = agree(got, expected);
        compiled.each_operand(|slot, kind| {
            same &= kind != Kind::Variable || agree(got_adjoints[slot], adjoints[slot]);
        });
        assert!(same, "{:?} at {operands:?}", plan.operations());
    }
    let plan = <Fused<F, S, L> as Described<SLOTS>>::PLAN;
    let compiled = <Fused<F, S, L> as Kernel<SLOTS>>::of(plan);
    over::<f64, SLOTS>(compiled, plan, operands);
    over::<Dual, SLOTS>(compiled, plan, operands);
}

/// `(a * a + b * b).sqrt()`
type Norm = (
    (Node<Mul, 3, 1, 1>, Node<Mul, 4, 2, 2>),
    (Node<Add, 5, 3, 4>, Node<Sqrt, 6, 5>),
);

/// `1.0 / (1.0 + (-a).exp())`
type Logistic = (
    (
        Literal<3, { 1.0_f64.to_bits() }, { 1.0_f32.to_bits() }>,
        Node<Neg, 4, 1>,
    ),
    (Node<Exp, 5, 4>, (Node<Add, 6, 3, 5>, Node<Div, 7, 3, 6>)),
);

/// `if c { a.ln() * b } else { b }`
type Guarded = (
    Node<Ln, 4, 1>,
    (Node<Mul, 5, 4, 2>, Node<Select, 6, 3, 5, 2>),
);
type WithSwitch = (Two, Switch);

/// `a.sqrt() * b`, whose tangent is repaired in place.
type ScaledRoot = (Node<Sqrt, 3, 1>, Node<Mul, 4, 3, 2>);

/// `2.0 * a - b`, whose tangent needs no test.
type Tame = (
    Literal<3, { 2.0_f64.to_bits() }, { 2.0_f32.to_bits() }>,
    (Node<Mul, 4, 3, 1>, Node<Sub, 5, 4, 2>),
);

#[test]
fn compiled_code_agrees_with_the_interpreter() {
    for a in AWKWARD {
        for b in AWKWARD {
            compare::<f64, Norm, Two, 8>(&[0.0, a, b]);
            compare::<f32, Norm, Two, 8>(&[0.0, a, b]);
            compare::<f64, Logistic, Two, 9>(&[0.0, a, b]);
            compare::<f64, Tame, Two, 6>(&[0.0, a, b]);
            compare::<f64, ScaledRoot, Two, 5>(&[0.0, a, b]);
            compare::<f64, ScaledRoot, (Unused, (Variable, Constant)), 5>(&[0.0, a, b]);
            compare::<f64, Node<Div, 3, 2, 1>, Two, 4>(&[0.0, a, b]);
            compare::<f64, Node<Div, 3, 1, 2>, Two, 4>(&[0.0, a, b]);
            compare::<f64, Node<Powf, 3, 1, 2>, (Unused, (Variable, Constant)), 4>(&[0.0, a, b]);
            compare::<f64, Updated<Norm, Mul, 8>, (Variable, (Variable, Variable)), 8>(&[
                2.0, a, b,
            ]);
            compare::<f64, Guarded, WithSwitch, 8>(&[0.0, a, b, 0.0]);
            compare::<f64, Guarded, WithSwitch, 8>(&[0.0, a, b, 1.0]);
        }
    }
}

fn compiled<S: Shape, L: Layout>(operands: &[f64]) -> (f64, [f64; 2]) {
    let kernel = <Fused<f64, S, L> as Kernel<9>>::of(<Fused<f64, S, L> as Described<9>>::PLAN);
    let (value, adjoints) = run::<f64, 9>(kernel, operands);
    (value, [adjoints[1], adjoints[2]])
}

#[test]
fn zero_times_infinity_is_zero_inside_a_statement() {
    assert_eq!(compiled::<Norm, Two>(&[0.0, 3.0, 0.0]), (3.0, [1.0, 0.0]));
    assert_eq!(compiled::<Norm, Two>(&[0.0, 0.0, 0.0]), (0.0, [0.0, 0.0]));
    assert_eq!(
        compiled::<Logistic, Two>(&[0.0, -800.0, 0.0]),
        (0.0, [0.0, 0.0])
    );
}

#[test]
fn an_arm_not_taken_contributes_nothing() {
    for garbage in [0.0, -1.0, f64::NAN] {
        assert_eq!(
            compiled::<Guarded, WithSwitch>(&[0.0, garbage, 5.0, 0.0]),
            (5.0, [0.0, 1.0])
        );
    }
}
