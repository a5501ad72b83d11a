//! The binomial checkpointing schedule, which repeats the fewest steps for a number of snapshots.

/// How far to advance from a snapshot before taking the next, to reverse `steps` (at least 2)
/// with `snapshots` (at least 1, counting that one).
///
/// With `s` snapshots and no step repeated more than `r` times, C(s + r, s) steps can be reversed.
/// The split leaves the part before it `r - 1` repetitions, and the part after it `s - 1` snapshots.
pub(super) fn advance_by(steps: usize, snapshots: usize) -> usize {
    if snapshots == 1 {
        return steps - 1;
    }
    let (steps, snapshots) = (steps as u128, snapshots.min(steps) as u128);
    // C(s + r, s) and C(s - 1 + r, s - 1), for the largest `r` that falls short of `steps`.
    let (mut reach, mut reach_with_one_less) = (1, 1);
    for repetitions in 1.. {
        let further = reach * (snapshots + repetitions) / repetitions;
        if further >= steps {
            break;
        }
        (reach, reach_with_one_less) = (further, further - reach);
    }
    reach.min(steps - reach_with_one_less) as usize
}

#[cfg(test)]
mod tests {
    use super::advance_by;

    #[test]
    fn each_split_is_as_cheap_as_the_best_of_all_splits() {
        // `cost[s][n]`: the fewest untaped steps that reverse `n` steps with `s` snapshots.
        let mut cost = vec![vec![0; 121]; 9];
        cost[0][2..].fill(usize::MAX / 2);
        for snapshots in 1..9 {
            for steps in 2..121 {
                let split_at =
                    |at: usize| at + cost[snapshots][at] + cost[snapshots - 1][steps - at];
                let best = (1..steps).map(split_at).min().unwrap();
                assert_eq!(split_at(advance_by(steps, snapshots)), best);
                cost[snapshots][steps] = best;
            }
        }
    }

    #[test]
    fn huge_counts_do_not_overflow() {
        assert_eq!(advance_by(usize::MAX, usize::MAX), 1);
        assert!(advance_by(usize::MAX, 40) < usize::MAX);
    }
}
