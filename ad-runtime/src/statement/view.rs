//! A variable that looks at a place instead of copying it.

use crate::mode;
use std::ops::Deref;

/// What `let a = q[0];` becomes while `q` stays as it is. Only the reuse manager, which records
/// every copy, makes one.
pub struct View<'a, const M: u8, T> {
    source: &'a T,
    copy: Option<T>,
}

impl<'a, const M: u8, T: Clone> View<'a, M, T> {
    /// A view of `source`.
    #[inline(always)]
    pub fn of(source: &'a T) -> Self {
        let copy = if const { mode::is_reuse(M) } {
            Some(source.clone())
        } else {
            None
        };
        Self { source, copy }
    }
}

impl<const M: u8, T> Deref for View<'_, M, T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        match &self.copy {
            Some(copy) if const { mode::is_reuse(M) } => copy,
            _ => self.source,
        }
    }
}
