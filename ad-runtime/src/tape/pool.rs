//! A thread's spare tape memory, and its limits.

use super::recorder::Recorder;
use crate::index::{IDLE_TAG, IndexLimits};
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicU32, Ordering};

/// Enough for checkpoints nested a few deep, without hoarding the memory of many recordings.
const MAX_SPARES: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) tag: u32,
    pub(super) tape_limit: usize,
    pub(super) index_limits: IndexLimits,
}

thread_local! {
    // A stack, so that the outermost recording, which ends last, gets its own memory back.
    #[allow(clippy::vec_box, reason = "a tape keeps the box, and a warm call must not allocate")]
    static SPARES: RefCell<Vec<Box<Recorder>>> = const { RefCell::new(Vec::new()) };
    static SETTINGS: Cell<Settings> = const {
        Cell::new(Settings { tag: IDLE_TAG, tape_limit: usize::MAX, index_limits: IndexLimits::WIDEST })
    };
}

/// The settings for a new recording, with a new tag.
pub(super) fn next_settings() -> Settings {
    let mut settings = SETTINGS.get();
    settings.tag = tag_after(settings.tag);
    SETTINGS.set(settings);
    settings
}

/// Threads take their tags in blocks from one counter, so that none passes for another's.
fn tag_after(tag: u32) -> u32 {
    const BLOCK: u32 = 256;
    static NEXT_BLOCK: AtomicU32 = AtomicU32::new(0);
    if tag != IDLE_TAG && tag % BLOCK != BLOCK - 1 {
        return tag + 1;
    }
    NEXT_BLOCK
        .fetch_add(BLOCK, Ordering::Relaxed)
        .max(IDLE_TAG + 1)
}

pub(super) fn take() -> Box<Recorder> {
    let spare = SPARES.try_with(|spares| spares.borrow_mut().pop());
    spare
        .ok()
        .flatten()
        .unwrap_or_else(|| Box::new(Recorder::idle()))
}

pub(super) fn give_back(mut recorder: Box<Recorder>) {
    // External statements run user code when dropped, so that comes before the borrow.
    recorder.events.clear();
    if recorder.failure.is_none() {
        // During thread exit the pool may be gone, and the memory is simply freed.
        let _ = SPARES.try_with(|spares| {
            let mut spares = spares.borrow_mut();
            if spares.len() == MAX_SPARES {
                spares.remove(0);
            }
            spares.push(recorder);
        });
    }
}

/// Frees the recorders in this thread's pool.
pub(crate) fn release_spares() {
    let _ = SPARES.try_with(RefCell::take);
}

/// Limits the bytes of each recording that this thread starts from now on, or lifts the limit.
///
/// It applies to the sum of [`statement_bytes`](crate::TapeStats::statement_bytes) and
/// [`argument_bytes`](crate::TapeStats::argument_bytes). A call that would pass it panics; the panic
/// can be caught, and the next call starts afresh.
///
/// ```
/// ad_runtime::set_tape_limit(Some(512 << 20));
/// assert_eq!(ad_runtime::tape_limit(), Some(512 << 20));
/// ad_runtime::set_tape_limit(None);
/// ```
pub fn set_tape_limit(bytes: Option<usize>) {
    SETTINGS.set(Settings {
        tape_limit: bytes.unwrap_or(usize::MAX),
        ..SETTINGS.get()
    });
}

/// The limit that [`set_tape_limit`] gave this thread.
///
/// ```
/// assert_eq!(ad_runtime::tape_limit(), None);
/// ```
#[must_use]
pub fn tape_limit() -> Option<usize> {
    Some(SETTINGS.get().tape_limit).filter(|&limit| limit != usize::MAX)
}

/// For tests: bounds the indices in this thread's later recordings and, in debug builds, the copies
/// of one value.
pub fn narrow_index_limits(indices: u32, copies: u32) {
    let index_limits = IndexLimits {
        indices,
        extra_owners: copies,
    };
    SETTINGS.set(Settings {
        index_limits,
        ..SETTINGS.get()
    });
}

/// The capacity of the streams in the pool.
#[cfg(test)]
pub(crate) fn spare_bytes() -> usize {
    SPARES.with_borrow(|spares| spares.iter().map(|spare| spare.stream.capacity()).sum())
}
