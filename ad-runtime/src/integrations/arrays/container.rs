//! The conversions of a type that holds entries, written once for all such types.

/// Implements every conversion for `Type<T, arguments..>`, whose entries are `T: bound`.
///
/// `map` builds the owned type from `convert(entry)`, and `visit` shows the entries in that order.
macro_rules! container {
    (
        [$($generics:tt)*] $Type:ident [$($arguments:tt)*], [$($bound:tt)*],
        |$value:ident, $convert:ident| $map:expr, |$visitor:ident| $visit:expr
    ) => {
        container!(@read [] [$($generics)*] $Type<T, $($arguments)*> => $Type [$($arguments)*],
            [$($bound)*], |$value, $convert| $map, |$visitor| $visit);
        container!(@write 'a [] [$($generics)*] $Type<T, $($arguments)*> => $Type [$($arguments)*],
            [$($bound)*], |$value, $convert| $map);

        impl<const M: u8, T, $($generics)*> $crate::structure::Traced<M> for $Type<T, $($arguments)*>
        where
            T: $crate::structure::Traced<M, Twin: Sized + $($bound)*> + $($bound)*,
        {
            type Twin = $Type<T::Twin, $($arguments)*>;
        }

        impl<T: $crate::adapt::Settled + $($bound)*, $($generics)*> $crate::adapt::Settled
            for $Type<T, $($arguments)*> {}
    };

    // The owned plain form of `$Source`.
    (
        @read [$($life:lifetime)?] [$($generics:tt)*] $Source:ty => $Owned:ident [$($arguments:tt)*]
        $(where [$($clause:tt)*])?, [$($bound:tt)*],
        |$value:ident, $convert:ident| $map:expr, |$visitor:ident| $visit:expr
    ) => {
        impl<$($life,)? const M: u8, T, $($generics)*> $crate::structure::Lower<M> for $Source
        where
            T: $crate::structure::Lower<M, Plain: $($bound)*> + $($bound)*,
            $($($clause)*)?
        {
            type Plain = $Owned<T::Plain, $($arguments)*>;

            fn lower(&self, sink: &mut impl $crate::structure::Sink<M>) -> Self::Plain {
                let ($value, $convert) = (self, &mut |entry: &T| entry.lower(sink));
                $map
            }
        }

        impl<$($life,)? T, $($generics)*> $crate::structure::Floats for $Source
        where
            T: $crate::structure::Floats<Owned: $($bound)*> + $($bound)*,
            $($($clause)*)?
        {
            type Owned = $Owned<T::Owned, $($arguments)*>;
            type Holds = T::Holds;

            fn rebuild(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Owned {
                let ($value, $convert) = (self, &mut |entry: &T| entry.rebuild(next));
                $map
            }

            fn visit(&self, $visitor: &mut impl $crate::structure::Visitor) {
                let $value = self;
                $visit
            }
        }
    };

    // The owned twin of `$Source`.
    (
        @write $a:lifetime [$($life:lifetime)?] [$($generics:tt)*] $Source:ty => $Owned:ident [$($arguments:tt)*],
        [$($bound:tt)*], |$value:ident, $convert:ident| $map:expr
    ) => {
        impl<$a, const M: u8, T, $($generics)*> $crate::structure::Lift<$a, M> for $Source
        where
            T: $crate::structure::Lift<$a, M, Lifted: $($bound)*> + $($bound)*,
        {
            type Lifted = $Owned<T::Lifted, $($arguments)*>;

            fn lift(
                &self,
                source: &mut impl $crate::structure::Source<M>,
                arena: &$a $crate::structure::Arena,
            ) -> Self::Lifted {
                let ($value, $convert) = (self, &mut |entry: &T| entry.lift(source, arena));
                $map
            }
        }

        impl<$a, const M: u8, T, $($generics)*> $crate::adapt::Raise<$a, M> for $Source
        where
            T: $crate::adapt::Raise<$a, M, Raised: $($bound)*> + $($bound)*,
        {
            type Raised = $Owned<T::Raised, $($arguments)*>;

            fn raise(&self, arena: &$a $crate::structure::Arena) -> Self::Raised {
                let ($value, $convert) = (self, &mut |entry: &T| entry.raise(arena));
                $map
            }
        }

        container!(@lend $a [] [$($generics)*] $Source => $Owned [$($arguments)*], [$($bound)*],
            |$value, $convert| $map);
    };

    // A borrowed constant, whose twin the arena owns.
    (
        @lend $a:lifetime [$($life:lifetime)?] [$($generics:tt)*] $Source:ty => $Owned:ident [$($arguments:tt)*]
        $(where [$($clause:tt)*])?, [$($bound:tt)*], |$value:ident, $convert:ident| $map:expr
    ) => {
        impl<$a, $($life,)? const M: u8, T, $($generics)*> $crate::adapt::Raise<$a, M> for &$Source
        where
            T: $crate::adapt::Raise<$a, M, Raised: 'static + $($bound)*> + $($bound)*,
            $Owned<T::Raised, $($arguments)*>: 'static,
            $($($clause)*)?
        {
            type Raised = &$a $Owned<T::Raised, $($arguments)*>;

            fn raise(&self, arena: &$a $crate::structure::Arena) -> Self::Raised {
                let ($value, $convert) = (*self, &mut |entry: &T| entry.raise(arena));
                arena.keep::<$Owned<T::Raised, $($arguments)*>>($map)
            }
        }
    };
}
pub(super) use container;

/// Implements `scalar Op right` for each type on the right.
macro_rules! scalar_on_left {
    ($Op:ident $method:ident: $([$($generics:tt)*] $Right:ty => $Output:ty $(where [$($clause:tt)*])?:
        |$left:ident, $right:ident| $body:expr;)*) => {$(
        impl<const M: u8, F: $crate::rules::Float + num_traits::Num, $($generics)*> std::ops::$Op<$Right>
            for $crate::tape::Active<M, F>
        $(where $($clause)*)?
        {
            type Output = $Output;

            #[inline]
            fn $method(self, $right: $Right) -> $Output {
                let $left = self;
                $body
            }
        }
    )*};
}
pub(super) use scalar_on_left;
