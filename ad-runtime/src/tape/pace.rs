//! When taped code calls a compiled form.
//!
//! A compiled statement copies its arguments and results, which only enough work repays. A function
//! whose call did not is left on the tape for a number of calls that grows with each such try. All
//! this starts afresh with each recording, so the same call always gives the same tape.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::current;
use crate::mode::MIXED;

const FIRST_PAUSE: u32 = 15;
const GROWTH: u32 = 8;

/// A key is a hash already.
#[derive(Default)]
struct Key(u64);

impl Hasher for Key {
    fn write(&mut self, _: &[u8]) {}

    #[inline]
    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

struct Pause {
    length: u32,
    left: u32,
}

/// The functions whose last compiled call did not pay. A collision of keys can only cost time.
pub(super) struct Pauses(HashMap<u64, Pause, BuildHasherDefault<Key>>);

impl Pauses {
    pub const fn new() -> Self {
        Self(HashMap::with_hasher(BuildHasherDefault::new()))
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// Whether this call of the function `key` is to be compiled.
#[inline]
#[must_use]
pub fn is_due(key: u64) -> bool {
    current::with::<MIXED, _>(|recorder| match recorder.pauses.0.get_mut(&key) {
        Some(pause) if pause.left > 0 => {
            pause.left -= 1;
            false
        }
        _ => !recorder.is_idle(),
    })
}

pub(crate) fn note_outcome(key: u64, has_paid: bool) {
    current::with::<MIXED, _>(|recorder| {
        let is_idle = recorder.is_idle();
        let pauses = &mut recorder.pauses.0;
        let last = pauses.remove(&key);
        if !has_paid && !is_idle && pauses.try_reserve(1).is_ok() {
            let length = last.map_or(FIRST_PAUSE, |last| last.length.saturating_mul(GROWTH));
            let left = length;
            pauses.insert(key, Pause { length, left });
        }
    });
}
