//! `TapeStats` against the paper's memory equations, and the claims that follow from them.
//!
//! With `s_a` assignments, `s_c` copies, `s_i` inputs and highest index `i_max`, index management
//! costs, in bytes:
//!
//! - linear: `8 (s_a + s_i)`
//! - reuse: `8 i_max + 4 (s_a + s_c)`
//! - multi-use: `8 i_max + 4 s_a + 4 i_max`

use ad_runtime::{TapeStats, differentiate, last_stats};

const ADJOINT: usize = size_of::<f64>();
const INDEX: usize = size_of::<u32>();
const WIDTH: usize = 50;
const SWEEPS: usize = 20;

/// Each sweep makes one copy and one assignment per entry, and nothing can be fused away.
#[differentiate]
fn relax(x: &[f64], sweeps: usize) -> f64 {
    let mut field = x.to_vec();
    for _ in 0..sweeps {
        let old = field.clone();
        for i in 0..old.len() {
            field[i] = (old[i] * old[(i + 1) % old.len()]).cos();
        }
    }
    field[0] * field[1]
}

/// A call's result needs an index of its own.
#[differentiate]
fn bend(a: f64) -> f64 {
    a.cos()
}

/// Ten bindings stay in scope. Each is dead after the next line.
#[differentiate]
fn short_lived(x: f64) -> f64 {
    let a = bend(x * x);
    let b = bend(a * a);
    let c = bend(b * b);
    let d = bend(c * c);
    let e = bend(d * d);
    let f = bend(e * e);
    let g = bend(f * f);
    let h = bend(g * g);
    let i = bend(h * h);
    let j = bend(i * i);
    j * j
}

/// The same ten bindings, all needed by the last line.
#[differentiate]
fn long_lived(x: f64) -> f64 {
    let a = bend(x * x);
    let b = bend(a * a);
    let c = bend(b * b);
    let d = bend(c * c);
    let e = bend(d * d);
    let f = bend(e * e);
    let g = bend(f * f);
    let h = bend(g * g);
    let i = bend(h * h);
    let j = bend(i * i);
    a * b * c * d * e * f * g * h * i * j
}

#[differentiate]
fn busy_with_constants(x: f64, steps: usize) -> f64 {
    let mut constant = 0.5_f64;
    for _ in 0..steps {
        constant = bend(constant * constant) + 0.1;
    }
    x * constant
}

macro_rules! under {
    ($module:ident, $manager:tt, $tape:tt) => {
        mod $module {
            use super::*;

            #[differentiate(manager = $manager, tape = $tape, compile = false, record)]
            fn relaxed(x: &[f64], sweeps: usize) -> f64 {
                relax(x, sweeps)
            }

            #[differentiate(manager = $manager, tape = $tape, compile = false)]
            fn scalar(x: f64, which: u8, steps: usize) -> f64 {
                match which {
                    0 => short_lived(x),
                    1 => long_lived(x),
                    _ => busy_with_constants(x, steps),
                }
            }

            pub fn stats(sweeps: usize) -> TapeStats {
                let _ = relaxed_grad(&[0.7; WIDTH], sweeps);
                last_stats()
            }

            fn scalar_stats(which: u8, steps: usize) -> TapeStats {
                let _ = scalar_grad(0.7, which, steps);
                last_stats()
            }

            #[test]
            fn the_parts_add_up() {
                let stats = stats(SWEEPS);
                let tape = stats.statement_bytes + stats.argument_bytes;
                assert_eq!(stats.inputs, WIDTH);
                assert_eq!(
                    stats.total_bytes(),
                    tape + stats.adjoint_bytes + stats.manager_bytes
                );
            }

            #[test]
            fn a_recording_reports_the_same_tape_as_a_gradient() {
                let mut recording = relaxed_record(&[0.7; WIDTH], SWEEPS);
                let _ = recording.vjp(&1.0);
                assert_eq!(recording.stats(), stats(SWEEPS));
            }

            #[test]
            fn a_larger_call_leaves_no_trace_in_the_next() {
                let before = stats(2);
                assert!(stats(SWEEPS).total_bytes() > before.total_bytes());
                assert_eq!(stats(2), before);
            }

            #[test]
            fn passive_work_stores_nothing() {
                assert_eq!(scalar_stats(2, 1000), scalar_stats(2, 1));
            }

            #[test]
            fn a_last_use_releases_its_index_unless_the_manager_is_linear() {
                let (short, long) = (scalar_stats(0, 0).max_index, scalar_stats(1, 0).max_index);
                assert!(long > 10, "{long} indices for eleven live values");
                assert_eq!(short <= 6, $manager != "linear", "{short} indices");
            }
        }
    };
}

ad_workspace::each_configuration!(under);

/// Assignments, and also copies, in `SWEEPS` sweeps.
const ADDED: usize = WIDTH * SWEEPS;

/// What `SWEEPS` more sweeps add to a figure. The difference leaves out the set-up and the result.
fn growth(stats: fn(usize) -> TapeStats, figure: fn(&TapeStats) -> usize) -> usize {
    figure(&stats(2 * SWEEPS)) - figure(&stats(SWEEPS))
}

/// The bytes that `ADDED` statements take when they store no index for their result.
fn bare_statement_bytes() -> usize {
    growth(linear_jacobian::stats, |s| s.statement_bytes)
}

/// Index 0 marks a passive value, and may have a slot.
#[track_caller]
fn assert_one_adjoint_per_index(stats: &TapeStats) {
    let expected = ADJOINT * stats.max_index..=ADJOINT * (stats.max_index + 1);
    assert!(expected.contains(&stats.adjoint_bytes), "{stats:?}");
}

#[test]
fn linear_pays_an_adjoint_per_assignment_and_input() {
    let stats = linear_jacobian::stats(SWEEPS);
    assert_eq!(stats.max_index, (ADDED + 1) + WIDTH);
    assert_one_adjoint_per_index(&stats);
    assert_eq!(stats.manager_bytes, 0);
    assert_eq!(
        growth(linear_jacobian::stats, |s| s.adjoint_bytes),
        ADJOINT * ADDED
    );
}

#[test]
fn reuse_pays_an_adjoint_per_live_value_and_an_index_per_assignment_and_copy() {
    let stats = reuse_jacobian::stats;
    // The inputs, the field and its copy.
    assert!((3 * WIDTH..=3 * WIDTH + 2).contains(&stats(SWEEPS).max_index));
    assert_one_adjoint_per_index(&stats(SWEEPS));
    assert_eq!(growth(stats, |s| s.adjoint_bytes + s.manager_bytes), 0);
    assert_eq!(
        growth(stats, |s| s.statement_bytes),
        2 * (bare_statement_bytes() + INDEX * ADDED)
    );
}

#[test]
fn multi_use_pays_an_adjoint_and_a_count_per_live_value_and_an_index_per_assignment() {
    let stats = multi_use_jacobian::stats;
    let once = stats(SWEEPS);
    assert!(once.max_index <= reuse_jacobian::stats(SWEEPS).max_index);
    assert_one_adjoint_per_index(&once);
    // The equation counts the use counts. The list of free indices can be as long again.
    let counts = INDEX * once.max_index..=2 * INDEX * (once.max_index + 1);
    assert!(counts.contains(&once.manager_bytes), "{once:?}");
    assert_eq!(growth(stats, |s| s.adjoint_bytes + s.manager_bytes), 0);
    assert_eq!(
        growth(stats, |s| s.statement_bytes),
        bare_statement_bytes() + INDEX * ADDED
    );
}

#[test]
fn only_reuse_records_copies() {
    for stats in [
        linear_jacobian::stats,
        multi_use_jacobian::stats,
        linear_primal::stats,
        multi_use_primal::stats,
    ] {
        assert_eq!(growth(stats, |s| s.statements), ADDED);
        assert_eq!(growth(stats, |s| s.arguments), 2 * ADDED);
    }
    for stats in [reuse_jacobian::stats, reuse_primal::stats] {
        assert_eq!(growth(stats, |s| s.statements), 2 * ADDED);
        assert_eq!(growth(stats, |s| s.arguments), 3 * ADDED);
    }
}
