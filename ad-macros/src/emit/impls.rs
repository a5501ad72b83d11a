//! The twin of an `impl` block.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, ToTokens};
use syn::{parse_quote, Error, ImplItem, ImplItemFn, ItemImpl, Type, WherePredicate};

use super::companion::{self, Target};
use super::compiled::Order;
use super::function::{Function, Owner, Receiving};
use super::{deferred, mirrors, Context, Errors, Generated};
use crate::kind::{Kind, Reader};
use crate::names::{hosted, method_key, Rt, M};
use crate::options::is_passive;
use crate::rewrite::{Strictness, TypeMap};
use crate::rules::Expansion;
use crate::survey::{Namespace, Scope};
use crate::syntax::mentions;

pub fn twin(item: &ItemImpl, context: &Context, errors: &mut Errors) -> Generated {
    let mut reader = Reader::new(&context.scope, &[], Kind::Unknown).with_generics(&item.generics);
    reader.self_kind = reader.kind(&item.self_ty);
    let types = TypeMap::new(&reader, [&item.generics]);
    let trait_path = item.trait_.as_ref().map(|(path, _)| path);
    let is_own_trait = trait_path.is_some_and(|path| types.is_annotated_trait(path));
    let is_unannotated = matches!(&reader.self_kind, Kind::Named(named) if !named.data.annotated);
    if is_own_trait && is_unannotated {
        errors.add(Error::new_spanned(
            &item.self_ty,
            "put `#[differentiate]` on this type too, so that annotated code can use this `impl`",
        ));
        return Generated::default();
    }
    if let Some(path) = trait_path.filter(|path| has_plain_floats(path, &reader)) {
        let message =
            "put `#[differentiate]` on this trait too, so that annotated code can use this `impl`";
        errors.add(Error::new_spanned(path, message));
        return Generated::default();
    }
    if let Some(error) = trait_path.and_then(|path| types.unreachable_twin(path)) {
        errors.add(error);
        return Generated::default();
    }
    let twin_type = header_type(&item.self_ty, &types, &reader, is_own_trait);
    let twin_trait = trait_path.map(|path| types.trait_path(path));
    let has_mode =
        |syntax: &dyn ToTokens| mentions(&syntax.to_token_stream(), &|word| word == "__M");
    let is_blanket = reader.mentions_type_parameter(&item.self_ty);
    // Another crate's type is its own twin, and would have both traits' methods under one name.
    let is_needed = has_mode(&twin_type)
        && !is_plain_library_type(&item.self_ty, &twin_type, &reader)
        || if is_own_trait {
            is_blanket
        } else {
            has_mode(&twin_trait)
        };
    if trait_path.is_some_and(|path| !is_needed || is_supplied(path, item, &reader)) {
        return Generated::default();
    }

    let is_bounded = item
        .generics
        .type_params()
        .all(|parameter| !matches!(reader.path(&parameter.ident.clone().into()), Kind::Moved));
    let receiving = match &reader.self_kind {
        _ if trait_path.is_some() => Receiving::Twin,
        _ if is_unannotated => Receiving::Original,
        Kind::Named(named)
            if named.is_copy()
                && (is_bounded
                    || !named
                        .data
                        .parameters
                        .iter()
                        .any(|parameter| named.stores(parameter))) =>
        {
            Receiving::Borrowed
        }
        Kind::Unknown if item.generics.type_params().next().is_none() => Receiving::AsDeclared,
        _ => Receiving::Twin,
    };
    let owner = Owner {
        generics: item.generics.clone(),
        self_type: Some((*item.self_ty).clone()),
        self_kind: reader.self_kind.clone(),
        receiving,
        is_foreign_trait: trait_path.is_some() && !is_own_trait,
        prefix: {
            let (original, trait_path) = (&item.self_ty, trait_path.into_iter());
            (item.generics.params.is_empty()
                && !mentions(&item.trait_.as_ref().map(|found| &found.0), &|word| {
                    word == "Self"
                }))
            .then(|| quote!(<#original #(as #trait_path)*>::))
        },
    };
    let mut writer = Writer {
        item,
        context,
        types: &types,
        owner,
        twin_type: &twin_type,
        on_twin: Vec::new(),
        on_original: Vec::new(),
        methods: Vec::new(),
        forms: Vec::new(),
        borrowing: Vec::new(),
    };
    for member in &members(item, &context.scope, errors) {
        match member {
            ImplItem::Fn(method) => writer.method(method, errors),
            ImplItem::Const(constant) if !is_unannotated || trait_path.is_some() => {
                writer.on_twin.push(super::constants::in_impl(
                    constant,
                    item,
                    &writer.owner,
                    context,
                    errors,
                ))
            }
            ImplItem::Type(alias) => {
                let ty = types.twin(&alias.ty, Strictness::Lenient);
                writer.on_twin.push(
                    syn::ImplItemType {
                        attrs: Vec::new(),
                        ty,
                        ..alias.clone()
                    }
                    .into_token_stream(),
                );
            }
            _ => {}
        }
    }

    let Writer {
        on_twin,
        on_original,
        methods,
        forms: mut items,
        borrowing,
        ..
    } = writer;
    let offered = twin_trait.as_ref().filter(|_| is_own_trait);
    let members =
        offered.map(|path| super::traits::overrides(item, &reader.self_kind, &twin_type, path));
    let mut generics = types.generics(&item.generics, |_| false);
    if let Some(covered) = covers_plain_types(item, &types).filter(|_| is_own_trait) {
        // Plain code beside the trait sees its twin too, and could not choose between them.
        generics
            .make_where_clause()
            .predicates
            .push(parse_quote!(#covered: #Rt::Settled));
    }
    generics.params.push(parse_quote!(const #M: u8));
    let (silence, safety, twin_trait) = (
        super::lints::silence(&context.scope),
        &item.unsafety,
        twin_trait.into_iter(),
    );

    if trait_path.is_some() || !on_twin.is_empty() {
        let (generics, _, bounds) = generics.split_for_impl();
        items.push(quote!(#silence #safety impl #generics #(#twin_trait for)* #twin_type #bounds { #(#on_twin)* }));
    }
    let hidden = trait_path.and_then(|_| super::hidden::impls(item, &twin_type, &reader));
    items.extend(hidden.map(|hidden| quote!(#silence #hidden)));
    for (key, condition) in borrowing {
        let mut generics = generics.clone();
        generics.params.push(parse_quote!(const __FLOAT: bool));
        generics.make_where_clause().predicates.extend(condition);
        let (generics, _, bounds) = generics.split_for_impl();
        items.push(
            quote!(#silence impl #generics #Rt::Borrows<#key, __FLOAT> for #twin_type #bounds {}),
        );
    }
    if !on_original.is_empty() {
        let ((generics, _, bounds), original) = (item.generics.split_for_impl(), &item.self_ty);
        items.push(quote!(#silence impl #generics #original #bounds { #(#on_original)* }));
    }
    let members = members
        .iter()
        .flatten()
        .map(|member| quote!(#silence #member))
        .collect();
    Generated {
        members,
        items,
        methods,
    }
}

/// The members, with those that macros write in an `impl` of a trait: without them the twin would
/// have the trait's defaults.
fn members(item: &ItemImpl, scope: &Scope, errors: &mut Errors) -> Vec<ImplItem> {
    let mut members = Vec::new();
    let mut pending: Vec<(usize, ImplItem)> = item
        .items
        .iter()
        .rev()
        .map(|member| (0, member.clone()))
        .collect();
    while let Some((depth, member)) = pending.pop() {
        let (ImplItem::Macro(syn::ImplItemMacro { mac: call, .. }), Some(_)) =
            (&member, &item.trait_)
        else {
            members.push(member);
            continue;
        };
        let written = crate::body::rules_from_outside(scope, call)
            .filter(|_| depth < crate::body::MAX_EXPANSION_DEPTH)
            .and_then(|rules| {
                let tokens =
                    Expansion::select(rules, call.tokens.clone())?.transcribe(&mut Clone::clone)?;
                let mut block = crate::configure::item(&crate::configure::parse(
                    quote!(impl Trait for Type { #tokens }),
                )?)?;
                crate::configure::ungroup(&mut block);
                Some(block)
            });
        match written {
            Some(syn::Item::Impl(block)) => pending.extend(block.items.into_iter().rev().map(|member| (depth + 1, member))),
            _ => errors.add(Error::new_spanned(&call.path, "`#[differentiate]` cannot see the methods that this macro writes; write them out, or have the macro write the whole `impl` with the attribute")),
        }
    }
    members
}

/// For the attribute on a single method. Only members can be added beside it, but the value of a
/// constant can hold whole `impl` blocks.
pub fn of_one_method(
    mut block: ItemImpl,
    method: &syn::ItemFn,
    options: &TokenStream,
    context: &Context,
    errors: &mut Errors,
) -> TokenStream {
    block
        .items
        .push(parse_quote!(#[differentiate(#options)] #method));
    let (impls, claims) = crate::confirm::collect(|| twin(&block, context, errors).items);
    let (silence, ty) = (super::lints::silence(&context.scope), &block.self_ty);
    let name = quote::format_ident!("__ad_impls_of_{}", method.sig.ident);
    quote! {
        #[doc(hidden)] #silence
        const #name: () = { #(#impls)* #claims #Rt::confirm::same_type::<Self, #ty>() };
    }
}

/// The parameter of a blanket `impl` whose bounds, as the twin has them, a plain float could meet.
fn covers_plain_types<'a>(item: &'a ItemImpl, types: &TypeMap) -> Option<&'a syn::Ident> {
    let Type::Path(ty) = &*item.self_ty else {
        return None;
    };
    let parameter = item
        .generics
        .type_params()
        .find(|parameter| ty.path.is_ident(&parameter.ident))?;
    let bounds = crate::syntax::bounds_of(&parameter.ident, &item.generics);
    let is_numeric = |bound: &&syn::TypeParamBound| match bound {
        syn::TypeParamBound::Trait(bound) => {
            let is_open_ended = mentions(bound, &|word| {
                word.to_string().starts_with("Fn")
                    || word.to_string().contains("Iter")
                    || word == "AsRef"
                    || word == "Borrow"
                    || word == "Deref"
                    || word == "Index"
            });
            !types.is_annotated_trait(&bound.path) && !is_open_ended
        }
        _ => true,
    };
    (!bounds.is_empty() && bounds.iter().all(is_numeric)).then_some(&parameter.ident)
}

fn is_plain_library_type(ty: &Type, twin: &Type, reader: &Reader) -> bool {
    matches!(ty, Type::Path(ty) if reader.scope().resolve(&ty.path, Namespace::Type).is_library()
        && crate::arrays::type_name(&reader.scope(), &ty.path).is_none()
        && matches!(twin, Type::Path(twin) if twin.qself.is_some()))
}

fn trait_skips(path: &syn::Path, method: &syn::Ident, scope: &Scope) -> bool {
    let origin = scope.resolve(path, Namespace::Type);
    let methods = origin
        .as_trait()
        .filter(|found| found.annotated)
        .map(|found| &found.methods);
    methods
        .and_then(|methods| methods.get(&method.to_string()))
        .is_some_and(|found| !found.annotated)
}

/// Whether a trait of this file has no twin, and yet floats in its methods' signatures.
fn has_plain_floats(path: &syn::Path, reader: &Reader) -> bool {
    let origin = reader.scope().resolve(path, Namespace::Type);
    let Some(methods) = origin
        .as_trait()
        .filter(|found| !found.annotated)
        .map(|found| &found.methods)
    else {
        return false;
    };
    let mut types = methods.values().flat_map(|method| {
        method
            .inputs
            .iter()
            .map(|input| &input.0)
            .chain([&method.output])
    });
    types.any(|ty| reader.text(ty).contains(&Kind::is_float))
}

/// Whether the twin must not have this trait, or has it from its own declaration.
fn is_supplied(path: &syn::Path, item: &ItemImpl, reader: &Reader) -> bool {
    let origin = reader.scope().resolve(path, Namespace::Type);
    let is_plain_type = matches!(&*item.self_ty, Type::Path(ty) if ty.path.segments.iter().all(|step| step.arguments.is_none()));
    let is_declared_here = matches!(&reader.self_kind, Kind::Named(named) if !named.scope.methods(&named.name, "fmt").is_empty());
    match origin.name() {
        _ if origin.definition().is_some() => false,
        "Copy" | "Send" | "Sync" | "Serialize" | "Deserialize" => true,
        // The usual body, `*self`, would call itself.
        "Clone" => matches!(&reader.self_kind, Kind::Named(named) if named.is_copy()),
        "Error" => is_plain_type,
        "Debug" | "Display" => is_plain_type && !is_declared_here,
        _ => false,
    }
}

/// An `impl` header cannot reach a twin through an associated type, unless its trait names the mode.
fn header_type(ty: &Type, types: &TypeMap, reader: &Reader, trait_has_mode: bool) -> Type {
    match ty {
        Type::Reference(reference) => Type::Reference(syn::TypeReference {
            elem: header_type(&reference.elem, types, reader, trait_has_mode).into(),
            ..reference.clone()
        }),
        Type::Path(syn::TypePath {
            qself: None, path, ..
        }) if !path
            .get_ident()
            .is_some_and(|name| reader.is_parameter(name)) =>
        {
            if let Some(target) = types.unalias(path) {
                return header_type(&target, types, reader, trait_has_mode);
            }
            let origin = reader.scope().resolve(path, Namespace::Type);
            match origin.annotated() {
                None if trait_has_mode
                    && path.segments.iter().all(|step| step.arguments.is_none()) =>
                {
                    parse_quote!(<#ty as #Rt::Traced<#M>>::Twin)
                }
                None if !origin.is_library() => {
                    let twin = types
                        .beside(&types.within(path, |mapper, path| mapper.visit_path_mut(path)));
                    parse_quote!(#twin)
                }
                _ => types.twin(ty, Strictness::Lenient),
            }
        }
        _ => types.twin(ty, Strictness::Lenient),
    }
}

struct Writer<'a> {
    item: &'a ItemImpl,
    context: &'a Context,
    types: &'a TypeMap<'a>,
    owner: Owner,
    twin_type: &'a Type,
    on_twin: Vec<TokenStream>,
    on_original: Vec<TokenStream>,
    methods: Vec<TokenStream>,
    /// The compiled forms.
    forms: Vec<TokenStream>,
    /// The keys of the methods whose twins take `&self` for `self`, and the condition for that.
    borrowing: Vec<(Literal, Option<WherePredicate>)>,
}

impl Writer<'_> {
    fn method(&mut self, method: &ImplItemFn, errors: &mut Errors) {
        if method.sig.asyncness.is_some() {
            return;
        }
        let context = self.context.inner(&method.attrs, errors);
        let (name, trait_path) = (
            &method.sig.ident,
            self.item.trait_.as_ref().map(|(path, _)| path),
        );
        let (visibility, has_twin_type) =
            (&method.vis, self.owner.receiving != Receiving::Original);
        let mirror =
            mirrors::on_original(&method.sig).filter(|_| trait_path.is_none() && has_twin_type);
        self.on_original
            .extend(mirror.map(|mirror| quote!(#[doc(hidden)] #visibility #mirror)));
        if context.options.skip
            || trait_path.is_some_and(|path| trait_skips(path, name, &context.scope))
        {
            return self.skipped(method, &context, errors);
        }
        let has_passive_self = method
            .sig
            .receiver()
            .is_some_and(|receiver| is_passive(&receiver.attrs));
        let mut owner = self.owner.clone();
        if has_passive_self && trait_path.is_none() {
            owner.receiving = Receiving::Original;
        } else if owner.receiving == Receiving::AsDeclared
            && method
                .sig
                .output
                .to_token_stream()
                .to_string()
                .contains(['&', '\''])
        {
            // A second lifetime would make elision ambiguous.
            owner.receiving = Receiving::Twin;
        }
        let visibility = if trait_path.is_some() {
            &parse_quote!(pub)
        } else {
            &method.vis
        };
        let function = Function::new(
            &method.attrs,
            visibility,
            &method.sig,
            Some(&method.block),
            &owner,
            &context.scope,
        );
        if trait_path.is_none() && has_twin_type {
            self.mirror(method, owner.receiving);
        }
        Order::for_method(&function, self.item, &context);
        let target = if owner.receiving == Receiving::Original {
            let twin = self.twin(method, &function, &context, errors);
            self.on_original.push(quote!(#[doc(hidden)] #twin));
            if matches!(&owner.self_kind, Kind::Named(named) if named.data.annotated) {
                self.on_twin.push(forward_to_original(&function));
            }
            Target::Method {
                name: hosted(name),
                has_mode: true,
            }
        } else {
            let twin = self.twin(method, &function, &context, errors);
            self.on_twin.push(twin);
            let (twin_type, twin_trait) = (
                self.twin_type,
                trait_path.map(|path| self.types.trait_path(path)),
            );
            match (method.sig.receiver(), trait_path) {
                (Some(_), None) => Target::Method {
                    name: name.clone(),
                    has_mode: false,
                },
                (_, None) => Target::Path(quote!(<#twin_type>::#name)),
                (_, Some(_)) => Target::Path(quote!(<#twin_type as #twin_trait>::#name)),
            }
        };
        let compiled = Order::deliver(&function, &mut self.forms);
        // The companions of a trait's method are inherent, so the type must be ours and the name free.
        let methods = |name: &str| match &owner.self_kind {
            Kind::Named(named) => named.scope.methods(&named.name, name).len(),
            _ => 0,
        };
        let is_alone = matches!(&owner.self_kind, Kind::Named(named) if named.method(&name.to_string()).is_some_and(|only| only.in_trait));
        if trait_path.is_none() || !owner.is_foreign_trait && !has_passive_self && is_alone {
            self.on_original.extend(companion::all(
                (&function, compiled.as_ref()),
                &target,
                &context,
                |name| methods(name) > 0,
                errors,
            ));
        }
    }

    fn twin(
        &mut self,
        method: &ImplItemFn,
        function: &Function,
        context: &Context,
        errors: &mut Errors,
    ) -> TokenStream {
        if deferred::is_due(&method.attrs) {
            let (mut method, header) = (
                method.clone(),
                ItemImpl {
                    attrs: Vec::new(),
                    items: Vec::new(),
                    ..self.item.clone()
                },
            );
            deferred::move_last(&mut method.attrs, context, Some(header.into_token_stream()));
            return method.into_token_stream();
        }
        let is_hosted = function.owner.receiving == Receiving::Original;
        let name = if is_hosted {
            hosted(&method.sig.ident)
        } else {
            method.sig.ident.clone()
        };
        let trait_path = self.item.trait_.as_ref().map(|(path, _)| path);
        let twin = super::blocks::twin(
            function,
            context,
            trait_path,
            (&name, &method.vis.to_token_stream(), is_hosted),
            errors,
        );
        self.methods.push(twin.clone());
        twin
    }

    /// Tells callers how the twin of an inherent method takes its receiver.
    fn mirror(&mut self, method: &ImplItemFn, receiving: Receiving) {
        let is_bare = method
            .sig
            .receiver()
            .is_some_and(|receiver| matches!(receiver.kind, syn::ReceiverKind::Value));
        let (by_value, borrows) = match receiving {
            Receiving::Borrowed if is_bare => (quote!(&self), Some(None)),
            Receiving::AsDeclared if is_bare => (
                quote!(self: <Self as #Rt::Receive>::By<'_>),
                Some(Some(parse_quote!(Self: #Rt::WasCopy))),
            ),
            _ => (quote!(self), None),
        };
        let (visibility, key) = (&method.vis, method_key(&method.sig.ident));
        self.on_twin.extend(
            mirrors::on_twin(&method.sig, &by_value).map(|mirror| quote!(#visibility #mirror)),
        );
        self.borrowing
            .extend(borrows.map(|condition| (key, condition)));
    }

    /// The twin of a trait still needs the method, unless the trait skips it too.
    fn skipped(&mut self, method: &ImplItemFn, context: &Context, errors: &mut Errors) {
        let Some((path, _)) = &self.item.trait_ else {
            return;
        };
        let name = &method.sig.ident;
        if trait_skips(path, name, &context.scope) {
            // Were that not so, the twin would have the trait's default in place of this method.
            let marker = crate::names::skip_marker(name);
            self.on_twin.push(quote!(fn #marker() {}));
        } else {
            let message = format!(
                "`{name}` has `#[differentiate(skip)]`, so differentiated code cannot call it"
            );
            let (block, none) = (
                parse_quote!({ ::core::panic!(#message) }),
                syn::Visibility::Inherited,
            );
            let owner = Owner {
                prefix: None,
                ..self.owner.clone()
            };
            let function = Function::new(
                &[],
                &none,
                &method.sig,
                Some(&block),
                &owner,
                &context.scope,
            );
            self.on_twin
                .push(function.twin(name, &TokenStream::new(), false, errors));
        }
    }
}

/// A twin that is given to `#[passive] self` must carry no derivative.
fn forward_to_original(function: &Function) -> TokenStream {
    let mut signature = function.signature.clone();
    let mut names = Vec::new();
    for (position, input) in signature.inputs.iter_mut().enumerate() {
        match input {
            syn::FnArg::Receiver(receiver) => receiver.attrs.clear(),
            syn::FnArg::Typed(typed) => {
                let name = crate::names::temporary("argument", position);
                let ty = function.parameter_type(position, &typed.ty);
                *typed = parse_quote!(#name: #ty);
                names.push(name);
            }
        }
    }
    let output = function.reader.output(&signature.output);
    let Some(receiver) = signature.receiver().filter(|_| {
        !output.contains(&|kind| {
            matches!(
                kind,
                Kind::Ref(_) | Kind::Mut(_) | Kind::Iter(_) | Kind::Callable(_)
            )
        })
    }) else {
        return TokenStream::new();
    };
    let (own, twin, visibility) = (
        receiver.self_token,
        hosted(&signature.ident),
        function.visibility,
    );
    let write_back = matches!(receiver.kind, syn::ReceiverKind::Reference(_, _, Some(_))).then(
        || quote!(*#own = #Rt::Lift::<#M>::lift(&plain, &mut #Rt::Constants, &#Rt::Arena::new());),
    );
    if !signature
        .generics
        .params
        .iter()
        .all(|parameter| matches!(parameter, syn::GenericParam::Lifetime(_)))
        || !function.owner.generics.params.is_empty()
    {
        return TokenStream::new();
    }
    signature.constness = None;
    signature.output = function.output();
    quote! {
        #[track_caller] #visibility #signature {
            let mut plain = #Rt::plain::<#M, #Rt::MaybeActive, _>(&#own);
            let result = plain.#twin::<#M>(#(#names),*);
            #write_back
            result
        }
    }
}
