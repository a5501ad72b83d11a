//! The `Copy` active number.

use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;
use std::mem::ManuallyDrop;

use super::carrier::{Carrier, Permit};
use super::loan::{self, LoanId};
use crate::adapt::Settled;
use crate::mode::JACOBIAN_LINEAR;
use crate::rules::{Float, Rule};
use crate::structure::{Lower, Sink};
use crate::tape::Active;

/// A `Copy` number that carries a derivative through code without the attribute.
///
/// It stands for `f64` in functions that are generic over [`num_traits::Float`] and its relatives.
/// [`gradient`](crate::gradient) and [`jacobian`](crate::jacobian) hand it out, and `Var::from`
/// makes a constant. Leave the type parameter to its default: the others serve annotated callers.
///
/// ```
/// use ad_runtime::{Var, gradient};
/// use num_traits::Float;
///
/// let half = Var::from(0.5);
/// let (value, slopes) = gradient(|x| half * x[0].powi(2) + 3.0 * x[1], &[4.0, 1.0]);
/// assert_eq!((value, slopes), (11.0, vec![4.0, 3.0]));
/// ```
///
/// # Panics
///
/// A value that depends on an input belongs to the call and the thread that made it. Elsewhere it
/// can be printed and asked for its [`value`](Self::value); any other use panics. So do `to_f64`,
/// `to_f32`, `into`, `NumCast::from` and `integer_decode`, which would lose its derivative.
/// Constants have neither limit.
pub struct Var<A: Carrier = Active<JACOBIAN_LINEAR, f64>> {
    value: A::__Plain,
    /// Zero for a constant. Otherwise `loan` owns it, and it means nothing once that has closed.
    link: u64,
    loan: LoanId,
    carrier: PhantomData<fn() -> A>,
}

impl Var {
    /// The plain number, with the derivative cut.
    ///
    /// Use this on a `Var` where annotated code would use [`detach`](crate::detach).
    #[inline]
    #[must_use]
    pub fn value(self) -> f64 {
        self.value
    }
}

impl<A: Carrier> Var<A> {
    #[inline(always)]
    pub(super) fn constant(value: A::__Plain) -> Self {
        Self {
            value,
            link: 0,
            loan: LoanId::NONE,
            carrier: PhantomData,
        }
    }

    /// Hands the index of `owner` to the current loan.
    #[inline(always)]
    pub(super) fn new(owner: A) -> Self {
        let (value, link) = ManuallyDrop::new(owner).__parts();
        if A::__COUNTED && link != 0 {
            loan::hold(link, |link| {
                drop(A::__adopt(Default::default(), link, Permit(())));
            });
        }
        Self {
            link,
            loan: LoanId::current(),
            ..Self::constant(value)
        }
    }

    /// The active scalar that this stands for, to be borrowed.
    #[inline(always)]
    pub(super) fn view(self) -> ManuallyDrop<A> {
        if self.link != 0 && !self.loan.is_open() {
            out_of_place();
        }
        ManuallyDrop::new(A::__adopt(self.value, self.link, Permit(())))
    }

    /// An active scalar that outlives the loan.
    #[inline(always)]
    pub(super) fn owner(self) -> A {
        A::clone(&self.view())
    }

    /// The value of a constant. `exit` names the caller, for the panic otherwise.
    #[inline]
    #[track_caller]
    pub(super) fn plain(self, exit: &str) -> A::__Plain {
        if self.link != 0
            && !self
                .view()
                .__may_be_constant(std::panic::Location::caller())
        {
            derivative_lost(exit);
        }
        self.value
    }

    #[inline(always)]
    pub(super) fn unary<Op: Rule>(self) -> Self {
        Self::new(self.view().__unary::<Op>())
    }

    #[inline(always)]
    pub(super) fn binary<Op: Rule>(self, right: Self) -> Self {
        Self::new(self.view().__binary::<Op>(&right.view()))
    }
}

#[cold]
fn out_of_place() -> ! {
    panic!(
        "an active number was used after the call that made it, or on another thread; \
         compute it again here, or keep only its plain value"
    )
}

#[cold]
#[track_caller]
pub(super) fn derivative_lost(exit: &str) -> ! {
    panic!(
        "generic code called `{exit}` on a number that depends on an input, which would lose its \
         derivative; keep that code generic, give it a `custom_vjp`, or pass it a constant"
    )
}

impl<A: Carrier> Clone for Var<A> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<A: Carrier> Copy for Var<A> {}

impl<A: Carrier> Settled for Var<A> {}

impl<const M: u8, A: Carrier + Lower<M>> Lower<M> for Var<A> {
    type Plain = A::Plain;

    #[inline]
    fn lower(&self, sink: &mut impl Sink<M>) -> A::Plain {
        A::lower(&self.view(), sink)
    }
}

impl<A: Carrier> Default for Var<A> {
    #[inline]
    fn default() -> Self {
        Self::constant(Default::default())
    }
}

macro_rules! constants {
    ($($source:ty)+) => {$(
        impl<A: Carrier<__Plain: From<$source>>> From<$source> for Var<A> {
            #[inline]
            fn from(value: $source) -> Self {
                Self::constant(value.into())
            }
        }
    )+};
}

constants!(f64 f32 i8 i16 i32 u8 u16 u32);

/// Panics unless it is a constant.
impl<A: Carrier> From<Var<A>> for f64 {
    #[inline]
    #[track_caller]
    fn from(number: Var<A>) -> Self {
        number.plain("into").widen()
    }
}

macro_rules! comparisons {
    ($($method:ident -> $Answer:ty),+) => {$(
        #[inline]
        fn $method(&self, other: &Self) -> $Answer {
            A::$method(&self.view(), &other.view())
        }
    )+};
}

impl<A: Carrier> PartialEq for Var<A> {
    comparisons!(eq -> bool);
}

impl<A: Carrier> PartialOrd for Var<A> {
    // Each has a guard of its own for replay.
    comparisons!(partial_cmp -> Option<Ordering>, lt -> bool, le -> bool, gt -> bool, ge -> bool);
}

macro_rules! formats {
    ($($Format:ident)+) => {$(
        impl<A: Carrier> fmt::$Format for Var<A> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                // The text may steer the function, which a replay must hear of.
                if self.loan.is_open() {
                    fmt::$Format::fmt(&*self.view(), f)
                } else {
                    fmt::$Format::fmt(&self.value, f)
                }
            }
        }
    )+};
}

formats!(Debug Display LowerExp UpperExp);
