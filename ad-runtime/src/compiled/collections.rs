//! The collections that have the flat form of a `Vec`.

use std::collections::VecDeque;

use super::{Entry, Exit, Layout, List};

impl<T: Layout> Layout for Box<[T]> {
    type Flat = List<T::Flat>;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        self[..].store(entry);
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        Vec::load(exit).into()
    }
}

impl<T: Layout> Layout for VecDeque<T> {
    type Flat = List<T::Flat>;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        Vec::from_iter(self).store(entry);
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        Vec::load(exit).into()
    }
}
