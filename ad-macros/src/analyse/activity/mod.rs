//! Finds the values that may depend on an input. All others keep their types and their code.
//!
//! A mistake here is a type error in the twin, never a lost derivative: nothing turns an active
//! float into a plain one without a check.

mod calls;
mod writes;

use std::collections::{HashMap, HashSet};

use syn::Pat;

use super::flow::{Flow, Level};
use super::{Callee, Kinds};
use crate::body::{
    subpatterns, Block, Body, Expr, ExprId, LoopHead, Method, Node, Pattern, Statement, VarId,
};
use crate::kind::Kind;
use crate::names::is_shouted;
use crate::vocabulary::{is_typed_by_context, traverses};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Active,
    Passive,
}

#[derive(Default)]
pub struct Activity {
    expressions: Vec<Flow>,
    variables: Vec<Variable>,
    /// The function's own.
    parameters: Vec<Level>,
    closures: HashMap<ExprId, Closure>,
    /// What each closure, loop or labelled block yields.
    results: HashMap<ExprId, Level>,
    /// The calls and literals that are given something traced.
    twinned: HashSet<ExprId>,
}

#[derive(Clone, Default)]
struct Variable {
    initial: Flow,
    /// The highest level stored into it after its declaration.
    written: Level,
    /// The variables that it may borrow mutably, and whether the source says so outright.
    borrows: Vec<(VarId, bool)>,
    is_passive_parameter: bool,
    /// Bound by a plain `let`, so that it could be made a twin there.
    is_simple: bool,
    /// It cannot be converted where it is used: its type is left to its uses, as after
    /// `collect()`, or has parts that are not annotated.
    is_open: bool,
}

#[derive(Default)]
struct Closure {
    parameters: Vec<Flow>,
    /// Handed to code that calls it with twin types, and expects one back.
    is_handed_over: bool,
    mentions_traced: bool,
}

impl Activity {
    pub fn infer(body: &Body, kinds: &Kinds, roles: impl Iterator<Item = Role>) -> Self {
        let found = Self {
            expressions: vec![Flow::default(); body.block.end],
            variables: vec![Variable::default(); body.variables.len()],
            ..Self::default()
        };
        let mut pass = Pass {
            body,
            kinds,
            found,
            changed: true,
        };
        for (pattern, role) in body.parameters.iter().zip(roles) {
            for &(_, variable) in &pattern.bindings {
                pass.found.variables[variable].is_passive_parameter = role == Role::Passive;
            }
            let level = match role {
                Role::Active => Level::Active,
                Role::Passive => Level::Passive,
            };
            pass.found.parameters.push(level);
            if role == Role::Active {
                pass.bind(pattern, &level.into(), None);
            }
        }
        while std::mem::take(&mut pass.changed) {
            pass.visit(&body.block);
            pass.hand_over(&body.block);
        }
        pass.found
    }

    pub fn level(&self, expr: &Expr) -> Level {
        self.expressions[expr.id].level
    }

    pub fn flow(&self, expr: &Expr) -> Flow {
        self.expressions[expr.id].clone()
    }

    pub fn function_parameter(&self, position: usize) -> Flow {
        self.parameters
            .get(position)
            .copied()
            .unwrap_or_default()
            .into()
    }

    pub fn is_traced(&self, expr: &Expr) -> bool {
        self.expressions[expr.id].is_traced()
    }

    /// Whether it holds tuples with both twin and plain floats.
    pub fn is_mixed(&self, expr: &Expr) -> bool {
        self.expressions[expr.id].is_mixed()
    }

    pub fn is_twinned(&self, call: &Expr) -> bool {
        self.twinned.contains(&call.id)
    }

    pub fn variable_is_traced(&self, variable: VarId) -> bool {
        self.variables[variable].initial.is_traced() || self.is_written(variable)
    }

    pub fn starts_traced(&self, variable: VarId) -> bool {
        self.variables[variable].initial.is_traced()
    }

    /// Whether the variable must have a twin type from its declaration on.
    pub fn is_written(&self, variable: VarId) -> bool {
        self.variables[variable].written > Level::Passive
    }

    pub fn result_is_traced(&self, target: ExprId) -> bool {
        self.results
            .get(&target)
            .is_some_and(|level| *level > Level::Passive)
    }

    pub fn is_handed_over(&self, closure: ExprId) -> bool {
        self.closures
            .get(&closure)
            .is_some_and(|closure| closure.is_handed_over)
    }

    pub fn closure_parameter(&self, closure: ExprId, position: usize) -> Flow {
        let known = self.closures.get(&closure);
        let given = known.and_then(|closure| closure.parameters.get(position));
        let mut flow = given.cloned().unwrap_or_default();
        if self.is_handed_over(closure) {
            flow.raise(&Level::Maybe.into());
        }
        flow
    }

    pub fn parameter_is_traced(&self, closure: ExprId, position: usize) -> bool {
        self.closure_parameter(closure, position).is_traced()
    }
}

/// Whether a method call is one of `std`'s that walks a collection or iterator.
pub fn is_traversal(call: &Method, kinds: &Kinds) -> bool {
    let name = call.name.to_string();
    if name.starts_with("with")
        && matches!(
            (&call.receiver.node, &call.arguments[..]),
            (
                Node::Path(_),
                [Expr {
                    node: Node::Closure(_),
                    ..
                }]
            )
        )
    {
        // A thread local.
        return true;
    }
    // Of `std`'s, only these take a float: `filter(0.5)` is somebody else's.
    let takes_float = crate::vocabulary::accumulates(&name) || name.ends_with("_or");
    if !takes_float
        && call
            .arguments
            .iter()
            .any(|argument| kinds.of(argument).is_scalar())
    {
        return false;
    }
    traverses(&name) && !matches!(kinds.of(&call.receiver).peeled(), Kind::Named(_))
}

struct Pass<'a> {
    body: &'a Body,
    kinds: &'a Kinds<'a>,
    found: Activity,
    changed: bool,
}

impl Pass<'_> {
    fn variable(&self, id: VarId) -> Flow {
        let variable = &self.found.variables[id];
        match variable.written {
            Level::Passive => variable.initial.clone(),
            written => written.max(variable.initial.flat()).into(),
        }
    }

    fn bind(&mut self, pattern: &Pattern, flow: &Flow, source: Option<&Expr>) {
        self.bind_part(pattern, &pattern.syntax, flow);
        for &(_, variable) in &pattern.bindings {
            source
                .into_iter()
                .for_each(|source| self.note_borrows(variable, source));
        }
    }

    fn bind_part(&mut self, pattern: &Pattern, part: &Pat, flow: &Flow) {
        if let Some(variable) = if let Pat::Ident(binding) = part {
            pattern.binding(&binding.ident)
        } else {
            None
        } {
            if !self.kinds.variable(variable).is_plain() {
                self.changed |= self.found.variables[variable].initial.raise(flow);
            }
        }
        let parts = subpatterns(part);
        let count = parts.len();
        for (position, inner) in parts.into_iter().enumerate() {
            self.bind_part(pattern, inner, &flow.within(part, position, count));
        }
    }

    fn visit(&mut self, expr: &Expr) -> Flow {
        let flow = self.compute(expr);
        if !self.kinds.of(expr).is_plain() {
            self.found.expressions[expr.id] = flow;
        }
        self.found.expressions[expr.id].clone()
    }

    fn highest<'e>(&mut self, items: impl IntoIterator<Item = &'e Expr>) -> Level {
        items
            .into_iter()
            .map(|item| self.visit(item).flat())
            .max()
            .unwrap_or_default()
    }

    /// The level of values that must have one type, and so all become twins if any is.
    fn join(&mut self, items: Vec<&Expr>) -> Level {
        let level = self.highest(items.iter().copied());
        // A call through the result cannot tell which of several closures it reaches.
        let are_closures = items.len() > 1
            && items
                .iter()
                .any(|item| matches!(self.kinds.of(item), Kind::Closure(_)));
        if level > Level::Passive || are_closures {
            items.into_iter().for_each(|item| self.hand_over(item));
        }
        level
    }

    fn yields(&mut self, target: ExprId, level: Level) -> Level {
        let result = self.found.results.entry(target).or_default();
        self.changed |= level > *result;
        *result = level.max(*result);
        *result
    }

    fn twin(&mut self, call: &Expr) {
        self.changed |= self.found.twinned.insert(call.id);
    }

    fn compute(&mut self, expr: &Expr) -> Flow {
        match &expr.node {
            Node::Var(variable, _) => self.variable(*variable),
            Node::Path(path) => self.path(expr, &path.path).into(),
            Node::Deref(inner) | Node::Reference { place: inner, .. } | Node::Try(inner) => {
                self.visit(inner)
            }
            Node::Field(base, member) => {
                match (self.visit(base), member, self.kinds.of(base).peeled()) {
                    (_, _, Kind::Named(named))
                        if named
                            .data
                            .passive_fields
                            .contains(&quote::quote!(#member).to_string()) =>
                    {
                        Flow::default()
                    }
                    (flow, syn::Member::Unnamed(at), kind)
                        if flow.is_mixed() || matches!(kind, Kind::Tuple(_)) =>
                    {
                        flow.part(at.index as usize)
                    }
                    (flow, ..) => flow.level.min(Level::Maybe).into(),
                }
            }
            Node::Index(base, index) => {
                self.visit(index);
                self.visit(base)
            }
            Node::Assign { place, value, .. } => {
                let level = self.visit(value).flat();
                let is_traced = self.visit(place).is_traced();
                let level = if is_traced {
                    level.max(Level::Maybe)
                } else {
                    level
                };
                match place.variable() {
                    Some(variable) => {
                        self.assign(variable, level);
                        self.note_borrows(variable, value);
                    }
                    None if level > Level::Passive => self.write_place(place, level),
                    None => {}
                }
                if is_traced {
                    self.hand_over(value);
                }
                Flow::default()
            }
            Node::Cast(inner, _) if self.kinds.of(expr).is_code() => {
                self.hand_over(inner);
                self.visit(inner).level.max(Level::Maybe).into()
            }
            Node::Call(function, arguments) => self.call(expr, function, arguments).into(),
            Node::Method(call) => self.method(expr, call),
            Node::Tuple(items) => Flow::tuple(items.iter().map(|item| self.visit(item)).collect()),
            Node::Sequence(..) | Node::Range(..) => self.join(expr.children()).into(),
            Node::RepeatVec(item, length, _) => {
                self.visit(length);
                self.visit(item).flat().into()
            }
            Node::Struct { path, .. } => {
                let is_relative = matches!(
                    Callee::of_path(path, crate::survey::Namespace::Type, self.kinds.reader),
                    Callee::Relative
                );
                let level = self.highest(expr.children());
                if level == Level::Passive && !is_relative && !self.needs_twin(expr) {
                    return Flow::default();
                }
                self.twin(expr);
                if !self.kinds.of(expr).is_plain() {
                    expr.children()
                        .into_iter()
                        .for_each(|field| self.hand_over(field));
                }
                Level::Maybe.into()
            }
            Node::Opaque(call, parts) => {
                let level = self.highest(parts).min(Level::Maybe);
                let variables = parts
                    .iter()
                    .filter(|_| !call.only_observes)
                    .filter_map(Expr::variable);
                for variable in variables
                    .filter(|&variable| self.is_writable(variable))
                    .collect::<Vec<_>>()
                {
                    self.write(variable, level);
                }
                level.into()
            }
            Node::Block(_)
            | Node::If { .. }
            | Node::Let(..)
            | Node::Match(..)
            | Node::Loop { .. }
            | Node::Exit { .. } => self.control(expr),
            Node::Closure(closure) => self.closure(expr, closure).into(),
            _ => self.highest(expr.children()).into(),
        }
    }

    /// Whether a value built from constants must still be built as a twin: it holds code or borrows, or its
    /// type may have a type parameter, which stands for a twin type.
    fn needs_twin(&self, expr: &Expr) -> bool {
        let kind = self.kinds.of(expr);

        let is_open = |kind: &Kind| matches!(kind, Kind::Named(named) if named.data.annotated && (named.data.has_lifetime || !named.data.parameters.is_empty()));
        kind.is_code()
            || kind.contains(&is_open)
            || self.kinds.reader.has_traced_parameters() && kind.contains(&Kind::is_unknown)
    }

    fn path(&self, expr: &Expr, path: &syn::Path) -> Level {
        let Callee::Relative = self.kinds.callee(expr) else {
            return Level::Passive;
        };
        let name = path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .unwrap_or_default();
        let is_const_parameter = path.segments.len() == 1 && name != "Self";
        let is_own_constant = is_shouted(&name)
            && matches!(&self.kinds.reader.self_kind, Kind::Named(named) if named.data.parameters.is_empty() && named.data.variants.iter().all(|variant| variant.0 != name))
            && path.segments[0].ident == "Self";
        let reader = self.kinds.reader;
        let is_in_trait = is_shouted(&name)
            && reader.any_trait(|found| found.plain_constants.contains(&name))
            && !reader.any_trait(|found| found.own_constants.contains(&name));
        if is_const_parameter || is_own_constant || is_in_trait {
            Level::Passive
        } else {
            Level::Maybe
        }
    }

    fn control(&mut self, expr: &Expr) -> Flow {
        match &expr.node {
            Node::Block(block) => {
                let _inside = self.kinds.reader.enter(block.scope.as_ref());
                self.statements(block);
                let tail = block
                    .tail
                    .as_deref()
                    .map(|tail| self.visit(tail))
                    .unwrap_or_default();
                match self.found.results.get(&expr.id).filter(|_| expr.id != 0) {
                    Some(_) => self.yields(expr.id, tail.flat()).into(),
                    None => tail,
                }
            }
            Node::If { condition, .. } => {
                self.visit(condition);
                self.join(expr.children().split_off(1)).into()
            }
            Node::Let(pattern, value) => {
                let flow = self.visit(value);
                self.bind(pattern, &flow, Some(value));
                Flow::default()
            }
            Node::Match(scrutinee, arms) => {
                let flow = self.visit(scrutinee);
                for arm in arms {
                    self.bind(&arm.pattern, &flow, Some(scrutinee));
                    self.highest(&arm.guard);
                }
                self.join(arms.iter().map(|arm| &arm.body).collect()).into()
            }
            Node::Loop { head, body, .. } => {
                match head {
                    LoopHead::Forever => {}
                    LoopHead::While(condition) => drop(self.visit(condition)),
                    LoopHead::For(pattern, items) => {
                        let flow = self.visit(items);
                        self.bind(pattern, &flow, Some(items));
                    }
                }
                self.visit(body);
                self.yields(expr.id, Level::Passive).into()
            }
            Node::Exit {
                target,
                value: Some(value),
                ..
            } => {
                let level = self.visit(value).flat();
                if self.yields(*target, level) > Level::Passive || *target == 0 {
                    self.hand_over(value);
                }
                Flow::default()
            }
            _ => Flow::default(),
        }
    }

    fn statements(&mut self, block: &Block) {
        for statement in &block.statements {
            let flows: Vec<Flow> = statement
                .expressions()
                .map(|expr| self.visit(expr))
                .collect();
            let Statement::Let { pattern, value, .. } = statement else {
                continue;
            };
            let mut flow = flows.into_iter().next().unwrap_or_default();
            if let Some(ty) = &pattern.ty {
                let is_twin_type =
                    self.kinds.reader.kind(ty).is_code() || self.kinds.reader.mentions_traced(ty);
                let is_written = pattern
                    .bindings
                    .iter()
                    .any(|binding| self.found.is_written(binding.1));
                flow = flow
                    .flat()
                    .max(if is_twin_type || is_written {
                        Level::Maybe
                    } else {
                        Level::Passive
                    })
                    .into();
            }
            self.bind(pattern, &flow, value.as_ref());
            let Some(value) = value else { continue };
            let variable = pattern.sole_variable();
            if let Some(variable) = variable {
                if self.kinds.is_chosen_float(variable) && pattern.ty.is_none() {
                    // Only as a twin can its type be written without knowing which float it is.
                    self.assign(variable, Level::Maybe);
                }
                self.found.variables[variable].is_simple =
                    !matches!(value.node, Node::Reference { .. });
                let kind = self.kinds.variable(variable);
                let is_inconvertible = kind.contains(&Kind::is_float)
                    && kind.contains(
                        &|part| matches!(part, Kind::Named(named) if !named.data.annotated),
                    );
                self.found.variables[variable].is_open = is_inconvertible
                    || pattern.ty.is_none()
                        && match &value.node {
                            Node::Method(call) => {
                                call.turbofish.is_none()
                                    && is_typed_by_context(&call.name.to_string())
                            }
                            Node::Call(function, arguments) => {
                                arguments.is_empty()
                                    && matches!(self.kinds.callee(function), Callee::Std(_))
                            }
                            _ => false,
                        };
            }
            if pattern.ty.is_some() && flow.is_traced()
                || variable.is_some_and(|variable| self.found.is_written(variable))
            {
                self.hand_over(value);
            }
        }
    }
}
