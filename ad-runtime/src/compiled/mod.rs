//! What compiled adjoints run on: a *region* of plain words, in place of a tape.
//!
//! Forward code keeps each list in [`Memory`], and pushes on a [`Stack`] what reverse code cannot
//! compute again. The adjoint of a word of memory stands at the same position of another array.

mod adjoint;
mod archive;
mod collections;
mod counting;
mod dual;
mod facts;
mod flat;
mod layout;
mod list;
pub mod namesakes;
mod real;
mod region;
mod seen;
mod shelf;
mod statement;
mod status;
mod step;
mod window;
mod wires;
mod words;

pub use adjoint::{Adjoint, Slopes};
pub use counting::{Counting, empty};
pub use dual::Dual;
pub use facts::{Facts, Guarded, Is, IsNot, Length, Uncompiled};
pub use flat::{Flat, Record};
pub use layout::{Entry, Exit, Holds, Layout};
pub use list::{List, checked_index, same_lengths, units};
pub use real::{Over, Real, Single};
pub(crate) use region::release_regions;
pub use region::{MAX_ROWS, Region, Reverse};
pub use seen::{Seen, SeenNot};
pub use shelf::{Shelf, Shelvable};
pub use statement::Crossing;
pub use status::{Fallible, Returns, ReturnsNot, Status};
pub(crate) use step::Stepped;
pub use step::{IsNoStep, NO_STEP, Step};
pub use words::{Memory, Slots, Stack};
