//! Conversions where a value meets code that wants another type.

use proc_macro2::{Span, TokenStream};
use quote::quote;

use super::{Rewriter, Want};
use crate::analyse::{Callee, Level};
use crate::body::{Expr, Node};
use crate::kind::Kind;
use crate::names::{code, runtime_at, Rt, M};
use crate::vocabulary::is_typed_by_context;

/// Whether a probe may take the value's type to be complete.
#[derive(Clone, Copy, PartialEq)]
pub enum Depth {
    /// As `Shallow`, and the type may be left to what is expected.
    Chosen,
    Shallow,
    Deep,
    /// As `Deep`, but floats become `Copy` numbers rather than twins.
    Lending,
}

/// Converts to the expected type, or to a twin where none is expected.
pub fn fit(
    code: &TokenStream,
    arena: &TokenStream,
    level: Level,
    depth: Depth,
    span: Span,
) -> TokenStream {
    let rt = runtime_at(span);
    let certainty = certainty(level, span);
    let depth = match depth {
        Depth::Chosen => code!(span=> chosen),
        Depth::Shallow => code!(span=> shallow),
        Depth::Deep => code!(span=> deep),
        Depth::Lending => code!(span=> lending),
    };
    // rustc reports an error here at the attribute, unless this has the user's span.
    let fit = proc_macro2::Ident::new("__fit", span);
    let run = run(&quote!(#fit), span);
    code! {span=>
        match #rt::Fit::<#M, #certainty, _, _>::new(#code, #arena) {
            #fit if false => #fit.target(),
            #fit => #fit.#depth().plan().#run,
        }
    }
}

/// A call with the user's own span, so that a panic in it names the user's line.
pub fn run(arguments: &TokenStream, span: Span) -> TokenStream {
    quote::quote_spanned!(span=> run(#arguments))
}

pub fn certainty(level: Level, span: Span) -> TokenStream {
    let rt = runtime_at(span);
    if level == Level::Active {
        code!(span=> #rt::ActiveValue)
    } else {
        code!(span=> #rt::MaybeActive)
    }
}

impl Rewriter<'_> {
    /// Converts `code`, the natural form of `expr`, as far as `want` needs it.
    pub(super) fn convert(&mut self, expr: &Expr, code: TokenStream, want: Want) -> TokenStream {
        let (kind, level) = (self.kinds.of(expr), self.activity.level(expr));
        if !want.converts()
            || kind.is_plain()
            || self.is_open(expr)
            || matches!(kind.peeled(), Kind::Closure(_) | Kind::Callable(_))
        {
            return code;
        }
        let is_traced = level > Level::Passive;
        if want == Want::Twin && is_traced && self.is_twin(expr)
            || is_traced && matches!(kind, Kind::Iter(_))
        {
            return code;
        }
        if want == Want::Twin && kind.is_float() {
            return match level {
                Level::Passive => code!(expr.span=> #Rt::Active::<#M, _>::constant(#code)),
                _ => code!(expr.span=> #Rt::scalar::<#M, _, _>(#code)),
            };
        }
        let code = match kind {
            // Only a bare variable can be read while a method call around has reserved it.
            Kind::Mut(_)
                if !is_traced
                    || expr
                        .variable()
                        .is_some_and(|variable| self.reserved.contains(&variable)) =>
            {
                return code
            }
            Kind::Mut(_) if expr.is_place() => quote!(&mut *#code),
            _ => code,
        };
        let is_complete = matches!(&expr.node, Node::Call(function, _) if matches!(self.kinds.callee(function), Callee::Item(_)));
        let depth = if !is_traced || is_complete || self.activity.is_mixed(expr) {
            Depth::Deep
        } else if matches!(expr.node, Node::Method(_) | Node::Call(..)) && want == Want::Twin {
            Depth::Chosen
        } else {
            Depth::Shallow
        };
        self.fit(&code, level, depth, expr.span)
    }

    pub(super) fn fit(
        &mut self,
        code: &TokenStream,
        level: Level,
        depth: Depth,
        span: Span,
    ) -> TokenStream {
        fit(code, &self.arena(), self.provable(level), depth, span)
    }

    /// The level that a compile error may rely on.
    pub(super) fn provable(&self, level: Level) -> Level {
        if self.may_get_constants {
            level.min(Level::Maybe)
        } else {
            level
        }
    }

    /// Whether a traced expression is certain to have no plain float in its type.
    pub(super) fn is_twin(&self, expr: &Expr) -> bool {
        let kind = self.kinds.of(expr);
        let is_written = expr
            .root()
            .variable()
            .is_some_and(|root| self.activity.is_written(root));
        // An error passes through `map` and its kin as it is, plain or not.
        let may_be_result = matches!((kind, &expr.node), (Kind::Option(_), Node::Method(_)));
        let is_known =
            !kind.contains(&Kind::is_unknown) && !self.activity.is_mixed(expr) && !may_be_result;
        matches!(
            expr.node,
            Node::Sequence(..) | Node::RepeatArray(..) | Node::RepeatVec(..) | Node::Struct { .. }
        ) || matches!(kind, Kind::Mut(_) | Kind::Moved | Kind::Dynamic)
            || expr.variable().is_some() && is_written
            || self.fusion.operation(expr).is_some() && kind.is_float()
            || is_known
                && (self.activity.level(expr) == Level::Active
                    || is_written
                    || !kind.contains(&Kind::is_float))
    }

    /// Whether the expression takes its type from its surroundings, so that a probe would find none.
    pub(super) fn is_open(&self, expr: &Expr) -> bool {
        match &expr.node {
            Node::Exit { .. } | Node::Format { .. } | Node::Closure(_) => true,
            Node::Opaque(..) => self.activity.is_traced(expr),
            Node::Sequence(_, items) => items.iter().all(|item| self.is_open(item)),
            Node::RepeatArray(item, _) | Node::RepeatVec(item, ..) | Node::Try(item) => {
                self.is_open(item)
            }
            Node::Path(path) => path.path.is_ident("None") || path.path.is_ident("PhantomData"),
            Node::Method(call) => {
                let name = call.name.to_string();
                let unwraps = name.starts_with("unwrap")
                    || name.starts_with("ok")
                    || name == "expect"
                    || name == "map_err";
                call.turbofish.is_none() && is_typed_by_context(&name) && !self.reduces_array(call)
                    || unwraps && self.is_open(&call.receiver)
            }
            Node::Call(function, arguments) => match self.kinds.callee(function) {
                Callee::Std(origin) => {
                    let is_plain = |argument: &Expr| {
                        self.kinds.of(argument).is_plain()
                            || self.is_open(argument) && !matches!(argument.node, Node::Closure(_))
                    };
                    // These pass what is expected of them on to their argument.
                    let wraps = origin.is_wrapper() && self.activity.is_twinned(expr);
                    let is_chosen = ["Sum", "Product", "From", "FromIterator", "Into", "Iterator"]
                        .contains(&origin.owner());
                    wraps || is_chosen || origin.name() == "Err" || arguments.iter().all(is_plain)
                }
                _ => false,
            },
            _ => self.kinds.is_untyped(expr),
        }
    }
}
