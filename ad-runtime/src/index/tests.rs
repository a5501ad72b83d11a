//! Each manager alone, against a list of who holds which index.

use super::managers::{Linear, MultiUse, Reuse};
use super::*;
use crate::random::Random;
use std::collections::BTreeSet;

fn started<Policy: Manager>(limits: IndexLimits) -> Indices {
    let mut indices = Indices::idle();
    Policy::reset(&mut indices, 7, limits);
    indices
}

fn follows_the_model<Policy: Manager>(reuses: bool, shares: bool) {
    let mut indices = Indices::idle();
    for seed in 0..60 {
        let mut random = Random::new(seed);
        Policy::reset(&mut indices, 2 + seed as u32, IndexLimits::WIDEST);
        let (mut held, mut ever) = (Vec::<u32>::new(), BTreeSet::new());
        for _ in 0..300 {
            let action = if held.is_empty() { 0 } else { random.below(12) };
            let chosen = random.below(held.len().max(1));
            let link = held.get(chosen).map_or(0, |&index| indices.link_to(index));
            let assigned = match action {
                0..=2 => Some(Policy::assign(&mut indices).unwrap()),
                3 => {
                    let index = Policy::assign_unused(&mut indices).unwrap();
                    assert!(ever.insert(index), "{index} was used before");
                    held.push(index);
                    None
                }
                4 | 5 => {
                    let copy = Policy::copy_index(&mut indices, link).unwrap();
                    assert_eq!(copy, shares.then_some(link));
                    held.extend(copy.and_then(|copy| indices.index_of(copy)));
                    None
                }
                6 => {
                    held.swap_remove(chosen);
                    let ready = Policy::reassign(&mut indices, link);
                    ready.or_else(|| Policy::assign_unused(&mut indices).ok())
                }
                _ => {
                    held.swap_remove(chosen);
                    Policy::free_index(&mut indices, link);
                    None
                }
            };
            if let Some(index) = assigned {
                assert!(index != 0 && !held.contains(&index), "{index} is in use");
                let some_is_free = ever.iter().any(|index| !held.contains(index));
                assert_eq!(!ever.insert(index), reuses && some_is_free, "seed {seed}");
                held.push(index);
            }
            assert_eq!(indices.highest() as usize, ever.len());
            if let Some(&index) = held.last() {
                let alone = held.iter().filter(|&&other| other == index).count() == 1;
                let sole = Policy::sole_index(&indices, indices.link_to(index));
                assert_eq!(sole, (reuses && alone).then_some(index));
            }
        }
        for index in held {
            let link = indices.link_to(index);
            Policy::free_index(&mut indices, link);
        }
        assert!(indices.is_balanced(&Held::default()));
        if reuses {
            let free = std::iter::from_fn(|| Policy::assign_ready(&mut indices));
            assert_eq!(free.count(), ever.len());
        }
    }
}

#[test]
fn linear_follows_the_model() {
    follows_the_model::<Linear>(false, true);
}

#[test]
fn reuse_follows_the_model() {
    follows_the_model::<Reuse>(true, false);
}

#[test]
fn multi_use_follows_the_model() {
    follows_the_model::<MultiUse>(true, true);
}

#[test]
fn links_of_other_recordings_change_nothing() {
    fn check<Policy: Manager>() {
        let mut indices = started::<Policy>(IndexLimits::WIDEST);
        assert_eq!(Policy::assign(&mut indices), Ok(1));
        for link in [ORPHAN, 6 << 32 | 1, 8 << 32 | 1, 7 << 32 | 2, u64::MAX] {
            assert_eq!(indices.index_of(link), None);
            assert_eq!(Policy::copy_index(&mut indices, link), Ok(Some(ORPHAN)));
            Policy::free_index(&mut indices, link);
        }
        assert_eq!(Policy::sole_index(&indices, indices.link_to(1)), Some(1));
        assert_eq!(Policy::assign(&mut indices), Ok(2));
    }
    check::<Reuse>();
    check::<MultiUse>();
}

/// Some values are duplicated behind the manager's back, and all are dropped in the end.
#[test]
fn an_uncounted_copy_shows_whatever_follows() {
    fn check<Policy: Manager>(seed: u64) {
        let (mut indices, mut random) = (started::<Policy>(IndexLimits::WIDEST), Random::new(seed));
        let first = Policy::assign(&mut indices).unwrap();
        let mut held = vec![indices.link_to(first); 2];
        for _ in 0..random.below(200) {
            let action = if held.is_empty() { 0 } else { random.below(40) };
            let chosen = random.below(held.len().max(1));
            let assigned = match action {
                0..=12 => Policy::assign(&mut indices).ok(),
                13..=18 => {
                    held.extend(Policy::copy_index(&mut indices, held[chosen]).unwrap());
                    None
                }
                19..=22 => Policy::reassign(&mut indices, held.swap_remove(chosen)),
                23 => Some(held[chosen] as u32),
                _ => {
                    Policy::free_index(&mut indices, held.swap_remove(chosen));
                    None
                }
            };
            held.extend(assigned.map(|index| indices.link_to(index)));
        }
        for link in held {
            Policy::free_index(&mut indices, link);
        }
        assert!(!indices.is_balanced(&Held::default()), "seed {seed}");
    }
    for seed in 0..2000 {
        check::<Reuse>(seed);
        check::<MultiUse>(seed);
    }
}

#[test]
fn limits_refuse_rather_than_wrap() {
    fn check<Policy: Manager>() -> Indices {
        let mut indices = started::<Policy>(IndexLimits {
            indices: 2,
            extra_owners: 1,
        });
        let results = [(); 3].map(|()| Policy::assign(&mut indices));
        assert_eq!(results, [Ok(1), Ok(2), Err(Exhausted::Indices)]);
        indices
    }
    check::<Linear>();
    check::<Reuse>();
    let mut indices = check::<MultiUse>();
    let link = indices.link_to(1);
    if !cfg!(debug_assertions) {
        // Optimised builds know only the widest limit.
        indices.entries[1] = (u32::MAX - 1).wrapping_mul(OWNER);
    }
    assert_eq!(MultiUse::copy_index(&mut indices, link), Ok(Some(link)));
    assert_eq!(
        MultiUse::copy_index(&mut indices, link),
        Err(Exhausted::Owners)
    );
}
