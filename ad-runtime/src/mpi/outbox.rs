//! Sends that never wait: each buffer stays here until MPI has done with it.

use std::collections::VecDeque;

use mpi::Tag;
use mpi::point_to_point::Destination;
use mpi::request::{Request, StaticScope};

struct Posted {
    request: Request<'static, [f64]>,
    /// From `Box::into_raw`, and read by MPI until the request completes. Dropping leaks it.
    buffer: *mut [f64],
}

type Completion = fn(Request<'static, [f64]>) -> Option<Request<'static, [f64]>>;

#[derive(Default)]
pub(super) struct Outbox(VecDeque<Posted>);

impl Outbox {
    pub fn post(&mut self, to: &impl Destination, tag: Tag, floats: Vec<f64>) {
        let buffer = Box::into_raw(floats.into_boxed_slice());
        // SAFETY: nothing writes to the buffer, and only `retire_oldest` frees it.
        let floats = unsafe { &*buffer };
        let request = to.immediate_send_with_tag(StaticScope, floats, tag);
        self.0.push_back(Posted { request, buffer });
        self.tidy();
    }

    /// Tests a few sends in turn, so that a slow one neither holds up the rest nor costs much.
    pub fn tidy(&mut self) {
        for _ in 0..self.0.len().min(4) {
            self.retire_oldest(|request| request.test().err());
        }
    }

    pub fn flush(&mut self) {
        while !self.0.is_empty() {
            self.retire_oldest(|request| {
                request.wait_without_status();
                None
            });
        }
    }

    /// Frees the oldest buffer if `complete` uses its request up, and otherwise queues both again.
    ///
    /// A request holds a reference to its buffer, and a reference in an argument must stay valid
    /// until that call returns. So the function that frees takes no `Posted`.
    fn retire_oldest(&mut self, complete: Completion) {
        let Some(Posted { request, buffer }) = self.0.pop_front() else {
            return;
        };
        match complete(request) {
            Some(request) => self.0.push_back(Posted { request, buffer }),
            // SAFETY: the buffer came from a box, and its only borrower has completed and is gone.
            None => drop(unsafe { Box::from_raw(buffer) }),
        }
    }
}
