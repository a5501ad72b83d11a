//! Exchanges among several ranks. They are made of single messages, so they need no reversal of
//! their own, and each message is passive or active by itself.

use super::Ranks;
use super::transfer::Payload;

pub(super) fn exchange_halos<T: Payload>(
    ranks: &Ranks,
    field: &mut [T],
    width: usize,
    before: Option<usize>,
    after: Option<usize>,
) {
    let length = field.len();
    assert!(
        width <= length / 3,
        "a field of {length} cannot hold two halos of {width} and as many values of its own"
    );
    // In this order, a rank that is the neighbour on both sides gets each edge in the right halo.
    for (neighbour, start) in [(after, length - 2 * width), (before, width)] {
        if let Some(to) = neighbour {
            T::send(ranks, &field[start..start + width], to);
        }
    }
    for (neighbour, start) in [(before, 0), (after, length - width)] {
        if let Some(from) = neighbour {
            let mut halo = receive_exactly(ranks, width, from, "exchange_halos");
            field[start..start + width].swap_with_slice(&mut halo);
        }
    }
}

pub(super) fn broadcast<T: Payload>(ranks: &Ranks, values: &[T], root: usize) -> Vec<T> {
    ranks.channel.check_rank(root);
    let (parent, children) = place_in_tree(ranks.rank(), ranks.size(), root);
    let values = parent.map_or_else(|| values.to_vec(), |parent| T::receive(ranks, parent));
    for child in children.rev() {
        T::send(ranks, &values, child);
    }
    values
}

pub(super) fn all_reduce_sum<T: Payload>(ranks: &Ranks, values: &[T]) -> Vec<T> {
    let (parent, children) = place_in_tree(ranks.rank(), ranks.size(), 0);
    let mut sums = values.to_vec();
    for child in children {
        let parts = receive_exactly(ranks, sums.len(), child, "all_reduce_sum");
        sums.iter_mut()
            .zip(parts)
            .for_each(|(sum, part)| *sum += part);
    }
    if let Some(parent) = parent {
        T::send(ranks, &sums, parent);
    }
    broadcast(ranks, &sums, 0)
}

fn receive_exactly<T: Payload>(ranks: &Ranks, count: usize, from: usize, name: &str) -> Vec<T> {
    let values = T::receive(ranks, from);
    assert!(
        values.len() == count,
        "`{name}` on rank {} expected {count} values from rank {from}, and got {}",
        ranks.rank(),
        values.len()
    );
    values
}

/// A rank's parent in the binomial tree under `root`, and its children from the smallest subtree up.
fn place_in_tree(
    rank: usize,
    size: usize,
    root: usize,
) -> (Option<usize>, impl DoubleEndedIterator<Item = usize>) {
    let own = (rank + size - root) % size;
    let rank_of = move |position: usize| (position + root) % size;
    let parent = (own > 0).then(|| rank_of(own & (own - 1)));
    let children = (0..own.trailing_zeros().min(size.ilog2() + 1))
        .map(move |bit| own + (1 << bit))
        .filter(move |&position| position < size);
    (parent, children.map(rank_of))
}

#[cfg(test)]
mod tests {
    use super::place_in_tree;

    #[test]
    fn the_tree_reaches_each_rank_once_in_logarithmic_depth() {
        for (size, root) in (1..50).flat_map(|size| (0..size).map(move |root| (size, root))) {
            let mut reached = vec![(root, None, 0)];
            let mut next = 0;
            while let Some(&(rank, sender, depth)) = reached.get(next) {
                let (parent, children) = place_in_tree(rank, size, root);
                assert_eq!(parent, sender);
                assert!(depth <= size.ilog2());
                reached.extend(children.map(|child| (child, Some(rank), depth + 1)));
                next += 1;
            }
            reached.sort();
            assert!(reached.iter().map(|entry| entry.0).eq(0..size));
        }
    }
}
