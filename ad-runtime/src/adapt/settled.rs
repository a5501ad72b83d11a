//! The types that are already as a twin needs them.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::marker::PhantomData;
use std::num::{NonZeroU8, NonZeroU16, NonZeroU32, NonZeroU64, NonZeroUsize, Wrapping};
use std::ops::{Range, RangeFull, RangeInclusive};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use crate::tape::Active;

/// Holds no plain float. The macro implements it for twins.
pub trait Settled {}

/// The twin of the annotated type `P`.
pub trait TwinOf<P> {}

macro_rules! settled {
    ($([$($generics:tt)*] $ty:ty,)*) => {$(
        impl<$($generics)*> Settled for $ty {}
    )*};
    ($($ty:ty)*) => {
        settled!($([] $ty,)*);
    };
}

settled!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize bool char str String);

settled!(NonZeroU8 NonZeroU16 NonZeroU32 NonZeroU64 NonZeroUsize);
settled!(Duration Instant SystemTime Path PathBuf Ordering RangeFull);

settled! {
    [] (),
    [T: ?Sized] PhantomData<T>,
    [T] Wrapping<T>,
    [T] BTreeSet<T>,
    [T, S] HashSet<T, S>,
    [const M: u8, F] Active<M, F>,
    [T: Settled + ?Sized] &T,
    [T: Settled + ?Sized] &mut T,
    [T: Settled + ?Sized] Box<T>,
    [T: Settled + ?Sized] Rc<T>,
    [T: Settled + ?Sized] Arc<T>,
    [T: Settled] Cell<T>,
    [T: Settled] RefCell<T>,
    [T: Settled] [T],
    [T: Settled, const N: usize] [T; N],
    [T: Settled] Vec<T>,
    [T: Settled] VecDeque<T>,
    [T: Settled] Option<T>,
    [T: Settled, E] Result<T, E>,
    [T: Settled] Range<T>,
    [T: Settled] RangeInclusive<T>,
    [K, V: Settled, S] HashMap<K, V, S>,
    [K, V: Settled] BTreeMap<K, V>,
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Settled, $($rest: Settled),*> Settled for ($first, $($rest,)*) {}
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);
