//! Whatever goes wrong on one rank ends the job with a reason. It never hangs.

use crate::launch::ends_with;
use ad_runtime::differentiate;
use ad_runtime::mpi::*;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[differentiate(jvp, hessian, record)]
fn total(#[passive] ranks: &Ranks, x: f64) -> f64 {
    let sum = all_reduce_sum(ranks, &[x * x])[0];
    assert!(x >= 0.0, "a negative input");
    sum
}

fn negative_on_rank_1(ranks: &Ranks) -> f64 {
    [1.0, -1.0][ranks.rank()]
}

#[test]
fn a_panic_in_plain_code() {
    ends_with("a negative input", |ranks| {
        total(ranks, negative_on_rank_1(ranks));
        total(ranks, 1.0);
    });
}

#[test]
fn a_panic_in_a_recording_even_if_it_is_caught() {
    ends_with("a negative input", |ranks| {
        let call = || total_grad(ranks, negative_on_rank_1(ranks));
        let _ = catch_unwind(AssertUnwindSafe(call));
        // Nothing here could tell the other rank.
        std::thread::park();
    });
}

#[differentiate]
fn checked_total(#[passive] ranks: &Ranks, x: f64) -> Option<f64> {
    let sum = all_reduce_sum(ranks, &[x])[0];
    if x < 0.0 { None } else { Some(sum) }
}

#[test]
fn one_rank_returns_none_and_so_does_not_sweep() {
    ends_with("dropped its recording without a sweep", |ranks| {
        let _ = checked_total_grad(ranks, negative_on_rank_1(ranks));
        let _ = receive(ranks, 0);
    });
}

#[test]
fn plain_code_receives_active_values() {
    ends_with("would lose their derivatives", |ranks| match ranks.rank() {
        0 => _ = total(ranks, 1.0),
        _ => _ = total_grad(ranks, 1.0),
    });
}

#[test]
fn the_ranks_call_different_companions() {
    ends_with("got active values from `_jvp`", |ranks| {
        match ranks.rank() {
            0 => _ = total_grad(ranks, 1.0),
            _ => _ = total_jvp(ranks, 1.0, &1.0),
        }
    });
}

#[test]
fn the_ranks_sweep_different_recordings() {
    ends_with("those of another message", |ranks| {
        let mut recordings = [total_record(ranks, 1.0), total_record(ranks, 2.0)];
        let _ = recordings[ranks.rank()].vjp(&1.0);
    });
}

#[test]
fn a_full_hessian() {
    ends_with("use `_hvp`", |ranks| _ = total_hessian(ranks, 1.0));
}

#[test]
fn a_message_that_nobody_receives() {
    ends_with("expected nothing more", |ranks| send(ranks, &[1.0], 0));
}

#[test]
fn a_message_that_nobody_sends() {
    ends_with("has left `mpi::run`", |ranks| {
        if ranks.rank() == 1 {
            let _ = receive(ranks, 0);
        }
    });
}

#[test]
fn sums_of_different_lengths() {
    ends_with("expected 1 values from rank 1, and got 2", |ranks| {
        let _ = all_reduce_sum(ranks, &vec![1.0; ranks.rank() + 1]);
    });
}

#[differentiate(preaccumulate)]
fn condensed(#[passive] ranks: &Ranks, x: f64) -> f64 {
    total(ranks, x)
}

#[differentiate]
fn around_condensed(#[passive] ranks: &Ranks, x: f64) -> f64 {
    x * condensed(ranks, x)
}

#[test]
fn messages_under_preaccumulation() {
    ends_with("out of the `preaccumulate` function", |ranks| {
        let _ = around_condensed_grad(ranks, 1.0);
    });
}
