//! The values of fields that have no flat form, such as a name. Only forward code looks at them.

use std::any::Any;
use std::rc::Rc;

use super::{Entry, Exit, Memory};

/// A copy of it is as good as itself, since it has no cell.
pub trait Shelvable: Clone + Sync + 'static {}

impl<T: Clone + Sync + 'static> Shelvable for T {}

#[derive(Default)]
pub struct Shelf(Vec<Rc<dyn Any>>);

impl Shelf {
    /// Returns its position.
    #[inline]
    pub fn put<T: 'static>(&mut self, value: T) -> usize {
        self.0.push(Rc::new(value));
        self.0.len() - 1
    }

    /// # Panics
    /// Unless [`Self::put`] gave this position to a `T`.
    #[inline]
    #[must_use]
    pub fn get<T: 'static>(&self, position: usize) -> Rc<T> {
        let value = Rc::clone(&self.0[position]).downcast();
        value.expect("a field keeps its type")
    }

    /// Another position with the same value.
    #[inline]
    pub fn share(&mut self, position: usize) -> usize {
        self.0.push(Rc::clone(&self.0[position]));
        self.0.len() - 1
    }

    /// It is copied first if another position shares it.
    ///
    /// # Panics
    /// As [`Self::get`] does.
    #[inline]
    pub fn get_mut<T: Clone + 'static>(&mut self, position: usize) -> &mut T {
        if Rc::strong_count(&self.0[position]) > 1 {
            self.0[position] = Rc::new(T::clone(&self.get(position)));
        }
        let value = Rc::get_mut(&mut self.0[position]).and_then(|value| value.downcast_mut());
        value.expect("a field keeps its type")
    }
}

impl Memory {
    #[inline(always)]
    pub fn shelf(&mut self) -> &mut Shelf {
        &mut self.1
    }
}

impl Entry<'_> {
    #[inline(always)]
    pub fn shelf(&mut self) -> &mut Shelf {
        self.memory.shelf()
    }
}

impl Exit<'_> {
    #[inline(always)]
    #[must_use]
    pub fn shelf(&self) -> &Shelf {
        &self.memory.1
    }
}
