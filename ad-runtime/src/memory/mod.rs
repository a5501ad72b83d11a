//! The growing byte stream that statements are written to.

mod block;
#[cfg(all(target_os = "linux", not(ad_portable), not(miri)))]
mod pages;
mod stream;

pub(crate) use stream::{Cursor, Epoch, MAX_STATEMENT, Stream};

/// The system refused more memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OutOfMemory;

/// Grows `vector` to `len` elements, without the abort that `resize` answers a refusal with.
pub(crate) fn try_resize<T: Copy>(
    vector: &mut Vec<T>,
    len: usize,
    fill: T,
) -> Result<(), OutOfMemory> {
    let more = len.saturating_sub(vector.len());
    if len > vector.capacity() {
        if vector.try_reserve(more).is_err() {
            vector.try_reserve_exact(more).map_err(|_| OutOfMemory)?;
        }
        #[cfg(all(target_os = "linux", not(ad_portable), not(miri)))]
        pages::advise(vector);
    }
    vector.resize(len, fill);
    Ok(())
}
