//! Misuse of the interface that is meant for generated code.
//!
//! The traits that decide a statement's bytes on the tape cannot be named outside the runtime. The
//! two that can be implemented here, `External` and `Operands`, are not trusted.

use crate::assert_panics;
use ad_runtime::__private::{
    Active, External, Node, Operands, Port, RunningSum, Session, Statement, Tape, mode, op,
    record_external, record_partials,
};
use std::panic::{AssertUnwindSafe, catch_unwind};

macro_rules! on_every_tape {
    ($check:ident) => {
        $check::<{ mode::JACOBIAN_MULTI_USE }>();
        $check::<{ mode::JACOBIAN_REUSE }>();
        $check::<{ mode::JACOBIAN_LINEAR }>();
        $check::<{ mode::PRIMAL_MULTI_USE }>();
        $check::<{ mode::PRIMAL_REUSE }>();
        $check::<{ mode::PRIMAL_LINEAR }>();
    };
}

fn tape_of<const M: u8>(function: impl FnOnce(Active<M>) -> Active<M>) -> Tape {
    let mut session = Session::<M>::begin_replayable();
    let result = function(session.input(3.0));
    session.output(&result);
    session.finish()
}

fn works<const M: u8>() {
    assert_eq!(tape_of::<M>(|x| &x * &x).sweep(&[1.0]), [6.0]);
}

/// Passes its one input on, claims to hold `bytes`, and calls `on_drop` at its end.
struct Opaque {
    bytes: usize,
    on_drop: fn(),
}

impl Opaque {
    fn apply<const M: u8>(self, x: &Active<M>) -> Active<M> {
        record_external(&[x.__port()], &[x.__value()], self).remove(0)
    }
}

impl External for Opaque {
    fn name(&self) -> &str {
        "opaque"
    }

    fn bytes(&self) -> usize {
        self.bytes
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        input_adjoints.copy_from_slice(output_adjoints);
    }
}

impl Drop for Opaque {
    fn drop(&mut self) {
        (self.on_drop)();
    }
}

#[test]
fn an_external_statement_may_claim_any_size() {
    fn check<const M: u8>() {
        for bytes in [usize::MAX, usize::MAX - 1000] {
            let on_drop = works::<M>;
            let long = |x| (0..10_000).fold(Opaque { bytes, on_drop }.apply(&x), |x, _| x.sin());
            assert_panics("limit", || tape_of::<M>(long));
            works::<M>();
        }
    }
    on_every_tape!(check);
}

#[test]
fn an_external_statement_may_record_or_panic_while_it_is_dropped() {
    fn check<const M: u8>() {
        let tape_with = |on_drop| tape_of::<M>(|x| Opaque { bytes: 0, on_drop }.apply(&x) * x);
        assert_eq!(tape_with(works::<M>).sweep(&[1.0]), [6.0]);
        assert_panics("dropped", || drop(tape_with(|| panic!("dropped"))));
        works::<M>();
    }
    on_every_tape!(check);
}

/// An operand that loads any link.
struct Forged(u64);

impl<const M: u8> Operands<M, f64> for Forged {
    type Layout = <Active<M> as Operands<M, f64>>::Layout;
    type Held = Self;

    fn hold(self) -> Self {
        self
    }

    fn load(&self, _: usize, values: &mut [f64], links: &mut [u64]) {
        values.fill(1.0);
        links.fill(self.0);
    }
}

fn link_of<const M: u8>(value: &Active<M>) -> u64 {
    let mut links = [0];
    Operands::<M, f64>::load(value, 0, &mut [0.0], &mut links);
    links[0]
}

fn forged_port(link: u64) -> Port {
    Active::<{ mode::FORWARD }>::__with_tangent(1.0, f64::from_bits(link)).__port()
}

#[test]
fn a_forged_index_is_refused_unless_it_is_in_bounds() {
    fn uses<const M: u8>() -> [fn(u64) -> Active<M>; 4] {
        type Sine<const M: u8> = Statement<M, f64, Node<op::Sin, 2, 1>, 4, Forged>;
        let in_external = |link| {
            let on_drop = || ();
            record_external(&[forged_port(link)], &[1.0], Opaque { bytes: 0, on_drop }).remove(0)
        };
        [
            |link| Sine::new(Forged(link)).compute(),
            |link| {
                let mut sum = Active::constant(1.0);
                Sine::new(Forged(link)).update::<op::Add>(&mut sum);
                sum
            },
            in_external,
            match mode::is_jacobian(M) {
                true => |link| record_partials(1.0, [(forged_port(link), 1.0); 300]),
                false => in_external,
            },
        ]
    }

    fn check<const M: u8>() {
        for using in uses::<M>() {
            let at = |offset| tape_of::<M>(|x| using(link_of(&x).wrapping_add_signed(offset)));
            for offset in [-2, 1000, (1 << 31) - 1, 1 << 32, -1 << 32, i64::MAX] {
                assert_panics("outside the recording", || at(offset));
            }
            // No value has the index before the first, but the sweep has a place for it.
            assert_eq!(at(-1).sweep(&[1.0]), [0.0]);
            assert_eq!(at(-1).sweep_batch(&[[1.0; 4]]), [[0.0; 4]]);
            // Between recordings there is no tape to write to, whatever the link.
            for link in [1, 1 << 32, (1 << 32) + 1, u64::MAX] {
                assert_panics("outside the recording", || using(link));
            }
            works::<M>();
        }
    }
    on_every_tape!(check);
}

#[test]
fn a_stale_value_may_be_cloned_and_dropped_anywhere() {
    fn check<const M: u8>() {
        let mut kept = Vec::new();
        tape_of::<M>(|x| {
            kept.extend((0..200).map(|_| x.sin()));
            x
        });
        let mut later = tape_of::<M>(|x| {
            let square = &x * &x;
            drop(kept.clone());
            kept.truncate(100);
            square * x
        });
        assert_eq!(later.sweep(&[1.0]), [27.0]);
        assert_panics("outside the recording", || tape_of::<M>(|x| x * &kept[99]));
        drop(kept);
        works::<M>();
    }
    on_every_tape!(check);
}

#[test]
fn an_outer_value_may_be_dropped_in_an_inner_recording() {
    fn check<const M: u8>() {
        let mut outer = tape_of::<M>(|x| {
            let (copy, square) = (x.clone(), &x * &x);
            let mut inner = tape_of::<M>(|y| {
                drop((copy, square));
                &y * &y
            });
            assert_eq!(inner.sweep(&[1.0]), [6.0]);
            &x * &x * x
        });
        assert_eq!(outer.sweep(&[1.0]), [27.0]);
    }
    on_every_tape!(check);
}

#[test]
fn sessions_may_end_in_any_order() {
    fn check<const M: u8>() {
        let mut outer = Session::<M>::begin();
        let x = outer.input(1.0).sin();
        let mut inner = Session::<M>::begin();
        let y = inner.input(1.0).sin();
        assert_panics("innermost", || outer.finish());
        drop(outer);
        assert_panics("outside the recording", || y.sin());
        assert_panics("innermost", || inner.finish());
        works::<M>();
        // That makes the outer recording current again, with no session to end it.
        let mut guard = Session::<M>::begin();
        drop(inner);
        drop((x.sin(), x, y));
        assert_panics("innermost", || guard.input(1.0));
        works::<M>();
    }
    on_every_tape!(check);
}

#[test]
fn going_on_after_a_caught_failure_never_yields_a_tape() {
    fn check<const M: u8>() {
        let stubborn = |mut x: Active<M>| {
            for _ in 0..30 {
                let _ = catch_unwind(AssertUnwindSafe(|| x += x.sin() * x.clone()));
            }
            x
        };
        ad_runtime::set_tape_limit(Some(300));
        assert_panics("limit", || tape_of::<M>(stubborn));
        ad_runtime::set_tape_limit(None);
        works::<M>();
    }
    on_every_tape!(check);
}

#[test]
fn a_tape_refuses_the_wrong_kind_of_sweep_and_the_wrong_lengths() {
    fn check<const M: u8>() {
        let mut tape = tape_of::<M>(|x| &x * &x);
        assert_panics("one seed", || tape.sweep(&[1.0; 2]).len());
        assert_panics("second-order", || tape.sweep_dual(&[[1.0; 2]]).len());
        assert_panics("second-order", || tape.set_direction(&[1.0]));
        assert_panics("", || tape.replay(&[1.0; 100]));
        assert_eq!(tape.sweep_batch::<0>(&[[]]).len(), 1);
        assert_eq!(tape.sweep(&[1.0]), [6.0]);
    }
    on_every_tape!(check);
    let mut dual = tape_of::<{ mode::SECOND_ORDER }>(|x| &x * &x);
    assert_panics("dual adjoints", || dual.sweep(&[1.0]).len());
    assert_panics("replayable", || dual.replay(&[1.0]));
    assert_panics("no tape", Session::<{ mode::FORWARD }>::begin);
}

fn add_sine<const M: u8>(sum: &mut RunningSum<'_, M, f64, true>, x: &Active<M>) {
    Statement::<M, f64, Node<op::Sin, 2, 1>, 4, _>::new(x).add_to::<op::Add, true>(sum);
}

#[test]
fn a_running_sum_may_be_interrupted_by_anything() {
    fn check<const M: u8>() {
        let interruptions: [fn(&Active<M>); 4] = [
            |_| works::<M>(),
            |x| drop(x.cos()),
            |x| {
                drop(
                    Opaque {
                        bytes: 0,
                        on_drop: || (),
                    }
                    .apply(x),
                )
            },
            // This moves the stream.
            |x| (0..2000).for_each(|_| drop(x.cos())),
        ];
        for interrupt in interruptions {
            ad_runtime::release_tape_memory();
            let mut tape = tape_of::<M>(|x| {
                let mut total = &x * &x;
                let mut sum = RunningSum::new(&mut total);
                for turn in 0..300 {
                    add_sine(&mut sum, &x);
                    if turn % 140 == 2 {
                        interrupt(&x);
                    }
                }
                total
            });
            let expected = 6.0 + 300.0 * 3.0_f64.cos();
            assert!((tape.sweep(&[1.0])[0] - expected).abs() < 1e-10);
        }
    }
    on_every_tape!(check);
}

#[test]
fn a_running_sum_may_outlive_its_recording() {
    fn check<const M: u8>() {
        let mut total = Active::constant(0.0);
        let mut sum = RunningSum::new(&mut total);
        drop(tape_of::<M>(|x| {
            add_sine(&mut sum, &x);
            x
        }));
        // The same memory, with its end at the same place.
        assert_panics("outside the recording", || {
            tape_of::<M>(|x| {
                let sine = Statement::<M, f64, Node<op::Sin, 2, 1>, 4, _>::new(&x).compute();
                add_sine(&mut sum, &x);
                sine
            })
        });
        works::<M>();
    }
    on_every_tape!(check);
}
