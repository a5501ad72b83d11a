//! The floats of a plain value: reading them, and replacing them in a copy.

use std::collections::VecDeque;
use std::fmt::Debug;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::sync::Arc;

/// A type-level `bool`.
pub trait Flag {
    const YES: bool;
    type Or<Other: Flag>: Flag;
    /// The list `(Head, Tail)` if yes, `Tail` if no.
    type Prepend<Head, Tail>;
    fn prepend<Head, Tail>(head: Option<Head>, tail: Tail) -> Self::Prepend<Head, Tail>;
}

pub struct Yes;
pub struct No;

impl Flag for Yes {
    const YES: bool = true;
    type Or<Other: Flag> = Yes;
    type Prepend<Head, Tail> = (Head, Tail);
    #[inline]
    fn prepend<Head, Tail>(head: Option<Head>, tail: Tail) -> (Head, Tail) {
        (head.expect("the head is built when the flag is set"), tail)
    }
}

impl Flag for No {
    const YES: bool = false;
    type Or<Other: Flag> = Other;
    type Prepend<Head, Tail> = Tail;
    #[inline]
    fn prepend<Head, Tail>(_: Option<Head>, tail: Tail) -> Tail {
        tail
    }
}

/// Is shown the floats of a value and the nesting around them.
pub trait Visitor {
    /// Whether to be shown the parts without floats too.
    const SEES_PASSIVE: bool = false;
    fn float(&mut self, value: f64);
    /// Starts a group. The label is a struct or variant name, `"["` for a sequence, `"{"` for a
    /// map, and empty for a tuple.
    fn open(&mut self, _label: &'static str) {}
    fn close(&mut self) {}
    /// Names the map entry that follows.
    fn key(&mut self, _key: &dyn Debug) {}
    fn passive(&mut self, _value: &dyn Debug) {}
}

/// A plain type that can serve as a gradient, seed or direction.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold a derivative",
    label = "not annotated, or has no owned form",
    note = "mark the parameter `#[passive]`, or, if the type is yours, put `#[differentiate]` on it"
)]
pub trait Floats {
    type Owned;
    /// Whether the type has floats in it.
    type Holds: Flag;
    /// The owned form, with each float replaced in declaration order.
    fn rebuild(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Owned;
    fn visit(&self, visitor: &mut impl Visitor);
}

/// Visits a group, unless it holds no floats: then its length is no part of the shape.
#[inline]
fn visit_group<'a, T: Floats + 'a, V: Visitor>(
    label: &'static str,
    items: impl IntoIterator<Item = &'a T>,
    visitor: &mut V,
) {
    if T::Holds::YES || V::SEES_PASSIVE {
        visitor.open(label);
        items.into_iter().for_each(|item| item.visit(visitor));
        visitor.close();
    }
}

/// `generics, plain => owned, holds: |self, next, visitor| rebuild, visit`
macro_rules! floats {
    ($([$($generics:tt)*] $plain:ty => $owned:ty, $holds:ty:
        |$value:ident, $next:ident, $visitor:ident| $rebuild:expr, $visit:expr;)*) => {$(
        impl<$($generics)*> Floats for $plain {
            type Owned = $owned;
            type Holds = $holds;
            #[inline]
            fn rebuild(&self, $next: &mut impl FnMut(f64) -> f64) -> $owned {
                let $value = self;
                $rebuild
            }
            #[inline]
            fn visit(&self, $visitor: &mut impl Visitor) {
                let $value = self;
                $visit
            }
        }
    )*};
}

floats! {
    [] f64 => f64, Yes: |value, next, visitor| next(*value), visitor.float(*value);
    [] f32 => f32, Yes: |value, next, visitor|
        next(f64::from(*value)) as f32,
        visitor.float(f64::from(*value));
    [T: Floats + ?Sized] &T => T::Owned, T::Holds: |value, next, visitor|
        T::rebuild(value, next),
        T::visit(value, visitor);
    [T: Floats + ?Sized] &mut T => T::Owned, T::Holds: |value, next, visitor|
        T::rebuild(value, next),
        T::visit(value, visitor);
    [T: Floats] [T] => Vec<T::Owned>, T::Holds: |items, next, visitor|
        items.iter().map(|item| item.rebuild(next)).collect(),
        visit_group("[", items, visitor);
    [T: Floats] Vec<T> => Vec<T::Owned>, T::Holds: |items, next, visitor|
        <[T]>::rebuild(items, next),
        visit_group("[", items, visitor);
    [T: Floats] VecDeque<T> => VecDeque<T::Owned>, T::Holds: |items, next, visitor|
        items.iter().map(|item| item.rebuild(next)).collect(),
        visit_group("[", items, visitor);
    [T: Floats, const N: usize] [T; N] => [T::Owned; N], T::Holds: |items, next, visitor|
        std::array::from_fn(|i| items[i].rebuild(next)),
        visit_group("[", items, visitor);
    [T: Floats] Option<T> => Option<T::Owned>, T::Holds: |option, next, visitor|
        option.as_ref().map(|value| value.rebuild(next)),
        visit_group(if option.is_some() { "Some" } else { "None" }, option, visitor);
    [T: Floats, E: Clone] Result<T, E> => Result<T::Owned, E>, T::Holds: |result, next, visitor|
        result.as_ref().map(|value| value.rebuild(next)).map_err(E::clone),
        visit_group(if result.is_ok() { "Ok" } else { "Err" }, result, visitor);
    [T: Floats] Range<T> => Range<T::Owned>, T::Holds: |range, next, visitor|
        range.start.rebuild(next)..range.end.rebuild(next),
        visit_group("Range", [&range.start, &range.end], visitor);
    [T: Floats] RangeInclusive<T> => RangeInclusive<T::Owned>, T::Holds: |range, next, visitor|
        range.start().rebuild(next)..=range.end().rebuild(next),
        visit_group("RangeInclusive", [range.start(), range.end()], visitor);
}

macro_rules! pointers {
    ($($pointer:ident)*) => {$(floats! {
        [T: Floats] $pointer<T> => $pointer<T::Owned>, T::Holds: |value, next, visitor|
            $pointer::new(T::rebuild(value, next)),
            T::visit(value, visitor);
        [T: Floats] $pointer<[T]> => $pointer<[T::Owned]>, T::Holds: |items, next, visitor|
            <[T]>::rebuild(items, next).into(),
            <[T]>::visit(items, visitor);
    })*};
}
pointers!(Box Rc Arc);
