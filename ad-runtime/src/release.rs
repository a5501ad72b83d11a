//! Gives back what each layer keeps between calls.

/// Frees the tape memory that this thread keeps between calls, as the thread's exit also does.
///
/// Recordings that are alive or in progress keep theirs.
///
/// ```
/// // After a large gradient, before work that needs the memory:
/// ad_runtime::release_tape_memory();
/// ```
pub fn release_tape_memory() {
    crate::tape::release_spares();
    crate::companion::release_buffers();
    crate::compiled::release_regions();
}
