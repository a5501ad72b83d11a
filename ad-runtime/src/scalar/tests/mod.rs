//! The whole engine, driven through the active scalar.

mod externals;
mod floats;
mod lifecycle;
mod programs;
mod replay;

use crate::tape::{Active, Session, Tape};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Calls a function that is generic over the mode with each of the six first-order tapes.
macro_rules! on_every_tape {
    ($function:ident($($argument:expr),*)) => {{
        $function::<{ crate::mode::JACOBIAN_MULTI_USE }>($($argument),*);
        $function::<{ crate::mode::JACOBIAN_REUSE }>($($argument),*);
        $function::<{ crate::mode::JACOBIAN_LINEAR }>($($argument),*);
        crate::scalar::tests::on_primal_tapes!($function($($argument),*));
    }};
}

macro_rules! on_primal_tapes {
    ($function:ident($($argument:expr),*)) => {{
        $function::<{ crate::mode::PRIMAL_MULTI_USE }>($($argument),*);
        $function::<{ crate::mode::PRIMAL_REUSE }>($($argument),*);
        $function::<{ crate::mode::PRIMAL_LINEAR }>($($argument),*);
    }};
}

pub(crate) use {on_every_tape, on_primal_tapes};

/// A replayable recording of `f` at `point`.
pub(crate) fn tape_of<const M: u8, const N: usize>(
    point: [f64; N],
    f: impl FnOnce([Active<M>; N]) -> Active<M>,
) -> Tape {
    let mut session = Session::<M>::begin_replayable();
    let output = f(point.map(|value| session.input(value)));
    session.output(&output);
    session.finish()
}

pub(crate) fn gradient<const M: u8, const N: usize>(
    point: [f64; N],
    f: impl FnOnce([Active<M>; N]) -> Active<M>,
) -> [f64; N] {
    tape_of(point, f).sweep(&[1.0]).try_into().unwrap()
}

/// The message that `work` panics with.
fn panic_of<R>(work: impl FnOnce() -> R) -> String {
    let payload = catch_unwind(AssertUnwindSafe(work)).err().expect("a panic");
    match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => (*payload.downcast::<&str>().unwrap()).to_owned(),
    }
}
