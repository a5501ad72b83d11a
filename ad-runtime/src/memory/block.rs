//! One contiguous, uninitialised allocation that can grow.

use super::OutOfMemory;
#[cfg(all(target_os = "linux", not(ad_portable), not(miri)))]
use super::pages;
use std::alloc::{self, Layout};
use std::ptr::NonNull;

pub(super) struct Block {
    /// Dangling if `size` is zero, mapped if it is at least a huge page on Linux, else allocated.
    start: NonNull<u8>,
    size: usize,
}

impl Block {
    pub(super) const EMPTY: Self = Self {
        start: NonNull::dangling(),
        size: 0,
    };

    #[inline(always)]
    pub(super) const fn start(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    #[inline]
    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// Grows to at least `size` bytes and keeps the contents. A failure changes nothing.
    pub(super) fn grow(&mut self, size: usize) -> Result<(), OutOfMemory> {
        if size <= self.size {
            return Ok(());
        }
        let layout = Layout::array::<u8>(size).map_err(|_| OutOfMemory)?;
        #[cfg(all(target_os = "linux", not(ad_portable), not(miri)))]
        if size >= pages::HUGE_PAGE {
            return self.grow_mapped(size.next_multiple_of(pages::HUGE_PAGE));
        }
        // SAFETY: `size` is neither zero nor too large, and a block this small is an allocated one.
        let start = unsafe {
            match self.size {
                0 => alloc::alloc(layout),
                _ => alloc::realloc(self.start(), self.layout(), size),
            }
        };
        self.start = NonNull::new(start).ok_or(OutOfMemory)?;
        self.size = size;
        Ok(())
    }

    #[cfg(all(target_os = "linux", not(ad_portable), not(miri)))]
    fn grow_mapped(&mut self, size: usize) -> Result<(), OutOfMemory> {
        if self.size >= pages::HUGE_PAGE {
            // SAFETY: a block of this size is mapped, and its old address is overwritten.
            self.start = unsafe { pages::remap(self.start, self.size, size) }.ok_or(OutOfMemory)?;
            self.size = size;
        } else {
            let start = pages::map(size).ok_or(OutOfMemory)?;
            // SAFETY: the new mapping is separate from this block, and larger.
            unsafe { start.copy_from_nonoverlapping(self.start, self.size) };
            *self = Self { start, size };
        }
        Ok(())
    }

    fn layout(&self) -> Layout {
        Layout::array::<u8>(self.size).expect("`grow` checked the size")
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        #[cfg(all(target_os = "linux", not(ad_portable), not(miri)))]
        if self.size >= pages::HUGE_PAGE {
            // SAFETY: a block of this size is mapped.
            return unsafe { pages::unmap(self.start, self.size) };
        }
        if self.size > 0 {
            // SAFETY: any other block that is not empty was allocated with this layout.
            unsafe { alloc::dealloc(self.start(), self.layout()) };
        }
    }
}
