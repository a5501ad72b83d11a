//! nalgebra makes active values `Send` and `Sync`. Another thread must not spoil a gradient.

use std::thread;

use ad_runtime::__private::{Session, mode};
use ad_runtime::differentiate;

fn elsewhere<R: Send>(work: impl FnOnce() -> R + Send) -> thread::Result<R> {
    thread::scope(|scope| scope.spawn(work).join())
}

fn assert_foreign<R>(result: thread::Result<R>) {
    let payload = result.err().expect("the value was accepted");
    let message = payload.downcast_ref::<&str>().expect("a fixed message");
    assert!(message.contains("outside the recording"), "{message}");
}

/// Both threads are new, so that each is in its first recording, with an input of one index.
#[test]
fn arithmetic_on_another_thread_panics() {
    fn multiply<const M: u8>() {
        let result = elsewhere(|| {
            let mut outer = Session::<M>::begin();
            let foreign = outer.input(2.0);
            elsewhere(|| {
                let mut inner = Session::<M>::begin();
                (&foreign * inner.input(3.0)).__value()
            })
        });
        assert_foreign(result.expect("the first thread does not panic"));
    }
    multiply::<{ mode::JACOBIAN_MULTI_USE }>();
    multiply::<{ mode::JACOBIAN_REUSE }>();
    multiply::<{ mode::JACOBIAN_LINEAR }>();
    multiply::<{ mode::PRIMAL_MULTI_USE }>();
    multiply::<{ mode::SECOND_ORDER }>();
}

#[test]
fn a_branch_that_a_replay_could_not_see_panics() {
    let mut session = Session::<{ mode::PRIMAL_MULTI_USE }>::begin_replayable();
    let input = session.input(2.0);
    assert_foreign(elsewhere(|| input > 1.0));
}

fn dropped_elsewhere<T: Send>(value: T) {
    elsewhere(|| drop(value)).unwrap();
}

fn cloned_elsewhere<T: Clone + Send + Sync>(value: &T) -> T {
    elsewhere(|| value.clone()).unwrap()
}

#[differentiate]
fn with_strays(x: f64) -> f64 {
    let square = x * x;
    dropped_elsewhere(square);
    let _ = cloned_elsewhere(&square);
    // These would take the index of `square`, had it been freed.
    let others = [x.sin(), x.cos()];
    square * 3.0 + others[0] * 0.0
}

#[test]
fn clones_and_drops_on_another_thread_leave_the_counts_safe() {
    assert_eq!(with_strays_grad(2.0), (12.0, 12.0));
}

#[differentiate]
fn with_a_stray_clone(x: f64) -> f64 {
    cloned_elsewhere(&x) * x
}

#[test]
#[should_panic(expected = "outside the recording")]
fn a_clone_from_another_thread_is_refused() {
    let _ = with_a_stray_clone_grad(2.0);
}
