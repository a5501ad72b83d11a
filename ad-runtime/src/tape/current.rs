//! This thread's current recorder of each mode.

use super::failure::Failure;
use super::recorder::Recorder;
use crate::aside::aside;
use crate::index::{Manager, ManagerOf};
use crate::memory::{Cursor, MAX_STATEMENT, Stream};
use crate::mode;
use std::cell::UnsafeCell;
use std::hint::cold_path;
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
    #[inline]
    fn all() -> *const [UnsafeCell<ManuallyDrop<Recorder>>; mode::TAPED] {
        RECORDERS.with(std::ptr::from_ref)
    }
    // Through a pointer, `all` is simplified before it is inlined. Otherwise each use starts as an
    // indirect call, and the optimiser leaves some of those in place.
    const ALL: fn() -> *const [UnsafeCell<ManuallyDrop<Recorder>>; mode::TAPED] = all;
    // SAFETY: the array is this thread's and is never destroyed.
    unsafe { (*ALL())[usize::from(M)].get() }
}

/// Whether a recording of the taped mode `M` is in progress.
#[cfg(feature = "mpi")]
pub(crate) fn is_recording<const M: u8>() -> bool {
    with::<M, _>(|recorder| !recorder.is_idle())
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

/// Makes room for `bytes` more in the stream, and returns its end.
///
/// Here and in [`reassign`] the rare call finds the recorder again, so that inlined code never needs
/// its address.
#[inline(always)]
pub(super) fn reserve<const M: u8>(bytes: usize) -> Cursor {
    assert!(bytes <= MAX_STATEMENT);
    aside! {
        fn grow<const M: u8>(bytes: usize) -> Result<(), Failure> {
            with::<M, _>(|recorder| recorder.grow(bytes))
        }
    }
    if !with::<M, _>(
        #[inline(always)]
        |recorder| recorder.stream.is_roomy(),
    ) {
        cold_path();
        if let Err(failure) = grow::<M>(bytes) {
            fail::<M>(failure);
        }
    }
    with::<M, _>(
        #[inline(always)]
        |recorder| recorder.stream.cursor(),
    )
}

/// The index for a value that held `link` and is being overwritten. The stream stays where it is.
#[inline(always)]
pub(super) fn reassign<const M: u8>(link: u64) -> u32 {
    aside! {
        fn unused<const M: u8>() -> Result<u32, Failure> {
            Ok(with::<M, _>(|recorder| ManagerOf::<M>::assign_unused(&mut recorder.indices))?)
        }
    }
    let ready = with::<M, _>(
        #[inline(always)]
        |recorder| ManagerOf::<M>::reassign(&mut recorder.indices, link),
    );
    match ready {
        Some(index) => index,
        None => {
            cold_path();
            match unused::<M>() {
                Ok(index) => index,
                Err(failure) => fail::<M>(failure),
            }
        }
    }
}

aside! {
    /// Leaves the panic to the recording's next statement or its end, for code that must not unwind.
    #[cold]
    pub(super) fn fail_later<const M: u8>(failure: Failure) {
        with::<M, _>(|recorder| {
            recorder.failure = Some(failure);
            recorder.stream.confine(0);
        });
    }
}

/// Spoils the recording, so that catching the panic inside the function cannot yield a gradient.
#[cold]
#[inline(never)]
pub(super) fn fail<const M: u8>(failure: Failure) -> ! {
    let (failure, size, limit) = with::<M, _>(|recorder| {
        let (size, failure) = (recorder.size(), recorder.failure.unwrap_or(failure));
        if !recorder.is_idle() {
            recorder.failure = Some(failure);
            // The panic itself needs memory.
            recorder.stream = Stream::new();
        }
        (failure, size, recorder.limit)
    });
    failure.raise(size, limit)
}
