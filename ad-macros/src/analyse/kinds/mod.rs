//! Infers kinds from signatures, annotations and literals.

mod calls;
mod late;
mod namesakes;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use quote::ToTokens;
use syn::{BinOp, Pat};

use super::methods::referent;
use super::Callee;
use crate::body::{
    arithmetic_name, is_comparison, subpatterns, Block, Body, Collection, Expr, ExprId, LoopHead,
    Method, Node, Pattern, Statement, VarId,
};
use crate::kind::{Entered, Kind, Reader};
use crate::survey::{Function, Namespace, Receiver, Scope};

pub struct Kinds<'a> {
    pub reader: &'a Reader,
    /// The scope of each expression.
    scopes: Vec<(std::ops::Range<ExprId>, Scope)>,
    expressions: Vec<Kind>,
    variables: Vec<Kind>,
    /// What each closure is called with.
    arguments: HashMap<ExprId, Vec<Kind>>,
    /// What each closure, loop or labelled block yields.
    results: HashMap<ExprId, Kind>,
    /// The parameters of closures that no call gives a type before rustc checks their bodies.
    untyped: Vec<VarId>,
    /// The uses of variables that come before rustc has inferred their type.
    early_uses: HashSet<ExprId>,
    /// The variables that start as a call whose type its caller chooses.
    chosen: HashSet<VarId>,
    learnt: bool,
}

/// Each pass carries knowledge one step against the order of the source.
const MAX_PASSES: usize = 8;

impl<'a> Kinds<'a> {
    pub fn infer<'p>(
        body: &Body,
        reader: &'a Reader,
        parameters: impl Iterator<Item = &'p Kind>,
    ) -> Self {
        let mut kinds = Self {
            reader,
            scopes: body
                .scopes
                .iter()
                .cloned()
                .chain([(0..ExprId::MAX, reader.scope())])
                .collect(),
            expressions: vec![Kind::Unknown; body.block.end],
            variables: vec![Kind::Unknown; body.variables.len()],
            arguments: HashMap::new(),
            results: HashMap::new(),
            untyped: Vec::new(),
            early_uses: HashSet::new(),
            chosen: HashSet::new(),
            learnt: false,
        };
        for (pattern, kind) in body.parameters.iter().zip(parameters) {
            kinds.bind(pattern, kind);
        }
        for _ in 0..MAX_PASSES {
            kinds.learnt = false;
            kinds.visit(&body.block);
            if !kinds.learnt {
                break;
            }
        }
        kinds.early_uses = late::early_uses(body, &kinds);
        kinds
    }

    pub fn of(&self, expr: &Expr) -> &Kind {
        &self.expressions[expr.id]
    }

    pub fn variable(&self, variable: VarId) -> &Kind {
        &self.variables[variable]
    }

    /// Whether a type probe on this expression would find no type to look at.
    pub fn is_untyped(&self, expr: &Expr) -> bool {
        let is_untyped = |part: &Expr| {
            part.variable()
                .is_some_and(|variable| self.untyped.contains(&variable))
        };
        self.is_early(expr)
            || !self.untyped.is_empty()
                && self.of(expr).is_unknown()
                && match &expr.node {
                    Node::Binary(_, left, right) => self.is_untyped(left) || self.is_untyped(right),
                    Node::Negate(inner) => self.is_untyped(inner),
                    _ => is_untyped(expr),
                }
    }

    /// Whether it is part of a variable whose type rustc has yet to infer.
    pub fn is_early(&self, expr: &Expr) -> bool {
        self.early_uses.contains(&expr.root().id)
    }

    /// Whether its type comes from its surroundings.
    pub fn is_typed_late(&self, expr: &Expr) -> bool {
        self.is_early(expr) || late::is_chosen_by_caller(expr, self)
    }

    /// Whether it is a float whose `let` leaves its type to later uses.
    pub fn is_chosen_float(&self, variable: VarId) -> bool {
        self.chosen.contains(&variable) && self.variables[variable].is_float()
    }

    pub fn callee(&self, function: &Expr) -> Callee {
        let _inside = self.enter(function);
        Callee::of(function, self.reader)
    }

    /// What the path of a struct literal names.
    pub fn callee_at(&self, expr: &Expr, path: &syn::Path, namespace: Namespace) -> Callee {
        let _inside = self.enter(expr);
        Callee::of_path(path, namespace, self.reader)
    }

    /// Reads names as this expression sees them, for a pass that does not follow the blocks.
    pub fn enter(&self, expr: &Expr) -> Entered<'a> {
        let around = self.scopes.iter().find(|(ids, _)| ids.contains(&expr.id));
        self.reader.enter(around.map(|(_, scope)| scope))
    }

    /// The signature of a method of a type in this file.
    pub fn method(&self, call: &Method) -> Option<Rc<Function>> {
        let name = call.name.to_string();
        match self.of(&call.receiver).peeled() {
            Kind::Named(_) if self.prevailing_trait(call).is_some() => None,
            Kind::Named(named) => named.method(&name).cloned().filter(|own| {
                let is_owned = matches!(self.of(&call.receiver), Kind::Named(_));
                let borrows = !own.in_trait && own.receiver != Some(Receiver::Value);
                !(is_owned && borrows && self.reader.scope().has_consuming_trait_method(&name))
            }),
            Kind::Float => self
                .reader
                .scope()
                .float_methods(&name)
                .pop()
                .map(|found| found.1),
            _ => None,
        }
    }

    fn learn(&mut self, expr: &Expr, kind: &Kind) {
        if let Some(variable) = expr.variable() {
            self.learnt |= self.variables[variable].refine(kind);
        }
    }

    /// Notes that a float is expected here, where no coercion can lead to one.
    fn expect(&mut self, expr: &Expr, kind: &Kind) {
        if kind.is_float() && late::is_chosen_by_caller(expr, self) {
            self.learnt |= self.expressions[expr.id].refine(kind);
        } else if kind.is_float()
            && expr
                .variable()
                .is_some_and(|variable| self.chosen.contains(&variable))
        {
            self.learn(expr, kind);
        }
    }

    fn yields(&mut self, target: ExprId, kind: &Kind) -> Kind {
        let result = self.results.entry(target).or_default();
        self.learnt |= result.refine(kind);
        result.clone()
    }

    fn bind(&mut self, pattern: &Pattern, kind: &Kind) {
        let mut declared = pattern
            .ty
            .as_ref()
            .map_or(Kind::Unknown, |ty| self.reader.kind(ty));
        declared.refine(kind);
        self.bind_part(pattern, &pattern.syntax, &declared, false);
    }

    /// `is_implicit` says that the outermost reference of `kind` stands for a binding mode.
    fn bind_part(&mut self, pattern: &Pattern, part: &Pat, kind: &Kind, is_implicit: bool) {
        // Before edition 2024, `&`, `mut` and `ref` end that mode.
        let resets = matches!(part, Pat::Reference(_))
            || matches!(part, Pat::Ident(binding) if binding.mutability.is_some() || binding.by_ref.is_some());
        if is_implicit && resets {
            return self.bind_part(pattern, part, &referent(kind), false);
        }
        // Matching through a reference binds references.
        let through = |inner: Kind| match kind {
            _ if inner.is_unknown() => Kind::Unknown,
            Kind::Ref(_) => Kind::Ref(inner.into()),
            Kind::Mut(target) if !matches!(**target, Kind::Ref(_)) => Kind::Mut(inner.into()),
            Kind::Mut(_) => Kind::Unknown,
            _ => inner,
        };
        if let Pat::Ident(binding) = part {
            let own = match (binding.by_ref, binding.mutability) {
                (Some(_), Some(_)) => Kind::Mut(kind.clone().into()),
                (Some(_), None) => Kind::Ref(kind.clone().into()),
                (None, _) => kind.clone(),
            };
            if let Some(variable) = pattern.binding(&binding.ident) {
                self.learnt |= self.variables[variable].refine(&own);
            }
        }
        let parts = subpatterns(part);
        let is_rest = |part: &Pat| {
            matches!(part, Pat::Rest(_)) || matches!(subpatterns(part)[..], [Pat::Rest(_)])
        };
        let has_rest = parts.iter().any(|part| is_rest(part));
        for (position, inner) in parts.into_iter().enumerate() {
            let inner_kind = match (part, kind.peeled()) {
                (Pat::Ident(_) | Pat::Or(_) | Pat::Paren(_), _) => kind.clone(),
                (Pat::Reference(_), _) => referent(kind),
                (Pat::Tuple(_), Kind::Tuple(parts)) if !has_rest => {
                    through(parts.get(position).cloned().unwrap_or_default())
                }
                (Pat::Slice(_), list @ Kind::List(_)) if is_rest(inner) => through(list.clone()),
                (Pat::Slice(_), Kind::Array(item) | Kind::List(item)) if !is_rest(inner) => {
                    through((**item).clone())
                }
                (Pat::TupleStruct(variant), Kind::Option(value))
                    if !variant.path.is_ident("Err") =>
                {
                    through((**value).clone())
                }
                (Pat::TupleStruct(fields), Kind::Named(named)) if !has_rest => {
                    through(payload(named, &fields.path, &position))
                }
                (Pat::Struct(fields), Kind::Named(named)) => through(payload(
                    named,
                    &fields.path,
                    &fields.fields[position].member.to_token_stream(),
                )),
                _ => Kind::Unknown,
            };
            let is_implicit = match part {
                Pat::Ident(_) | Pat::Or(_) | Pat::Paren(_) => is_implicit,
                Pat::Reference(_) => false,
                _ => matches!(kind, Kind::Ref(_) | Kind::Mut(_)),
            };
            self.bind_part(pattern, inner, &inner_kind, is_implicit);
        }
    }

    fn visit(&mut self, expr: &Expr) -> Kind {
        let kind = self.compute(expr);
        self.expressions[expr.id].refine(&kind);
        self.expressions[expr.id].clone()
    }

    fn visit_all<'e>(&mut self, items: impl IntoIterator<Item = &'e Expr>) -> Vec<Kind> {
        items.into_iter().map(|item| self.visit(item)).collect()
    }

    /// The common kind of expressions of one type.
    fn join<'e>(&mut self, items: impl IntoIterator<Item = &'e Expr>) -> Kind {
        let mut common = Kind::Unknown;
        for kind in self.visit_all(items) {
            // One reference must be coerced to the other, and either may be.
            if matches!((&common, common.peeled(), kind.peeled()), (Kind::Ref(_) | Kind::Mut(_), Kind::Named(first), Kind::Named(second)) if !Rc::ptr_eq(&first.data, &second.data))
            {
                return Kind::Unknown;
            }
            common.refine(&kind);
        }
        common
    }

    fn compute(&mut self, expr: &Expr) -> Kind {
        match &expr.node {
            Node::Literal(syn::Lit::Float(_)) => Kind::Float,
            Node::Literal(syn::Lit::Int(int)) if int.suffix().starts_with('f') => Kind::Float,
            Node::Literal(_) => Kind::Plain,
            Node::Var(variable, _) => self.variables[*variable].clone(),
            Node::Path(path) => self.constant(expr, &path.path),
            Node::Negate(inner) | Node::Not(inner) => {
                let inner = self.visit(inner);
                match arithmetic(&inner, &inner) {
                    Kind::Unknown if matches!(expr.node, Node::Negate(_)) => {
                        self.overloaded("neg", &[&inner])
                    }
                    known => known,
                }
            }
            Node::Deref(inner) => referent(&self.visit(inner)),
            Node::Reference {
                mutable: true,
                place,
            } => Kind::Mut(self.visit(place).into()),
            Node::Reference {
                mutable: false,
                place,
            } => Kind::Ref(self.visit(place).into()),
            Node::Binary(operator, left, right) => self.binary(operator, left, right),
            Node::Assign {
                operator,
                place,
                value,
            } => {
                let (kind, _) = (self.visit(value), self.visit(place));
                if operator.is_none() {
                    self.learn(place, &kind);
                }
                Kind::Plain
            }
            Node::Cast(inner, ty) => {
                self.visit(inner);
                self.reader.kind(ty)
            }
            Node::Field(base, member) => match (self.visit(base).peeled(), member) {
                (Kind::Tuple(parts), syn::Member::Unnamed(at)) => {
                    parts.get(at.index as usize).cloned().unwrap_or_default()
                }
                (Kind::Named(named), _) => named.field(&member.to_token_stream().to_string()),
                _ => Kind::Unknown,
            },
            Node::Index(base, index) => {
                match (self.visit(base).peeled(), self.visit(index), &index.node) {
                    (Kind::Named(named), ..) => named
                        .method("index")
                        .filter(|found| found.in_trait)
                        .map_or(Kind::Unknown, |found| {
                            referent(&named.reader(&found.parameters).text(&found.output))
                        }),
                    (Kind::Array(item) | Kind::List(item), _, Node::Range(..)) => {
                        Kind::List(item.clone())
                    }
                    (Kind::Array(item) | Kind::List(item), Kind::Plain, _)
                    | (Kind::Array(item) | Kind::List(item), _, Node::Binary(..)) => {
                        (**item).clone()
                    }
                    _ => Kind::Unknown,
                }
            }
            Node::Call(function, arguments) => self.call(function, arguments),
            Node::Method(call) => self.method_call(call),
            Node::Sequence(Collection::Array, items) => Kind::Array(self.join(items).into()),
            Node::Sequence(Collection::Vec(_), items) => Kind::List(self.join(items).into()),
            Node::Sequence(Collection::Entries(_), items) => {
                self.visit_all(items);
                Kind::Unknown
            }
            Node::RepeatArray(item, _) => Kind::Array(self.visit(item).into()),
            Node::RepeatVec(item, length, _) => {
                self.learn(length, &Kind::Plain);
                self.visit(length);
                Kind::List(self.visit(item).into())
            }
            Node::Tuple(items) if items.is_empty() => Kind::Plain,
            Node::Tuple(items) => Kind::Tuple(self.visit_all(items)),
            Node::Struct { path, fields, .. } => {
                self.visit_all(expr.children());
                let kind = self.constructed(path, Namespace::Type);
                if let Kind::Named(named) = &kind {
                    for field in fields {
                        self.expect(
                            &field.value,
                            &payload(named, path, &field.member.to_token_stream()),
                        );
                    }
                }
                kind
            }
            Node::Range(..) => {
                let bound = self.join(expr.children());
                expr.children()
                    .into_iter()
                    .for_each(|end| self.learn(end, &bound));
                Kind::Iter(bound.into())
            }
            Node::Try(inner) => match self.visit(inner) {
                Kind::Option(value) => *value,
                _ => Kind::Unknown,
            },
            Node::Format { path, .. } => {
                self.visit_all(expr.children());
                let diverges = path
                    .segments
                    .last()
                    .is_some_and(|last| crate::vocabulary::diverges(&last.ident.to_string()));
                if diverges {
                    Kind::Unknown
                } else {
                    Kind::Plain
                }
            }
            Node::Opaque(call, parts) => {
                self.visit_all(parts);
                if call.only_observes {
                    Kind::Plain
                } else {
                    Kind::Unknown
                }
            }
            _ => self.control(expr),
        }
    }

    fn control(&mut self, expr: &Expr) -> Kind {
        match &expr.node {
            Node::Block(block) => self.block(expr.id, block),
            Node::If {
                condition,
                then,
                otherwise,
            } => {
                self.visit(condition);
                let kind = self.join(std::iter::once(&**then).chain(otherwise.as_deref()));
                if otherwise.is_some() {
                    kind
                } else {
                    Kind::Plain
                }
            }
            Node::Let(pattern, value) => {
                let kind = self.visit(value);
                self.bind(pattern, &kind);
                Kind::Plain
            }
            Node::Match(scrutinee, arms) => {
                let kind = self.visit(scrutinee);
                for arm in arms {
                    self.bind(&arm.pattern, &kind);
                    self.visit_all(&arm.guard);
                }
                self.join(arms.iter().map(|arm| &arm.body))
            }
            Node::Loop { head, body, .. } => {
                match head {
                    LoopHead::Forever => {}
                    LoopHead::While(condition) => drop(self.visit(condition)),
                    LoopHead::For(pattern, items) => {
                        if let Node::Range(..) = items.node {
                            items
                                .children()
                                .into_iter()
                                .for_each(|end| self.learn(end, &Kind::Plain));
                            self.bind(pattern, &Kind::Plain);
                        }
                        let item = self.visit(items).item();
                        self.bind(pattern, &item);
                    }
                }
                self.visit(body);
                if matches!(head, LoopHead::Forever) {
                    self.yields(expr.id, &Kind::Unknown)
                } else {
                    Kind::Plain
                }
            }
            Node::Exit {
                target,
                value: Some(value),
                ..
            } => {
                let kind = self.visit(value);
                self.yields(*target, &kind);
                Kind::Unknown
            }
            Node::Closure(closure) => {
                let given = self.arguments.get(&expr.id).cloned().unwrap_or_default();
                for (position, pattern) in closure.parameters.iter().enumerate() {
                    self.bind(pattern, given.get(position).unwrap_or(&Kind::Unknown));
                }
                let declared = closure
                    .output
                    .as_ref()
                    .map_or(Kind::Unknown, |ty| self.reader.kind(ty));
                let computed = self.visit(&closure.body);
                self.yields(expr.id, &declared);
                self.yields(expr.id, &computed);
                Kind::Closure(expr.id)
            }
            _ => Kind::Unknown,
        }
    }

    fn block(&mut self, id: ExprId, block: &Block) -> Kind {
        let _inside = self.reader.enter(block.scope.as_ref());
        for statement in &block.statements {
            let kinds = self.visit_all(statement.expressions());
            let Statement::Let { pattern, value, .. } = statement else {
                continue;
            };
            self.bind(pattern, kinds.first().unwrap_or(&Kind::Unknown));
            if value
                .as_ref()
                .is_some_and(|value| late::is_chosen_by_caller(value, self))
            {
                self.chosen.extend(pattern.sole_variable());
            }
            if let Some(Expr {
                node: Node::Closure(closure),
                ..
            }) = value
            {
                let untyped = closure
                    .parameters
                    .iter()
                    .filter(|parameter| parameter.ty.is_none());
                let bindings = untyped
                    .flat_map(|parameter| &parameter.bindings)
                    .map(|binding| binding.1);
                let fresh: Vec<VarId> = bindings
                    .filter(|variable| !self.untyped.contains(variable))
                    .collect();
                self.untyped.extend(fresh);
            }
        }
        // A block without a value may diverge, and then has any type.
        let tail = self.join(block.tail.as_deref());
        self.yields(id, &tail)
    }

    fn binary(&mut self, operator: &BinOp, left: &Expr, right: &Expr) -> Kind {
        let (first, second) = (self.visit(left), self.visit(right));
        if is_comparison(operator) || matches!(operator, BinOp::And(_) | BinOp::Or(_)) {
            return Kind::Plain;
        }
        let known = arithmetic(&first, &second);
        match arithmetic_name(operator).map(str::to_lowercase) {
            Some(method) if known.is_unknown() => self.overloaded(&method, &[&first, &second]),
            _ => known,
        }
    }
}

fn arithmetic(left: &Kind, right: &Kind) -> Kind {
    match (left.peeled(), right.peeled()) {
        (Kind::Float, Kind::Float) => Kind::Float,
        (Kind::Plain, Kind::Plain) => Kind::Plain,
        _ => Kind::Unknown,
    }
}

/// The kind of a field of the struct or variant that a pattern names.
fn payload(named: &crate::kind::Named, path: &syn::Path, member: &impl std::fmt::Display) -> Kind {
    match path
        .segments
        .last()
        .filter(|_| !named.data.variants.is_empty())
    {
        Some(variant) => named.field(&format!("{}.{member}", variant.ident)),
        None => named.field(&member.to_string()),
    }
}
