//! Owner of the twins that borrowed arguments point to.

use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::mem::ManuallyDrop;

/// Keeps values at fixed addresses until it is dropped. An unused arena allocates nothing.
#[derive(Default)]
pub struct Arena {
    first: ManuallyDrop<OnceCell<Box<Chunk>>>,
    kept: Cell<usize>,
}

/// Each chunk is twice as long as the one before, so the list stays short.
struct Chunk {
    slots: Box<[OnceCell<Box<dyn Any>>]>,
    next: OnceCell<Box<Chunk>>,
}

impl Drop for Arena {
    /// Most arenas stay empty, and then this leaves no code, unlike the list's recursive drop.
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(chunk) = self.first.take() {
            drop(chunk);
        }
    }
}

impl Chunk {
    fn new(length: usize) -> Box<Self> {
        Box::new(Self {
            slots: (0..length).map(|_| OnceCell::new()).collect(),
            next: OnceCell::new(),
        })
    }
}

impl Arena {
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn keep<T: 'static>(&self, value: T) -> &T {
        self.empty_slot()
            .get_or_init(|| Box::new(value))
            .downcast_ref()
            .expect("each slot is handed out once")
    }

    fn empty_slot(&self) -> &OnceCell<Box<dyn Any>> {
        let mut position = self.kept.replace(self.kept.get() + 1);
        let mut chunk = self.first.get_or_init(|| Chunk::new(4));
        while position >= chunk.slots.len() {
            position -= chunk.slots.len();
            chunk = chunk.next.get_or_init(|| Chunk::new(2 * chunk.slots.len()));
        }
        &chunk.slots[position]
    }
}
