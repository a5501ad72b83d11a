//! The collections that have the flat form of a `Vec`.

use std::collections::VecDeque;

use super::{Entry, Exit, Holds, Layout, List};

impl<T: Layout> Layout for Box<[T]> {
    type Flat = List<T::Flat>;
    const HOLDS: Holds = T::HOLDS;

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
    const HOLDS: Holds = T::HOLDS;

    #[inline]
    fn store(&self, entry: &mut Entry<'_>) {
        Vec::from_iter(self).store(entry);
    }

    #[inline]
    fn load(exit: &mut Exit<'_>) -> Self {
        Vec::load(exit).into()
    }
}
