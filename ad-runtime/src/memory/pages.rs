//! Big blocks straight from Linux: they grow without a copy and sit on huge pages.

use std::ptr::{self, NonNull};

/// The usual size of a huge page, and the size from which a block is mapped.
pub(super) const HUGE_PAGE: usize = 2 << 20;

pub(super) fn map(size: usize) -> Option<NonNull<u8>> {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: a new anonymous mapping, at an address of the kernel's choice, touches no other.
    let start = checked(unsafe { libc::mmap(ptr::null_mut(), size, access, kind, -1, 0) })?;
    // SAFETY: the range was just mapped. The advice outlives `mremap`, and a refusal is harmless.
    unsafe { libc::madvise(start.as_ptr().cast(), size, libc::MADV_HUGEPAGE) };
    Some(start)
}

/// # Safety
/// `start` and `size` are a mapping from this module. On success the old address is dead.
pub(super) unsafe fn remap(
    start: NonNull<u8>,
    size: usize,
    new_size: usize,
) -> Option<NonNull<u8>> {
    // SAFETY: by the caller.
    checked(unsafe { libc::mremap(start.as_ptr().cast(), size, new_size, libc::MREMAP_MAYMOVE) })
}

/// # Safety
/// `start` and `size` are a mapping from this module, which is not used again.
pub(super) unsafe fn unmap(start: NonNull<u8>, size: usize) {
    // SAFETY: by the caller.
    unsafe { libc::munmap(start.as_ptr().cast(), size) };
}

fn checked(address: *mut libc::c_void) -> Option<NonNull<u8>> {
    NonNull::new(address.cast()).filter(|_| address != libc::MAP_FAILED)
}

/// Asks for huge pages under all of a vector's capacity, if that is large.
pub(super) fn advise<T>(vector: &mut Vec<T>) {
    const PAGE: usize = 4 << 10;
    let (start, size) = (vector.as_mut_ptr(), vector.capacity() * size_of::<T>());
    if size >= 2 * HUGE_PAGE {
        // From the start of its page, so that a mapping of its own is not split and can still grow.
        let before = start.addr() % PAGE;
        let start = start.cast::<u8>().wrapping_sub(before);
        // SAFETY: this advice changes no contents, and a refusal is harmless.
        unsafe { libc::madvise(start.cast(), before + size, libc::MADV_HUGEPAGE) };
    }
}
