//! An iterator over constants, for code that expects twins.

use super::Settled;
use crate::structure::{Arena, Constants, Lift};

#[derive(Clone)]
pub struct LiftedItems<'a, const M: u8, I> {
    items: I,
    arena: &'a Arena,
}

impl<'a, const M: u8, I> LiftedItems<'a, M, I> {
    pub(super) fn new(items: I, arena: &'a Arena) -> Self {
        Self { items, arena }
    }
}

impl<const M: u8, I> Settled for LiftedItems<'_, M, I> {}

impl<'a, const M: u8, I: Iterator<Item: Lift<'a, M>>> Iterator for LiftedItems<'a, M, I> {
    type Item = <I::Item as Lift<'a, M>>::Lifted;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.items.next()?.lift(&mut Constants, self.arena))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.items.size_hint()
    }
}

impl<'a, const M: u8, I: DoubleEndedIterator<Item: Lift<'a, M>>> DoubleEndedIterator
    for LiftedItems<'a, M, I>
{
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        Some(self.items.next_back()?.lift(&mut Constants, self.arena))
    }
}

impl<'a, const M: u8, I: ExactSizeIterator<Item: Lift<'a, M>>> ExactSizeIterator
    for LiftedItems<'a, M, I>
{
}
