//! A statement's operations as a type, and the straight-line code for each.
//!
//! Slot numbers are constants, so after inlining the arrays dissolve into registers.

use super::plan::{Role, Step};
use crate::rules::{Float, Form, Number, Rule};
use std::marker::PhantomData;

/// The operations of a statement.
pub trait Shape: 'static {
    /// The same as data.
    const STEPS: &'static Step;
    /// The slot written last.
    const RESULT: usize;
    /// Whether its code stays out of line.
    const OUTLINED: bool = false;

    /// Fills its slots. Unless `EXACT`, a tangent may be NaN where zero meets infinity, and
    /// infinite where a quick partial derivative overflows.
    fn evaluate<F: Float, T: Number, const N: usize, const EXACT: bool>(
        values: &mut [T; N],
        roles: &[Role; N],
    );

    /// Hands its slots' adjoints to their arguments, likewise with plain products.
    fn pull<T: Number, const N: usize>(values: &[T; N], roles: &[Role; N], adjoints: &mut [T; N]);
}

/// Writes `Op` of the slots `A`, `B` and `C` to the slot `OUT`.
pub struct Node<Op, const OUT: usize, const A: usize, const B: usize = 0, const C: usize = 0>(
    PhantomData<Op>,
);

impl<Op: Rule, const OUT: usize, const A: usize, const B: usize, const C: usize> Shape
    for Node<Op, OUT, A, B, C>
{
    const STEPS: &'static Step = &Step::Node {
        rule: Op::ERASED,
        out: OUT,
        arguments: [A, B, C],
    };
    const RESULT: usize = OUT;

    #[inline(always)]
    fn evaluate<F: Float, T: Number, const N: usize, const EXACT: bool>(
        values: &mut [T; N],
        roles: &[Role; N],
    ) {
        let varies = [roles[A].varies, roles[B].varies, roles[C].varies];
        values[OUT] = evaluate_node::<Op, F, T, EXACT>([values[A], values[B], values[C]], varies);
    }

    #[inline(always)]
    fn pull<T: Number, const N: usize>(values: &[T; N], roles: &[Role; N], adjoints: &mut [T; N]) {
        let arguments = [values[A], values[B], values[C]];
        let [a, b, c] = pull_node::<Op, T>(arguments, values[OUT], adjoints[OUT], roles[OUT]);
        adjoints[A] = adjoints[A] + a;
        if const { Op::ARITY > 1 } {
            adjoints[B] = adjoints[B] + b;
        }
        if const { Op::ARITY > 2 } {
            adjoints[C] = adjoints[C] + c;
        }
    }
}

#[inline(always)]
fn evaluate_node<Op: Rule, F: Float, T: Number, const EXACT: bool>(
    [a, b, c]: [T; 3],
    varies: [bool; 3],
) -> T {
    let arguments = [a.value(), b.value(), c.value()];
    let value = Op::value::<F>(arguments);
    if const { T::WIDTH == 1 } {
        return T::of(value);
    }
    let varies = [
        varies[0],
        varies[1] && Op::ARITY > 1,
        varies[2] && Op::ARITY > 2,
    ];
    if !(varies[0] || varies[1] || varies[2]) {
        return T::of(value);
    }
    if const { matches!(Op::FORM, Form::Selection) } {
        return T::new(
            value,
            if a.value().to_bits() == 0 {
                c.tangent()
            } else {
                b.tangent()
            },
        );
    }
    let partials = if EXACT {
        Op::partials(arguments, value)
    } else {
        Op::quick_partials(arguments, value)
    };
    // With a known factor the exact code is the same as the quick, so the optimiser drops the test.
    if const { EXACT && matches!(Op::FORM, Form::Product) && Op::ARITY == 2 }
        && varies[0] != varies[1]
    {
        let (constant, own) = if varies[0] { (b, a) } else { (a, b) };
        if constant.value().is_normal() {
            return T::new(value, constant.value() * own.tangent());
        }
    }
    let mut tangent = f64::EMPTY_SUM;
    if varies[0] {
        tangent += term::<Op, EXACT>(partials[0], a.tangent());
    }
    if varies[1] {
        tangent += term::<Op, EXACT>(partials[1], b.tangent());
    }
    if varies[2] {
        tangent += term::<Op, EXACT>(partials[2], c.tangent());
    }
    T::new(value, tangent)
}

#[inline(always)]
fn term<Op: Rule, const EXACT: bool>(partial: f64, tangent: f64) -> f64 {
    if const { EXACT && !matches!(Op::FORM, Form::Sum) } {
        partial.chain(tangent)
    } else {
        partial * tangent
    }
}

/// What a node's adjoint adds to those of its arguments.
#[inline(always)]
fn pull_node<Op: Rule, T: Number>(arguments: [T; 3], result: T, adjoint: T, role: Role) -> [T; 3] {
    if !role.varies || (const { !Op::FORM.is_linear() } && role.optional && adjoint.is_zero()) {
        return [T::EMPTY_SUM; 3];
    }
    let [a, b, c] = Op::partials(arguments, result);
    if const { Op::FORM.is_linear() } {
        [
            adjoint.scale(a.value()),
            adjoint.scale(b.value()),
            adjoint.scale(c.value()),
        ]
    } else {
        [
            adjoint.quick_chain(a),
            adjoint.quick_chain(b),
            adjoint.quick_chain(c),
        ]
    }
}

/// Writes a number, given by its bits in each float type, to the slot `OUT`.
pub struct Literal<const OUT: usize, const BITS64: u64, const BITS32: u32>;

impl<const OUT: usize, const BITS64: u64, const BITS32: u32> Shape
    for Literal<OUT, BITS64, BITS32>
{
    const STEPS: &'static Step = &Step::Literal {
        out: OUT,
        double: f64::from_bits(BITS64),
        single: f32::from_bits(BITS32),
    };
    const RESULT: usize = OUT;

    #[inline(always)]
    fn evaluate<F: Float, T: Number, const N: usize, const EXACT: bool>(
        values: &mut [T; N],
        _: &[Role; N],
    ) {
        values[OUT] = T::of(if F::SINGLE {
            f64::from(f32::from_bits(BITS32))
        } else {
            f64::from_bits(BITS64)
        });
    }

    #[inline(always)]
    fn pull<T: Number, const N: usize>(_: &[T; N], _: &[Role; N], _: &mut [T; N]) {}
}

impl<First: Shape, Second: Shape> Shape for (First, Second) {
    const STEPS: &'static Step = &Step::Pair(First::STEPS, Second::STEPS);
    const RESULT: usize = Second::RESULT;

    #[inline(always)]
    fn evaluate<F: Float, T: Number, const N: usize, const EXACT: bool>(
        values: &mut [T; N],
        roles: &[Role; N],
    ) {
        First::evaluate::<F, T, N, EXACT>(values, roles);
        Second::evaluate::<F, T, N, EXACT>(values, roles);
    }

    #[inline(always)]
    fn pull<T: Number, const N: usize>(values: &[T; N], roles: &[Role; N], adjoints: &mut [T; N]) {
        Second::pull(values, roles, adjoints);
        First::pull(values, roles, adjoints);
    }
}

/// `S` in a function of its own. The optimiser's time grows faster than a function's length.
pub struct Outlined<S>(PhantomData<S>);

impl<S: Shape> Shape for Outlined<S> {
    const STEPS: &'static Step = S::STEPS;
    const RESULT: usize = S::RESULT;
    const OUTLINED: bool = !cfg!(debug_assertions);

    #[inline(always)]
    fn evaluate<F: Float, T: Number, const N: usize, const EXACT: bool>(
        values: &mut [T; N],
        roles: &[Role; N],
    ) {
        S::evaluate::<F, T, N, EXACT>(values, roles);
    }

    #[inline(always)]
    fn pull<T: Number, const N: usize>(values: &[T; N], roles: &[Role; N], adjoints: &mut [T; N]) {
        S::pull(values, roles, adjoints);
    }
}

/// `S`, then `Op` of slot 0 and its result into the last slot. A [`Node`] cannot name those two.
pub struct Updated<S, Op, const SLOTS: usize>(PhantomData<(S, Op)>);

impl<S: Shape, Op: Rule, const SLOTS: usize> Shape for Updated<S, Op, SLOTS> {
    const STEPS: &'static Step = &Step::Pair(
        S::STEPS,
        &Step::Node {
            rule: Op::ERASED,
            out: Self::RESULT,
            arguments: [0, S::RESULT, 0],
        },
    );
    const RESULT: usize = {
        assert!(S::RESULT < SLOTS - 1, "an update needs the last slot");
        SLOTS - 1
    };
    const OUTLINED: bool = S::OUTLINED;

    #[inline(always)]
    fn evaluate<F: Float, T: Number, const N: usize, const EXACT: bool>(
        values: &mut [T; N],
        roles: &[Role; N],
    ) {
        S::evaluate::<F, T, N, EXACT>(values, roles);
        let arguments = [values[0], values[S::RESULT], T::ZERO];
        let varies = [true, roles[S::RESULT].varies, false];
        values[Self::RESULT] = evaluate_node::<Op, F, T, EXACT>(arguments, varies);
    }

    #[inline(always)]
    fn pull<T: Number, const N: usize>(values: &[T; N], roles: &[Role; N], adjoints: &mut [T; N]) {
        let (arguments, out) = ([values[0], values[S::RESULT], T::ZERO], Self::RESULT);
        [adjoints[0], adjoints[S::RESULT], _] =
            pull_node::<Op, T>(arguments, values[out], adjoints[out], roles[out]);
        S::pull(values, roles, adjoints);
    }
}
