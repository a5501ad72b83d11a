//! What the rewrite must know about a body: kinds, activity, last uses and what to fuse.

mod activity;
mod callee;
mod flow;
mod fusion;
mod group;
mod inlining;
mod kinds;
mod liveness;
mod losses;
mod messages;
mod methods;
mod sums;
mod terms;
mod views;

pub use activity::{is_traversal, Activity, Role};
pub use callee::Callee;
pub use flow::{Flow, Level};
pub use fusion::{Fusion, Update};
pub use group::{Group, Operand, Passing, Slot, Spelling, Step};
pub use kinds::Kinds;
pub use liveness::Liveness;
pub use losses::certain_losses;
pub use messages::may_use_messages;

use crate::body::Body;
use crate::kind::Reader;

pub struct Facts<'a> {
    pub body: &'a Body,
    pub kinds: Kinds<'a>,
    pub activity: Activity,
    pub liveness: Liveness,
}

impl<'a> Facts<'a> {
    pub fn of(
        body: &'a Body,
        reader: &'a Reader,
        parameters: &[(crate::kind::Kind, Role)],
    ) -> Self {
        let kinds = Kinds::infer(
            body,
            reader,
            parameters.iter().map(|parameter| &parameter.0),
        );
        let activity =
            Activity::infer(body, &kinds, parameters.iter().map(|parameter| parameter.1));
        let liveness = Liveness::of(body, &kinds);
        Self {
            body,
            kinds,
            activity,
            liveness,
        }
    }
}
