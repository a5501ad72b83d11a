//! Converts one field of an annotated type, whatever its type.
//!
//! The conversions of a type always exist, so that a function on it compiles even if nobody could
//! ask for its gradient. What cannot be converted panics if it is reached.

use std::any::type_name;
use std::hash::Hash;
use std::marker::PhantomData;

use super::probe;
use crate::structure::{Arena, Floats, Lift, Lower, Sink, Source, Visitor};

/// The gradient of a type that borrows, which has no owned form.
pub enum NoGradient {}

/// A field that is `P` in the original and `T` in the twin. The string names it.
pub struct FieldOf<const M: u8, P, T>(PhantomData<(P, T)>);

probe! {
    /// Chooses the conversions between a field `A` and its twin `B`.
    Choose: 0 => 1 1 => 2 2 => 3 3 => 4
}

impl<const M: u8, P, T> FieldOf<M, P, T> {
    #[inline(always)]
    pub fn probe() -> Choose<0, M, P, T> {
        Choose::NEW
    }

    /// For a `#[passive]` field.
    #[inline(always)]
    pub fn passive() -> Choose<1, M, P, T> {
        Choose::NEW
    }
}

impl<'a, const M: u8, P: Lift<'a, M, Lifted = T>, T> Choose<0, M, P, T> {
    #[inline]
    pub fn lift(&self, _: &str, field: &P, source: &mut impl Source<M>, arena: &'a Arena) -> T {
        field.lift(source, arena)
    }
}

impl<const M: u8, P, T: Lower<M, Plain = P>> Choose<0, M, P, T> {
    #[inline]
    pub fn lower(&self, _: &str, field: &T, sink: &mut impl Sink<M>) -> P {
        field.lower(sink)
    }
}

impl<const M: u8, P: Floats<Owned = P>, T> Choose<0, M, P, T> {
    #[inline]
    pub fn rebuild(&self, _: &str, field: &P, next: &mut impl FnMut(f64) -> f64) -> P {
        field.rebuild(next)
    }

    #[inline]
    pub fn visit(&self, field: &P, visitor: &mut impl Visitor) {
        field.visit(visitor);
    }
}

impl<const M: u8, P: Clone> Choose<1, M, P, P> {
    #[inline]
    pub fn lift(&self, _: &str, field: &P, _: &mut impl Source<M>, _: &Arena) -> P {
        field.clone()
    }

    #[inline]
    pub fn lower(&self, _: &str, field: &P, _: &mut impl Sink<M>) -> P {
        field.clone()
    }
}

// A float is neither `Eq` nor `Hash`, so a type that derives one has none.
impl<const M: u8, P: Clone + Eq, T> Choose<1, M, P, T> {
    #[inline]
    pub fn rebuild(&self, _: &str, field: &P, _: &mut impl FnMut(f64) -> f64) -> P {
        field.clone()
    }
}

impl<const M: u8, P: Clone + Hash, T> Choose<2, M, P, T> {
    #[inline]
    pub fn rebuild(&self, _: &str, field: &P, _: &mut impl FnMut(f64) -> f64) -> P {
        field.clone()
    }
}

impl<const M: u8, P: Clone, T> Choose<3, M, P, T> {
    /// A copy of floats would pass for their gradient, so only a type too small for one is copied.
    #[inline]
    pub fn rebuild(&self, name: &str, field: &P, _: &mut impl FnMut(f64) -> f64) -> P {
        assert!(
            size_of::<P>() < size_of::<f32>(),
            "`{name}` cannot be given a gradient, since `{}` is not annotated: put \
             `#[differentiate]` on that type, or `#[passive]` on the field",
            type_name::<P>()
        );
        field.clone()
    }

    #[inline]
    pub fn copy(&self, _: &str, field: &P) -> P {
        field.clone()
    }
}

impl<const M: u8, P, T> Choose<4, M, P, T> {
    pub fn lift(&self, name: &str, _: &P, _: &mut impl Source<M>, _: &Arena) -> T {
        inconvertible::<P>(name)
    }

    pub fn lower(&self, name: &str, _: &T, _: &mut impl Sink<M>) -> P {
        inconvertible::<P>(name)
    }

    pub fn rebuild(&self, name: &str, _: &P, _: &mut impl FnMut(f64) -> f64) -> P {
        inconvertible::<P>(name)
    }

    pub fn copy(&self, name: &str, _: &P) -> P {
        inconvertible::<P>(name)
    }

    #[inline]
    pub fn visit(&self, _: &P, _: &mut impl Visitor) {}
}

#[cold]
fn inconvertible<P>(name: &str) -> ! {
    panic!(
        "`{name}` cannot pass between plain and differentiated code, since `{}` is not `Clone` or \
         holds a closure, trait object, cell or borrow: build the value inside an annotated \
         function, or mark the parameter `#[passive]`",
        type_name::<P>()
    )
}

impl NoGradient {
    #[cold]
    pub fn of(name: &str) -> Self {
        panic!(
            "`{name}` borrows, so it cannot hold a gradient: pass the slices themselves, or mark the parameter `#[passive]`"
        )
    }
}
