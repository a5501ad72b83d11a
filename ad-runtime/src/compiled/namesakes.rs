//! Asks whether two paths name one function. No type can be written for either, so a closure that is
//! never called takes them, and the answer is the length of its result.

/// Where its parts have one type, its inherent method comes before that of [`Differ`].
pub struct Pair<A, B>(pub A, pub B);

impl<A> Pair<A, A> {
    #[must_use]
    pub fn compare(&self) -> [(); 1] {
        [()]
    }
}

pub trait Differ {
    fn compare(&self) -> [(); 0] {
        []
    }
}

impl<A, B> Differ for Pair<A, B> {}

#[must_use]
pub const fn are_same<const N: usize>(_: &impl Fn() -> [(); N]) -> bool {
    N == 1
}
