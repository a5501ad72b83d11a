//! Nesting, panics, stale values, limits and memory.

use super::{gradient, on_every_tape, panic_of, tape_of};
use crate::mode::{JACOBIAN_LINEAR, JACOBIAN_MULTI_USE};
use crate::tape::{Active, Session, Tape, narrow_index_limits, set_tape_limit, spare_bytes};
use std::cell::RefCell;

fn works<const M: u8>() {
    assert_eq!(gradient::<M, 2>([2.0, 3.0], |[a, b]| a * b), [3.0, 2.0]);
}

fn chain<const M: u8>(steps: usize) -> Tape {
    tape_of::<M, 1>([1.0], |[a]| (0..steps).fold(a, |a, _| a * 1.0))
}

#[test]
fn an_inner_recording_leaves_the_outer_intact_even_if_it_panics() {
    fn check<const M: u8>() {
        let outer = |[a]: [Active<M>; 1]| {
            let square = &a * &a;
            works::<M>();
            assert_eq!(
                panic_of(|| tape_of::<M, 1>([1.0], |[_held]| panic!("inner"))),
                "inner"
            );
            square * a
        };
        assert_eq!(gradient([2.0], outer), [12.0]);
    }
    on_every_tape!(check());
}

#[test]
fn a_value_of_another_recording_may_be_dropped_but_not_used() {
    fn check<const M: u8>() {
        let stale = Session::<M>::begin().input(5.0);
        let copy = stale.clone();
        assert!(panic_of(|| &stale * 2.0).contains("outside the recording"));
        assert!(
            panic_of(|| tape_of::<M, 1>([1.0], |[a]| a * &copy)).contains("outside the recording")
        );
        assert!(panic_of(|| tape_of::<M, 1>([1.0], |_| copy)).contains("outside the recording"));
        let dropping = |[a, b]: [Active<M>; 2]| {
            drop(stale);
            &a * &b * a
        };
        assert_eq!(gradient([2.0, 3.0], dropping), [12.0, 4.0]);
    }
    on_every_tape!(check());
}

#[test]
fn a_failure_caught_inside_the_function_still_fails_the_recording() {
    fn check<const M: u8>() {
        let stale = Session::<M>::begin().input(5.0);
        let catching = |[a]: [Active<M>; 1]| {
            let mut sum = &a * &a;
            panic_of(|| sum += &stale);
            sum
        };
        assert!(panic_of(|| tape_of([1.0], catching)).contains("outside the recording"));
        works::<M>();
    }
    on_every_tape!(check());
}

#[test]
fn sessions_out_of_turn_panic() {
    const M: u8 = JACOBIAN_LINEAR;
    let mut late = Session::<M>::begin();
    let _statement = late.input(1.0).sin();
    assert!(panic_of(|| late.input(2.0)).contains("before its first statement"));
    drop(late);

    let mut outer = Session::<M>::begin();
    let inner = Session::<M>::begin();
    assert!(panic_of(|| outer.finish()).contains("innermost"));
    drop((inner, outer));
    works::<M>();
}

#[test]
fn the_tape_limit_panics_and_the_next_call_works() {
    fn check<const M: u8>() {
        // The pooled block is then larger than the limit.
        chain::<M>(2000);
        set_tape_limit(Some(10_000));
        let message = panic_of(|| chain::<M>(2000));
        assert!(
            message.contains("tape of 9.") && message.contains("checkpoint"),
            "{message}"
        );
        assert_eq!(chain::<M>(200).sweep(&[1.0]), [1.0]);
        set_tape_limit(None);
        assert_eq!(chain::<M>(2000).sweep(&[1.0]), [1.0]);
    }
    on_every_tape!(check());
}

#[test]
fn running_out_of_indices_or_counts_panics() {
    fn check<const M: u8>() {
        let hoard = |[a]: [Active<M>; 1]| (0..20).map(|_| a.sin()).collect::<Vec<_>>().remove(0);
        assert!(panic_of(|| tape_of([1.0], hoard)).contains("out of indices"));
        works::<M>();
    }
    narrow_index_limits(10, 10);
    on_every_tape!(check());
    let copies = |[a]: [Active<JACOBIAN_MULTI_USE>; 1]| vec![a; 20].remove(0);
    if cfg!(debug_assertions) {
        assert!(panic_of(|| tape_of([1.0], copies)).contains("use count"));
    }
    narrow_index_limits(u32::MAX, u32::MAX);
}

#[test]
fn memory_is_shared_between_modes_stays_flat_and_can_be_released() {
    crate::release_tape_memory();
    chain::<JACOBIAN_MULTI_USE>(1000);
    let warm = spare_bytes();
    assert!(warm >= 17_000);
    for _ in 0..100 {
        on_every_tape!(works());
    }
    assert_eq!(spare_bytes(), warm);
    crate::release_tape_memory();
    assert_eq!(spare_bytes(), 0);
}

#[test]
fn recording_and_dropping_work_during_thread_exit() {
    struct Late(Option<(Active<JACOBIAN_MULTI_USE>, Tape)>);
    impl Drop for Late {
        fn drop(&mut self) {
            assert_eq!(self.0.as_mut().unwrap().1.sweep(&[2.0]), [2.0]);
            on_every_tape!(works());
        }
    }
    thread_local!(static LATE: RefCell<Late> = const { RefCell::new(Late(None)) });
    // Registered before the pool, this is destroyed after it.
    let fill =
        |late: &mut Late| late.0 = Some((Session::begin().input(1.0), chain::<JACOBIAN_LINEAR>(3)));
    std::thread::spawn(move || LATE.with_borrow_mut(fill))
        .join()
        .unwrap();
}

/// Runs itself again as a child process with 1 GiB of address space.
#[test]
#[cfg(all(target_os = "linux", not(miri)))]
fn a_tape_that_cannot_grow_panics_and_the_next_call_works() {
    const CHILD: &str = "AD_TEST_UNDER_ULIMIT";
    const M: u8 = JACOBIAN_MULTI_USE;
    if std::env::var_os(CHILD).is_none() {
        let child = std::process::Command::new("sh")
            .args([
                "-c",
                "ulimit -v 1048576 && exec \"$0\" a_tape_that_cannot_grow",
            ])
            .arg(std::env::current_exe().unwrap())
            .env(CHILD, "1")
            .env("RUST_BACKTRACE", "0")
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&child.stdout);
        return assert!(
            child.status.success() && report.contains("1 passed"),
            "{child:?}"
        );
    }
    works::<M>();
    // Untouched ballast keeps the tape, and so the test, short.
    let ballast = std::hint::black_box(Vec::<u8>::with_capacity(800 << 20));
    let endless = |[a]: [Active<M>; 1]| loop {
        let _ = crate::tape::record_partials::<M, f64>(1.0, [(a.__port(), 1.0); 64]);
    };
    let message = panic_of(|| tape_of([1.0], endless));
    assert!(message.contains("out of memory with a tape of") && message.contains("checkpoint"));
    drop(ballast);
    on_every_tape!(works());
}
