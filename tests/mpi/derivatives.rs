//! Every exchange under every companion, against the same sums written for one process.

use crate::launch::succeeds;
use ad_runtime::differentiate;
use ad_runtime::mpi::{self, Ranks, all_reduce_sum, broadcast, exchange_halos, receive, send};
use ad_workspace::differences::{assert_close, direction, dot, gradient};

/// Inputs of each rank.
const OWN: usize = 3;

/// Uses each exchange. The rank `idle`, if there is one, contributes constants.
#[differentiate]
fn spread(#[passive] ranks: &Ranks, x: &[f64], idle: usize) -> f64 {
    let (rank, size) = (ranks.rank(), ranks.size());
    let (before, after) = ((rank + size - 1) % size, (rank + 1) % size);
    let mut field = vec![0.5; OWN + 2];
    if rank != idle {
        field[1..=OWN].copy_from_slice(x);
    }
    exchange_halos(ranks, &mut field, 1, Some(before), Some(after));
    send(ranks, &[field[1] * field[2], 2.0, field[3]], after);
    let got = receive(ranks, before);
    let shared = broadcast(ranks, &field[2..4], size - 1);
    let sums = all_reduce_sum(ranks, &[field[1].sin(), field[2] * field[3]]);
    field[0] * field[4].cos() + got[0] * got[1] * got[2] * field[2]
        - shared[0] * shared[1].exp() * (rank + 1) as f64
        + sums[0] * sums[1] * field[1]
}

/// The sum of the ranks' results, from all their inputs.
#[differentiate(hvp)]
fn gathered(x: &[f64], idle: usize) -> f64 {
    let size = x.len() / OWN;
    let at = |rank: usize, i: usize| {
        if rank % size == idle {
            0.5
        } else {
            x[rank % size * OWN + i]
        }
    };
    let sines: f64 = (0..size).map(|rank| at(rank, 0).sin()).sum();
    let products: f64 = (0..size).map(|rank| at(rank, 1) * at(rank, 2)).sum();
    let mut total = 0.0;
    for rank in 0..size {
        let before = rank + size - 1;
        total += at(before, 2) * at(rank + 1, 0).cos()
            + at(before, 0) * at(before, 1) * 2.0 * at(before, 2) * at(rank, 1)
            - at(size - 1, 1) * at(size - 1, 2).exp() * (rank + 1) as f64
            + sines * products * at(rank, 0);
    }
    total
}

fn own(ranks: &Ranks, all: &[f64]) -> Vec<f64> {
    all[ranks.rank() * OWN..][..OWN].to_vec()
}

fn all_inputs(ranks: &Ranks) -> Vec<f64> {
    let count = ranks.size() * OWN;
    (0..count).map(|i| 0.2 + 0.1 * i as f64).collect()
}

type Gradient = fn(&Ranks, &[f64], usize) -> (f64, Vec<f64>);

macro_rules! configured {
    ($name:ident, $manager:tt, $tape:tt) => {
        #[differentiate(manager = $manager, tape = $tape, compile = false)]
        fn $name(#[passive] ranks: &Ranks, x: &[f64], idle: usize) -> f64 {
            spread(ranks, x, idle)
        }
    };
}
ad_workspace::each_configuration!(configured);

const GRADIENTS: [Gradient; 6] = [
    linear_jacobian_grad,
    reuse_jacobian_grad,
    multi_use_jacobian_grad,
    linear_primal_grad,
    reuse_primal_grad,
    multi_use_primal_grad,
];

#[test]
fn gradients_in_each_configuration_with_each_rank_passive_in_turn() {
    succeeds(&[1, 2, 3, 5], |ranks| {
        let all = all_inputs(ranks);
        let x = own(ranks, &all);
        for idle in 0..=ranks.size() {
            let (total, expected) = gathered_grad(&all, idle);
            let differences = gradient(|all| gathered(all, idle), &all);
            assert_close("reference", &expected, &differences, 1e-6);
            let plain = spread(ranks, &x, idle);
            assert_close("value", &all_reduce_sum(ranks, &[plain]), &[total], 1e-13);
            // With the second offset, each rank has a configuration of its own.
            for offset in [0, ranks.rank()] {
                for turn in 0..GRADIENTS.len() {
                    let (value, got) =
                        GRADIENTS[(turn + offset) % GRADIENTS.len()](ranks, &x, idle);
                    assert_eq!(value, plain);
                    assert_close("gradient", &got, &own(ranks, &expected), 1e-12);
                }
            }
        }
    });
}

#[differentiate(jvp, hvp)]
fn higher(#[passive] ranks: &Ranks, x: &[f64], idle: usize) -> f64 {
    spread(ranks, x, idle)
}

#[test]
fn forward_mode_and_hessian_products() {
    succeeds(&[1, 2, 3], |ranks| {
        let all = all_inputs(ranks);
        let x = own(ranks, &all);
        // Along the second, all ranks but one have no tangent.
        let mut unit = vec![0.0; all.len()];
        unit[1] = 1.0;
        for along in [direction(all.len()), unit] {
            for idle in [ranks.size(), 1] {
                let (_, by_all, product) = gathered_hvp(&all, idle, &along);
                let (_, tangent) = higher_jvp(ranks, &x, idle, &own(ranks, &along));
                let tangent = all_reduce_sum(ranks, &[tangent]);
                assert_close("tangent", &tangent, &[dot(&by_all, &along)], 1e-12);
                let (_, by_own, got) = higher_hvp(ranks, &x, idle, &own(ranks, &along));
                assert_close("gradient", &by_own, &own(ranks, &by_all), 1e-12);
                assert_close("product", &got, &own(ranks, &product), 1e-12);
            }
        }
    });
}

#[differentiate(jacobian, record, tape = "primal")]
fn pair(#[passive] ranks: &Ranks, x: &[f64], idle: usize) -> [f64; 2] {
    [spread(ranks, x, idle), x[0] * x[0]]
}

#[test]
fn vector_mode_and_repeated_sweeps_work_and_replay_is_refused() {
    succeeds(&[3], |ranks| {
        let all = all_inputs(ranks);
        let x = own(ranks, &all);
        let first = own(ranks, &gathered_grad(&all, 1).1);
        let rows = [first, vec![2.0 * x[0], 0.0, 0.0]];
        let (_, jacobian) = pair_jacobian(ranks, &x, 1);
        assert_close("jacobian", jacobian.as_slice(), &rows.concat(), 1e-12);

        // A recording that no rank sweeps leaves nothing behind.
        drop(pair_record(ranks, &x, 1));
        let mut recording = pair_record(ranks, &x, 1);
        assert!(
            recording
                .replay(&x)
                .unwrap_err()
                .to_string()
                .contains("MPI")
        );
        let batch = recording.vjp_batch(&[[1.0, 0.0], [0.0, 1.0]]);
        assert_close("batch", &batch.concat(), &rows.concat(), 1e-12);
        assert_close("again", &recording.vjp(&[1.0, 0.0]), &rows[0], 1e-12);
    });
}

/// Every argument is passive, and the result is not.
#[differentiate]
fn first_from(#[passive] ranks: &Ranks, rank: usize) -> f64 {
    mpi::receive(ranks, rank)[0]
}

#[differentiate]
fn square_of_the_others(#[passive] ranks: &Ranks, x: &[f64]) -> f64 {
    if ranks.rank() == 0 {
        mpi::send(ranks, x, 1);
        mpi::all_reduce_sum(ranks, &x[..1])[0]
    } else {
        first_from(ranks, 0).powi(2) + mpi::all_reduce_sum(ranks, &[1.0])[0]
    }
}

#[test]
fn a_call_with_only_passive_arguments_receives_active_values() {
    succeeds(&[2], |ranks| {
        // Long enough that MPI waits for the receiver before it moves the data.
        let (value, by_x) = square_of_the_others_grad(ranks, &[3.0; 20_000]);
        assert_eq!((value, by_x[0]), [(4.0, 8.0), (13.0, 0.0)][ranks.rank()]);
    });
}

#[differentiate(record, tape = "primal")]
fn scaled_by_the_other(#[passive] ranks: &Ranks, x: f64) -> f64 {
    x * receive(ranks, 1)[0]
}

#[test]
fn a_rank_in_plain_code_may_send_constants() {
    succeeds(&[2], |ranks| {
        if ranks.rank() == 0 {
            let mut recording = scaled_by_the_other_record(ranks, 2.0);
            assert_eq!(recording.vjp(&1.0), 7.0);
            assert!(recording.replay(&3.0).is_err());
        } else {
            send(ranks, &[7.0], 0);
        }
    });
}
