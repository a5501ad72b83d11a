//! Guards, and what a refused replay leaves behind.

use super::{on_primal_tapes, panic_of, tape_of};
use crate::tape::Active;

#[test]
fn a_changed_answer_is_refused_and_an_unchanged_one_is_not() {
    fn check<const M: u8>() {
        type Question<const M: u8> = fn(&Active<M>) -> bool;
        // Each is asked of 2.5, and then of the two values beside it.
        let questions: [(&str, Question<M>, f64, f64); 8] = [
            ("`>`", |a| *a > 1.0, 3.0, 1.0),
            ("`<=`", |a| 1.0 <= *a, 1.0, 0.5),
            ("`==`", |a| *a == a.abs(), 7.0, -1.0),
            ("`partial_cmp`", |a| a.partial_cmp(&1.0).is_some(), 3.0, 1.0),
            (
                "`total_cmp`",
                |a| a.total_cmp(&Active::constant(0.0)).is_gt(),
                1.0,
                -0.0,
            ),
            ("`is_finite`", |a| a.is_finite(), 0.0, f64::INFINITY),
            ("integer", |a| a.__to_int::<usize>() == 2, 2.9, 3.0),
            ("`detach`", |a| a.__detach() > 0.0, 2.5, 2.6),
        ];
        for (name, question, same, different) in questions {
            let mut tape = tape_of::<M, 2>([2.5, 3.0], |[a, mut b]| {
                b *= &a;
                b *= b.clone();
                assert!(question(&a));
                b * a
            });
            let error = tape.replay(&[different, 5.0]).unwrap_err().to_string();
            assert!(error.contains(name), "{error}");
            assert_eq!(tape.outputs(), [140.625]);
            assert_eq!(tape.sweep(&[1.0]), [168.75, 93.75]);
            tape.replay(&[same, 1.0]).unwrap();
            assert_eq!(tape.outputs(), [same * same * same]);
        }
    }
    on_primal_tapes!(check());
}

#[test]
fn piecewise_methods_simply_run_again() {
    fn check<const M: u8>() {
        let mut tape = tape_of::<M, 2>([2.5, 1.0], |[a, b]| a.abs().max(&b) * a.floor());
        tape.replay(&[-1.5, 4.0]).unwrap();
        assert_eq!(tape.outputs(), [-8.0]);
        assert_eq!(tape.sweep(&[1.0]), [0.0, -2.0]);
    }
    on_primal_tapes!(check());
}

#[test]
fn a_panic_during_replay_leaves_the_old_inputs() {
    fn check<const M: u8>() {
        let mut tape = tape_of::<M, 2>([2.0, 3.0], |[mut a, b]| {
            a *= &b;
            a *= &b;
            b.clamp(0.0, a)
        });
        assert!(panic_of(|| tape.replay(&[-1.0, 5.0])).contains("min > max"));
        assert_eq!(tape.sweep(&[1.0]), [0.0, 1.0]);
        tape.replay(&[0.125, 2.0]).unwrap();
        assert_eq!(tape.sweep(&[1.0]), [4.0, 0.5]);
    }
    on_primal_tapes!(check());
}
