//! The active scalar's representation.

use super::failure::Failure;
use super::{current, record};
use crate::index::{Manager, ManagerOf, ORPHAN};
use crate::mode;
use crate::rules::Float;
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};

/// A float that is being differentiated.
///
/// It belongs to the recording that made it. Dropping or cloning it under another recording, or
/// none, is harmless; computing with it there panics.
pub struct Active<const M: u8, F = f64> {
    /// Widened, whatever `F` is.
    value: f64,
    /// A tag and an index, or zero for a passive value. Under `FORWARD`, the bits of the tangent.
    link: u64,
    /// Tags and indices mean nothing on another thread.
    local: PhantomData<(F, Home)>,
}

#[cfg(not(feature = "nalgebra"))]
type Home = *const ();

/// nalgebra asks for `Send + Sync`. No two threads share a tag, so on another thread a link is
/// foreign: using it panics, a clone is an orphan, and a drop leaves its index unreturned.
#[cfg(feature = "nalgebra")]
type Home = ();

/// The manager's `copy_index`.
impl<const M: u8, F> Clone for Active<M, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn clone(&self) -> Self {
        if !Self::COUNTED {
            return Self::of(self.value, self.link);
        }
        let link = self.link();
        let shared = current::with::<M, _>(
            #[inline(always)]
            |recorder| ManagerOf::<M>::copy_index(&mut recorder.indices, link),
        );
        let own = match shared {
            Ok(Some(shared)) if shared == link => return Self::of(self.value, self.link),
            Ok(Some(other)) => other,
            Ok(None) if const { mode::is_reuse(M) } => record::copy::<M>(link),
            // A copy that cannot unwind spares arrays and structs the code to undo half of one.
            Ok(None) | Err(_) => {
                current::fail_later::<M>(Failure::Owners);
                ORPHAN
            }
        };
        Self::of(self.value, own)
    }
}

/// The manager's `free_index`.
impl<const M: u8, F> Drop for Active<M, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if Self::COUNTED {
            let link = self.link();
            current::with::<M, _>(
                #[inline(always)]
                move |recorder| ManagerOf::<M>::free_index(&mut recorder.indices, link),
            );
        }
    }
}

impl<const M: u8, F> Active<M, F> {
    const COUNTED: bool = !mode::is_forward(M) && !mode::is_linear(M);

    #[inline(always)]
    const fn of(value: f64, link: u64) -> Self {
        Self {
            value,
            link,
            local: PhantomData,
        }
    }

    #[inline(always)]
    pub(super) fn link(&self) -> u64 {
        self.link
    }

    /// Gives up its claim to the caller.
    #[inline(always)]
    pub(super) fn into_link(self) -> u64 {
        ManuallyDrop::new(self).link()
    }
}

impl<const M: u8, F: Float> Active<M, F> {
    /// A passive value.
    #[inline(always)]
    pub const fn constant(value: F) -> Self {
        Self::adopt(value, 0)
    }

    /// An owner of `link` that the manager is not told of: the caller has a claim to pass on, or
    /// never drops the result.
    #[inline(always)]
    pub(crate) const fn adopt(value: F, link: u64) -> Self {
        // SAFETY: `Float` is sealed, and `SINGLE` says which of its two types this is.
        let value = unsafe {
            if F::SINGLE {
                mem::transmute_copy::<F, f32>(&value) as f64
            } else {
                mem::transmute_copy::<F, f64>(&value)
            }
        };
        Self::of(value, link)
    }

    /// Takes a new value and link. The caller has settled the claim of the old link.
    #[inline(always)]
    pub(super) fn set(&mut self, value: f64, link: u64) {
        (self.value, self.link) = (F::narrow(value).widen(), link);
    }

    /// The value, with no guard for replay.
    #[inline(always)]
    pub fn __value(&self) -> F {
        F::narrow(self.value)
    }

    /// Whether it has an index or, under `FORWARD`, a tangent other than zero.
    #[inline(always)]
    pub fn __is_active(&self) -> bool {
        if mode::is_forward(M) {
            self.link() << 1 != 0
        } else {
            self.link() != 0
        }
    }

    /// An uncounted snapshot, good until a statement follows this value's drop or overwriting.
    #[inline(always)]
    pub fn __port(&self) -> Port {
        let link = if mode::is_forward(M) && !self.__is_active() {
            0
        } else {
            self.link()
        };
        Port {
            link,
            ..self.raw_port()
        }
    }

    /// A port that may carry a tangent of negative zero.
    #[inline(always)]
    pub(crate) fn raw_port(&self) -> Port {
        Port {
            value: self.value,
            link: self.link(),
        }
    }

    /// A value with a tangent, under `FORWARD`.
    #[inline(always)]
    pub fn __with_tangent(value: F, tangent: f64) -> Self {
        assert!(mode::is_forward(M), "only forward mode carries tangents");
        Self::adopt(value, tangent.to_bits())
    }

    /// The tangent, under `FORWARD`.
    #[inline(always)]
    pub fn __tangent(&self) -> f64 {
        assert!(mode::is_forward(M), "only forward mode carries tangents");
        f64::from_bits(self.link())
    }

    /// The same derivative in another float type. On a primal tape the value must fit it exactly.
    #[inline(always)]
    pub(crate) fn retyped<G: Float>(self) -> Active<M, G> {
        Active::adopt(G::narrow(self.value), self.into_link())
    }
}

/// An uncounted snapshot of an active value.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub(crate) value: f64,
    pub(crate) link: u64,
}

impl Port {
    /// A passive value.
    #[inline(always)]
    #[must_use]
    pub fn constant(value: f64) -> Self {
        Self { value, link: 0 }
    }

    /// Its value.
    #[inline(always)]
    #[must_use]
    pub fn value(self) -> f64 {
        self.value
    }

    /// Whether it has a derivative.
    #[inline(always)]
    #[must_use]
    pub fn is_active(self) -> bool {
        self.link != 0
    }
}
