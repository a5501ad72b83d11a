//! Twins of constants that are borrowed for good. Each thread makes one on first use, and keeps it.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;

use crate::structure::{Arena, Constants, LiftBoxed};

/// The type of the twin, and the address and size of the constant.
type Identity = (TypeId, usize, usize);

thread_local! {
    static TWINS: RefCell<HashMap<Identity, Box<dyn Any>>> = RefCell::default();
}

pub struct Lasting<const M: u8, P: ?Sized + 'static>(pub &'static P);

impl<const M: u8, P: LiftBoxed<'static, M, Target: 'static> + ?Sized> Lasting<M, P> {
    pub fn __twin(self) -> &'static P::Target {
        let identity = (
            TypeId::of::<Self>(),
            std::ptr::from_ref(self.0).addr(),
            size_of_val(self.0),
        );
        let known =
            TWINS.with_borrow(|twins| twins.get(&identity)?.downcast_ref::<&P::Target>().copied());
        known.unwrap_or_else(|| {
            let twin = self
                .0
                .lift_into(&mut Constants, Box::leak(Box::new(Arena::new())));
            TWINS.with_borrow_mut(|twins| twins.insert(identity, Box::new(twin)));
            twin
        })
    }
}

pub trait OtherLasting<P: ?Sized> {
    fn __twin(self) -> &'static P;
}

impl<const M: u8, P: ?Sized> OtherLasting<P> for Lasting<M, P> {
    fn __twin(self) -> &'static P {
        self.0
    }
}
