//! Copies and moves. A twin is never `Copy`, so each copy in the original is a call here.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::marker::PhantomData;

use crate::tape::Active;

/// Copies a value, and tells the index manager of each float in it.
#[inline(always)]
pub fn copy_index<T: Clone>(value: &T) -> T {
    value.clone()
}

/// A place of unknown type that is copied.
pub struct Copied<'a, T>(pub &'a T);

impl<T: Clone> Copied<'_, T> {
    #[inline(always)]
    pub fn copy_index(self) -> T {
        copy_index(self.0)
    }
}

/// Gives up the indices of a value after its last use.
#[inline(always)]
pub fn free_index<T>(value: T) {
    drop(value);
}

/// `[item; N]`
#[inline]
pub fn repeat<T: Clone, const N: usize>(item: T, _: [(); N]) -> [T; N] {
    std::array::from_fn(|_| item.clone())
}

/// The type of a place. As a receiver it fixes a result's type, which rustc would otherwise take
/// from the expected one and so leave no room for a coercion.
pub struct TypeOf<P>(PhantomData<fn() -> P>);

#[inline(always)]
pub fn type_of<P>(_: &P) -> TypeOf<P> {
    TypeOf(PhantomData)
}

/// `place.__grab()` moves a place whose type is never `Copy`, reborrows a reference, and borrows
/// anything else. Only method lookup can choose between a move and a borrow by type.
pub trait Grab: Sized {
    #[inline(always)]
    fn __grab(self) -> Self {
        self
    }
}

impl<T: ?Sized> Grab for &T {}
impl<T: ?Sized> Grab for &mut T {}
impl<T: ?Sized> Grab for Box<T> {}
impl<T> Grab for Vec<T> {}
impl<T> Grab for VecDeque<T> {}
impl<K, V, S> Grab for HashMap<K, V, S> {}
impl<K, S> Grab for HashSet<K, S> {}
impl<K, V> Grab for BTreeMap<K, V> {}
impl<T: ?Sized> Grab for Option<Box<T>> {}
impl<T> Grab for Option<Vec<T>> {}
impl Grab for String {}

/// What [`Grab`] gave for a place of type `P`.
#[diagnostic::on_unimplemented(
    message = "differentiated code cannot tell whether this is moved or copied",
    note = "derive `Clone` for the type, or bind the value with `let` and use it once"
)]
pub trait Grabbed<P> {
    fn settle(self) -> P;
}

impl<P> Grabbed<P> for P {
    #[inline(always)]
    fn settle(self) -> P {
        self
    }
}

impl<P: Clone> Grabbed<P> for &P {
    #[inline(always)]
    fn settle(self) -> P {
        copy_index(self)
    }
}

impl<P> TypeOf<P> {
    /// Uses a place by value: `type_of(&place).take(place.__grab())`.
    #[inline(always)]
    pub fn take(self, grabbed: impl Grabbed<P>) -> P {
        grabbed.settle()
    }
}

/// `place.__peek()` reborrows a reference, and borrows anything else.
pub trait Peek: Sized {
    #[inline(always)]
    fn __peek(self) -> Self {
        self
    }
}

impl<T: ?Sized> Peek for &T {}
impl<T: ?Sized> Peek for &mut T {}

/// The receiver of a method, such as `map`, that consumes arrays and options but borrows others.
pub struct Received<G>(pub G);

pub trait Consumed: Clone {}
impl<T: Clone, const N: usize> Consumed for [T; N] {}
impl<T: Clone> Consumed for Option<T> {}
impl<T: Clone, E: Clone> Consumed for Result<T, E> {}

impl<P: Consumed> Received<&P> {
    #[inline(always)]
    pub fn __receiver(self) -> P {
        copy_index(self.0)
    }
}

impl<P: Consumed> Received<&mut P> {
    #[inline(always)]
    pub fn __receiver(self) -> P {
        copy_index(self.0)
    }
}

pub trait OtherReceived<G> {
    fn __receiver(self) -> G;
}

impl<G> OtherReceived<G> for Received<G> {
    #[inline(always)]
    fn __receiver(self) -> G {
        self.0
    }
}

/// The twin of a `Copy` type that is not `Copy` itself.
pub trait WasCopy: Clone {}

impl<const M: u8, F> WasCopy for Active<M, F> {}
impl<T: WasCopy, const N: usize> WasCopy for [T; N] {}
impl<A: WasCopy, B: Clone> WasCopy for (A, B) {}

/// A borrowed receiver that is needed again, for a method that might take a float by value.
pub struct Needed<G>(pub G);

impl<const M: u8, F> Needed<&Active<M, F>> {
    #[inline(always)]
    pub fn __receiver(self) -> Active<M, F> {
        copy_index(self.0)
    }
}

impl<G> OtherReceived<G> for Needed<G> {
    #[inline(always)]
    fn __receiver(self) -> G {
        self.0
    }
}

/// A place of type `P` was matched by reference. Its bindings must be copied, unless the
/// original matched a reference too.
pub struct Matched<P>(pub TypeOf<P>);

impl<P: Peek> Matched<P> {
    #[inline(always)]
    pub fn __bind<B>(&self, binding: B) -> B {
        binding
    }
}

pub trait OtherMatched {
    #[inline(always)]
    fn __bind<B: Clone>(&self, binding: &B) -> B {
        copy_index(binding)
    }
}

impl<P> OtherMatched for Matched<P> {}

/// How a twin's method takes what the original takes as `self`: borrowed if that is `Copy`.
pub trait Receive: Sized {
    type By<'a>;
    fn own(receiver: Self::By<'_>) -> Self;
}
