//! Takes a value of a type that the asker chooses out of a method that cannot be generic.
//!
//! `Any` would do, but for values that borrow.

use std::any::TypeId;

/// Stands for the type `Of`, whatever its lifetime.
pub trait Tag: 'static {
    type Of<'a>;
}

pub(super) struct Slot<'a, T: Tag>(pub Option<T::Of<'a>>);

/// Private, so that [`Slot`] has the only impl.
trait Erased<'a>: 'a {
    fn tag(&self) -> TypeId;
}

impl<'a, T: Tag<Of<'a>: 'a>> Erased<'a> for Slot<'a, T> {
    fn tag(&self) -> TypeId {
        TypeId::of::<T>()
    }
}

/// A [`Slot`] of some tag. It is invariant in `'a`.
pub(super) struct AnySlot<'a, 'r>(&'r mut dyn Erased<'a>);

impl<'a, 'r> AnySlot<'a, 'r> {
    pub fn new<T: Tag<Of<'a>: 'a>>(slot: &'r mut Slot<'a, T>) -> Self {
        Self(slot)
    }

    pub fn of<T: Tag>(&mut self) -> Option<&mut Slot<'a, T>> {
        (self.0.tag() == TypeId::of::<T>()).then(|| {
            // SAFETY: only `Slot<'a, T>` is `Erased<'a>` with this tag.
            unsafe { &mut *std::ptr::from_mut(self.0).cast::<Slot<'a, T>>() }
        })
    }
}
