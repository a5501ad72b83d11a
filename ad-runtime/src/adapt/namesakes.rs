//! Confirms that a method call in a twin finds the twin of the method that the original finds.
//!
//! Each annotated method has a *mirror* beside it, and another beside its twin. A mirror takes its
//! receiver as its method does, is in scope where that is, and has a result that tells which method
//! it is. Code that never runs calls both, and has rustc compare the results.

use std::marker::PhantomData;

use crate::rules::Float;
use crate::tape::Active;

/// What the mirror of an inherent method returns. That of a trait's returns the trait's identity.
pub struct Inherent;

/// Tells the mirror of a twin its mode.
pub struct Mode<const M: u8>;

#[diagnostic::on_unimplemented(
    message = "this call has several methods to choose from, and differentiated code would take another",
    note = "write it as `Trait::method(value)` or `Type::method(value)`",
    note = "the method's `impl` needs `#[differentiate]`, as does a `pub use` of its trait"
)]
pub trait SameMethod<T> {}

impl<T> SameMethod<T> for T {}

pub fn same_method<A: SameMethod<B>, B>(_: A, _: B) {}

/// A receiver of known type: a float or an annotated type without type parameters, or its twin.
pub trait Concrete {
    type Original;
    /// The original type behind any pointers.
    type Target;
}

/// One that is a twin.
pub trait ConcreteTwin {}

/// What such a receiver finally points to.
pub trait Candidate {}

/// Its inherent method with this hash takes `&self`, where the original's takes `self`. A float's
/// do if `IS_FLOAT_METHOD`.
pub trait Borrows<const NAME: u64, const IS_FLOAT_METHOD: bool> {}

impl<const NAME: u64, const M: u8, F> Borrows<NAME, true> for Active<M, F> {}

macro_rules! floats {
    ($([$($generics:tt)*] $ty:ty => $original:ty,)*) => {$(
        impl<$($generics)*> Candidate for $ty {}

        impl<$($generics)*> Concrete for $ty {
            type Original = $original;
            type Target = $original;
        }
    )*};
}

floats! {
    [] f64 => f64,
    [] f32 => f32,
    [const M: u8, F: Float] Active<M, F> => F,
}

impl<const M: u8, F> ConcreteTwin for Active<M, F> {}

macro_rules! pointers {
    ($([$($life:lifetime)?] $pointer:ty => $original:ty,)*) => {$(
        impl<$($life,)? T: Concrete<Original: $($life)?>> Concrete for $pointer {
            type Original = $original;
            type Target = T::Target;
        }

        impl<$($life,)? T: ConcreteTwin> ConcreteTwin for $pointer {}
    )*};
}

pointers! {
    ['a] &'a T => &'a T::Original,
    ['a] &'a mut T => &'a mut T::Original,
    [] Box<T> => Box<T::Original>,
    [] std::rc::Rc<T> => std::rc::Rc<T::Original>,
}

/// Stands for any other receiver, and has no mirror.
pub struct Other;

impl Candidate for Other {}

/// The types of a receiver as the user wrote it, and as the twin passes it.
pub struct Receivers<const NAME: u64, const IS_FLOAT_METHOD: bool, W: ?Sized, P: ?Sized>(
    PhantomData<W>,
    PhantomData<P>,
);

impl<const NAME: u64, const IS_FLOAT_METHOD: bool, W: ?Sized, P: ?Sized>
    Receivers<NAME, IS_FLOAT_METHOD, W, P>
{
    pub fn of(_: &W, _: &P) -> Self {
        Self(PhantomData, PhantomData)
    }
}

impl<const NAME: u64, const IS_FLOAT_METHOD: bool, W: Concrete, P: ConcreteTwin>
    Receivers<NAME, IS_FLOAT_METHOD, W, P>
{
    pub fn __both(&self) -> (W::Original, P) {
        unreachable!("only its type is of use")
    }
}

impl<'a, const NAME: u64, const IS_FLOAT_METHOD: bool, W, P: ?Sized>
    Receivers<NAME, IS_FLOAT_METHOD, &'a W, P>
where
    W: Concrete<Original: 'a> + Borrows<NAME, IS_FLOAT_METHOD>,
{
    /// The reference on which no trait at all may have the method, since the twin's would hide it.
    pub fn __unrivalled<D>(&self) -> &'a W::Original {
        unreachable!("only its type is of use")
    }
}

pub trait OtherReceivers {
    fn __both(&self) -> (Other, Other) {
        (Other, Other)
    }

    fn __unrivalled<D>(&self) -> D {
        unreachable!("only its type is of use")
    }
}

impl<const NAME: u64, const IS_FLOAT_METHOD: bool, W: ?Sized, P: ?Sized> OtherReceivers
    for Receivers<NAME, IS_FLOAT_METHOD, W, P>
{
}

/// Some annotated `impl` of a trait has a method with this hash, which an inherent one without a
/// twin hides if `IS_HIDDEN`.
pub trait Hidden<const NAME: u64, Impl, const IS_HIDDEN: bool> {}

/// Tells a function from a constant that stands in for none.
pub const fn is_function<T>(_: &T) -> bool {
    size_of::<T>() == 0
}

/// Asks whether a call of the method with this hash on a `W` is of such a hidden method.
pub struct Visibility<const NAME: u64, W: ?Sized, Impl>(PhantomData<W>, PhantomData<Impl>);

impl<const NAME: u64, W: ?Sized, Impl> Visibility<NAME, W, Impl> {
    pub const NEW: Self = Self(PhantomData, PhantomData);

    pub fn of(_: &W) -> Self {
        Self::NEW
    }
}

#[diagnostic::on_unimplemented(
    message = "this calls an inherent method that is not annotated, and not the trait's of that name",
    note = "put `#[differentiate]` on the `impl` that has it, or write `Trait::method(value)`"
)]
pub trait IsAnnotated {}

impl<const NAME: u64, W: Concrete<Target: Hidden<NAME, Impl, true>>, Impl>
    Visibility<NAME, W, Impl>
{
    pub fn __confirm(self)
    where
        W::Target: IsAnnotated,
    {
    }
}

pub trait OtherVisibility: Sized {
    fn __confirm(self) {}
}

impl<const NAME: u64, W: ?Sized> OtherVisibility for Visibility<NAME, W, ()> {}

/// A receiver by value. It is borrowed if that leads to the inherent method that the original
/// calls, and not to a trait's.
pub struct Held<const NAME: u64, const IS_FLOAT_METHOD: bool, T>(Option<T>);

impl<const NAME: u64, const IS_FLOAT_METHOD: bool, T> Held<NAME, IS_FLOAT_METHOD, T> {
    #[inline(always)]
    pub fn new(receiver: T) -> Self {
        Self(Some(receiver))
    }
}

impl<const NAME: u64, const IS_FLOAT_METHOD: bool, T: Borrows<NAME, IS_FLOAT_METHOD>>
    Held<NAME, IS_FLOAT_METHOD, T>
{
    #[inline(always)]
    pub fn __passed(&mut self) -> &T {
        self.0.as_ref().expect("a receiver is passed once")
    }
}

pub trait OtherHeld<T> {
    fn __passed(&mut self) -> T;
}

impl<const NAME: u64, const IS_FLOAT_METHOD: bool, T> OtherHeld<T>
    for Held<NAME, IS_FLOAT_METHOD, T>
{
    #[inline(always)]
    fn __passed(&mut self) -> T {
        self.0.take().expect("a receiver is passed once")
    }
}
