//! Vectors whose memory is kept between calls, whatever their element type.

use std::alloc::{Layout, dealloc};
use std::cell::Cell;
use std::mem::{ManuallyDrop, take};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

/// A block from the global allocator that holds no values.
struct Spare {
    start: NonNull<u8>,
    layout: Layout,
}

impl Drop for Spare {
    fn drop(&mut self) {
        // SAFETY: `Buffer::drop` took the block and its layout from a vector that gave it up.
        unsafe { dealloc(self.start.as_ptr(), self.layout) }
    }
}

thread_local! {
    static SPARES: [Cell<Option<Spare>>; 8] = const { [const { Cell::new(None) }; 8] };
}

/// Frees the memory that this thread keeps for slice arguments.
pub(crate) fn release_buffers() {
    let _ = SPARES.try_with(|spares| spares.iter().for_each(|spare| spare.set(None)));
}

/// The twin of a slice argument.
pub struct Buffer<T>(Vec<T>);

impl<T> Buffer<T> {
    #[inline]
    pub(crate) fn collect(items: impl ExactSizeIterator<Item = T>) -> Self {
        Self::filled(|vector| {
            vector.reserve_exact(items.len());
            vector.extend(items);
        })
    }

    /// What `fill` makes of an empty vector.
    #[inline]
    pub(crate) fn filled(fill: impl FnOnce(&mut Vec<T>)) -> Self {
        let recycled = SPARES.try_with(|spares| spares.iter().find_map(Self::recycle));
        let mut buffer = Self(recycled.ok().flatten().unwrap_or_default());
        fill(&mut buffer.0);
        buffer
    }

    /// Empties the slot if its block suits a vector of `T`.
    #[inline]
    fn recycle(slot: &Cell<Option<Spare>>) -> Option<Vec<T>> {
        let spare = slot.take()?;
        let bytes = spare.layout.size();
        if spare.layout.align() != align_of::<T>() || !bytes.is_multiple_of(size_of::<T>()) {
            slot.set(Some(spare));
            return None;
        }
        let start = ManuallyDrop::new(spare).start.as_ptr().cast();
        // SAFETY: the block is ours, and by the check above its layout is that of this many `T`.
        // A block is never empty, so that check also rules out a `T` of size zero.
        Some(unsafe { Vec::from_raw_parts(start, 0, bytes / size_of::<T>()) })
    }
}

impl<T> Drop for Buffer<T> {
    #[inline]
    fn drop(&mut self) {
        self.0.clear();
        let layout = Layout::array::<T>(self.0.capacity());
        let Some(layout) = layout.ok().filter(|layout| layout.size() > 0) else {
            return;
        };
        let mut vector = ManuallyDrop::new(take(&mut self.0));
        let mut spare =
            NonNull::new(vector.as_mut_ptr().cast()).map(|start| Spare { start, layout });
        // Newest first, so that the next call's first argument finds this call's first buffer.
        let _ = SPARES.try_with(|spares| {
            for slot in spares {
                if spare.is_none() {
                    break;
                }
                spare = slot.replace(spare.take());
            }
        });
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
