//! The compiled tier: forward and reverse code over plain floats, for a function that can be typed.
//!
//! | Module | Job |
//! |---|---|
//! | `types` | Reads exact types and signatures from the survey, and infers the rest. |
//! | `lower` | Turns the body into a `form`. |
//! | `check` | Makes sure that a form is well made. |
//! | `plan` | Decides what reverse code computes again, and what forward code saves. |
//! | `print` | Writes both, with the `confirmation` by rustc of all that was read. |

mod check;
mod confirmation;
mod form;
mod lower;
mod pieces;
mod plan;
mod print;
mod types;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Block, DeriveInput, Generics, Item, Path, Type, Visibility};

use crate::analyse::{Facts, Role};
use crate::body::Node;
use crate::kind::{Kind, Named};
use crate::survey::{self, Data, Namespace, Scope};
use crate::syntax::mentions;
use crate::vocabulary::among;
pub use pieces::{pieces, CompiledPiece};
use types::{Catalogue, Signature};
pub use types::{Field, Head, Passing, Record, Ty};

/// A function, as the rest of the macro has read it.
pub struct Source<'a> {
    pub declaration: &'a survey::Function,
    pub signature: &'a syn::Signature,
    pub block: &'a Block,
    pub facts: &'a Facts<'a>,
    pub parameters: &'a [(Kind, Role)],
    /// The generics and the type of the `impl` around it.
    pub outer: &'a Generics,
    pub self_type: Option<&'a Type>,
    /// That of an inherent method. A caller that cannot see the method must not find its form.
    pub visibility: Option<&'a Visibility>,
    /// The type that is to hold the form, unless it is a method.
    pub host: Option<TokenStream>,
}

pub struct Compiled {
    pub item: TokenStream,
    pub signature: Signature,
    /// Expressions for the form and for its const arguments, where the function's own generics are in scope.
    pub form: TokenStream,
    pub lengths: TokenStream,
    pub roles: Vec<Role>,
    /// Whether it has a loop of its own that is not unrolled, or calls itself.
    pub has_long_loop: bool,
    pub callees: usize,
}

impl Compiled {
    /// An array of its reverse code, unguarded and then guarded.
    pub fn sweeps(&self) -> TokenStream {
        let (form, lengths) = (&self.form, &self.lengths);
        let each = [false, true].map(|is_guarded| quote::quote!(|__m, __a, __s, __x, __d| #form.reverse(__c::Guarded::<#is_guarded>, __m, __a, __s, #lengths, __x, (), __d)));
        quote::quote!([#(#each),*])
    }
}

impl Compiled {
    /// What takes the place of `lengths` to run the form over the number type `__N`, and not `f64`.
    pub fn generic_lengths(&self) -> TokenStream {
        print::lengths(&quote::quote!(__N), &self.signature.lengths)
    }
}

/// What keeps a function on the tape.
#[derive(Clone, Copy)]
pub struct Declined {
    pub at: Span,
    pub reason: &'static str,
}

impl Declined {
    fn new(at: Span, reason: &'static str) -> Self {
        Self { at, reason }
    }
}

pub fn function(source: &Source) -> Result<Compiled, Declined> {
    let name = &source.signature.ident;
    try_function(source).inspect_err(|&declined| explain(&format!("`{name}`"), declined))
}

fn explains() -> bool {
    proc_macro::is_available() && std::env::var_os("AD_EXPLAIN").is_some()
}

fn explain(what: &str, Declined { at, reason }: Declined) {
    if explains() {
        let at = at.unwrap();
        eprintln!(
            "{}:{}: {what} is not compiled: {reason}",
            at.file(),
            at.line()
        );
    }
}

fn try_function(source: &Source) -> Result<Compiled, Declined> {
    let name = &source.signature.ident;
    let decline = |reason| Declined::new(name.span(), reason);
    let require = |holds: bool, reason| holds.then_some(()).ok_or(decline(reason));

    let (facts, reader) = (source.facts, source.facts.kinds.reader);
    let mut reading = Catalogue::reading(&reader.scope());
    let signature = Signature::read(&name.to_string(), source.declaration, &mut reading);
    let signature = signature
        .filter(Signature::is_compilable)
        .ok_or(decline("this signature"))?
        .fix_doubles(&Ty::f64(), &mut reading);
    let passings = signature.parameters.iter().map(|parameter| parameter.1);
    let mut roles = passings.zip(source.parameters.iter().map(|parameter| parameter.1));
    require(
        roles.all(|pair| pair != (Passing::Plain, Role::Active)),
        "a parameter that has no flat form",
    )?;
    require(
        source
            .parameters
            .iter()
            .any(|parameter| parameter.1 == Role::Active),
        "no active parameter",
    )?;
    require(
        !mentions(&source.signature.safety, &|word| word == "unsafe"),
        "`unsafe`",
    )?;
    require(
        crate::syntax::items_of(source.block)
            .into_iter()
            .all(can_be_copied),
        "an item in the body",
    )?;

    let (item, claims) = crate::confirm::collect(|| {
        let Node::Block(block) = &facts.body.block.node else {
            return Err(decline("a body that is no block"));
        };
        let mut confirmations = confirmation::of_signature(source, &signature, &reading);
        confirmations.extend(
            confirmation::of_traits(source, &signature, &reading)
                .ok_or(decline("a trait that cannot be named here"))?,
        );
        let inside = block
            .scope
            .as_ref()
            .map_or(reading.clone(), |scope| reading.clone().inside(scope));
        let _entered = reader.enter(block.scope.as_ref());
        let mut lowered = lower::lower(facts, &signature, inside)?;
        lowered.confirmations.extend(confirmations);
        plan::prepare(&mut lowered.form);
        let plan = plan::Plan::of(&lowered.form);
        check::form(&lowered, &plan, &signature).map_err(decline)?;
        print::item(source, &signature, &lowered, &plan, &block.items).map_err(decline)
    });
    item.map(|item| item.finish(claims, signature, source))
}

fn is_operator(trait_name: &str) -> bool {
    among(
        trait_name.trim_end_matches("Assign"),
        "Add Sub Mul Div Rem Neg Not Index IndexMut",
    )
}

/// Whether the methods of an `impl` of this trait get forms. Callers know a trait by its last name.
pub fn takes_trait(path: &Path, scope: &Scope) -> bool {
    let Some(name) = path.segments.last().map(|last| &last.ident) else {
        return false;
    };
    if types::own_trait(&name.clone().into(), scope).is_some() {
        return path.get_ident().is_some();
    }
    let (origin, text) = (scope.resolve(path, Namespace::Type), name.to_string());
    let module = match text.as_str() {
        _ if !origin.is_std() || origin.name() != text => return false,
        name if is_operator(name) => quote!(ops),
        "From" => quote!(convert),
        "Sum" | "Product" => quote!(iter),
        _ => return false,
    };
    crate::confirm::same_item(path, &quote!(::core::#module::#name));
    true
}

/// Whether a second copy of an item in a body means the same, and needs no twin.
fn can_be_copied(item: &Item) -> bool {
    match item {
        Item::Const(_) | Item::Use(_) | Item::Macro(syn::ItemMacro { ident: Some(_), .. }) => true,
        Item::Fn(function) => !mentions(function, &|word| {
            word == "static" || word == "differentiate" || word == "thread_local"
        }),
        _ => false,
    }
}

/// A struct or enum that is being expanded, if it seems to have a flat form.
pub fn record(item: &DeriveInput, scope: &Scope) -> Option<Record> {
    let named = Named {
        scope: scope.clone(),
        name: item.ident.to_string(),
        data: Data::of_item(item, true).into(),
        arguments: Vec::new(),
    };
    Record::read(named, None, &Catalogue::reading(scope)).filter(|record| {
        let mut held = record.all_fields().filter_map(|field| field.held.as_ref());
        record.is_flat && held.all(types::Held::is_nameable)
    })
}
