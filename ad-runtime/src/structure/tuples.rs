//! Tuples convert element by element.

use super::{Arena, Flag, Flatten, Floats, Lift, Lower, No, Sink, Source, Traced, Visitor};

/// Whether any of the types holds a float.
macro_rules! any_holds {
    () => { No };
    ($head:ident $($tail:ident)*) => { <$head::Holds as Flag>::Or<any_holds!($($tail)*)> };
}

/// `(A, (B, ()))`, as a type or as a pattern.
macro_rules! list {
    () => { () };
    ($head:ident $($tail:ident)*) => { ($head, list!($($tail)*)) };
}

macro_rules! tuple {
    ($($T:ident $t:ident)*) => {
        impl<const M: u8, $($T: Traced<M, Twin: Sized>),*> Traced<M> for ($($T,)*) {
            type Twin = ($($T::Twin,)*);
        }

        impl<'a, const M: u8, $($T: Lift<'a, M>),*> Lift<'a, M> for ($($T,)*) {
            type Lifted = ($($T::Lifted,)*);
            #[inline]
            fn lift(&self, source: &mut impl Source<M>, arena: &'a Arena) -> Self::Lifted {
                let ($($t,)*) = self;
                ($($t.lift(source, arena),)*)
            }
        }

        impl<const M: u8, $($T: Lower<M>),*> Lower<M> for ($($T,)*) {
            type Plain = ($($T::Plain,)*);
            #[inline]
            fn lower(&self, sink: &mut impl Sink<M>) -> Self::Plain {
                let ($($t,)*) = self;
                ($($t.lower(sink),)*)
            }
        }

        impl<$($T: Floats),*> Floats for ($($T,)*) {
            type Owned = ($($T::Owned,)*);
            type Holds = any_holds!($($T)*);
            #[inline]
            fn rebuild(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Owned {
                let ($($t,)*) = self;
                ($($t.rebuild(next),)*)
            }
            #[inline]
            fn visit(&self, visitor: &mut impl Visitor) {
                let ($($t,)*) = self;
                visitor.open("");
                $($t.visit(visitor);)*
                visitor.close();
            }
        }
    };
}

/// Every length from the one given down to one.
macro_rules! tuples {
    ($T:ident $t:ident) => { tuple!($T $t); };
    ($Head:ident $head:ident $($T:ident $t:ident)+) => {
        tuple!($Head $head $($T $t)+);

        impl<$Head, $($T),+> Flatten for list!($Head $($T)+) {
            type Flat = ($Head, $($T),+);
            #[inline]
            fn flatten(self) -> Self::Flat {
                let list!($head $($t)+) = self;
                ($head, $($t),+)
            }
        }

        tuples!($($T $t)+);
    };
}
tuples!(A a B b C c D d E e F f G g H h I i J j K k L l N n O o P p Q q);
