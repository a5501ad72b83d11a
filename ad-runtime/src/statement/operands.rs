//! What a statement can take as operands.

use crate::kernel::{Constant, Layout, Switch, Variable};
use crate::rules::Float;
use crate::tape::{Active, Port};
use std::marker::PhantomData;

/// A tree of operands for a statement over the float `F`.
pub trait Operands<const M: u8, F> {
    /// The kind of each leaf.
    type Layout: Layout;
    /// The same operands with no borrows.
    type Held: Operands<M, F, Layout = Self::Layout> + 'static;
    /// Whether it is one active value, given up by its owner.
    const OWNED: bool = false;

    /// Turns borrows into uncounted snapshots.
    fn hold(self) -> Self::Held;

    /// Writes the leaves to the slots from `first` on. The links start out passive.
    fn load(&self, first: usize, values: &mut [f64], links: &mut [u64]);

    /// The value, if [`OWNED`](Self::OWNED).
    #[inline(always)]
    fn as_owned(&mut self) -> Option<&mut Active<M, F>> {
        None
    }
}

/// One float, active or plain, by value or behind references.
pub trait Operand<const M: u8, F>: Operands<M, F> {}

/// A float that can be read through a reference.
pub trait Place<const M: u8, F> {
    type Layout: Layout;

    fn port(&self) -> Port;
}

impl<const M: u8, F: Float> Place<M, F> for Active<M, F> {
    type Layout = Variable;

    #[inline(always)]
    fn port(&self) -> Port {
        self.raw_port()
    }
}

/// A borrowed place. Reading it counts nothing.
pub struct Lent<'a, T>(pub &'a T);

/// A plain float of either type, for code that is generic over it.
pub(crate) struct Plain<F>(pub(crate) F);

/// The integer argument of `powi`.
#[derive(Clone, Copy)]
pub struct Exponent(pub i32);

/// The condition of a selection.
#[derive(Clone, Copy)]
pub struct Choice(pub bool);

/// A leaf of the kind `L` as it was read.
pub struct Snapshot<L>(Port, PhantomData<L>);

/// Implements [`Operands`] for leaves that are held as snapshots.
macro_rules! leaves {
    ($(impl[$($generics:tt)*] <$F:ty> for $leaf:ty: $layout:ty = |$this:ident| $port:expr;)+) => {$(
        impl<const M: u8, $($generics)*> Operands<M, $F> for $leaf {
            type Layout = $layout;
            type Held = Snapshot<$layout>;

            #[inline(always)]
            fn hold(self) -> Self::Held {
                let $this = &self;
                Snapshot($port, PhantomData)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn load(&self, first: usize, values: &mut [f64], links: &mut [u64]) {
                let $this = self;
                Port { value: values[first], link: links[first] } = $port;
            }
        }
    )+};
}

// Plain floats are spelt out, so that a literal takes the statement's type and an integer fails.
leaves! {
    impl[] <f64> for f64: Constant = |this| Port::constant(*this);
    impl[] <f32> for f32: Constant = |this| Port::constant(this.widen());
    impl[F: Float] <F> for Plain<F>: Constant = |this| Port::constant(this.0.widen());
    impl[F, T: Place<M, F>] <F> for &T: T::Layout = |this| T::port(this);
    impl[F, T: Place<M, F>] <F> for &mut T: T::Layout = |this| T::port(this);
    impl[F, T: Place<M, F>] <F> for Lent<'_, T>: T::Layout = |this| T::port(this.0);
    impl[F] <F> for Exponent: Constant = |this| Port::constant(f64::from(this.0));
    impl[F] <F> for Choice: Switch = |this| Port::constant(if this.0 { 1.0 } else { 0.0 });
    impl[F, L: Layout] <F> for Snapshot<L>: L = |this| this.0;
}

macro_rules! plain_floats {
    ($($float:ty),+) => {$(
        impl<const M: u8> Operand<M, $float> for $float {}

        impl<const M: u8> Place<M, $float> for $float {
            type Layout = Constant;

            #[inline(always)]
            fn port(&self) -> Port {
                Port::constant(self.widen())
            }
        }
    )+};
}

plain_floats!(f64, f32);

macro_rules! references {
    ($($reference:ty),+) => {$(
        impl<const M: u8, F, T: Place<M, F>> Operand<M, F> for $reference {}

        impl<const M: u8, F, T: Place<M, F>> Place<M, F> for $reference {
            type Layout = T::Layout;

            #[inline(always)]
            fn port(&self) -> Port {
                T::port(self)
            }
        }
    )+};
}

references!(&T, &mut T);

impl<const M: u8, F, T: Place<M, F>> Operand<M, F> for Lent<'_, T> {}
impl<const M: u8, F: Float> Operand<M, F> for Plain<F> {}
impl<const M: u8, F: Float> Operand<M, F> for Active<M, F> {}

impl<const M: u8, F: Float> Operands<M, F> for Active<M, F> {
    type Layout = Variable;
    type Held = Self;
    const OWNED: bool = true;

    #[inline(always)]
    fn hold(self) -> Self {
        self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, first: usize, values: &mut [f64], links: &mut [u64]) {
        Port {
            value: values[first],
            link: links[first],
        } = self.raw_port();
    }

    #[inline(always)]
    fn as_owned(&mut self) -> Option<&mut Self> {
        Some(self)
    }
}

/// `None` is an operand of an arm that is not taken, and reads as a passive zero.
impl<const M: u8, F, O: Operands<M, F>> Operands<M, F> for Option<O> {
    type Layout = O::Layout;
    type Held = Option<O::Held>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hold(self) -> Self::Held {
        self.map(O::hold)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, first: usize, values: &mut [f64], links: &mut [u64]) {
        if let Some(operands) = self {
            operands.load(first, values, links);
        }
    }
}

impl<const M: u8, F, L: Operands<M, F>, R: Operands<M, F>> Operands<M, F> for (L, R) {
    type Layout = (L::Layout, R::Layout);
    type Held = (L::Held, R::Held);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn hold(self) -> Self::Held {
        (self.0.hold(), self.1.hold())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn load(&self, first: usize, values: &mut [f64], links: &mut [u64]) {
        self.0.load(first, values, links);
        self.1
            .load(first + const { L::Layout::KINDS.len() }, values, links);
    }
}
