//! What the survey keeps of a struct, an enum or a function's signature.

use quote::ToTokens;
use syn::visit::Visit;
use syn::{Attribute, FnArg, Generics, ReceiverKind, ReturnType, Signature};

use crate::options::{derives, is_passive};
use crate::vocabulary::{is_std_name, is_std_trait};

/// A struct or enum.
#[derive(Clone)]
pub struct Data {
    pub annotated: bool,
    pub derives_copy: bool,
    pub derives_clone: bool,
    pub derives_error: bool,
    /// For one without the attribute: the `impl` that declares its twin, and the item to make that from.
    pub adoption: Option<(super::Identity, String)>,
    pub parameters: Vec<String>,
    pub has_lifetime: bool,
    pub has_bounds: bool,
    pub generics: String,

    /// Names or positions, with their types. Those of an enum start with the variant and a dot.
    pub fields: Vec<(String, String)>,
    pub passive_fields: Vec<String>,
    pub variants: Vec<(String, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Receiver {
    Value,
    Shared,
    Other,
}

#[derive(Clone)]
pub struct Function {
    pub annotated: bool,
    pub in_trait: bool,
    pub receiver: Option<Receiver>,
    pub parameters: Vec<String>,
    /// Whether a bound is `Copy`, or a trait from outside `std` that may imply it.
    pub may_need_copy: bool,
    /// The types of the arguments, the receiver included, and whether each is `#[passive]`.
    pub inputs: Vec<(String, bool)>,
    pub output: String,
    /// The type of the `impl` around it.
    pub owner: Option<String>,
    /// The last name of the trait of that `impl`.
    pub trait_name: Option<String>,
    /// The receiver, as a type.
    pub receiver_type: Option<String>,
    /// Each generic parameter with its bounds, and each `where` predicate, the `impl`'s included.
    pub generics: Vec<String>,
    pub predicates: Vec<String>,
}

impl Data {
    /// A struct or enum.
    pub fn of_item(item: &syn::DeriveInput, annotated: bool) -> Self {
        let mut data = Self::of(&item.attrs, &item.generics, annotated);
        match &item.data {
            syn::Data::Struct(item) => data.add_fields("", &item.fields),
            syn::Data::Enum(item) => item.variants.iter().for_each(|variant| {
                data.variants
                    .push((variant.ident.to_string(), variant.fields.len()));
                data.add_fields(&format!("{}.", variant.ident), &variant.fields);
            }),
            syn::Data::Union(_) => {}
        }
        data
    }

    fn of(attributes: &[Attribute], generics: &Generics, annotated: bool) -> Self {
        let derived = derives(attributes);
        let has = |wanted: &str| derived.iter().any(|name| name == wanted);
        Self {
            annotated,
            derives_copy: has("Copy"),
            derives_clone: has("Clone"),
            derives_error: has("Error"),
            adoption: None,
            parameters: parameters(generics),
            has_lifetime: generics.lifetimes().next().is_some(),
            has_bounds: crate::syntax::has_bounds(generics),
            generics: text(generics),

            fields: Vec::new(),
            passive_fields: Vec::new(),
            variants: Vec::new(),
        }
    }

    fn add_fields(&mut self, prefix: &str, fields: &syn::Fields) {
        for (member, field) in fields.members().zip(fields) {
            let name = format!("{prefix}{}", text(&member));
            self.passive_fields
                .extend(is_passive(&field.attrs).then(|| name.clone()));
            self.fields.push((name, text(&field.ty)));
        }
    }
}

impl Function {
    /// Whether it has no twin, and no type parameter through which an active value could pass.
    pub fn is_plain_code(&self) -> bool {
        !self.annotated && !self.is_generic()
    }

    pub fn is_generic(&self) -> bool {
        !self.parameters.is_empty() || self.inputs.iter().any(|input| input.0.contains("impl "))
    }

    /// Whether the argument at this position is a constant in the twin too.
    pub fn takes_plain(&self, position: usize) -> bool {
        self.is_plain_code() || self.inputs.get(position).is_some_and(|input| input.1)
    }

    /// Whether the type at this position names a generic parameter that an active one names too,
    /// and so is a twin even if it is `#[passive]`.
    pub fn shares_type_with_active(&self, position: usize) -> bool {
        let names = |ty: &str, name: &str| {
            ty.split(|c: char| !c.is_alphanumeric() && c != '_')
                .any(|word| word == name)
        };
        let is_active = |name: &str| {
            self.inputs
                .iter()
                .any(|(ty, passive)| !passive && (ty == "_" || names(ty, name)))
        };
        self.inputs.get(position).is_some_and(|(ty, _)| {
            self.parameters
                .iter()
                .any(|name| names(ty, name) && is_active(name))
        })
    }

    /// A member of this `impl`.
    pub fn in_impl(item: &syn::ItemImpl, signature: &Signature, annotated: bool) -> Self {
        let output = item.items.iter().find_map(|member| match member {
            syn::ImplItem::Type(ty) if ty.ident == "Output" => Some(text(&ty.ty)),
            _ => None,
        });
        let trait_name = item
            .trait_
            .as_ref()
            .and_then(|(path, _)| path.segments.last());
        let mut function = Self::of(signature, annotated);
        function.in_trait = trait_name.is_some();
        function.trait_name = trait_name.map(|name| name.ident.to_string());
        function.owner = Some(text(&item.self_ty));
        function.parameters.extend(parameters(&item.generics));
        function.add_generics(&item.generics);
        let spelt = function.output.replace(" :: ", "::");
        function.output = spelt.replace("Self::Output", output.as_deref().unwrap_or("_"));
        function
    }

    /// An annotated function of an `impl` or trait with these generics, or of none.
    pub fn owned_by(owner: Option<&syn::Type>, generics: &Generics, signature: &Signature) -> Self {
        let mut function = Self::of(signature, true);
        function.owner = owner.map(text);
        function.add_generics(generics);
        function
    }

    fn add_generics(&mut self, generics: &Generics) {
        self.generics.extend(generics.params.iter().map(text));
        let predicates = generics.where_clause.iter().flat_map(|all| &all.predicates);
        self.predicates.extend(predicates.map(text));
    }

    pub fn of(signature: &Signature, annotated: bool) -> Self {
        let input = |input: &FnArg| match input {
            FnArg::Receiver(receiver) => ("_".to_owned(), is_passive(&receiver.attrs)),
            FnArg::Typed(typed) => (text(&typed.ty), is_passive(&typed.attrs)),
        };
        let mut function = Self {
            annotated,
            in_trait: false,
            receiver: signature.receiver().map(|receiver| match receiver.kind {
                ReceiverKind::Value => Receiver::Value,
                ReceiverKind::Reference(_, _, None) => Receiver::Shared,
                _ => Receiver::Other,
            }),
            parameters: parameters(&signature.generics),
            may_need_copy: may_need_copy(signature),
            inputs: signature.inputs.iter().map(input).collect(),
            output: match &signature.output {
                ReturnType::Default => "()".into(),
                ReturnType::Type(_, ty) => text(ty),
            },
            owner: None,
            trait_name: None,
            receiver_type: signature.receiver().map(|receiver| match &receiver.kind {
                ReceiverKind::Reference(_, _, None) => "&Self".into(),
                ReceiverKind::Reference(..) => "&mut Self".into(),
                ReceiverKind::Typed(_, ty) => text(ty),
                _ => "Self".into(),
            }),
            generics: Vec::new(),
            predicates: Vec::new(),
        };
        function.add_generics(&signature.generics);
        #[cfg(feature = "misreading")]
        let function = super::misreading::function(&signature.ident, function);
        function
    }
}

pub(super) fn parameters(generics: &Generics) -> Vec<String> {
    let name = |parameter: &syn::GenericParam| match parameter {
        syn::GenericParam::Type(parameter) => Some(parameter.ident.to_string()),
        syn::GenericParam::Const(parameter) => Some(parameter.ident.to_string()),
        syn::GenericParam::Lifetime(_) => None,
    };
    generics.params.iter().filter_map(name).collect()
}

fn may_need_copy(signature: &Signature) -> bool {
    struct Bounds(bool);
    impl Visit<'_> for Bounds {
        fn visit_trait_bound(&mut self, bound: &syn::TraitBound) {
            let name = bound
                .path
                .segments
                .last()
                .map(|last| last.ident.to_string());
            let name = name.unwrap_or_default();
            self.0 |= name == "Copy" || !is_std_name(&name) && !is_std_trait(&name);
        }

        fn visit_type_trait_object(&mut self, _: &syn::TypeTraitObject) {}

        fn visit_return_type(&mut self, _: &ReturnType) {}
    }
    let mut bounds = Bounds(false);
    bounds.visit_signature(signature);
    bounds.0
}

pub(super) fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string()
}
