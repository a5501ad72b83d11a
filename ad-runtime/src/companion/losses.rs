//! The places where a value with a derivative went to plain code.
//!
//! The function runs on after one, so that a single call names them all, and so that a value
//! which only went into the error that it returns costs nothing.

use std::cell::{Cell, RefCell};
use std::fmt::Write;

use crate::tape::{Place, Port, doubt};

#[derive(Clone, Copy)]
struct State {
    is_watched: bool,
    /// The part of `PLACES` that belongs to the innermost watch.
    start: usize,
    end: usize,
}

thread_local! {
    static STATE: Cell<State> = const { Cell::new(State { is_watched: false, start: 0, end: 0 }) };
    static PLACES: RefCell<Vec<Place>> = const { RefCell::new(Vec::new()) };
}

/// Plain code is given `port`, which is active.
#[cold]
pub(crate) fn lose<const M: u8>(port: Port, at: Place) {
    if !doubt::<M>(port, at) {
        derivative_lost(at);
    }
}

/// Leaves the panic to the innermost [`Watch`], if there is one.
#[cold]
pub(crate) fn derivative_lost(at: Place) {
    let mut state = STATE.get();
    if !state.is_watched {
        refuse(&[at]);
    }
    PLACES.with_borrow_mut(|places| {
        places.truncate(state.end);
        if !places[state.start..].contains(&at) {
            places.push(at);
        }
        state.end = places.len();
    });
    STATE.set(state);
}

#[cold]
pub(crate) fn refuse(places: &[Place]) -> ! {
    let mut others = String::new();
    for place in &places[1..] {
        let _ = write!(others, "\nthe same goes for the value at {place}");
    }
    panic!(
        "the value at {} depends on an input, and its derivative would be lost in code that takes \
         plain floats: wrap that code in a function with `custom_vjp`, `detach` the value, or, if \
         the code is yours and has no `#[differentiate]` yet, add it{others}",
        places[0]
    )
}

/// Collects the losses of one run of a twin.
pub(crate) struct Watch {
    outer: State,
}

impl Watch {
    #[inline]
    pub fn begin() -> Self {
        let outer = STATE.get();
        STATE.set(State {
            is_watched: true,
            start: outer.end,
            end: outer.end,
        });
        Self { outer }
    }

    /// Panics if a derivative was lost, unless the run `has_failed` and so has no derivatives.
    /// Until the watch is dropped, a further loss panics at once.
    #[inline]
    pub fn end(&self, has_failed: bool) {
        let state = STATE.get();
        STATE.set(State {
            is_watched: false,
            ..state
        });
        if state.end > state.start && !has_failed {
            Self::report(state);
        }
    }

    #[cold]
    fn report(state: State) -> ! {
        refuse(&PLACES.with_borrow(|places| places[state.start..state.end].to_vec()))
    }
}

impl Drop for Watch {
    #[inline]
    fn drop(&mut self) {
        STATE.set(self.outer);
    }
}
