//! What statements leave on the tape.

use super::*;
use crate::mode::*;
use crate::scalar::tests::{on_every_tape, tape_of};
use crate::tape::{Session, TapeStats};

type Product<const M: u8, O> = Statement<M, f64, Node<op::Mul, 3, 1, 2>, 5, O>;

fn counts(stats: TapeStats) -> (usize, usize, usize) {
    (stats.statements, stats.arguments, stats.max_index)
}

#[test]
fn passive_work_stores_nothing() {
    fn check<const M: u8>() {
        let tape = tape_of::<M, 1>([2.0], |[a]| {
            let six = Product::<M, _>::new((Active::constant(2.0), &&3.0)).compute();
            assert!(!six.__is_active());
            Product::new((six, &a)).compute()
        });
        assert_eq!(
            (tape.outputs(), counts(tape.stats())),
            (&[12.0][..], (1, 1, 2))
        );
    }
    on_every_tape!(check());
}

#[test]
fn an_observed_result_is_recorded_only_for_replay() {
    fn check<const M: u8>() {
        for replayable in [false, true] {
            let mut session = if replayable {
                Session::<M>::begin_replayable()
            } else {
                Session::begin()
            };
            let a = session.input(3.0);
            assert!(Product::new((&a, &a)).observe() > 8.0);
            assert_eq!(
                session.finish().stats().statements,
                usize::from(replayable && is_primal(M))
            );
        }
    }
    on_every_tape!(check());
}

#[test]
fn repeated_updates_from_the_same_operands_are_one_statement() {
    let mut tape = tape_of::<JACOBIAN_MULTI_USE, 2>([2.0, 0.5], |[a, b]| {
        let mut value = Active::constant(0.0);
        (0..200).for_each(|_| Product::new((&a, &b)).update::<op::Add>(&mut value));
        (0..3).for_each(|_| Product::new((&a, &b)).update::<op::Mul>(&mut value));
        value
    });
    // 200 (ab)^4
    assert_eq!(tape.sweep(&[1.0]), [400.0, 1600.0]);
    assert_eq!(counts(tape.stats()), (1, 2, 3));
}

#[test]
fn scaling_in_place_neither_underflows_nor_multiplies_zero_by_infinity() {
    let slope = |x: f64, factors: [f64; 4]| {
        let scaled = |[a]: [Active<JACOBIAN_MULTI_USE>; 1]| {
            let mut value = a.sqrt();
            factors.into_iter().for_each(|factor| value *= factor);
            value
        };
        tape_of([x], scaled).sweep(&[1.0])[0]
    };
    let [small, large] = [2f64.powi(-500), 2f64.powi(500)];
    assert_eq!(
        slope(large * large, [small, small, large, large]),
        0.5 * small
    );
    assert_eq!(slope(0.0, [2.0, 0.0, 2.0, 2.0]), 0.0);
}

#[test]
fn a_dot_product_is_as_few_statements_as_the_count_allows() {
    let mut tape = tape_of::<JACOBIAN_MULTI_USE, 2>([2.0, 3.0], |[a, b]| {
        let mut sum = Active::constant(0.0);
        for _ in 0..100 {
            Product::new((&a, &b)).update::<op::Add>(&mut sum);
            sum += 1.0;
            Product::new((&b, &a)).update::<op::Add>(&mut sum);
        }
        sum
    });
    assert_eq!(tape.sweep(&[1.0]), [600.0, 400.0]);
    let stats = tape.stats();
    assert_eq!(counts(stats), (4, 400, 3));
    assert_eq!(
        (stats.statement_bytes, stats.argument_bytes),
        (4 * 5, 400 * 12)
    );
}

#[test]
fn a_sum_of_temporaries_adds_no_statement_of_its_own() {
    let mut tape = tape_of::<JACOBIAN_MULTI_USE, 1>([0.0], |[a]| (0..10).map(|_| a.exp()).sum());
    assert_eq!(tape.sweep(&[1.0]), [10.0]);
    assert_eq!(counts(tape.stats()), (10, 10, 3));
}

#[test]
fn a_result_takes_the_index_of_an_owned_operand() {
    fn highest<const M: u8>() -> usize {
        tape_of::<M, 1>([1.0], |[a]| (0..9).fold(a, |a, _| a * 2.0))
            .stats()
            .max_index
    }
    assert_eq!(
        [highest::<JACOBIAN_MULTI_USE>(), highest::<PRIMAL_REUSE>()],
        [1, 1]
    );
    assert_eq!(highest::<JACOBIAN_LINEAR>(), 10);
}

#[test]
fn only_the_reuse_manager_records_copies() {
    fn check<const M: u8>() {
        let mut tape = tape_of::<M, 1>([1.0], |[a]| vec![a; 4].remove(0));
        assert_eq!(tape.sweep(&[1.0]), [1.0]);
        assert_eq!(tape.stats().statements, if is_reuse(M) { 3 } else { 0 });
    }
    on_every_tape!(check());
}

#[test]
fn a_literal_operand_takes_the_statements_float_type() {
    let a = Active::<FORWARD, f32>::__with_tangent(3.0, 1.0);
    let statement = Statement::<FORWARD, _, Node<op::Mul, 3, 1, 2>, 4, _>::new((Lent(&0.1), &a));
    assert_eq!(statement.compute().__value(), 0.1_f32 * 3.0);
}

#[test]
fn a_drawing_shows_indices_and_partials() {
    let tape = tape_of::<JACOBIAN_MULTI_USE, 2>([2.0, 1.0 / 3.0], |[a, b]| &a * b);
    let expected = r#"digraph tape {
  rankdir=LR;
  x0 [shape=box, label="input 0\nindex 1"];
  x1 [shape=box, label="input 1\nindex 2"];
  s0 [shape=ellipse, label="=\nindex 2"];
  x0 -> s0 [label="0.3333"];
  x1 -> s0 [label="2"];
  y0 [shape=box, label="output 0"];
  s0 -> y0 [style=dashed];
}
"#;
    assert_eq!(tape.to_dot(), expected);
    let primal = tape_of::<PRIMAL_MULTI_USE, 2>([2.0, 1.0 / 3.0], |[a, b]| &a * b);
    assert_eq!(primal.to_dot(), expected.replace("\"=", "\"Mul"));
}
