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

impl Posted {
    /// Frees the buffer if `complete` uses the request up, and otherwise keeps both.
    fn retire(self, complete: Completion) -> Option<Self> {
        let Self { request, buffer } = self;
        let pending = complete(request).map(|request| Self { request, buffer });
        if pending.is_none() {
            // SAFETY: the buffer came from a box, and its only borrower, the request, has completed.
            drop(unsafe { Box::from_raw(buffer) });
        }
        pending
    }
}

type Completion = fn(Request<'static, [f64]>) -> Option<Request<'static, [f64]>>;

#[derive(Default)]
pub(super) struct Outbox(VecDeque<Posted>);

impl Outbox {
    pub fn post(&mut self, to: &impl Destination, tag: Tag, floats: Vec<f64>) {
        let buffer = Box::into_raw(floats.into_boxed_slice());
        // SAFETY: nothing writes to the buffer, and only `retire` frees it, once the borrow is over.
        let floats = unsafe { &*buffer };
        let request = to.immediate_send_with_tag(StaticScope, floats, tag);
        self.0.push_back(Posted { request, buffer });
        self.tidy();
    }

    /// Tests a few sends in turn, so that a slow one neither holds up the rest nor costs much.
    pub fn tidy(&mut self) {
        for _ in 0..self.0.len().min(4) {
            let oldest = self.0.pop_front();
            let pending = oldest.and_then(|posted| posted.retire(|request| request.test().err()));
            self.0.extend(pending);
        }
    }

    pub fn flush(&mut self) {
        for posted in self.0.drain(..) {
            posted.retire(|request| {
                request.wait_without_status();
                None
            });
        }
    }
}
