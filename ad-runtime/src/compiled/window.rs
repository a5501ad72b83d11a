//! Slicing with one test in place of two, which tells in the innermost loops.

use std::ops::Range;

use super::checked_index;

/// Whether `count` words from `start` on are among `total`. All but `start` is the same in each turn
/// of a loop.
#[inline(always)]
pub(super) fn fits(total: usize, start: usize, count: usize) -> bool {
    count == 0 || start < total.saturating_sub(count - 1)
}

#[inline(always)]
pub(super) fn window<W>(all: &[W], start: usize, count: usize) -> &[W] {
    if count == 0 {
        return &[];
    }
    if !fits(all.len(), start, count) {
        outside();
    }
    // SAFETY: `start + count - 1` is less than the length.
    unsafe { all.get_unchecked(start..start + count) }
}

#[inline(always)]
pub(super) fn window_mut<W>(all: &mut [W], start: usize, count: usize) -> &mut [W] {
    if count == 0 {
        return &mut [];
    }
    if !fits(all.len(), start, count) {
        outside();
    }
    // SAFETY: as in `window`.
    unsafe { all.get_unchecked_mut(start..start + count) }
}

/// A list of `len` items of `size` words each.
#[derive(Clone, Copy)]
pub(super) struct Items {
    pub start: usize,
    pub len: usize,
    pub size: usize,
}

impl Items {
    /// The words of an item, which all lie below `total`. The test of the list is the same in each
    /// turn of a loop, and folds into that of the index.
    #[inline(always)]
    #[track_caller]
    fn item(self, total: usize, index: usize) -> Range<usize> {
        let most = total.saturating_sub(self.start).checked_div(self.size);
        let len = most.map_or(self.len, |most| most.min(self.len));
        let start = checked_index(index, len) * self.size + self.start.min(total);
        start..start + self.size
    }

    #[inline(always)]
    #[track_caller]
    pub fn get<W>(self, all: &[W], index: usize) -> &[W] {
        let words = self.item(all.len(), index);
        // SAFETY: `index` is less than the number of items that fit between `start` and the end.
        unsafe { all.get_unchecked(words) }
    }

    #[inline(always)]
    #[track_caller]
    pub fn get_mut<W>(self, all: &mut [W], index: usize) -> &mut [W] {
        let words = self.item(all.len(), index);
        // SAFETY: as in `get`.
        unsafe { all.get_unchecked_mut(words) }
    }
}

#[cold]
#[inline(never)]
fn outside() -> ! {
    panic!("compiled code has left its region")
}

#[cfg(test)]
mod tests {
    use super::{Items, window, window_mut};
    use std::panic::catch_unwind;

    #[test]
    fn an_item_is_in_its_list_and_in_the_slice() {
        let (all, numbers) = ([1, 2, 3, 4, 5], [0, 1, 2, 3, 6, usize::MAX]);
        let pairs = || {
            numbers
                .into_iter()
                .flat_map(|first| numbers.map(|second| (first, second)))
        };
        for ((start, len), (size, index)) in
            pairs().flat_map(|one| pairs().map(move |other| (one, other)))
        {
            let words = index
                .checked_mul(size)
                .and_then(|offset| all.get(start..)?.get(offset..)?.get(..size));
            let expected = words.or((size == 0).then_some(&[])).filter(|_| index < len);
            let found = catch_unwind(|| Items { start, len, size }.get(&all, index).to_vec());
            assert_eq!(found.ok().as_deref(), expected);
        }
    }

    #[test]
    fn a_window_is_the_slice_or_a_panic() {
        let sizes = [0, 1, 2, 3, 4, usize::MAX - 1, usize::MAX];
        for (start, count) in sizes
            .into_iter()
            .flat_map(|start| sizes.map(|count| (start, count)))
        {
            let expected = match count {
                0 => Some(Vec::new()),
                _ => start
                    .checked_add(count)
                    .and_then(|end| [1, 2, 3].get(start..end))
                    .map(<[i32]>::to_vec),
            };
            assert_eq!(
                catch_unwind(|| window(&[1, 2, 3], start, count).to_vec()).ok(),
                expected
            );
            assert_eq!(
                catch_unwind(|| window_mut(&mut [1, 2, 3], start, count).to_vec()).ok(),
                expected
            );
        }
    }
}
