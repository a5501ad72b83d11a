//! What a compiled statement keeps of its region until the tape is dropped.

use std::cell::RefCell;
use std::collections::VecDeque;

use super::words::Words;
use crate::tape::Failure;

thread_local! {
    /// In the order of their statements, in which the next recording will most likely want them.
    static SPARES: RefCell<VecDeque<Vec<u64>>> = const { RefCell::new(VecDeque::new()) };
}

pub(super) fn release_archives() {
    let _ = SPARES.try_with(RefCell::take);
}

pub(super) struct Archive(pub Vec<u64>);

impl Archive {
    /// Below this many words the allocator reuses memory by itself.
    const SMALL: usize = 512;

    pub fn of(words: &Words) -> Self {
        let used = &words.all[..words.used];
        let spare = (used.len() >= Self::SMALL)
            .then(|| SPARES.try_with(|spares| spares.borrow_mut().pop_front()))
            .and_then(|spare| spare.ok().flatten());
        let fits = |spare: &Vec<u64>| (used.len()..=2 * used.len()).contains(&spare.capacity());
        let mut own = spare.filter(fits).unwrap_or_default();
        own.clear();
        if own.try_reserve_exact(used.len()).is_err() {
            release_archives();
            Failure::Memory.raise(words.bytes(), usize::MAX);
        }
        own.extend_from_slice(used);
        Self(own)
    }
}

impl Drop for Archive {
    fn drop(&mut self) {
        if self.0.len() >= Self::SMALL && !std::thread::panicking() {
            let own = std::mem::take(&mut self.0);
            let _ = SPARES.try_with(|spares| spares.borrow_mut().push_back(own));
        }
    }
}
