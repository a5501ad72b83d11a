//! Formatting. Text that the program keeps can steer it, so a replay must meet the same value;
//! text that goes straight to the terminal cannot.

use std::cell::Cell;
use std::fmt;

use crate::rules::Float;
use crate::tape::{Active, Probe};

thread_local! {
    static IS_PRINTING: Cell<bool> = const { Cell::new(false) };
}

/// Lives while `println!` or one of its kin runs.
pub struct Printing(bool);

impl Printing {
    pub fn begin() -> Self {
        Self(IS_PRINTING.replace(true))
    }
}

impl Drop for Printing {
    fn drop(&mut self) {
        IS_PRINTING.set(self.0);
    }
}

impl<const M: u8, F: Float> Active<M, F> {
    pub(crate) fn shown(&self) -> F {
        if !IS_PRINTING.get() {
            self.guard(&Probe {
                name: "formatting as text",
                answer: |value, _| value.to_bits(),
            });
        }
        self.__value()
    }
}

macro_rules! formats {
    ($($Format:ident)+) => {$(
        impl<const M: u8, F: Float> fmt::$Format for Active<M, F> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::$Format::fmt(&self.shown(), f)
            }
        }
    )+};
}

formats!(Debug Display LowerExp UpperExp);
