//! The active scalar's representation.

use super::link::Link;
use crate::mode;
use crate::rules::Float;

/// A float that is being differentiated.
///
/// It belongs to the recording that made it. Dropping or cloning it under another recording, or
/// none, is harmless; computing with it there panics.
pub struct Active<const M: u8, F = f64> {
    pub(super) value: F,
    pub(super) link: Link<M>,
}

impl<const M: u8, F: Clone> Clone for Active<M, F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn clone(&self) -> Self {
        Self {
            value: self.value.clone(),
            link: self.link.clone(),
        }
    }
}

impl<const M: u8, F: Float> Active<M, F> {
    /// A passive value.
    #[inline(always)]
    pub const fn constant(value: F) -> Self {
        Self::new(value, Link::from_bits(0))
    }

    #[inline(always)]
    pub(super) const fn new(value: F, link: Link<M>) -> Self {
        Self { value, link }
    }

    /// An owner of `link` that the manager is not told of: the caller has a claim to pass on, or
    /// never drops the result.
    #[inline(always)]
    pub(crate) const fn adopt(value: F, link: u64) -> Self {
        Self::new(value, Link::from_bits(link))
    }

    /// The value, with no guard for replay.
    #[inline(always)]
    pub fn __value(&self) -> F {
        self.value
    }

    /// Whether it has an index or, under `FORWARD`, a tangent other than zero.
    #[inline(always)]
    pub fn __is_active(&self) -> bool {
        if M == mode::FORWARD {
            self.link.bits << 1 != 0
        } else {
            self.link.bits != 0
        }
    }

    /// An uncounted snapshot, good until a statement follows this value's drop or overwriting.
    #[inline(always)]
    pub fn __port(&self) -> Port {
        let link = if M == mode::FORWARD && !self.__is_active() {
            0
        } else {
            self.link.bits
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
            value: self.value.widen(),
            link: self.link.bits,
        }
    }

    /// A value with a tangent, under `FORWARD`.
    #[inline(always)]
    pub fn __with_tangent(value: F, tangent: f64) -> Self {
        assert!(M == mode::FORWARD, "only forward mode carries tangents");
        Self::new(value, Link::from_bits(tangent.to_bits()))
    }

    /// The tangent, under `FORWARD`.
    #[inline(always)]
    pub fn __tangent(&self) -> f64 {
        assert!(M == mode::FORWARD, "only forward mode carries tangents");
        f64::from_bits(self.link.bits)
    }

    /// The same derivative in another float type. On a primal tape the value must fit it exactly.
    #[inline(always)]
    pub(crate) fn retyped<G: Float>(self) -> Active<M, G> {
        Active::new(G::narrow(self.value.widen()), self.link)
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
