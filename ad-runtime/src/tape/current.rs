//! This thread's current recorder of each mode.

use super::failure::Failure;
use super::recorder::Recorder;
use crate::memory::Stream;
use crate::mode;
use std::cell::UnsafeCell;
use std::mem::ManuallyDrop;

thread_local! {
    // Const-initialised and with no destructor: an access is one address, also during thread exit.
    // Between sessions these are idle and own no memory.
    static RECORDERS: [UnsafeCell<ManuallyDrop<Recorder>>; mode::TAPED] =
        const { [const { UnsafeCell::new(ManuallyDrop::new(Recorder::idle())) }; mode::TAPED] };
}

/// Lends the current recorder of `M`.
///
/// `work` must not come back here: it runs no user code, clones or drops no active value, and
/// reports failure by value, since a panic would run the user's hook. Every caller is in this
/// module's parent and keeps to that.
#[inline(always)]
pub(super) fn with<const M: u8, R>(work: impl FnOnce(&mut Recorder) -> R) -> R {
    // SAFETY: the recorder is this thread's and is never destroyed, and by the rule above no other
    // reference to it is alive.
    work(unsafe { &mut *address::<M>() })
}

#[inline(always)]
fn address<const M: u8>() -> *mut ManuallyDrop<Recorder> {
    RECORDERS.with(|all| all[usize::from(M)].get())
}

/// Like [`with`], and panics once the loan has ended if `work` failed.
#[inline(always)]
pub(super) fn try_with<const M: u8, R>(
    work: impl FnOnce(&mut Recorder) -> Result<R, Failure>,
) -> R {
    match with::<M, _>(work) {
        Ok(result) => result,
        Err(failure) => fail::<M>(failure),
    }
}

/// Spoils the recording, so that catching the panic inside the function cannot yield a gradient.
#[cold]
#[inline(never)]
fn fail<const M: u8>(failure: Failure) -> ! {
    let (size, limit) = with::<M, _>(|recorder| {
        let size = recorder.size();
        if !recorder.is_idle() {
            recorder.failure = Some(failure);
            // The panic itself needs memory.
            recorder.stream = Stream::new();
        }
        (size, recorder.limit)
    });
    failure.raise(size, limit)
}
