//! The values that compiled code computes with. They own nothing, and can be written as words.

use std::marker::PhantomData;

use super::{Adjoint, Entry, Exit, Holds, Layout};

/// A value of a fixed number of words. Each method uses the first so many of its slice.
pub trait Flat: Copy + 'static {
    const WORDS: usize;
    /// How many floats it has outside its lists. Over dual numbers each takes one word more.
    const FLOATS: usize;
    const ZERO: Self;
    type Adjoint: Adjoint;

    fn read(words: &[u64]) -> Self;
    fn write(self, words: &mut [u64]);
    fn adjoint(adjoints: &[f64]) -> Self::Adjoint;
    fn add_adjoint(adjoint: Self::Adjoint, adjoints: &mut [f64]);
}

macro_rules! scalars {
    ($($T:ty: $zero:expr, |$word:ident| $read:expr, |$value:ident| $write:expr, $sort:ident;)+) => {$(
        impl Flat for $T {
            const WORDS: usize = 1;
            const FLOATS: usize = scalars!(@is $sort) as usize;
            const ZERO: Self = $zero;

            #[inline(always)]
            fn read(words: &[u64]) -> Self {
                let $word = words[0];
                $read
            }

            #[inline(always)]
            fn write(self, words: &mut [u64]) {
                let $value = self;
                words[0] = $write;
            }

            scalars!(@$sort);
        }

        impl Layout for $T {
            type Flat = Self;
            const HOLDS: Holds = if scalars!(@is $sort) { Holds::PLAIN } else { Holds::NONE };

            #[inline(always)]
            fn store(&self, entry: &mut Entry<'_>) {
                entry.put(*self, scalars!(@is $sort));
            }

            #[inline(always)]
            fn flat(&self) -> Self {
                *self
            }

            #[inline(always)]
            fn load(exit: &mut Exit<'_>) -> Self {
                exit.take(scalars!(@is $sort))
            }

            #[inline(always)]
            fn store_all(items: &[Self], entry: &mut Entry<'_>) {
                entry.put_all(items, scalars!(@is $sort));
            }

            #[inline]
            fn load_all(count: usize, exit: &mut Exit<'_>) -> Vec<Self> {
                exit.take_all(count, scalars!(@is $sort)).collect()
            }

            #[inline]
            fn update_all(items: &mut [Self], exit: &mut Exit<'_>) {
                let values = exit.take_all(items.len(), scalars!(@is $sort));
                items.iter_mut().zip(values).for_each(|(item, value)| *item = value);
            }
        }
    )+};
    (@is float) => { true };
    (@is other) => { false };
    (@float) => {
        type Adjoint = f64;

        #[inline(always)]
        fn adjoint(adjoints: &[f64]) -> f64 {
            adjoints[0]
        }

        #[inline(always)]
        fn add_adjoint(adjoint: f64, adjoints: &mut [f64]) {
            adjoints[0] += adjoint;
        }
    };
    (@other) => {
        type Adjoint = ();

        #[inline(always)]
        fn adjoint(_: &[f64]) {}

        #[inline(always)]
        fn add_adjoint((): (), _: &mut [f64]) {}
    };
}

macro_rules! integers {
    ($($T:ty)+) => { scalars! { $($T: 0, |word| word as $T, |value| value as u64, other;)+ } };
}

integers!(usize isize u64 i64 u32 i32 u16 i16 u8 i8);

scalars! {
    f64: 0.0, |word| f64::from_bits(word), |value| value.to_bits(), float;
    f32: 0.0, |word| f32::from_bits(word as u32), |value| value.to_bits().into(), float;
    bool: false, |word| word != 0, |value| value.into(), other;
}

#[allow(clippy::needless_range_loop, reason = "an iterator is more to compile")]
impl<T: Flat, const N: usize> Flat for [T; N] {
    const WORDS: usize = N * T::WORDS;
    const FLOATS: usize = N * T::FLOATS;
    const ZERO: Self = [T::ZERO; N];
    type Adjoint = [T::Adjoint; N];

    #[inline(always)]
    fn read(words: &[u64]) -> Self {
        let mut items = Self::ZERO;
        for position in 0..N {
            items[position] = T::read(&words[position * T::WORDS..]);
        }
        items
    }

    #[inline(always)]
    fn write(self, words: &mut [u64]) {
        for position in 0..N {
            self[position].write(&mut words[position * T::WORDS..]);
        }
    }

    #[inline(always)]
    fn adjoint(adjoints: &[f64]) -> Self::Adjoint {
        let mut items = Self::Adjoint::ZERO;
        for position in 0..N {
            items[position] = T::adjoint(&adjoints[position * T::WORDS..]);
        }
        items
    }

    #[inline(always)]
    fn add_adjoint(adjoint: Self::Adjoint, adjoints: &mut [f64]) {
        for position in 0..N {
            T::add_adjoint(adjoint[position], &mut adjoints[position * T::WORDS..]);
        }
    }
}

/// The fields of the struct `T`, or the tag of the enum and then the fields of each variant. `KEY`
/// is a hash of their names, so a caller that has misread them has another type.
pub struct Record<T, const KEY: u64, Fields>(pub Fields, PhantomData<fn() -> T>);

impl<T, const KEY: u64, Fields> Record<T, KEY, Fields> {
    #[inline(always)]
    pub const fn new(fields: Fields) -> Self {
        Self(fields, PhantomData)
    }

    /// The same struct or enum over other numbers.
    #[inline(always)]
    pub fn with<Others>(self, fields: Others) -> Record<T, KEY, Others> {
        Record::new(fields)
    }
}

impl<T, const KEY: u64, Fields: Copy> Copy for Record<T, KEY, Fields> {}

impl<T, const KEY: u64, Fields: Copy> Clone for Record<T, KEY, Fields> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: 'static, const KEY: u64, Fields: Flat> Flat for Record<T, KEY, Fields> {
    const WORDS: usize = Fields::WORDS;
    const FLOATS: usize = Fields::FLOATS;
    const ZERO: Self = Self::new(Fields::ZERO);
    type Adjoint = Fields::Adjoint;

    #[inline(always)]
    fn read(words: &[u64]) -> Self {
        Self::new(Fields::read(words))
    }

    #[inline(always)]
    fn write(self, words: &mut [u64]) {
        self.0.write(words);
    }

    #[inline(always)]
    fn adjoint(adjoints: &[f64]) -> Self::Adjoint {
        Fields::adjoint(adjoints)
    }

    #[inline(always)]
    fn add_adjoint(adjoint: Self::Adjoint, adjoints: &mut [f64]) {
        Fields::add_adjoint(adjoint, adjoints);
    }
}

/// The position of a part of `words` words, which `next` then moves past.
#[inline(always)]
fn advance(next: &mut usize, words: usize) -> usize {
    *next += words;
    *next - words
}

/// Implements the traits for each tuple that starts with the first list and goes on into the second.
macro_rules! tuples {
    ([$($T:ident $at:tt)*] [$($Next:ident $next:tt $($rest:tt)*)?]) => {
        #[allow(unused, clippy::unused_unit, reason = "for the empty tuple")]
        const _: () = {
            impl<$($T: Adjoint),*> Adjoint for ($($T,)*) {
                const ZERO: Self = ($($T::ZERO,)*);

                #[inline(always)]
                fn plus(self, other: Self) -> Self {
                    ($(self.$at.plus(other.$at),)*)
                }

                #[inline(always)]
                fn all(number: f64) -> Self {
                    ($($T::all(number),)*)
                }
            }

            impl<$($T: Flat),*> Flat for ($($T,)*) {
                const WORDS: usize = 0 $(+ $T::WORDS)*;
                const FLOATS: usize = 0 $(+ $T::FLOATS)*;
                const ZERO: Self = ($($T::ZERO,)*);
                type Adjoint = ($($T::Adjoint,)*);

                #[inline(always)]
                fn read(words: &[u64]) -> Self {
                    let mut next = 0;
                    ($($T::read(&words[advance(&mut next, $T::WORDS)..]),)*)
                }

                #[inline(always)]
                fn write(self, words: &mut [u64]) {
                    let mut next = 0;
                    $(self.$at.write(&mut words[advance(&mut next, $T::WORDS)..]);)*
                }

                #[inline(always)]
                fn adjoint(adjoints: &[f64]) -> Self::Adjoint {
                    let mut next = 0;
                    ($($T::adjoint(&adjoints[advance(&mut next, $T::WORDS)..]),)*)
                }

                #[inline(always)]
                fn add_adjoint(adjoint: Self::Adjoint, adjoints: &mut [f64]) {
                    let mut next = 0;
                    $($T::add_adjoint(adjoint.$at, &mut adjoints[advance(&mut next, $T::WORDS)..]);)*
                }
            }

            impl<$($T: Layout),*> Layout for ($($T,)*) {
                type Flat = ($($T::Flat,)*);
                const HOLDS: Holds = Holds::NONE $(.and($T::HOLDS))*;

                #[inline]
                fn store(&self, entry: &mut Entry<'_>) {
                    $(self.$at.store(entry);)*
                }

                #[inline(always)]
                fn flat(&self) -> Self::Flat {
                    ($(self.$at.flat(),)*)
                }

                #[inline]
                fn load(exit: &mut Exit<'_>) -> Self {
                    ($($T::load(exit),)*)
                }
            }
        };
        tuples!(@longer [$($T $at)*] $($Next $next [$($rest)*])?);
    };
    (@longer [$($own:tt)*] $Next:ident $next:tt $rest:tt) => { tuples!([$($own)* $Next $next] $rest); };
    (@longer $own:tt) => {};
}

tuples!([] [A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11 M 12 N 13 O 14 P 15 Q 16 R 17 S 18 T 19]);
