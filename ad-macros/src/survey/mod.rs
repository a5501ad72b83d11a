//! What the source around an annotated item declares.
//!
//! An attribute sees only its own item, and rustc lets it find most twins without knowing more.
//! A `use` of a trait, however, brings along nothing that could lead to the trait's twin, so the
//! imports must be read. The crate's signatures and fields then save many type probes. Whatever
//! the survey does not know is left to rustc.

mod adoption;
mod dependency;
mod generated;

mod items;
mod macros;
mod origin;
mod paths;
mod queries;
mod resolve;
mod scope;
mod source;
mod table;
mod traits;

pub use items::{Data, Function, Receiver};
pub use origin::Origin;
pub use resolve::Namespace;
pub use scope::Scope;
pub use source::scope_around;
#[cfg(test)]
pub use table::collect_words;
pub use table::{fingerprint, Definition};
pub use traits::{has_only_object_members, is_dispatchable, Route, Trait};
