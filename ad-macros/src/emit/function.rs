//! The twin of a function or method.

use std::cell::RefCell;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, ToTokens};
use syn::visit_mut::VisitMut;
use syn::{
    parse_quote, Attribute, Block, Error, FnArg, Generics, ItemFn, ReceiverKind, ReturnType,
    Signature, Type, Visibility,
};

use super::compiled::Order;
use super::self_type::{SpellSelf, SpellSelfInLengths};
use super::{companion, link, nested, Context, Errors};
use crate::analyse::{Facts, Role};
use crate::kind::{Kind, Reader};
use crate::names::{code, function_twin, Rt, M};
use crate::options::is_passive;
use crate::rewrite::{rewrite, SelfAccess, Strictness, TypeMap};
use crate::survey::Scope;
use crate::syntax::mentions;

/// The `impl` or `trait` around a function.
#[derive(Clone, Default)]
pub struct Owner {
    pub generics: Generics,
    /// The original type, in an `impl`.
    pub self_type: Option<Type>,
    pub self_kind: Kind,
    pub receiving: Receiving,
    /// Whether the signature is a foreign trait's, whose types cannot be marked `#[passive]`.
    pub is_foreign_trait: bool,
    /// What goes before a function's name to make the path of its original, if anything can.
    pub prefix: Option<TokenStream>,
}

/// What the twin takes where the original takes `self`.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Receiving {
    #[default]
    Twin,
    /// The original is `Copy`. Borrowing spares callers a copy that they could not know to make.
    Borrowed,
    /// Whether it is `Copy` is known only where the type is declared.
    AsDeclared,
    /// The original: the twin is a method of that.
    Original,
}

/// A function, with the type of each parameter read.
pub struct Function<'a> {
    pub attributes: &'a [Attribute],
    pub visibility: &'a Visibility,
    pub signature: Signature,
    pub block: Option<Block>,
    pub owner: &'a Owner,
    pub reader: Reader,
    pub parameters: Vec<(Kind, Role)>,
    /// The values whose derivatives its companions would lose, once its twin has been written.
    pub losses: Rc<RefCell<Vec<Span>>>,
    pub order: Order,
}

impl<'a> Function<'a> {
    pub fn new(
        attributes: &'a [Attribute],
        visibility: &'a Visibility,
        signature: &Signature,
        block: Option<&Block>,
        owner: &'a Owner,
        scope: &Scope,
    ) -> Self {
        let function = Self::as_written(attributes, visibility, signature, block, owner, scope);
        match nested::cover(&function) {
            Some(block) => Self::new(
                attributes,
                visibility,
                signature,
                Some(&block),
                owner,
                scope,
            ),
            None => function,
        }
    }

    fn as_written(
        attributes: &'a [Attribute],
        visibility: &'a Visibility,
        signature: &Signature,
        block: Option<&Block>,
        owner: &'a Owner,
        scope: &Scope,
    ) -> Self {
        let (mut signature, mut block) = (signature.clone(), block.cloned());
        // Where `Self` is not a twin struct, the usual treatment of its type applies.
        if let Some(ty) = owner
            .self_type
            .as_ref()
            .filter(|_| owner.receiving == Receiving::Original || owner.self_kind.is_float())
        {
            SpellSelf(ty).visit_signature_mut(&mut signature);
            block
                .iter_mut()
                .for_each(|block| SpellSelf(ty).visit_block_mut(block));
        }
        if let Some(ty) = &owner.self_type {
            SpellSelfInLengths(ty).visit_signature_mut(&mut signature);
            block
                .iter_mut()
                .for_each(|block| SpellSelfInLengths(ty).visit_block_mut(block));
        }
        let reader = Reader::new(scope, &[], owner.self_kind.clone())
            .with_generics(&owner.generics)
            .with_generics(&signature.generics);
        let mut function = Self {
            attributes,
            visibility,
            signature,
            block,
            owner,
            reader,
            parameters: Vec::new(),
            losses: Rc::default(),
            order: Order::default(),
        };
        for parameter in function.signature.generics.clone().type_params() {
            if function.is_plain_parameter(&parameter.ident) {
                function.reader.keep_plain(&parameter.ident);
            }
        }
        function
            .reader
            .note_traits(&function.signature, &owner.generics);
        function.parameters = function
            .signature
            .inputs
            .iter()
            .map(|input| function.read(input))
            .collect();
        function
    }

    pub fn types(&self) -> TypeMap<'_> {
        TypeMap::new(
            &self.reader,
            [&self.owner.generics, &self.signature.generics],
        )
    }

    /// Whether a type parameter belongs to `#[passive]` parameters alone.
    pub fn is_plain_parameter(&self, name: &Ident) -> bool {
        let mut users = self
            .signature
            .inputs
            .iter()
            .filter_map(|input| match input {
                FnArg::Typed(typed) if mentions(&typed.ty, &|word| word == name) => {
                    Some(is_passive(&typed.attrs))
                }
                _ => None,
            });
        let is_own = self
            .signature
            .generics
            .type_params()
            .any(|parameter| parameter.ident == *name);
        is_own && users.next() == Some(true) && users.all(|passive| passive)
    }

    fn read(&self, input: &FnArg) -> (Kind, Role) {
        let (kind, is_passive) = match input {
            FnArg::Typed(typed) => {
                let kind = self.reader.kind(&typed.ty);
                let is_floatless = kind.is_plain()
                    && !mentions(&typed.ty, &|word| word == "impl" || word == "Result")
                    && !kind.contains(&|part| matches!(part, Kind::Option(_)));
                let is_unchanged = || {
                    let is_open = self.reader.mentions_type_parameter(&typed.ty)
                        || mentions(&typed.ty, &|word| word == "impl");
                    !is_open
                        && self
                            .types()
                            .twin(&typed.ty, Strictness::Strict)
                            .to_token_stream()
                            .to_string()
                            == typed.ty.to_token_stream().to_string()
                };
                (
                    kind,
                    is_passive(&typed.attrs) || is_floatless || is_unchanged(),
                )
            }
            FnArg::Receiver(receiver) => {
                let own = self.owner.self_kind.clone();
                let kind = match &receiver.kind {
                    ReceiverKind::Value => own,
                    ReceiverKind::Reference(_, _, None) => Kind::Ref(own.into()),
                    ReceiverKind::Reference(..) => Kind::Mut(own.into()),
                    ReceiverKind::Typed(_, ty) => self.reader.kind(ty),
                    _ => Kind::Unknown,
                };
                (kind, self.owner.receiving == Receiving::Original)
            }
        };
        (
            kind,
            if is_passive {
                Role::Passive
            } else {
                Role::Active
            },
        )
    }

    /// The twin, under this name. With `has_mode` the mode is its first generic parameter.
    pub fn twin(
        &self,
        name: &Ident,
        visibility: &TokenStream,
        has_mode: bool,
        errors: &mut Errors,
    ) -> TokenStream {
        let types = self.types();
        let mut generics = types.generics(&self.signature.generics, |name| {
            self.is_plain_parameter(name)
        });
        if has_mode {
            generics
                .params
                .insert(generics.lifetimes().count(), parse_quote!(const #M: u8));
        }
        let unreachable = self
            .reader
            .traits_as_written
            .iter()
            .find_map(|path| types.unreachable_twin(path));
        unreachable.into_iter().for_each(|error| errors.add(error));
        let (receiver, access) = self.receiver().unzip();
        let rewritten = self.block.as_ref().map(|block| {
            if let Some(forwarded) = super::shortcut::call_original(self) {
                return Ok(forwarded);
            }
            let block = nested::expand(block, &self.reader.scope(), errors);
            let body = crate::body::build(&self.signature, &block, &self.reader)?;
            let facts = Facts::of(&body, &self.reader, &self.parameters_in_body());
            self.losses.replace(crate::analyse::certain_losses(&facts));
            let pieces = Order::fill(self, &facts);
            rewrite(
                &facts,
                &pieces,
                &types,
                &self.signature.output,
                access.flatten(),
                self.may_get_constants(),
            )
        });
        let (patterns, body) = match rewritten {
            Some(Ok(rewritten)) => (rewritten.patterns, rewritten.block),
            Some(Err(error)) => {
                errors.add(error);
                (Vec::new(), quote!({ ::core::unreachable!() }))
            }
            None => (Vec::new(), quote!(;)),
        };
        let inputs =
            self.signature
                .inputs
                .iter()
                .enumerate()
                .map(|(position, input)| match input {
                    FnArg::Receiver(_) => receiver.clone().unwrap_or_default(),
                    FnArg::Typed(typed) => {
                        let ty = self.parameter_type(position, &typed.ty);
                        let pattern = patterns.get(position).cloned().unwrap_or_else(|| quote!(_));
                        quote!(#pattern: #ty)
                    }
                });
        let inputs: Vec<TokenStream> = inputs.collect();
        let body = match Order::entry(self, &inputs) {
            Some(entry) => quote!({ #entry #body }),
            None => body,
        };
        let is_kept = |attribute: &&Attribute| {
            ["inline", "cold", "track_caller"]
                .iter()
                .any(|kept| attribute.path().is_ident(kept))
        };
        let attributes = self.attributes.iter().filter(is_kept);
        let has_hint = self.attributes.iter().any(|attribute| {
            attribute.path().is_ident("inline") || attribute.path().is_ident("cold")
        });
        let inline = (self.block.is_some() && !has_hint).then(|| quote!(#[inline]));
        let (safety, output, bounds) = (
            &self.signature.safety,
            self.output(),
            &generics.where_clause,
        );
        quote!(#(#attributes)* #inline #visibility #safety fn #name #generics(#(#inputs),*) #output #bounds #body)
    }

    /// Whether annotated code may call it with a constant for some active parameter, which plain
    /// code could then take. A call with constants alone goes to the original.
    fn may_get_constants(&self) -> bool {
        let active = self
            .parameters
            .iter()
            .filter(|parameter| parameter.1 == Role::Active);
        let is_private =
            matches!(self.visibility, Visibility::Inherited) && self.owner.self_type.is_none();
        active.count() > 1
            && (!is_private
                || self
                    .reader
                    .scope()
                    .is_named_by_annotated_code(&self.signature.ident))
    }

    /// A `#[passive]` parameter is a twin all the same if its type is a parameter that is one.
    fn parameters_in_body(&self) -> Vec<(Kind, Role)> {
        let is_twin = |input: &FnArg| matches!(input, FnArg::Typed(typed) if self.reader.mentions_traced(&typed.ty) && !mentions(&typed.ty, &|word| word == "Self"));
        let each = |((kind, role), input): (&(Kind, Role), _)| {
            (
                kind.clone(),
                if is_twin(input) { Role::Active } else { *role },
            )
        };
        self.parameters
            .iter()
            .zip(&self.signature.inputs)
            .map(each)
            .collect()
    }

    pub fn parameter_type(&self, position: usize, ty: &Type) -> Type {
        let strictness = if self.owner.is_foreign_trait {
            Strictness::Lenient
        } else {
            Strictness::Strict
        };
        let mut ty = ty.clone();
        match (self.parameters[position].1, &self.owner.self_type) {
            (Role::Active, _) => return self.types().twin(&ty, strictness),
            (Role::Passive, Some(original)) => SpellSelf(original).visit_type_mut(&mut ty),
            (Role::Passive, None) => {}
        }
        ty
    }

    pub fn output(&self) -> ReturnType {
        match &self.signature.output {
            ReturnType::Type(arrow, ty) => {
                let mut twin = self.types().twin(ty, Strictness::Lenient);
                if self.borrows_only_as_twin() {
                    CaptureNothing.visit_type_mut(&mut twin);
                }
                ReturnType::Type(*arrow, twin.into())
            }
            ReturnType::Default => ReturnType::Default,
        }
    }

    /// Whether the twin's receiver is its only borrow, and the original's is a copy.
    fn borrows_only_as_twin(&self) -> bool {
        self.owner.receiving == Receiving::Borrowed
            && self
                .signature
                .receiver()
                .is_some_and(|receiver| matches!(receiver.kind, ReceiverKind::Value))
            && self.owner.generics.lifetimes().next().is_none()
            && !self
                .signature
                .inputs
                .to_token_stream()
                .to_string()
                .contains(['&', '\''])
    }

    fn receiver(&self) -> Option<(TokenStream, Option<SelfAccess>)> {
        let mut receiver = self.signature.receiver()?.clone();
        receiver.attrs.clear();
        if let (ReceiverKind::Typed(_, ty), false) = (
            &mut receiver.kind,
            self.owner.receiving == Receiving::Original,
        ) {
            **ty = self.types().twin(ty, Strictness::Lenient);
        }
        let (own, this) = (receiver.self_token, code!(Span::call_site()=> __self));
        let owned = |value: TokenStream| SelfAccess {
            prelude: quote!(let mut #this = #value;),
            place: this.clone(),
            is_borrowed: false,
        };
        let must_own =
            receiver.mutability.is_some() || mentions(&self.block, &|word| word == "move");
        let (written, access) = match self.owner.receiving {
            _ if !matches!(receiver.kind, ReceiverKind::Value) => {
                (receiver.into_token_stream(), None)
            }
            Receiving::Original => (receiver.into_token_stream(), None),
            // A `move` closure's copy is a new variable, which cannot be called `self`.
            Receiving::Twin if must_own && self.block.is_some() => {
                (quote!(#own), Some(owned(quote!(#own))))
            }
            Receiving::Twin => (receiver.into_token_stream(), None),
            Receiving::Borrowed if must_own => {
                (quote!(&#own), Some(owned(quote!(#Rt::copy_index(#own)))))
            }
            Receiving::Borrowed => (
                quote!(&#own),
                Some(SelfAccess {
                    prelude: TokenStream::new(),
                    place: quote!((*#own)),
                    is_borrowed: true,
                }),
            ),
            Receiving::AsDeclared => (
                quote!(#own: <Self as #Rt::Receive>::By<'_>),
                Some(owned(quote!(<Self as #Rt::Receive>::own(#own)))),
            ),
        };
        Some((written, access))
    }
}

/// Gives `impl Trait` this crate's edition, in which it captures no lifetime unasked.
struct CaptureNothing;

impl VisitMut for CaptureNothing {
    fn visit_type_impl_trait_mut(&mut self, opaque: &mut syn::TypeImplTrait) {
        opaque.impl_token.span = crate::names::generated(opaque.impl_token.span);
        opaque.bounds.push(parse_quote!(::core::marker::Sized));
    }
}

/// The twin of a free function is `call` of a struct beside it.
pub fn free(item: &ItemFn, context: &Context, errors: &mut Errors) -> Vec<TokenStream> {
    let signature = &item.sig;
    if let Some(keyword) = signature.asyncness {
        errors.add(Error::new(
            keyword.span,
            "an `async fn` cannot be differentiated; move the computation into a plain function",
        ));
        return Vec::new();
    }
    if item
        .attrs
        .iter()
        .any(|attribute| attribute.path().is_ident("test"))
    {
        return Vec::new();
    }
    let owner = Owner {
        prefix: Some(TokenStream::new()),
        ..Owner::default()
    };
    let function = Function::new(
        &item.attrs,
        &item.vis,
        signature,
        Some(&item.block),
        &owner,
        &context.scope,
    );
    let (name, visibility, silence) = (
        &signature.ident,
        &item.vis,
        super::lints::silence(&context.scope),
    );
    let (host, key) = (function_twin(name), link::unique_key(item));
    Order::for_function(&function, &host, context);
    let call = super::blocks::twin(
        &function,
        context,
        None,
        (
            &Ident::new("call", crate::names::generated(name.span())),
            &quote!(pub),
            false,
        ),
        errors,
    );
    let is_generic = signature.generics.params.len() > signature.generics.lifetimes().count()
        || mentions(&signature.inputs, &|word| word == "impl");
    let (original, check) = match is_generic {
        true => (TokenStream::new(), quote!(unchecked)),
        false => (
            quote!(#[inline(always)] pub fn original() -> ::core::any::TypeId { ::core::any::Any::type_id(&#name) }),
            quote!(checked),
        ),
    };
    let mut items = vec![
        quote!(#[doc(hidden)] #silence #visibility struct #host<const #M: u8>;),
        quote!(#silence impl<const #M: u8> #host<#M> { pub const MODULE: &'static str = ::core::module_path!(); #call #original }),
        quote!(#silence impl<const #M: u8> #Rt::Family<#host<#M>, #M> for #Rt::Key<#key> { type Same = #host<#M>; }),
    ];
    // A macro called `line` would make `line!()` ambiguous. Calls in this file do not need it.
    if !context.scope.calls_macro(&name.to_string()) {
        items.extend(link::export(
            name,
            visibility,
            &key,
            &quote!(function #key #check),
            &context.scope,
        ));
    }
    let compiled = Order::deliver(&function, &mut items);
    let is_taken = |name: &str| context.scope.declares_value(name);
    items.extend(companion::all(
        (&function, compiled.as_ref()),
        &companion::Target::Path(quote!(#host::<#M>::call)),
        context,
        is_taken,
        errors,
    ));
    items
}
