//! The wire. Messages between two ranks arrive in order, and each says what it is, so ranks that
//! fall out of step panic instead of mixing up values and adjoints.

use std::cell::{Cell, RefCell};

use mpi::topology::{Process, SimpleCommunicator};
use mpi::traits::{Communicator, Source};
use mpi::{Rank, Tag};

use super::outbox::Outbox;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Values with no derivative. Nothing follows them, and nothing comes back.
    Constants,
    /// Values whose adjoints come back.
    Reverse,
    /// Values whose tangents follow.
    Forward,
    /// Values whose tangents follow, and whose dual adjoints come back.
    SecondOrder,
    Tangents,
    Adjoints,
    /// The recording that received these values was dropped without a sweep.
    Abandoned,
    /// A rank's last message.
    Finished,
}

impl Kind {
    const BY_TAG: [Self; 8] = [
        Self::Constants,
        Self::Reverse,
        Self::Forward,
        Self::SecondOrder,
        Self::Tangents,
        Self::Adjoints,
        Self::Abandoned,
        Self::Finished,
    ];

    pub fn describe(self) -> &'static str {
        match self {
            Self::Constants => "passive values",
            Self::Reverse => "active values from a reverse-mode companion",
            Self::Forward => "active values from `_jvp`",
            Self::SecondOrder => "active values from `_hvp`",
            Self::Tangents => "tangents",
            Self::Adjoints => "adjoints",
            Self::Abandoned => "word that it dropped its recording without a sweep",
            Self::Finished => "word that it has left `mpi::run`",
        }
    }
}

pub(super) struct Message {
    pub kind: Kind,
    /// The sender's number for a message of values, which its tangents and adjoints repeat.
    pub number: u64,
    pub floats: Vec<f64>,
}

pub(super) struct Channel {
    /// A duplicate, so that the user's own messages never meet these.
    communicator: SimpleCommunicator,
    outbox: RefCell<Outbox>,
    numbered: Cell<u64>,
}

impl Channel {
    pub fn open(communicator: &impl Communicator) -> Self {
        Self {
            communicator: communicator.duplicate(),
            outbox: RefCell::default(),
            numbered: Cell::new(0),
        }
    }

    pub fn rank(&self) -> usize {
        self.communicator.rank() as usize
    }

    pub fn size(&self) -> usize {
        self.communicator.size() as usize
    }

    pub fn check_rank(&self, rank: usize) {
        let size = self.size();
        assert!(rank < size, "there is no rank {rank} among {size}");
    }

    fn process(&self, rank: usize) -> Process<'_> {
        self.check_rank(rank);
        self.communicator.process_at_rank(rank as Rank)
    }

    /// Sends values, and returns their number.
    pub fn send_values(&self, to: usize, kind: Kind, values: impl Iterator<Item = f64>) -> u64 {
        let number = self.numbered.replace(self.numbered.get() + 1);
        self.send(to, kind, number, values);
        number
    }

    pub fn send(&self, to: usize, kind: Kind, number: u64, floats: impl Iterator<Item = f64>) {
        let floats = floats.chain([number as f64]).collect();
        let mut outbox = self.outbox.borrow_mut();
        outbox.post(&self.process(to), kind as Tag, floats);
    }

    /// The next message from a rank, passing over word of abandoned values other than `awaited`.
    fn next(&self, from: usize, awaited: Option<u64>) -> Message {
        loop {
            let (mut floats, status) = self.process(from).receive_vec::<f64>();
            self.outbox.borrow_mut().tidy();
            let number = floats.pop().expect("a message ends with its number") as u64;
            let kind = Kind::BY_TAG[status.tag() as usize];
            if kind != Kind::Abandoned || awaited == Some(number) {
                return Message {
                    kind,
                    number,
                    floats,
                };
            }
        }
    }

    /// Receives values, passive or active.
    pub fn receive_values(&self, from: usize) -> Message {
        let message = self.next(from, None);
        match message.kind {
            Kind::Constants | Kind::Reverse | Kind::Forward | Kind::SecondOrder => message,
            other => self.out_of_step(from, "values", other.describe()),
        }
    }

    /// Receives the tangents or adjoints of the values with this number.
    pub fn receive_derivatives(&self, from: usize, kind: Kind, number: u64, into: &mut [f64]) {
        let message = self.next(from, (kind == Kind::Adjoints).then_some(number));
        if message.kind != kind {
            self.out_of_step(from, kind.describe(), message.kind.describe());
        }
        if message.number != number {
            self.out_of_step(from, kind.describe(), "those of another message");
        }
        into.copy_from_slice(&message.floats);
    }

    pub fn out_of_step(&self, from: usize, expected: &str, found: &str) -> ! {
        panic!(
            "rank {} expected {expected} from rank {from}, and got {found}: \
             the ranks must match each send with a receive, and run the same sweeps",
            self.rank()
        );
    }

    /// Waits for all ranks, and checks that none has sent this one anything more.
    pub fn close(&self) {
        for rank in 0..self.size() {
            self.send(rank, Kind::Finished, 0, std::iter::empty());
        }
        for rank in 0..self.size() {
            let kind = self.next(rank, None).kind;
            if kind != Kind::Finished {
                self.out_of_step(rank, "nothing more", kind.describe());
            }
        }
        self.outbox.borrow_mut().flush();
    }

    /// Ends the job, with the exit status of a panic.
    pub fn abort(&self) -> ! {
        self.communicator.abort(101)
    }
}
