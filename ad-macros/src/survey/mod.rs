//! What the source around an annotated item declares.
//!
//! An attribute sees only its own item, and rustc lets it find most twins without knowing more.
//! A `use` of a trait, however, brings along nothing that could lead to the trait's twin, so the
//! imports must be read. The crate's signatures and fields then save many type probes.
//!
//! All of it is a hint. Code that rests on an answer has `confirm` ask rustc.

mod adoption;
mod dependency;
mod files;
mod generated;
mod identity;

mod items;
mod macros;
#[cfg(feature = "misreading")]
mod misreading;
mod modules;
mod origin;
mod paths;
mod place;
mod queries;
mod resolve;
mod scope;

mod table;
mod traits;

pub use files::forget_modules;
pub use identity::{collect_words, Identity};
pub use items::{Data, Function, Receiver};
pub use macros::{FoundMacro, ModulePath};
pub use origin::Origin;
pub use place::scope_around;
pub use resolve::Namespace;
pub use scope::Scope;
pub use table::Definition;
pub use traits::{has_only_object_members, is_dispatchable, Route, Trait};
