//! What the macro has read in the source, put so that it compiles only if it is true.

use std::marker::PhantomData;

/// Stands beside the twin of the item with this key.
#[derive(Clone, Copy)]
pub struct Identity<const KEY: u64> {
    pub module: &'static str,
}

/// A constant of one instance of an annotated type, which its bare path so infers.
pub struct Sample<const KEY: u64, T: ?Sized>(PhantomData<T>);

impl<const KEY: u64, T: ?Sized> Sample<KEY, T> {
    pub const NEW: Self = Self(PhantomData);
    pub const IDENTITY: Identity<KEY> = Identity { module: "" };

    pub const fn identity(self) -> Identity<KEY> {
        Self::IDENTITY
    }

    /// For a pattern to be checked against.
    pub const fn value(self) -> Option<&'static T> {
        None
    }
}

#[diagnostic::on_unimplemented(
    message = "`#[differentiate]` took this name for another item",
    label = "misread here",
    note = "write the path to the item in full, or rename its namesake"
)]
pub trait Is<T: ?Sized> {}

impl<T: ?Sized> Is<T> for T {}

pub const fn same_type<A: Is<B> + ?Sized, B: ?Sized>() {}

/// Each function has a type of its own, and so has each [`Identity`].
pub const fn same<A: Is<B>, B>(_: &A, _: &B) {}

pub const fn is_copy<T: Copy>() {}

pub const fn is_float<T: crate::rules::Float>() {}

const MISPLACED: &str = "`#[differentiate]` took this name for that of an item in another module; \
    write the path to the item in full, or rename its namesake";

pub const fn same_module(own: &str, other: &str) {
    assert!(
        own.len() == other.len() && ends_with(own.as_bytes(), other.as_bytes()),
        "{}",
        MISPLACED
    );
}

/// `ending` is like `::a::b`. If it `is_whole`, only the crate's name comes before it.
pub const fn in_module(own: &str, ending: &str, is_whole: bool) {
    assert!(
        ends_with(own.as_bytes(), ending.as_bytes()),
        "{}",
        MISPLACED
    );
    let mut start = own.len() - ending.len();
    while is_whole && start > 0 {
        start -= 1;
        assert!(own.as_bytes()[start] != b':', "{}", MISPLACED);
    }
}

const fn ends_with(mut text: &[u8], mut ending: &[u8]) -> bool {
    while let ([rest @ .., own], [others @ .., other]) = (text, ending) {
        if *own != *other {
            return false;
        }
        (text, ending) = (rest, others);
    }
    ending.is_empty()
}

#[cfg(test)]
mod tests {
    use super::{in_module, same_module};
    use std::panic::catch_unwind;

    #[test]
    fn modules_are_compared_by_whole_names() {
        let holds =
            |own, ending, is_whole| catch_unwind(move || in_module(own, ending, is_whole)).is_ok();
        assert!(
            holds("c::a::b", "::a::b", true)
                && holds("c::a::b", "::b", false)
                && holds("c", "", true)
        );
        assert!(
            !holds("c::a::b", "::b", true)
                && !holds("c::ab", "::b", false)
                && !holds("c::a", "", true)
        );
        same_module("c::a", "c::a");
        assert!(catch_unwind(|| same_module("b::c::a", "c::a")).is_err());
    }
}
