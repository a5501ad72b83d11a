//! Bytes appended at one end, with one capacity check for a whole statement.

use super::OutOfMemory;
use super::block::Block;
use std::cell::Cell;

const FIRST_SIZE: usize = 4096;
/// No statement is longer.
pub(crate) const MAX_STATEMENT: usize = 1536;
const PREFETCH_DISTANCE: usize = 2048;

pub(crate) struct Stream {
    /// The end of the written bytes: `block.start() <= cursor <= end`.
    cursor: *mut u8,
    /// How far the fast path may write: within the block, and short of it under a limit.
    end: *mut u8,
    /// Below this address there is room for any statement.
    roomy: usize,
    /// The bytes before this are no longer to be changed.
    sealed: *mut u8,
    /// Changes whenever the stream is sealed, moved or confined.
    epoch: Epoch,
    block: Block,
}

/// No two streams that a thread writes to ever have the same one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Epoch(u64);

impl Epoch {
    /// That of a stream with no room.
    pub(crate) const EMPTY: Self = Self(0);

    #[inline]
    fn next() -> Self {
        thread_local! {
            static LATEST: Cell<u64> = const { Cell::new(0) };
        }
        LATEST.set(LATEST.get() + 1);
        Self(LATEST.get())
    }
}

impl Stream {
    pub(crate) const fn new() -> Self {
        let block = Block::EMPTY;
        Self {
            cursor: block.start(),
            end: block.start(),
            roomy: 0,
            sealed: block.start(),
            epoch: Epoch::EMPTY,
            block,
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.cursor.addr() - self.block.start().addr()
    }

    #[cfg(test)]
    pub(crate) fn capacity(&self) -> usize {
        self.block.size()
    }

    /// Whether `bytes` may be written from the [`cursor`](Self::cursor) on.
    #[inline(always)]
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.end.addr() - self.cursor.addr() >= bytes
    }

    /// Whether it has room for [`MAX_STATEMENT`] bytes, in one comparison.
    #[inline(always)]
    pub(crate) fn is_roomy(&self) -> bool {
        self.cursor.addr() < self.roomy
    }

    /// The end of the written bytes. Valid until the stream grows.
    #[inline(always)]
    pub(crate) fn cursor(&self) -> Cursor {
        Cursor(self.cursor)
    }

    /// The place `offset` bytes from the start. Valid until the stream grows.
    #[inline]
    pub(crate) fn at(&self, offset: usize) -> Cursor {
        Cursor(self.block.start().wrapping_add(offset))
    }

    /// Makes `cursor` the end of the written bytes.
    ///
    /// # Safety
    /// It comes from this stream, and has stayed within the room that was checked.
    #[inline(always)]
    pub(crate) unsafe fn commit(&mut self, cursor: Cursor) {
        debug_assert!(self.block.start() <= cursor.0 && cursor.0 <= self.end);
        self.cursor = cursor.0;
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.cursor = self.block.start();
        self.seal();
    }

    /// Marks the bytes written so far as final.
    #[inline]
    pub(crate) fn seal(&mut self) {
        self.sealed = self.cursor;
        self.epoch = Epoch::next();
    }

    /// While this stays the same, the stream has only grown at its end, and kept its room.
    #[inline(always)]
    pub(crate) fn epoch(&self) -> Epoch {
        self.epoch
    }

    /// Whether anything was written since it was last sealed.
    #[inline(always)]
    pub(crate) fn is_open(&self) -> bool {
        self.cursor > self.sealed
    }

    /// Leaves no room past `limit` bytes from the start.
    #[inline]
    pub(crate) fn confine(&mut self, limit: usize) {
        self.end = self.at(limit.max(self.len()).min(self.block.size())).0;
        self.roomy = self.end.addr().saturating_sub(MAX_STATEMENT);
        self.epoch = Epoch::next();
    }

    /// Makes the block hold `needed` bytes, and more up to `limit` if the system grants that.
    pub(crate) fn grow(&mut self, needed: usize, limit: usize) -> Result<(), OutOfMemory> {
        let (len, size) = (self.len(), self.block.size());
        let sealed = self.sealed.addr() - self.block.start().addr();
        if needed > size {
            let mut wishes = [size.max(FIRST_SIZE), size / 4, size / 16].into_iter();
            if !wishes.any(|more| {
                self.block
                    .grow((size + more).min(limit).max(needed))
                    .is_ok()
            }) {
                return Err(OutOfMemory);
            }
            (self.cursor, self.sealed) = (self.at(len).0, self.at(sealed).0);
        }
        self.confine(limit);
        Ok(())
    }
}

/// A place in a stream. Nothing there is aligned.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[repr(transparent)]
pub(crate) struct Cursor(*mut u8);

impl Cursor {
    /// A place in no stream.
    pub(crate) const NOWHERE: Self = Self(std::ptr::null_mut());

    /// Writes `value` and moves past it.
    ///
    /// # Safety
    /// The stream has room for it.
    #[inline(always)]
    pub(crate) unsafe fn put<T: Copy>(&mut self, value: T) {
        // SAFETY: by the caller.
        unsafe {
            self.0.cast::<T>().write_unaligned(value);
            self.0 = self.0.add(size_of::<T>());
        }
    }

    /// Moves back over a value and returns it.
    ///
    /// # Safety
    /// A `T` was put just before this place.
    #[inline(always)]
    pub(crate) unsafe fn take<T: Copy>(&mut self) -> T {
        // SAFETY: by the caller.
        unsafe {
            self.0 = self.0.sub(size_of::<T>());
            self.0.cast::<T>().read_unaligned()
        }
    }

    /// Moves back over `bytes` without reading them.
    #[inline(always)]
    pub(crate) fn skip_back(&mut self, bytes: usize) {
        self.0 = self.0.wrapping_sub(bytes);
    }

    /// The place `bytes` further on.
    #[inline(always)]
    pub(crate) fn after(self, bytes: usize) -> Self {
        Self(self.0.wrapping_add(bytes))
    }

    /// Moves back over `count` values and lends them.
    ///
    /// # Safety
    /// They were put just before this place, and nothing else reaches them during `'a`.
    #[inline(always)]
    pub(crate) unsafe fn take_slice<'a, T: Copy>(&mut self, count: usize) -> &'a mut [T] {
        const { assert!(align_of::<T>() == 1) };
        // SAFETY: by the caller, and `T` needs no alignment.
        unsafe {
            self.0 = self.0.sub(count * size_of::<T>());
            std::slice::from_raw_parts_mut(self.0.cast(), count)
        }
    }

    /// How many bytes lie between `earlier` and here.
    pub(crate) fn since(self, earlier: Self) -> usize {
        self.0.addr() - earlier.0.addr()
    }

    /// Asks for the bytes that a backward walk will soon read.
    #[inline(always)]
    pub(crate) fn prefetch_behind(self) {
        prefetch(self.0.wrapping_sub(PREFETCH_DISTANCE));
    }

    /// Asks for the bytes that recording will soon write.
    #[inline(always)]
    pub(crate) fn prefetch_ahead(self) {
        prefetch(self.0.wrapping_add(PREFETCH_DISTANCE));
    }
}

#[inline(always)]
fn prefetch(_address: *const u8) {
    #[cfg(all(
        target_arch = "x86_64",
        target_feature = "sse",
        not(ad_portable),
        not(miri)
    ))]
    // SAFETY: SSE is enabled, and a prefetch never faults, whatever its address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contents_survive_growth_from_the_heap_to_mapped_pages() {
        const COUNT: u64 = 700_000;
        let mut stream = Stream::new();
        for number in 0..COUNT {
            if !stream.has_room(9) {
                stream.grow(stream.len() + 9, usize::MAX).unwrap();
            }
            let mut cursor = stream.cursor();
            // SAFETY: nine bytes were checked.
            unsafe {
                cursor.put(number);
                cursor.put(number as u8);
                stream.commit(cursor);
            }
        }
        let mut cursor = stream.cursor();
        for number in (0..COUNT).rev() {
            // SAFETY: the same values, backwards.
            assert_eq!(
                unsafe { (cursor.take(), cursor.take()) },
                (number as u8, number)
            );
        }
        assert!(cursor == stream.at(0));
    }

    #[test]
    fn a_limit_hides_the_rest_of_the_block() {
        let mut stream = Stream::new();
        assert!(!stream.has_room(1));
        stream.grow(1000, usize::MAX).unwrap();
        stream.confine(100);
        assert!(stream.has_room(100) && !stream.has_room(101));
    }

    #[test]
    fn a_refusal_leaves_the_stream_as_it_was() {
        let mut stream = Stream::new();
        stream.grow(1, usize::MAX).unwrap();
        assert_eq!(stream.grow(usize::MAX, usize::MAX), Err(OutOfMemory));
        assert!(stream.has_room(FIRST_SIZE));
    }
}
