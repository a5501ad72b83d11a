//! Blocks, statements and control flow.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned, ToTokens};
use syn::{BinOp, Type};

use super::pattern::{Binding, Finish};
use super::{atom, Rewriter, Strictness, Want};
use crate::analyse::Level;
use crate::body::{Arm, Block, Expr, ExprId, LoopHead, Node, Pattern, Statement, VarId};
use crate::kind::Kind;
use crate::names::{code, Rt, M};

impl<'a> Rewriter<'a> {
    pub(super) fn function_block(&mut self, want: Want, output: Option<&Type>) -> TokenStream {
        let body = self.body;
        let Node::Block(block) = &body.block.node else {
            return TokenStream::new();
        };
        let parameters = body
            .parameters
            .iter()
            .flat_map(|pattern| &pattern.bindings)
            .map(|binding| binding.1);
        self.block(&body.block, block, want, output, parameters.collect())
    }

    /// The expressions that pass what is wanted of them on to their branches.
    pub(super) fn control(&mut self, expr: &'a Expr, want: Want) -> Option<TokenStream> {
        let span = expr.span;
        // Branches must agree in type.
        let joined = match want {
            Want::Natural | Want::Observed if self.activity.is_traced(expr) => Want::Twin,
            Want::Observed => Want::Natural,
            other => other,
        };
        Some(match &expr.node {
            Node::Block(block) if block.prefix.to_string().starts_with('\'') => {
                self.exits.insert(expr.id, joined);
                self.block(expr, block, joined, None, Vec::new())
            }
            Node::Block(block) => self.block(expr, block, want, None, Vec::new()),
            Node::If {
                condition,
                then,
                otherwise,
            } => {
                let want = if otherwise.is_some() {
                    joined
                } else {
                    Want::Discarded
                };
                let (before, condition, prelude) = self.condition(condition);
                let then = with_prelude(&prelude, self.expr(then, want));
                let otherwise = otherwise
                    .as_deref()
                    .map(|otherwise| braced(self.expr(otherwise, want)))
                    .into_iter();
                with_prelude(
                    &before,
                    quote_spanned!(span=> if #condition #then #(else #otherwise)*),
                )
            }
            Node::Match(scrutinee, arms) => self.choice(expr, scrutinee, arms, joined),
            Node::Loop { label, head, body } => {
                self.exits.insert(expr.id, joined);
                let label = label.iter();
                let (mut before, head, body) = self.cycle(expr, head, body);
                before.extend(self.borrow_sum(expr));
                with_prelude(&before, quote_spanned!(span=> #(#label:)* #head #body))
            }
            Node::Exit {
                keyword,
                target,
                value,
            } => {
                let want = self.exits.get(target).copied().unwrap_or(Want::Natural);
                let value = value.as_deref().map(|value| atom(self.expr(value, want)));
                quote!(#keyword #value)
            }
            _ => return None,
        })
    }

    fn cycle(
        &mut self,
        expr: &Expr,
        head: &'a LoopHead,
        body: &'a Expr,
    ) -> (TokenStream, TokenStream, TokenStream) {
        let (span, mut before, mut prelude) = (expr.span, TokenStream::new(), TokenStream::new());
        let mut written = match head {
            LoopHead::Forever => quote_spanned!(span=> loop),
            LoopHead::While(condition) => {
                let outer = std::mem::replace(&mut self.is_transient, true);
                let test;
                (before, test, prelude) = self.condition(condition);
                self.is_transient = outer;
                quote_spanned!(span=> while #test)
            }
            LoopHead::For(_, items) => atom(self.expr(items, Want::Natural)),
        };
        let body = self.with_arena(|this| {
            if let LoopHead::For(pattern, items) = head {
                let matching = this.matching(
                    pattern,
                    &Binding::AsWritten,
                    &this.activity.flow(items),
                    true,
                );
                let pattern = &matching.pattern;
                written = quote_spanned!(span=> for #pattern in #written);
                prelude = matching.prelude();
            }
            with_prelude(&prelude, this.expr(body, Want::Discarded))
        });
        (before, written, body)
    }

    /// A condition, with the statements that go before it and at the start of its block.
    fn condition(&mut self, condition: &'a Expr) -> (TokenStream, TokenStream, TokenStream) {
        fn conjuncts<'e>(expr: &'e Expr, all: &mut Vec<&'e Expr>) {
            match &expr.node {
                Node::Binary(BinOp::And(_), left, right) => [left, right]
                    .into_iter()
                    .for_each(|side| conjuncts(side, all)),
                _ => all.push(expr),
            }
        }
        let mut parts = Vec::new();
        conjuncts(condition, &mut parts);
        let (mut before, mut tests, mut prelude) =
            (TokenStream::new(), Vec::new(), TokenStream::new());
        for part in &parts {
            let Node::Let(pattern, value) = &part.node else {
                tests.push(atom(self.expr(part, Want::Natural)));
                continue;
            };
            let (probe, scrutinee, binding) = match parts.len() {
                1 => self.scrutinee(value, &[pattern]),
                // In a chain the place may not exist before the condition.
                _ => self.scrutinee_in_chain(value, pattern),
            };
            before.extend(probe);
            let matching = self.matching(pattern, &binding, &self.activity.flow(value), true);
            // A chain needs the user's edition, which rustc reads off the first and last token.
            let written = &matching.pattern;
            tests.push(quote_spanned!(part.span=> let #written = (#scrutinee)));
            tests.extend(matching.tests.iter().cloned());
            if parts.len() == 1 {
                prelude = matching.prelude();
            } else {
                tests.extend(matching.prelude.iter().map(|Finish { binding, value, .. }| quote_spanned!(part.span=> let #binding = (#value))));
            }
        }
        let and = quote_spanned!(condition.span=> &&);
        let rest = tests.iter().skip(1).map(|test| quote!(#and #test));
        let first = tests.first();
        (before, quote!(#first #(#rest)*), prelude)
    }

    fn scrutinee_in_chain(
        &mut self,
        value: &'a Expr,
        pattern: &Pattern,
    ) -> (TokenStream, TokenStream, Binding) {
        match self.scrutinee(value, &[pattern]) {
            (_, _, Binding::Probed(_)) => (
                TokenStream::new(),
                self.value_of_place(value),
                Binding::AsWritten,
            ),
            other => other,
        }
    }

    fn choice(
        &mut self,
        expr: &Expr,
        scrutinee: &'a Expr,
        arms: &'a [Arm],
        want: Want,
    ) -> TokenStream {
        let patterns: Vec<&Pattern> = arms.iter().map(|arm| &arm.pattern).collect();
        let (before, value, binding) = self.scrutinee(scrutinee, &patterns);
        let (mut written, mut has_tests) = (Vec::new(), false);
        for arm in arms {
            let matching =
                self.matching(&arm.pattern, &binding, &self.activity.flow(scrutinee), true);
            let mut tests = matching.tests.clone();
            has_tests |= !tests.is_empty();
            if let Some(guard) = &arm.guard {
                let is_used =
                    |variable: VarId| guard.any(&|part| part.variable() == Some(variable));
                // A guard may not move a binding, as making it a twin would.
                let copies = matching
                    .prelude
                    .iter()
                    .filter(|finish| finish.is_copy && is_used(finish.variable));
                let prelude = quote!(#(#copies;)*);
                let (_, test, _) = self.condition(guard);
                tests.push(if prelude.is_empty() {
                    test
                } else {
                    quote!({ #prelude #test })
                });
            }
            let guard = (!tests.is_empty()).then(|| quote!(if #(#tests)&&*));
            let (pattern, body) = (&matching.pattern, self.expr(&arm.body, want));
            let body = with_prelude(&matching.prelude(), body);
            written.push(quote!(#pattern #guard => #body));
        }
        // The original may have been exhaustive by the patterns that are tests here.
        written.extend(has_tests.then(|| quote!(_ => ::core::unreachable!())));
        let value = atom(value);
        with_prelude(
            &before,
            quote_spanned!(expr.span=> match #value { #(#written,)* }),
        )
    }

    /// `owned` lists variables from outside that die here. `output` is the type of a function's result.
    fn block(
        &mut self,
        expr: &Expr,
        block: &'a Block,
        want: Want,
        output: Option<&Type>,
        owned: Vec<VarId>,
    ) -> TokenStream {
        let (prefix, items) = (&block.prefix, &block.items);
        let outer = self.kinds.reader.scope();
        let _inside = self.kinds.reader.enter(block.scope.as_ref());
        if items.is_empty() {
            let code = self.statements(block, want, output, owned);
            return quote_spanned!(expr.span=> #prefix { #code });
        }
        // Its items may give paths new meanings.
        self.links.open();
        let (code, claims) =
            crate::confirm::collect(|| self.statements(block, want, output, owned));
        let traits = self.import_traits(Some(&outer));
        let code = self.links.close(quote!(#traits #code));
        quote_spanned!(expr.span=> #prefix { #(#items)* #claims #code })
    }

    fn statements(
        &mut self,
        block: &'a Block,
        want: Want,
        output: Option<&Type>,
        mut owned: Vec<VarId>,
    ) -> TokenStream {
        let last_uses = self.last_statements(block);
        let mut code = TokenStream::new();
        for (position, statement) in block.statements.iter().enumerate() {
            code.extend(self.statement_code(statement));
            if let Statement::Let { pattern, .. } = statement {
                // A variable that is shadowed can no longer be named.
                owned.retain(|&old| {
                    pattern
                        .bindings
                        .iter()
                        .all(|new| new.0 != self.body.variables[old].ident)
                });
                owned.extend(pattern.bindings.iter().map(|binding| binding.1));
            }
            // A view goes before what it looks into.
            owned.sort_by_key(|&variable| self.fusion.viewed(variable).is_none());
            let is_followed = position + 1 < block.statements.len() || block.tail.is_some();
            for &variable in owned
                .iter()
                .filter(|variable| last_uses.get(variable) == Some(&position) && is_followed)
            {
                code.extend(self.free(variable));
            }
        }
        if let Some(tail) = block.tail.as_deref() {
            let value = self.ascribed(tail, output, want);
            // A macro call or `match` at the start of a statement would end it.
            code.extend(
                if matches!(
                    tail.node,
                    Node::Block(_) | Node::If { .. } | Node::Match(..)
                ) {
                    value
                } else {
                    atom(value)
                },
            );
        }
        code
    }

    /// For each variable, the position of the last statement that needs it. The tail comes last.
    fn last_statements(&self, block: &'a Block) -> HashMap<VarId, usize> {
        let starts: Vec<ExprId> = block
            .statements
            .iter()
            .map(|statement| {
                statement
                    .expressions()
                    .map(|expr| expr.end)
                    .max()
                    .unwrap_or(0)
            })
            .collect();
        let position_of = |id: ExprId| {
            starts
                .iter()
                .position(|&end| id < end)
                .unwrap_or(starts.len())
        };
        let mut last = HashMap::new();
        let statements = block
            .statements
            .iter()
            .enumerate()
            .flat_map(|(position, statement)| {
                let consumer = match statement {
                    Statement::Let { pattern, .. } => pattern
                        .sole_variable()
                        .and_then(|variable| self.fusion.consumer(variable)),
                    _ => None,
                };
                let position = consumer.map_or(position, |root| position_of(root.id));
                statement.expressions().map(move |expr| (position, expr))
            });
        for (position, expr) in
            statements.chain(block.tail.as_deref().map(|tail| (starts.len(), tail)))
        {
            expr.walk(&mut |part| {
                let viewed = part.variable().and_then(|view| self.fusion.viewed(view));
                for variable in part.variable().into_iter().chain(viewed) {
                    let known = last.entry(variable).or_insert(position);
                    *known = position.max(*known);
                }
            });
        }
        last
    }

    /// Releases a variable's indices after its last use, earlier than the end of its scope would.
    fn free(&self, variable: VarId) -> Option<TokenStream> {
        let declared = &self.body.variables[variable];
        let is_owner = self.activity.variable_is_traced(variable)
            && self.kinds.variable(variable).is_owned_numbers()
            && self.fusion.consumer(variable).is_none();
        let is_whole = !declared.deferred
            && !declared.pinned
            && !self.moved.contains(&variable)
            && !self.liveness.is_lent(variable);
        let name = &declared.ident;
        (is_owner && is_whole && name != "self")
            .then(|| code!(name.span()=> #Rt::free_index(#name);))
    }

    fn statement_code(&mut self, statement: &'a Statement) -> TokenStream {
        if let Some(code) = self.bits_let(statement) {
            return code;
        }
        let parts = match statement {
            Statement::Define(definition) => return definition.clone(),
            Statement::Run(Expr {
                node: Node::Opaque(call, parts),
                ..
            }) => vec![self.opaque(call, parts)],
            Statement::Run(expr) => {
                let code = self.expr(expr, Want::Discarded);
                let is_block = matches!(
                    expr.node,
                    Node::Block(_) | Node::If { .. } | Node::Match(..) | Node::Loop { .. }
                );
                vec![if is_block
                    || matches!(expr.node, Node::Assign { .. })
                        && !code.to_string().starts_with("match")
                {
                    code
                } else {
                    atom(code)
                }]
            }
            Statement::Let {
                pattern,
                value,
                otherwise,
            } => {
                let absorbed = pattern.sole_variable().zip(value.as_ref());
                if let Some(operands) = absorbed.and_then(|(variable, value)| {
                    self.absorbed_let(variable, value)
                        .or_else(|| self.view_let(variable, value))
                }) {
                    return operands;
                }
                self.declaration(pattern, value.as_ref(), otherwise.as_deref())
            }
        };
        parts.into_iter().map(|part| quote!(#part;)).collect()
    }

    fn declaration(
        &mut self,
        pattern: &'a Pattern,
        value: Option<&'a Expr>,
        otherwise: Option<&'a Expr>,
    ) -> Vec<TokenStream> {
        let is_traced = pattern
            .bindings
            .iter()
            .any(|binding| self.activity.variable_is_traced(binding.1))
            || value.is_some_and(|value| self.activity.is_traced(value));
        let is_whole = pattern.sole_variable().is_some() || pattern.ty.is_some() && is_traced;
        let is_written = pattern
            .bindings
            .iter()
            .any(|binding| self.activity.is_written(binding.1));
        let want = if is_traced && (pattern.ty.is_some() || is_written) {
            Want::Twin
        } else {
            Want::Natural
        };
        let (mut parts, mut binding) = (Vec::new(), Binding::AsWritten);
        let code = value.map(|value| {
            if pattern.ty.is_none()
                && pattern
                    .sole_variable()
                    .is_some_and(|variable| self.kinds.is_chosen_float(variable))
                && is_traced
            {
                let code = self.expr(value, Want::Twin);
                return code!(value.span=> ::core::convert::identity::<#Rt::Active<#M, _>>(#code));
            }
            if is_whole {
                return self.ascribed(value, pattern.ty.as_ref(), want);
            }
            let (before, code);
            (before, code, binding) = self.scrutinee(value, &[pattern]);
            parts.extend((!before.is_empty()).then_some(before));
            code
        });
        let flow = match value {
            _ if is_whole && is_traced => Level::Maybe.into(),
            Some(value) => self.activity.flow(value),
            None => Level::Passive.into(),
        };
        let matching = self.matching(pattern, &binding, &flow, !is_whole);
        let ty = pattern
            .ty
            .iter()
            .map(|ty| {
                if is_traced {
                    self.types.twin(ty, Strictness::Lenient)
                } else {
                    ty.clone()
                }
            })
            .collect::<Vec<_>>();
        let code = code
            .map(|code| {
                if otherwise.is_some() {
                    atom(code)
                } else {
                    code
                }
            })
            .into_iter();
        let otherwise = otherwise.map(|otherwise| self.expr(otherwise, Want::Discarded));
        let tests = &matching.tests;
        let tested = otherwise
            .as_ref()
            .filter(|_| !tests.is_empty())
            .map(|otherwise| quote!(if !(#(#tests)&&*) #otherwise));
        let otherwise = otherwise.into_iter();
        let written = &matching.pattern;
        parts.push(quote!(let #written #(: #ty)* #(= #code)* #(else #otherwise)*));
        parts.extend(tested);
        parts.extend(matching.prelude.iter().map(ToTokens::to_token_stream));
        parts
    }

    /// A constant whose type only its annotation gives is computed in that type, and then converted.
    fn ascribed(&mut self, value: &'a Expr, ty: Option<&Type>, want: Want) -> TokenStream {
        let declared = ty.map(|ty| self.kinds.reader.kind(ty)).unwrap_or_default();
        let is_owned = |item: &Kind| {
            !item.is_plain()
                && !item
                    .contains(&|part| matches!(part, Kind::Ref(_) | Kind::Mut(_) | Kind::Unknown))
        };
        if matches!(&declared, Kind::Iter(item) if is_owned(item))
            && !self.activity.is_traced(value)
            && matches!(value.node, Node::Method(_))
        {
            // The function's arena would not outlive the iterator.
            let items = atom(self.expr(value, Want::Natural));
            let item = super::convert::fit(
                &code!(value.span=> __item),
                &quote!(&#Rt::Arena::new()),
                Level::Passive,
                super::convert::Depth::Deep,
                value.span,
            );
            return code!(value.span=> ::core::iter::Iterator::map(#items, |__item| #item));
        }
        let is_call = match &value.node {
            Node::Method(_) | Node::Try(_) => true,
            Node::Call(function, _) => {
                matches!(self.kinds.callee(function), crate::analyse::Callee::Item(_))
                    && self.kinds.of(value).is_unknown()
            }
            _ => false,
        };
        let is_numbers = |ty: &&Type| {
            let kind = self.kinds.reader.kind(ty);
            kind.is_owned_numbers() && !kind.is_plain()
        };
        match ty
            .filter(is_numbers)
            .filter(|_| want == Want::Twin && is_call && !self.activity.is_traced(value))
        {
            Some(ty) => {
                let code = self.expr(value, Want::Natural);
                let plain = code!(value.span=> ::core::convert::identity::<#ty>(#code));
                self.fit(
                    &plain,
                    crate::analyse::Level::Passive,
                    super::convert::Depth::Deep,
                    value.span,
                )
            }
            None => self.expr(value, want),
        }
    }
}

fn with_prelude(prelude: &TokenStream, code: TokenStream) -> TokenStream {
    if prelude.is_empty() {
        return code;
    }
    let code = atom(code);
    quote!({ #prelude #code })
}

/// What can follow `else`.
fn braced(code: TokenStream) -> TokenStream {
    if code.clone().into_iter().count() == 1 {
        code
    } else {
        quote!({ #code })
    }
}
