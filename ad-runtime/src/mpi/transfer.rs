//! One message of plain or active floats, and its reversal in the sweep.

use std::iter;
use std::ops::AddAssign;
use std::rc::{Rc, Weak};

use super::Ranks;
use super::channel::{Channel, Kind};
use crate::mode::{FORWARD, SECOND_ORDER};
use crate::tape::{Active, External, Port, ReplayError, Session, is_recording, record_external};

/// A float that can travel.
pub(super) trait Payload: Clone + AddAssign {
    fn send(ranks: &Ranks, values: &[Self], to: usize);
    fn receive(ranks: &Ranks, from: usize) -> Vec<Self>;
}

impl Payload for f64 {
    fn send(ranks: &Ranks, values: &[f64], to: usize) {
        let values = values.iter().copied();
        ranks.channel.send_values(to, Kind::Constants, values);
    }

    fn receive(ranks: &Ranks, from: usize) -> Vec<f64> {
        let message = ranks.channel.receive_values(from);
        assert!(
            message.kind == Kind::Constants,
            "rank {} received {} on rank {from} in plain code, which would lose their derivatives: \
             call the same companion on every rank, give each function that receives an active \
             argument, or `detach` the values before sending them",
            ranks.rank(),
            message.kind.describe(),
        );
        message.floats
    }
}

/// What active values are sent as. Managers and tapes may differ from rank to rank.
const fn active_kind(mode: u8) -> Kind {
    match mode {
        FORWARD => Kind::Forward,
        SECOND_ORDER => Kind::SecondOrder,
        _ => Kind::Reverse,
    }
}

impl<const M: u8> Payload for Active<M> {
    fn send(ranks: &Ranks, values: &[Self], to: usize) {
        let ports: Vec<Port> = values.iter().map(Self::__port).collect();
        let values = ports.iter().map(|port| port.value());
        if ports.iter().any(|port| port.is_active()) {
            let number = ranks.channel.send_values(to, active_kind(M), values);
            let transfer = Transfer::<M>::new(ranks, Side::Sender, to, number);
            record_external::<M>(&ports, &[], transfer);
        } else {
            ranks.channel.send_values(to, Kind::Constants, values);
            forbid_replay::<M>();
        }
    }

    fn receive(ranks: &Ranks, from: usize) -> Vec<Self> {
        let message = ranks.channel.receive_values(from);
        if message.kind == Kind::Constants {
            forbid_replay::<M>();
            return message.floats.into_iter().map(Self::constant).collect();
        }
        if message.kind != active_kind(M) {
            let (expected, found) = (active_kind(M).describe(), message.kind.describe());
            ranks.channel.out_of_step(from, expected, found);
        }
        let transfer = Transfer::<M>::new(ranks, Side::Receiver, from, message.number);
        record_external(&[], &message.floats, transfer)
    }
}

/// A replay may fail on one rank only, and could not then take back what that rank had sent.
fn replay_refusal() -> Result<(), ReplayError> {
    let reason = "a recording that holds MPI messages cannot be replayed";
    Err(ReplayError::__new(reason.to_owned()))
}

fn forbid_replay<const M: u8>() {
    if Session::<M>::is_replayable() {
        record_external::<M>(&[], &[], PassiveTransfer);
    }
}

struct PassiveTransfer;

impl External for PassiveTransfer {
    fn name(&self) -> &str {
        "passive message"
    }

    fn reverse(&mut self, _: &[f64], _: &mut [f64]) {}

    fn replay(&mut self, _: &[f64], _: &mut [f64]) -> Result<(), ReplayError> {
        replay_refusal()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Sender,
    Receiver,
}

/// One end of a message of active values.
struct Transfer<const M: u8> {
    /// Weak, since a `Recording` may outlive MPI itself.
    channel: Weak<Channel>,
    side: Side,
    peer: usize,
    number: u64,
    has_tangents: bool,
    is_swept: bool,
}

impl<const M: u8> Transfer<M> {
    fn new(ranks: &Ranks, side: Side, peer: usize, number: u64) -> Self {
        Self {
            channel: Rc::downgrade(&ranks.channel),
            side,
            peer,
            number,
            has_tangents: false,
            is_swept: false,
        }
    }

    /// Passes derivatives from the side `source` to the other.
    fn pass(&self, kind: Kind, source: Side, given: &[f64], taken: &mut [f64]) {
        let channel = self.channel.upgrade();
        let channel = channel.expect("a recording with messages must be swept inside `mpi::run`");
        if self.side == source {
            channel.send(self.peer, kind, self.number, given.iter().copied());
        } else {
            channel.receive_derivatives(self.peer, kind, self.number, taken);
        }
    }
}

impl<const M: u8> External for Transfer<M> {
    fn sources(&mut self, _: &[bool], _: usize) -> Option<Vec<bool>> {
        None
    }
    fn name(&self) -> &str {
        match self.side {
            Side::Sender => "send",
            Side::Receiver => "receive",
        }
    }

    fn reverse(&mut self, output_adjoints: &[f64], input_adjoints: &mut [f64]) {
        assert!(
            !is_recording::<M>(),
            "MPI messages cannot be swept while a recording is in progress: \
             move them out of the `preaccumulate` function or the nested companion"
        );
        self.is_swept = true;
        self.pass(
            Kind::Adjoints,
            Side::Receiver,
            output_adjoints,
            input_adjoints,
        );
    }

    fn replay(&mut self, _: &[f64], _: &mut [f64]) -> Result<(), ReplayError> {
        replay_refusal()
    }

    fn tangent(&mut self, input_tangents: &[f64], output_tangents: &mut [f64]) {
        // Only `_hessian` asks twice. Each rank would move its own n-th input at the same time.
        assert!(
            !std::mem::replace(&mut self.has_tangents, true),
            "`_hessian` cannot pass through MPI messages, since no rank holds all the inputs; \
             use `_hvp`"
        );
        self.pass(
            Kind::Tangents,
            Side::Sender,
            input_tangents,
            output_tangents,
        );
    }

    fn reverse_dual(&mut self, _: &[f64], outputs: &[[f64; 2]], inputs: &mut [[f64; 2]]) {
        self.reverse(outputs.as_flattened(), inputs.as_flattened_mut());
    }
}

impl<const M: u8> Drop for Transfer<M> {
    fn drop(&mut self) {
        let Some(channel) = self.channel.upgrade() else {
            return;
        };
        // Catching this panic would leave the other ranks in the middle of their recordings.
        if std::thread::panicking() {
            channel.abort();
        }
        if M != FORWARD && self.side == Side::Receiver && !self.is_swept {
            channel.send(self.peer, Kind::Abandoned, self.number, iter::empty());
        }
    }
}
