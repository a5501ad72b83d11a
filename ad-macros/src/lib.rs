//! The `#[differentiate]` attribute. Depend on `ad-runtime`, which re-exports it.
//!
//! An expansion goes through these stages, each of which uses only those before it:
//!
//! | Module | Job |
//! |---|---|
//! | `options` | Parses the attribute's arguments. |
//! | `configure` | Resolves `#[cfg]` and `#[cfg_attr]`, by asking rustc. |
//! | `survey`, `kind` | Read what the crate declares around the item. |
//! | `confirm` | Has rustc check the readings that later stages rely on. |
//! | `body` | Resolves a function's variables and expands its macros. |
//! | `analyse` | Finds kinds, activity, last uses and what to fuse. |
//! | `rewrite` | Writes the body of the twin. |
//! | `compile` | Types the body, and writes forward and reverse code over plain floats. |
//! | `emit` | Writes the original, the twin and the companions of each item. |

mod analyse;
mod arrays;
mod body;
mod compile;
mod configure;
mod confirm;
mod emit;

mod invocation;
mod kind;
mod lockfile;
mod manifest;
mod names;
mod options;
mod rewrite;
mod rules;
mod survey;
mod syntax;
#[cfg(test)]
mod tests;
mod vocabulary;

use proc_macro::{Span, TokenStream};

/// Makes a function, type, `impl`, trait or inline module differentiable.
///
/// The item stays as it is written. A function that returns a float also gets `name_grad`, which
/// takes the same arguments and returns the value with the gradient.
///
/// | Option | Meaning |
/// |---|---|
/// | `manager = "multi_use"` (default), `"reuse"`, `"linear"` | Index manager of this function's companions. |
/// | `tape = "jacobian"` (default), `"primal"` | Store partial derivatives, or the values to compute them from. |
/// | `compile = false` | Keep a companion on the tape. Only the default manager and tape use compiled adjoints. |
/// | `vjp`, `jvp`, `jacobian`, `hessian`, `hvp`, `record` | Also generate that companion. |
/// | `passive(a, self)` | The same as `#[passive]` on those parameters or fields. |
/// | `skip` | Inside an annotated `impl`, `trait` or `mod`: leave this item alone. |
/// | `custom_vjp = path` | Leave the body opaque; `path(args.., seed: &O) -> I` is its derivative. |
/// | `custom_jvp = path`, `custom_hvp = path` | With `custom_vjp`: its forward and second derivatives. |
/// | `checkpoint` | Tape only the arguments, and record the body again during the reverse sweep. |
/// | `preaccumulate` | Replace the body's statements by its local Jacobian. |
///
/// `#[passive]` on a parameter or field makes it a constant. On a type, the attribute goes above
/// any `#[derive]`. Both work inside `cfg_attr`.
#[proc_macro_attribute]
pub fn differentiate(arguments: TokenStream, item: TokenStream) -> TokenStream {
    manifest::refresh();
    emit::expand(
        arguments.into(),
        item.into(),
        Span::call_site().local_file().as_deref(),
    )
    .into()
}
