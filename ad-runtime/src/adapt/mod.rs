//! Lets rustc decide what the macro cannot, since it sees no types.
//!
//! Most of this is *probes*: a method that exists once for each case, where method lookup picks
//! the first whose bounds hold. A wrong pick is a type error. The only conversions that drop a
//! derivative are `detach` and one that panics unless there is none.

mod bits;
mod cast;
pub mod confirm;
mod copy;
mod errors;
mod field;
mod fit;
mod fuse;
mod items;
mod lasting;
mod link;
mod lookup;
mod models;
mod namesakes;
mod plain;
mod request;
mod settled;
mod shims;
mod sort;
mod update;

pub use bits::Bits;
pub use cast::{CastFrom, CastTo, Inferred, Integral};
pub use copy::{
    Copied, Grab, Matched, Needed, Receive, Received, WasCopy, copy_index, free_index, repeat,
    type_of,
};
pub use errors::{Attempt, Echo, Leaving, constant, describe};
pub use field::{FieldOf, NoGradient};
pub(crate) use fit::Deep;
pub use fit::{Fit, Raise};
pub use fuse::{Fuse, Given, Scalar, float_place, scalar};
pub use lasting::Lasting;
pub use link::{Family, Key, Same, Twin, checked};
pub use lookup::{Ask, Pick, Shell, Wrap, case};
pub use models::{Implementor, Member, Model, Object, Own, Request};
pub use namesakes::{
    Borrows, Candidate, Concrete, ConcreteTwin, Held, Hidden, Inherent, Mode, Receivers,
    Visibility, is_function, same_method,
};
pub use plain::{
    ActiveValue, Compared, Detach, Logged, Lossless, MaybeActive, Shown, plain, verdict,
};
pub use request::Tag;
pub use settled::{Settled, TwinOf};
pub use sort::{Admitted, AskInput, Sort, Sorted, sort};
pub use update::Update;

/// The traits that a twin's body needs in scope.
pub mod prelude {
    pub use super::cast::{OtherInferred as _, OtherIntegral as _};
    pub use super::copy::{Grab as _, OtherMatched as _, OtherReceived as _, Peek as _};
    pub use super::fuse::OtherFuse as _;
    pub use super::lasting::OtherLasting as _;
    pub use super::lookup::Unknown as _;
    pub use super::namesakes::{OtherHeld as _, OtherReceivers as _, OtherVisibility as _};
    pub use super::plain::{OtherDetach as _, OtherLogged as _};
    pub use super::shims::{CellGet as _, SliceCopies as _};
    pub use super::sort::UnknownInput as _;
    pub use crate::generic::private::BorrowedFloat as _;
    #[cfg(feature = "num-complex")]
    pub use crate::integrations::arrays::prelude::*;
    #[cfg(feature = "arrayvec")]
    pub use crate::integrations::vectors::ArrayVecCopies as _;
    #[cfg(feature = "smallvec")]
    pub use crate::integrations::vectors::SmallVecCopies as _;
}

/// Declares a probe with more than two cases: each step dereferences to the next.
macro_rules! probe {
    ($(#[$doc:meta])* $name:ident: $($step:literal => $next:literal)*) => {
        $(#[$doc])*
        pub struct $name<const STEP: u8, const M: u8, A, B>(std::marker::PhantomData<fn() -> (A, B)>);

        impl<const STEP: u8, const M: u8, A, B> $name<STEP, M, A, B> {
            pub(crate) const NEW: Self = Self(std::marker::PhantomData);
        }

        $(impl<const M: u8, A, B> std::ops::Deref for $name<$step, M, A, B> {
            type Target = $name<$next, M, A, B>;

            #[inline(always)]
            fn deref(&self) -> &Self::Target {
                &$name(std::marker::PhantomData)
            }
        })*
    };
}
use probe;
