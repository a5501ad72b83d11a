//! Functions that inlined fast paths call only rarely.

/// Declares a function that is never inlined and must not panic.
///
/// The System V convention lets a call destroy every float register, so one rare call makes the
/// code around it keep its floats on the stack. The Windows convention, which any x86-64 system
/// can run, preserves ten of them. Other systems' unwinders would not restore those, hence the form
/// that aborts on a panic.
macro_rules! aside {
    ($(#[$attribute:meta])* $visibility:vis fn $($rest:tt)+) => {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(ad_portable), not(miri)))]
        $(#[$attribute])*
        #[inline(never)]
        #[allow(improper_ctypes_definitions, reason = "only Rust calls it")]
        $visibility extern "win64" fn $($rest)+

        #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2", not(ad_portable), not(miri))))]
        $(#[$attribute])*
        #[inline(never)]
        $visibility fn $($rest)+
    };
}

pub(crate) use aside;
