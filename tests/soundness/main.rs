//! Safe misuse. It may panic, but must never corrupt memory or the next call's gradient.
//!
//! CI also runs these optimised and under valgrind, which sees what the assertions cannot.

mod bitwise;
mod hidden;
mod interruptions;
mod leaks;
mod lifetimes;

use std::panic::{AssertUnwindSafe, catch_unwind};

#[track_caller]
fn assert_panics<T>(part: &str, work: impl FnOnce() -> T) {
    let payload = catch_unwind(AssertUnwindSafe(work)).err();
    let payload = payload.expect("it should panic");
    let message = match payload.downcast_ref::<String>() {
        Some(message) => message,
        None => *payload.downcast_ref::<&str>().unwrap(),
    };
    assert!(message.contains(part), "{message}");
}
