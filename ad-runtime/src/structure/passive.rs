//! Standard types without floats: each is its own twin, and converts by copying.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashSet};
use std::fmt::Debug;
use std::marker::PhantomData;
use std::num::{NonZeroU8, NonZeroU16, NonZeroU32, NonZeroU64, NonZeroUsize, Wrapping};
use std::ops::RangeFull;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use super::{Arena, Floats, Lift, Lower, No, Sink, Source, Traced, Visitor};

macro_rules! own_twin {
    ($([$($generics:tt)*] $passive:ty,)*) => {$(
        impl<const M: u8, $($generics)*> Traced<M> for $passive {
            type Twin = Self;
        }
    )*};
}

macro_rules! copied {
    ($([$($generics:tt)*] $passive:ty,)*) => {$(
        impl<'a, const M: u8, $($generics)*> Lift<'a, M> for $passive {
            type Lifted = Self;
            #[inline]
            fn lift(&self, _: &mut impl Source<M>, _: &'a Arena) -> Self {
                Clone::clone(self)
            }
        }

        impl<const M: u8, $($generics)*> Lower<M> for $passive {
            type Plain = Self;
            #[inline]
            fn lower(&self, _: &mut impl Sink<M>) -> Self {
                Clone::clone(self)
            }
        }

        impl<$($generics)*> Floats for $passive {
            type Owned = Self;
            type Holds = No;
            #[inline]
            fn rebuild(&self, _: &mut impl FnMut(f64) -> f64) -> Self {
                Clone::clone(self)
            }
            #[inline]
            fn visit(&self, visitor: &mut impl Visitor) {
                visitor.passive(self);
            }
        }
    )*};
}

macro_rules! passive {
    ($($passive:ty),*) => {
        own_twin!($([] $passive,)*);
        copied!($([] $passive,)*);
    };
}

passive!(
    u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize
);
passive!(NonZeroU8, NonZeroU16, NonZeroU32, NonZeroU64, NonZeroUsize);
passive!((), bool, char, String, PathBuf, Ordering, RangeFull);
passive!(Duration, Instant, SystemTime);

own_twin! {
    [] str,
    [] Path,
    [T: ?Sized] PhantomData<T>,
    [T] Wrapping<T>,
    [T] BTreeSet<T>,
    [T, S] HashSet<T, S>,
}

// `str` and `Path` convert only behind a pointer, which keeps `&'static str` what it is.
copied! {
    [] &str,
    [] &Path,
    [] Box<str>,
    [] Rc<str>,
    [] Arc<str>,
    [T: ?Sized] PhantomData<T>,
    [T: Clone + Debug + Eq] Wrapping<T>,
    [T: Clone + Debug] BTreeSet<T>,
    [T: Clone + Debug, S: Clone] HashSet<T, S>,
}
