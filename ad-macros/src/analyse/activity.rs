//! Finds the values that may depend on an input. All others keep their types and their code.
//!
//! A mistake here is a type error in the twin, never a lost derivative: nothing turns an active
//! float into a plain one without a check.

use std::collections::{HashMap, HashSet};

use syn::Pat;

use super::flow::{Flow, Level};
use super::{Callee, Kinds};
use crate::body::{
    subpatterns, Action, Block, Body, Expr, ExprId, LoopHead, Method, Node, Pattern, VarId,
};
use crate::kind::Kind;
use crate::names::is_shouted;
use crate::survey::Function;
use crate::vocabulary::{
    accumulates, float_method_arity, is_typed_by_context, keeps_elements, maps_elements,
    only_reads, traverses, writes_through_shared,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Active,
    Passive,
}

#[derive(Default)]
pub struct Activity {
    expressions: Vec<Flow>,
    variables: Vec<Variable>,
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
            if role == Role::Active {
                pass.bind(pattern, &Level::Active.into(), None);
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

    pub fn parameter_is_traced(&self, closure: ExprId, position: usize) -> bool {
        let flow = self
            .closures
            .get(&closure)
            .and_then(|closure| closure.parameters.get(position));
        self.is_handed_over(closure) || flow.is_some_and(Flow::is_traced)
    }
}

/// Whether a method call is one of `std`'s that walks a collection or iterator.
pub fn is_traversal(call: &Method, kinds: &Kinds) -> bool {
    traverses(&call.name.to_string())
        && !matches!(kinds.of(&call.receiver).peeled(), Kind::Named(_))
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
            let inner_flow = match part {
                Pat::Tuple(_) if flow.has_parts(count) => flow.part(position),
                Pat::Tuple(_) => flow.flat().into(),
                Pat::TupleStruct(variant)
                    if variant.path.is_ident("Some") || variant.path.is_ident("Ok") =>
                {
                    flow.clone()
                }
                Pat::TupleStruct(_) | Pat::Struct(_) => flow.level.min(Level::Maybe).into(),
                _ => flow.clone(),
            };
            self.bind_part(pattern, inner, &inner_flow);
        }
    }

    /// Records which variables a value bound to `variable` may point into.
    fn note_borrows(&mut self, variable: VarId, source: &Expr) {
        let may_point = |kind: &Kind| {
            matches!(kind, Kind::Mut(_) | Kind::Unknown)
                || matches!(kind, Kind::Named(named) if named.data.has_lifetime)
        };
        if !self.kinds.variable(variable).contains(&may_point) {
            return;
        }
        let mut borrows = Vec::new();
        if source.is_place() {
            // `ref mut` in the pattern.
            borrows.extend(self.owner(source).map(|owner| (owner, false)));
        }
        source.walk(&mut |part| match &part.node {
            Node::Reference {
                mutable: true,
                place,
            } => borrows.extend(self.owner(place).map(|owner| (owner, true))),
            Node::Var(other, _) if !self.found.variables[*other].borrows.is_empty() => {
                borrows.push((*other, false))
            }
            Node::Method(call) if !only_reads(&call.name.to_string()) => {
                let says_so = call.name.to_string().contains("mut");
                borrows.extend(self.owner(&call.receiver).map(|owner| (owner, says_so)));
            }
            _ => {}
        });
        for borrow in borrows {
            let is_new =
                borrow.0 != variable && !self.found.variables[variable].borrows.contains(&borrow);
            if is_new && (borrow.1 || self.is_writable(borrow.0)) {
                self.found.variables[variable].borrows.push(borrow);
                self.changed = true;
            }
        }
    }

    /// The variable that a write to this place, or through this method call, would change.
    fn owner(&self, place: &Expr) -> Option<VarId> {
        match &place.root().node {
            Node::Var(variable, _) => Some(*variable),
            Node::Reference {
                mutable: true,
                place,
            }
            | Node::Try(place) => self.owner(place),
            Node::Method(call) if !only_reads(&call.name.to_string()) => self.owner(&call.receiver),
            _ => None,
        }
    }

    fn is_writable(&self, variable: VarId) -> bool {
        self.body.variables[variable].mutable
            || matches!(self.kinds.variable(variable), Kind::Mut(_))
            || !self.found.variables[variable].borrows.is_empty()
    }

    /// Notes that the variable itself is given a value of this level.
    fn assign(&mut self, id: VarId, level: Level) {
        let variable = &mut self.found.variables[id];
        if level > variable.written
            && !variable.is_passive_parameter
            && !self.kinds.variable(id).is_plain()
        {
            variable.written = level;
            self.changed = true;
        }
    }

    /// Notes a write into the variable, or into whatever it points to.
    fn write(&mut self, id: VarId, level: Level) {
        self.assign(id, level);
        let owns = self.body.variables[id].mutable;
        for (owner, says_so) in self.found.variables[id].borrows.clone() {
            if (says_so || !owns) && self.found.variables[owner].written < level {
                let before = self.found.variables[owner].written;
                self.assign(owner, level);
                if self.found.variables[owner].written > before {
                    self.write(owner, level);
                }
            }
        }
    }

    fn write_place(&mut self, place: &Expr, level: Level) {
        if let Some(owner) = self
            .owner(place)
            .filter(|_| !self.kinds.of(place).is_plain())
        {
            // One field says nothing certain about the others.
            let is_field = place.any(&|part| matches!(part.node, Node::Field(..)));
            self.write(
                owner,
                if is_field {
                    level.min(Level::Maybe)
                } else {
                    level
                },
            );
        }
    }

    /// Prepares a value for twin code, where it has no conversion: closures and `&mut` borrows.
    fn hand_over(&mut self, expr: &Expr) {
        if let Kind::Closure(id) = self.kinds.of(expr).peeled() {
            let closure = self.found.closures.entry(*id).or_default();
            self.changed |= !std::mem::replace(&mut closure.is_handed_over, true);
        }
        match &expr.node {
            Node::Reference {
                mutable: true,
                place,
            } => {
                self.write_place(place, Level::Maybe);
                self.hand_over(place);
            }
            Node::Var(variable, _) => {
                let is_alias =
                    !self.body.variables[*variable].mutable && self.is_writable(*variable);
                if (is_alias || self.found.variables[*variable].is_open)
                    && !self.found.is_traced(expr)
                {
                    self.write(*variable, Level::Maybe);
                }
            }
            Node::Method(call) if call.name.to_string().contains("mut") => {
                self.write_place(&call.receiver, Level::Maybe)
            }
            Node::Call(function, arguments) if matches!(self.kinds.callee(function), Callee::Std(origin) if origin.is_wrapper()) =>
            {
                arguments
                    .iter()
                    .for_each(|argument| self.hand_over(argument));
            }
            Node::Reference { .. } | Node::Sequence(..) | Node::Tuple(_) | Node::Cast(..) => {
                expr.children()
                    .into_iter()
                    .for_each(|part| self.hand_over(part));
            }
            Node::Block(Block {
                tail: Some(tail), ..
            }) => self.hand_over(tail),
            Node::If {
                then,
                otherwise: Some(otherwise),
                ..
            } => [then, otherwise]
                .into_iter()
                .for_each(|arm| self.hand_over(arm)),
            Node::Match(_, arms) => arms.iter().for_each(|arm| self.hand_over(&arm.body)),
            _ => {}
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
            Node::RepeatVec(item, length) => {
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
            Node::Opaque(_, mentions) => {
                let level = self.highest(mentions).min(Level::Maybe);
                let variables = mentions.iter().filter_map(Expr::variable);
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
        if is_const_parameter || is_own_constant {
            Level::Passive
        } else {
            Level::Maybe
        }
    }

    fn control(&mut self, expr: &Expr) -> Flow {
        match &expr.node {
            Node::Block(block) => {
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
            let Action::Let { pattern, value, .. } = &statement.action else {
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

    fn closure(&mut self, expr: &Expr, closure: &crate::body::Closure) -> Level {
        let is_handed_over = self.found.is_handed_over(expr.id);
        let floor = if is_handed_over {
            Level::Maybe
        } else {
            Level::Passive
        };
        for (position, pattern) in closure.parameters.iter().enumerate() {
            let known = self.found.closures.entry(expr.id).or_default();
            let mut flow = known.parameters.get(position).cloned().unwrap_or_default();
            flow.raise(&floor.into());
            let is_written = pattern
                .bindings
                .iter()
                .any(|binding| self.found.is_written(binding.1));
            if is_written && pattern.ty.is_some() {
                self.pass_argument(expr.id, position, &Level::Maybe.into());
            }
            self.bind(pattern, &flow, None);
        }
        let result = self.visit(&closure.body).flat();
        if self.yields(expr.id, result.max(floor)) > Level::Passive {
            self.hand_over(&closure.body);
        }
        let is_traced = is_handed_over || closure.body.any(&|part| self.found.is_traced(part));
        let known = self.found.closures.entry(expr.id).or_default();
        known.mentions_traced = is_traced || known.parameters.iter().any(Flow::is_traced);
        if known.mentions_traced {
            Level::Maybe
        } else {
            Level::Passive
        }
    }

    fn pass_argument(&mut self, closure: ExprId, position: usize, flow: &Flow) {
        let parameters = &mut self.found.closures.entry(closure).or_default().parameters;
        parameters.resize(parameters.len().max(position + 1), Flow::default());
        self.changed |= parameters[position].raise(flow);
    }

    /// Accounts for what a call that is given something traced may do to its arguments.
    fn pass_to_twin(
        &mut self,
        arguments: &[Expr],
        signature: Option<&Function>,
        skipped: usize,
        level: Level,
    ) {
        for (position, argument) in arguments.iter().enumerate() {
            if signature.is_some_and(|function| function.takes_plain(position + skipped)) {
                continue;
            }
            self.hand_over(argument);
            if let Node::Reference {
                mutable: true,
                place,
            } = &argument.node
            {
                self.write_place(place, level);
            }
        }
    }

    fn call(&mut self, expr: &Expr, function: &Expr, arguments: &[Expr]) -> Level {
        let (callee, reader) = (self.kinds.callee(function), self.kinds.reader);
        let own = self.visit(function).level;
        let given = self.highest(arguments);
        if let Kind::Closure(id) = *self.kinds.of(function).peeled() {
            for (position, argument) in arguments.iter().enumerate() {
                self.pass_argument(
                    id,
                    position,
                    &self.found.expressions[argument.id].flat().into(),
                );
                let is_mutable = matches!(self.kinds.of(argument), Kind::Mut(_));
                if self.found.parameter_is_traced(id, position)
                    || is_mutable && own > Level::Passive
                {
                    self.hand_over(argument);
                }
            }
            return self.yields(id, Level::Passive);
        }
        if let (
            Callee::Std(origin),
            [Expr {
                node: Node::Closure(_),
                id,
                ..
            }],
        ) = (&callee, arguments)
        {
            if ["from_fn", "repeat_with"].contains(&origin.name()) {
                return self.yields(*id, Level::Passive);
            }
        }
        if let Some(variable) = function
            .variable()
            .filter(|&variable| given > Level::Passive && self.found.variables[variable].is_simple)
        {
            self.assign(variable, Level::Maybe);
        }
        if matches!(&callee, Callee::Float(name) if name.to_string().starts_with("from_")) {
            return Level::Passive;
        }
        let names_traced_type =
            matches!(&function.node, Node::Path(path) if reader.mentions_traced(path));
        let builds_twin = names_traced_type
            || callee.leaves_entries_open(reader)
            || super::messages::may_receive(&callee, arguments, self.body)
            || match &callee {
                Callee::Member { .. } => {
                    callee.signature(reader).is_none_or(|found| found.annotated)
                        && self.needs_twin(expr)
                }
                Callee::Item(_) => callee.is_annotated(reader) && self.needs_twin(expr),
                // Any alias of a cell may write to it.
                Callee::Std(origin) => {
                    origin.owner().ends_with("Cell")
                        && arguments
                            .iter()
                            .any(|argument| !self.kinds.of(argument).is_plain())
                }
                _ => false,
            };
        let level = own.max(given).max(if builds_twin {
            Level::Maybe
        } else {
            Level::Passive
        });
        if level == Level::Passive {
            return level;
        }
        self.twin(expr);
        match &callee {
            Callee::Detach => return Level::Passive,
            Callee::Std(origin) if origin.name().starts_with("transmute") => return Level::Passive,
            Callee::Value if own == Level::Passive => return Level::Passive,
            _ if callee.is_plain_code(reader) => return Level::Passive,
            _ => {}
        }
        let is_certain =
            callee.is_annotated(reader) || matches!(callee, Callee::Std(_) | Callee::Float(_));
        let level = if is_certain { level } else { Level::Maybe };
        self.pass_to_twin(arguments, callee.signature(reader).as_deref(), 0, level);
        level
    }

    fn method(&mut self, expr: &Expr, call: &Method) -> Flow {
        let name = call.name.to_string();
        let receiver = self.visit(&call.receiver);
        if is_traversal(call, self.kinds) {
            return self.traversal(expr, call, &name, receiver);
        }
        let given = self.highest(&call.arguments);
        let level = receiver.flat().max(given);
        if level == Level::Passive {
            return Flow::default();
        }
        self.twin(expr);
        let kind = self.kinds.of(&call.receiver).peeled();
        let signature = self.kinds.method(call);
        let is_annotated = signature.as_ref().is_some_and(|found| found.annotated);
        if matches!(kind, Kind::Named(named) if named.is_foreign()) && !is_annotated {
            return Flow::default();
        }
        let is_std = matches!(
            kind,
            Kind::Float | Kind::List(_) | Kind::Array(_) | Kind::Iter(_) | Kind::Option(_)
        );
        let is_certain = is_std || signature.is_some() || float_method_arity(&name).is_some();
        let level = if is_certain { level } else { Level::Maybe };
        self.pass_to_twin(&call.arguments, signature.as_deref(), 1, level);

        if signature.as_ref().is_some_and(|found| found.takes_plain(0)) {
            return level.into();
        }
        let reads = only_reads(&name)
            || signature
                .is_some_and(|found| found.receiver == Some(crate::survey::Receiver::Shared));
        if let Some(owner) = self
            .owner(&call.receiver)
            .filter(|_| !matches!(kind, Kind::Iter(_)))
        {
            // A constant object is made a twin once, rather than at each call.
            let is_constant_object = !is_std
                && !receiver.is_traced()
                && self.found.variables[owner].is_simple
                && call.receiver.is_place()
                && !self.kinds.variable(owner).is_owned_numbers();
            if is_constant_object && float_method_arity(&name).is_none() {
                self.assign(owner, Level::Maybe);
            }
            if !reads && (self.is_writable(owner) || writes_through_shared(&name)) {
                self.write_place(&call.receiver, given.min(level).max(Level::Maybe));
            }
        }
        level.into()
    }

    fn traversal(&mut self, expr: &Expr, call: &Method, name: &str, receiver: Flow) -> Flow {
        let mut result = Level::Passive;
        let mut others = Vec::new();
        for argument in &call.arguments {
            let Node::Closure(closure) = &argument.node else {
                others.push(self.visit(argument));
                continue;
            };
            let threads = usize::from(accumulates(name));
            for position in threads..closure.parameters.len() {
                self.pass_argument(argument.id, position, &receiver);
            }
            for (_, variable) in closure
                .parameters
                .iter()
                .skip(threads)
                .flat_map(|parameter| &parameter.bindings)
            {
                self.note_borrows(*variable, &call.receiver);
            }
            self.visit(argument);
            result = result.max(self.yields(argument.id, Level::Passive));
            if let ([initial, _], true) = (&call.arguments[..], accumulates(name)) {
                let state = closure
                    .parameters
                    .first()
                    .into_iter()
                    .flat_map(|state| &state.bindings);
                let written = state
                    .map(|binding| self.found.variables[binding.1].written)
                    .max();
                let level = result
                    .max(self.found.level(initial))
                    .max(written.unwrap_or_default());
                if !self.kinds.of(initial).is_plain() {
                    self.pass_argument(argument.id, 0, &level.into());
                    result = self.yields(argument.id, level);
                    if result > Level::Passive {
                        self.hand_over(initial);
                    }
                }
            }
        }
        let given = others.iter().map(Flow::flat).max().unwrap_or_default();
        let has_closure = others.len() < call.arguments.len();
        let flow = match name {
            "zip" => return Flow::tuple(std::iter::once(receiver).chain(others).collect()),
            "enumerate" => return Flow::tuple(vec![Flow::default(), receiver]),
            // The items are converted on their way into the collection.
            "collect" => receiver.flat().into(),
            _ if has_closure && (maps_elements(name) || accumulates(name)) => result.into(),
            _ if keeps_elements(name)
                && result == Level::Passive
                && (given == Level::Passive
                    || !matches!(self.kinds.of(&call.receiver).peeled(), Kind::Unknown)) =>
            {
                return receiver
            }
            _ => Flow::from(receiver.flat().max(given).max(result)),
        };
        if flow.is_traced() {
            self.twin(expr);
            // Where a closure supplies a stand-in for the receiver's value, both need one type.
            let closures = call
                .arguments
                .iter()
                .filter(|argument| matches!(argument.node, Node::Closure(_)));
            for closure in
                closures.filter(|_| name.split('_').any(|word| word == "or" || word == "with"))
            {
                self.yields(closure.id, Level::Maybe);
            }
            if name.ends_with("_with") {
                self.write_place(&call.receiver, flow.level);
            }
        }
        flow
    }
}
