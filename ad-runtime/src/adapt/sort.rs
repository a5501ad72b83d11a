//! A companion's parameter whose type the macro does not know to be annotated.

use std::hash::Hash;
use std::marker::PhantomData;

use crate::structure::{Floats, Lift};

/// Asks about a parameter whose owned form is `P`, and `T` in a twin.
pub struct AskInput<P: ?Sized, T: ?Sized>(PhantomData<P>, PhantomData<T>);

impl<P: Floats + Lift<'static, 0>, T> AskInput<P, T> {
    pub const __ACTIVE: bool = true;
}

// A float is neither `Eq` nor `Hash`, so a type that is one of them has none.
impl<P: Eq + ?Sized> AskInput<P, P> {
    pub const __EQ: bool = true;
}

impl<P: Hash + ?Sized> AskInput<P, P> {
    pub const __HASH: bool = true;
}

pub trait UnknownInput {
    const __ACTIVE: bool = false;
    const __EQ: bool = false;
    const __HASH: bool = false;
}

impl<P: ?Sized, T: ?Sized> UnknownInput for AskInput<P, T> {}

const ACTIVE: u8 = 0;
const CONSTANT: u8 = 1;
const REFUSED: u8 = 2;

pub const fn sort(is_active: bool, is_floatless: bool) -> u8 {
    match (is_active, is_floatless) {
        (true, _) => ACTIVE,
        (_, true) => CONSTANT,
        _ => REFUSED,
    }
}

pub struct Sort<const SORT: u8>;

/// The companion treats every such parameter as an input. In place of one that is not, it is
/// given a stand-in without floats.
pub trait Sorted {
    type Input<Real, StandIn>;
    /// What the gradient's type is made from.
    type Counted<Owned: ?Sized>: ?Sized;

    /// The input, and what is left.
    fn split<A, B>(real: A, stand_in: B) -> (Self::Input<A, B>, Self::Input<B, A>);
}

impl Sorted for Sort<ACTIVE> {
    type Input<Real, StandIn> = Real;
    type Counted<Owned: ?Sized> = Owned;

    #[inline(always)]
    fn split<A, B>(real: A, stand_in: B) -> (A, B) {
        (real, stand_in)
    }
}

macro_rules! stood_in_for {
    ($($sort:ident)*) => {$(
        impl Sorted for Sort<$sort> {
            type Input<Real, StandIn> = StandIn;
            type Counted<Owned: ?Sized> = ();

            #[inline(always)]
            fn split<A, B>(real: A, stand_in: B) -> (B, A) {
                (stand_in, real)
            }
        }
    )*};
}

stood_in_for!(CONSTANT REFUSED);

impl Sort<ACTIVE> {
    #[inline(always)]
    pub fn argument<A, B>(twin: A, _: B) -> A {
        twin
    }
}

impl Sort<CONSTANT> {
    #[inline(always)]
    pub fn argument<A, B>(_: A, constant: B) -> B {
        constant
    }
}

impl Sort<REFUSED> {
    pub fn argument<A, B, T>(_: A, _: B) -> T {
        unreachable!("`Admitted` keeps the companion from being called")
    }
}

/// A bound of the companion, which is checked only where that is called.
#[diagnostic::on_unimplemented(
    message = "a parameter of type `{Self}` cannot be given a gradient",
    label = "this type is not annotated, and might hold floats",
    note = "mark that parameter `#[passive]`, or, if the type is yours, put `#[differentiate]` on it"
)]
pub trait Admitted<const SORT: u8> {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized> Admitted<ACTIVE> for T {}
#[diagnostic::do_not_recommend]
impl<T: ?Sized> Admitted<CONSTANT> for T {}
