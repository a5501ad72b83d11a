//! Twins whose body reaches the tape as one block: `custom_vjp`, `checkpoint` and `preaccumulate`.
//!
//! The runtime's module for each option shows the code that is written here.

mod argument;
mod plain_step;
mod spared;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, ToTokens};
use syn::visit_mut::VisitMut;
use syn::{
    parse_quote, Error, FnArg, GenericParam, Path, ReceiverKind, Result, ReturnType, Signature,
    TraitItemFn, Type,
};

use super::function::Function;
use super::{Context, Errors};
use crate::analyse::Role;
use crate::names::{code, runtime_at, substitute, temporary, Rt, M};
use crate::options::{Block, Options};
use crate::syntax::mentions;
use argument::Argument;

/// [`Function::twin`], as the function's options ask. `trait_path` is that of the `impl` around it.
pub fn twin(
    function: &Function,
    context: &Context,
    trait_path: Option<&Path>,
    (name, visibility, has_mode): (&Ident, &TokenStream, bool),
    errors: &mut Errors,
) -> TokenStream {
    let Some((block, at)) = &context.options.block else {
        return ordinary_twin(function, name, visibility, has_mode, errors);
    };
    if let Err(error) = check(function, *at) {
        // An option on a whole `impl` or `mod` that only saves tape applies where it can.
        let is_custom = matches!(block, Block::Custom(_));
        if is_custom || context.demanded.block.is_some() {
            errors.add(error);
        }
        let block = function.block.clone();
        let stub = block.map(|own| {
            if is_custom {
                parse_quote!({ loop {} })
            } else {
                own
            }
        });
        let function = with(function, function.signature.clone(), stub);
        return ordinary_twin(&function, name, visibility, has_mode, errors);
    }

    let declaration = with(function, function.signature.clone(), None);
    let declaration = declaration.twin(name, &TokenStream::new(), has_mode, errors);
    let Ok(TraitItemFn { attrs, mut sig, .. }) = syn::parse2(declaration) else {
        return function.twin(name, visibility, has_mode, errors);
    };
    let (arguments, prelude) = Argument::all(function, &mut sig);
    let writer = Writer {
        function,
        trait_path,
        arguments,
        at: *at,
    };
    let body = match block {
        Block::Custom(vjp) => writer.custom(vjp, &context.options),
        Block::Checkpoint => writer.around_body(&writer.checkpoint(), errors),
        Block::Preaccumulate => writer.around_body(&writer.preaccumulate(), errors),
    };
    quote!(#(#attrs)* #visibility #sig { #prelude #body })
}

/// The twin of a body that is taped statement by statement.
fn ordinary_twin(
    function: &Function,
    name: &Ident,
    visibility: &TokenStream,
    has_mode: bool,
    errors: &mut Errors,
) -> TokenStream {
    spared::calls(
        function,
        plain_step::twin(function, name, visibility, has_mode, errors),
    )
}

fn with<'a>(
    function: &Function<'a>,
    signature: Signature,
    block: Option<syn::Block>,
) -> Function<'a> {
    Function {
        signature,
        block,
        reader: function.reader.clone(),
        parameters: function.parameters.clone(),
        losses: function.losses.clone(),
        order: Default::default(),
        ..*function
    }
}

/// A block copies its arguments and results between their plain and twin types, so it must know them.
fn check(function: &Function, at: Span) -> Result<()> {
    let owner = function.owner;
    let is_type_parameter = |word: &Ident| {
        let mut parameters = function.signature.generics.type_params();
        parameters.any(|parameter| parameter.ident == *word)
    };
    let is_open = |ty: &Type| {
        mentions(ty, &|word| {
            word == "impl"
                || word == "dyn"
                || word == "Self" && owner.self_type.is_none()
                || is_type_parameter(word) && !function.is_plain_parameter(word)
        })
    };
    let has_open_owner = owner.generics.type_params().next().is_some();
    if has_open_owner || function.signature.receiver().is_some() && owner.self_type.is_none() {
        return Err(Error::new(at, OPEN_TYPE));
    }
    for (input, (_, role)) in function.signature.inputs.iter().zip(&function.parameters) {
        let FnArg::Typed(typed) = input else { continue };

        if *role == Role::Active && is_open(&typed.ty) {
            return Err(Error::new_spanned(&typed.ty, OPEN_TYPE));
        }
    }
    match &function.signature.output {
        ReturnType::Type(_, ty) if is_open(ty) => Err(Error::new_spanned(ty, OPEN_TYPE)),
        ReturnType::Type(_, ty) if argument::borrows(ty) => Err(Error::new_spanned(
            ty,
            "with this option the result cannot borrow; return it by value",
        )),
        _ => Ok(()),
    }
}

const OPEN_TYPE: &str = "`custom_vjp`, `checkpoint` and `preaccumulate` need concrete types; \
    put the option on a function that has them, or mark the generic parameter `#[passive]`";

struct Writer<'a> {
    function: &'a Function<'a>,
    trait_path: Option<&'a Path>,
    arguments: Vec<Argument>,
    at: Span,
}

/// `(a, (b, ()))`
fn list(items: impl DoubleEndedIterator<Item = TokenStream>) -> TokenStream {
    items.rfold(quote!(()), |rest, item| quote!((#item, #rest)))
}

impl Writer<'_> {
    fn active(&self) -> impl DoubleEndedIterator<Item = &Argument> {
        self.arguments.iter().filter(|argument| argument.is_active)
    }

    fn passive(&self) -> impl DoubleEndedIterator<Item = &Argument> {
        self.arguments.iter().filter(|argument| !argument.is_active)
    }

    fn written(&self) -> impl Iterator<Item = &Ident> {
        let written = self.active().filter(|argument| argument.is_mutable());
        written.map(|argument| &argument.name)
    }

    /// The function's name, and its active arguments.
    fn head(&self) -> TokenStream {
        let name = self.function.signature.ident.to_string();
        let active = list(self.active().map(Argument::borrowed));
        quote!(#name, &#active)
    }

    fn kept(&self) -> TokenStream {
        list(self.passive().map(Argument::kept))
    }

    /// The pattern for the owned copies of the active arguments.
    fn copies(&self) -> TokenStream {
        list(self.active().map(|Argument { name, .. }| quote!(mut #name)))
    }

    /// A closure that calls `callee` now, on copies of the active arguments and the real passive ones.
    fn now(&self, callee: &TokenStream) -> TokenStream {
        let (copies, arguments) = (self.copies(), self.arguments.iter().map(Argument::now));
        let outputs = self.outputs(&code!(self.at=> #callee(#(#arguments),*)));
        code!(self.at=> |#copies| #outputs)
    }

    /// The parameters of a closure that runs later, and its arguments for the function.
    fn later(&self) -> (TokenStream, TokenStream) {
        let copies = self.copies();
        let kept = list(
            self.passive()
                .map(|argument| argument.name.to_token_stream()),
        );
        let arguments = self.arguments.iter().map(Argument::later);
        (quote!(#copies, #kept), quote!(#(#arguments,)*))
    }

    /// The result if there is one, then each active `&mut` argument: bare for one, else a tuple.
    fn join(&self, written: impl Iterator<Item = Ident>) -> TokenStream {
        let has_result = matches!(self.function.signature.output, ReturnType::Type(..));
        let result = has_result.then(|| temporary("result", 0));
        match &result.into_iter().chain(written).collect::<Vec<_>>()[..] {
            [only] => quote!(#only),
            several => quote!((#(#several),*)),
        }
    }

    fn outputs(&self, call: &TokenStream) -> TokenStream {
        let (result, outputs) = (temporary("result", 0), self.join(self.written().cloned()));
        quote!({ let #result = #call; #outputs })
    }

    /// Takes apart what the runtime returned.
    fn finish(&self, block: &TokenStream) -> TokenStream {
        let (rt, result) = (runtime_at(self.at), temporary("result", 0));
        let after = || (0..self.written().count()).map(|position| temporary("after", position));
        let (outputs, written, after) = (self.join(after()), self.written(), after());
        code! {self.at=>
            let #result = ();
            let #outputs = #block;
            #(#rt::put_back(#written, #after);)*
            #result
        }
    }

    fn original(&self) -> TokenStream {
        let Signature {
            ident, generics, ..
        } = &self.function.signature;
        let generics = generics.params.iter().filter_map(|generic| match generic {
            GenericParam::Type(generic) => Some(&generic.ident),
            GenericParam::Const(generic) => Some(&generic.ident),
            GenericParam::Lifetime(_) => None,
        });
        let owner = self.function.owner.self_type.iter();
        let trait_path = self.trait_path.map(|path| {
            let path = self.spell_self(path, |ty| quote!(#ty));
            quote!(as #path)
        });
        quote!(#(<#owner #trait_path>::)* #ident::<#(#generics),*>)
    }

    /// In a twin, `Self` is the twin type.
    fn spell_self(&self, path: &Path, spell: impl Fn(&Type) -> TokenStream) -> TokenStream {
        let owner = self.function.owner.self_type.as_ref();
        substitute(path.to_token_stream(), &|word| {
            owner.filter(|_| word == "Self").map(&spell)
        })
    }

    fn custom(&self, vjp: &Path, options: &Options) -> TokenStream {
        let (rt, head, kept) = (runtime_at(self.at), self.head(), self.kept());
        let (original, (parameters, arguments)) = (self.original(), self.later());
        let rule = |method: &str, path: &Path, extra: TokenStream| {
            let at = syn::spanned::Spanned::span(path);
            let (method, path) = (
                Ident::new(method, at),
                self.spell_self(path, |ty| quote!(<#ty>)),
            );
            code!(at=> .#method(|#parameters, #extra| #path(#arguments #extra)))
        };
        let (seed, direction) = (code!(self.at=> seed), code!(self.at=> direction));
        let jvp = options.custom_jvp.as_ref();
        let jvp = jvp.map(|path| rule("jvp", path, direction.clone()));
        let hvp = options.custom_hvp.as_ref();
        let hvp = hvp.map(|path| rule("hvp", path, quote!(#seed, #direction)));
        let vjp = rule("vjp", vjp, seed);
        let again = (!self.passive().any(Argument::is_mutable)).then(|| {
            let outputs = self.outputs(&code!(self.at=> #original(#arguments)));
            code!(self.at=> .again(|#parameters| #outputs))
        });
        let now = self.now(&original);
        self.finish(&code! {self.at=>
            #rt::Custom::<#M, _, _, _>::call(#head, #kept, #now) #again #jvp #hvp #vjp
        })
    }

    fn checkpoint(&self) -> TokenStream {
        let (rt, head, kept) = (runtime_at(self.at), self.head(), self.kept());
        let body = temporary("body", 0);
        let now = self.now(&body.to_token_stream());
        let (parameters, arguments) = self.later();
        let outputs = self.outputs(&code!(self.at=> #body(#arguments)));
        code!(self.at=> #rt::checkpoint::<#M, _, _, _>(#head, #kept, #now, move |#parameters| #outputs))
    }

    fn preaccumulate(&self) -> TokenStream {
        let (rt, head) = (runtime_at(self.at), self.head());
        let now = self.now(&temporary("body", 0).into_token_stream());
        code!(self.at=> #rt::preaccumulate::<#M, _, _>(#head, #now))
    }

    /// Defines the rewritten body as a closure, and runs it inline or through `block`.
    fn around_body(&self, block: &TokenStream, errors: &mut Errors) -> TokenStream {
        let (rt, body) = (runtime_at(self.at), temporary("body", 0));
        let (closure, finish) = (self.body_closure(errors), self.finish(block));
        let arguments = self.arguments.iter().map(|argument| &argument.name);
        code! {self.at=>
            let #body = #closure;
            if #rt::runs_inline::<#M>() {
                return #body(#(#arguments),*);
            }
            #finish
        }
    }

    fn body_closure(&self, errors: &mut Errors) -> TokenStream {
        let (mut signature, mut block) =
            (self.function.signature.clone(), self.function.block.clone());
        if let Some(receiver) = signature.receiver() {
            let name = Ident::new("__receiver", receiver.self_token.span);
            let is_value = !matches!(receiver.kind, ReceiverKind::Reference(..));
            let mutability = receiver.mutability.filter(|_| is_value);
            let ty = argument::receiver_type(receiver);
            signature.inputs[0] = parse_quote!(#mutability #name: #ty);
            block
                .iter_mut()
                .for_each(|block| RenameSelf.visit_block_mut(block));
        }
        let function = with(self.function, signature, block);
        let twin = ordinary_twin(
            &function,
            &temporary("body", 0),
            &TokenStream::new(),
            false,
            errors,
        );
        let mut tokens: Vec<_> = twin.into_iter().collect();
        let body = tokens.pop();
        let Ok(TraitItemFn { mut sig, .. }) = syn::parse2(quote!(#(#tokens)*;)) else {
            return quote!(::core::unreachable!());
        };
        // A closure cannot write `impl Trait`, so it learns that type from a witness.
        let (mut witnesses, mut prelude) = (TokenStream::new(), TokenStream::new());
        for (position, (input, argument)) in sig.inputs.iter_mut().zip(&self.arguments).enumerate()
        {
            match input {
                FnArg::Typed(typed) if mentions(&typed.ty, &|word| word == "impl") => {
                    let (name, borrowed) = (&argument.name, argument.borrowed());
                    let witness = temporary("witness", position);
                    let pattern = std::mem::replace(&mut *typed.pat, parse_quote!(#name));
                    witnesses.extend(quote!(let #witness = #Rt::type_of(#borrowed);));
                    prelude
                        .extend(quote!([#witness, #Rt::type_of(#borrowed)]; let #pattern = #name;));
                }
                _ => {}
            }
        }
        Loosen.visit_signature_mut(&mut sig);
        let Signature { inputs, output, .. } = sig;
        quote!({ #witnesses move |#inputs| #output { #prelude #body } })
    }
}

/// A closure cannot have a parameter called `self`.
struct RenameSelf;

impl RenameSelf {
    fn renamed(word: &Ident) -> Option<Ident> {
        (word == "self").then(|| Ident::new("__receiver", word.span()))
    }
}

impl VisitMut for RenameSelf {
    fn visit_expr_path_mut(&mut self, expr: &mut syn::ExprPath) {
        if let Some(name) = expr.path.get_ident().and_then(Self::renamed) {
            expr.path = name.into();
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        call.tokens = substitute(std::mem::take(&mut call.tokens), &|word| {
            Self::renamed(word).map(Ident::into_token_stream)
        });
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        if let syn::Item::Macro(rules) = item {
            self.visit_macro_mut(&mut rules.mac);
        }
    }
}

/// Makes a function's parameter types fit a closure that is given short-lived copies.
struct Loosen;

impl VisitMut for Loosen {
    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        if lifetime.ident != "static" {
            lifetime.ident = Ident::new("_", lifetime.ident.span());
        }
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::ImplTrait(_) => *ty = parse_quote!(_),
            _ => syn::visit_mut::visit_type_mut(self, ty),
        }
    }
}
