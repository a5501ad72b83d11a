//! Decides which arithmetic becomes one tape statement.
//!
//! A *tree* is a maximal expression of float operators and methods. A `let` whose variable is
//! used in one later tree only is *absorbed* by it, and never gets an index.

mod absorption;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use proc_macro2::Ident;
use quote::ToTokens;

use super::{inlining, sums, terms, views, Callee, Facts};
use crate::body::{arithmetic_name, Block, Expr, ExprId, LoopHead, Node, Statement, VarId};
use crate::kind::Kind;
use crate::vocabulary::{accumulates, float_operation};
pub(super) use absorption::choice;

/// Keeps a statement within what the tape can count, and within what compiles quickly.
const MAX_OPERANDS: usize = 60;
const MAX_NODES: usize = 160;

pub struct Fusion<'a> {
    pub(super) facts: &'a Facts<'a>,

    /// Operations that are not part of their parent's tree.
    roots: HashSet<ExprId>,
    /// Operations whose result is thrown away, which no float method's would be.
    excluded: HashSet<ExprId>,
    updates: HashMap<ExprId, Update<'a>>,
    trees: HashMap<ExprId, Tree<'a>>,
    /// The tree of each variable use that is a leaf.
    leaves: HashMap<ExprId, ExprId>,
    /// The value of each absorbed variable, and the tree that uses it.
    absorbed: HashMap<VarId, (&'a Expr, ExprId)>,
    terms: HashSet<ExprId>,
    views: HashMap<VarId, VarId>,
    inline_parts: Vec<Range<ExprId>>,
    /// The assignment of each loop that only adds to one variable.
    sums: HashMap<ExprId, &'a Expr>,
}

/// `target = target Op value`, which the tape can do in place.
#[derive(Clone, Copy)]
pub struct Update<'a> {
    pub operation: &'static str,
    pub target: &'a Expr,
    pub value: &'a Expr,
}

/// A float operator or method, and its operands.
pub struct Operation<'a> {
    pub name: String,
    pub method: Option<Ident>,
    pub operands: Vec<&'a Expr>,
}

struct Tree<'a> {
    root: &'a Expr,
    /// The block among whose statements it runs at most once.
    block: Option<ExprId>,
    size: Size,
    absorbed_by: Option<ExprId>,
}

#[derive(Clone, Copy, Default)]
struct Size {
    operands: usize,
    nodes: usize,
    has_unknowns: bool,
    has_choices: bool,
}

impl std::ops::Add for Size {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            operands: self.operands + other.operands,
            nodes: self.nodes + other.nodes,
            has_unknowns: self.has_unknowns || other.has_unknowns,
            has_choices: self.has_choices || other.has_choices,
        }
    }
}

impl Size {
    /// A statement with an `if` has no fallback for operands that turn out not to be floats.
    fn fits(self) -> bool {
        self.operands <= MAX_OPERANDS
            && self.nodes <= MAX_NODES
            && !(self.has_unknowns && self.has_choices)
    }
}

impl<'a> Fusion<'a> {
    pub fn plan(facts: &'a Facts<'a>) -> Self {
        let mut fusion = Self {
            facts,
            terms: terms::find(facts),
            roots: HashSet::new(),
            excluded: HashSet::new(),
            updates: HashMap::new(),
            trees: HashMap::new(),
            leaves: HashMap::new(),
            absorbed: HashMap::new(),
            views: views::find(facts),
            inline_parts: Vec::new(),
            sums: HashMap::new(),
        };
        fusion.find_trees(&facts.body.block, None);
        let trees = fusion.trees.values();
        let mut statements: Vec<ExprId> = trees
            .filter(|tree| tree.absorbed_by.is_none())
            .map(|tree| tree.root.id)
            .collect();
        statements.sort_unstable();
        fusion.inline_parts = inlining::inline_parts(&facts.body.block, &statements);
        fusion.sums = sums::find(&fusion, &statements);
        fusion
    }

    /// Whether the statement's code goes into a function of its own.
    pub fn is_outlined(&self, root: &Expr) -> bool {
        !self.inline_parts.iter().any(|part| part.contains(&root.id))
    }

    /// Whether the value goes straight into a `sum()`, which then runs the statement.
    pub fn is_term(&self, root: &Expr) -> bool {
        self.terms.contains(&root.id)
    }

    /// The assignment by which a loop adds to a variable, if it records nothing else.
    pub fn sum_of(&self, cycle: &Expr) -> Option<&'a Expr> {
        self.sums.get(&cycle.id).copied()
    }

    /// Whether [`sum_of`](Self::sum_of) gives this assignment for some loop.
    pub fn is_sum(&self, assignment: &Expr) -> bool {
        self.sums.values().any(|sum| sum.id == assignment.id)
    }

    /// What the variable is a view into, if it is one.
    pub fn viewed(&self, variable: VarId) -> Option<VarId> {
        self.views.get(&variable).copied()
    }

    pub fn operation(&self, expr: &'a Expr) -> Option<Operation<'a>> {
        let Facts {
            kinds, activity, ..
        } = self.facts;
        if !activity.is_traced(expr) || self.excluded.contains(&expr.id) {
            return None;
        }
        let (name, method, operands) = match &expr.node {
            Node::Negate(_) => ("Neg".to_owned(), None, expr.children()),
            Node::Binary(operator, ..) => {
                (arithmetic_name(operator)?.to_owned(), None, expr.children())
            }
            Node::Method(call) if call.turbofish.is_none() => {
                let _inside = kinds.enter(expr);
                let is_self = matches!(&call.receiver.node, Node::Var(_, name) if name == "self");
                if is_self && !kinds.of(&call.receiver).is_scalar()
                    || kinds.has_float_rival(call)
                    || kinds.may_be_namesake(call)
                {
                    return None;
                }
                (
                    float_operation(&call.name.to_string(), call.arguments.len())?,
                    Some(call.name.clone()),
                    expr.children(),
                )
            }
            Node::Call(function, arguments) => match kinds.callee(function) {
                Callee::Float(name) => (
                    float_operation(&name.to_string(), arguments.len().checked_sub(1)?)?,
                    Some(name),
                    arguments.iter().collect(),
                ),
                _ => return None,
            },
            _ => return None,
        };
        let floats = &operands[..if name == "Powi" { 1 } else { operands.len() }];
        let fits =
            |operand: &&Expr| kinds.of(operand).may_be_scalar() && !kinds.is_untyped(operand);
        (method.is_some() && kinds.of(operands[0]).is_scalar() && kinds.of(expr).is_float()
            || floats.iter().all(fits))
        .then_some(Operation {
            name,
            method,
            operands,
        })
    }

    /// The operation, if the expression belongs to the same tree as its parent.
    pub(super) fn inner_operation(&self, expr: &'a Expr) -> Option<Operation<'a>> {
        self.operation(expr)
            .filter(|_| !self.roots.contains(&expr.id))
    }

    /// The update that an assignment, or the body of a `fold`, amounts to.
    pub fn update(&self, expr: &Expr) -> Option<Update<'a>> {
        self.updates.get(&expr.id).copied()
    }

    pub(super) fn absorbed_value(&self, leaf: &Expr) -> Option<&'a Expr> {
        self.absorbed.get(&leaf.variable()?).map(|found| found.0)
    }

    /// The root of the statement that an absorbed variable ends up in.
    pub fn consumer(&self, variable: VarId) -> Option<&'a Expr> {
        let mut tree = &self.trees[&self.absorbed.get(&variable)?.1];
        while let Some(next) = tree.absorbed_by {
            tree = &self.trees[&next];
        }
        Some(tree.root)
    }

    fn find_trees(&mut self, expr: &'a Expr, block: Option<ExprId>) {
        if let Some(update) = self
            .updates
            .get(&expr.id)
            .copied()
            .or_else(|| self.as_update(expr))
        {
            self.updates.insert(expr.id, update);
            self.add_tree(update.value, block);
            if let Some(tree) = self.trees.get_mut(&update.value.id) {
                tree.size.has_unknowns |= !self.facts.kinds.of(update.value).is_scalar();
            }
            return self.find_trees(update.target, block);
        }
        if self.operation(expr).is_some() {
            return self.add_tree(expr, block);
        }
        match &expr.node {
            Node::Block(inner) => return self.block(expr.id, inner),
            Node::Method(call) if accumulates(&call.name.to_string()) => {
                self.note_fold(&call.arguments)
            }
            _ => {}
        }
        let repeats = matches!(
            expr.node,
            Node::Closure(_)
                | Node::Loop {
                    head: LoopHead::While(_),
                    ..
                }
        );
        let guards: Vec<ExprId> = match &expr.node {
            Node::Match(_, arms) => arms
                .iter()
                .filter_map(|arm| arm.guard.as_ref())
                .map(|guard| guard.id)
                .collect(),
            _ => Vec::new(),
        };
        for child in expr.children() {
            self.find_trees(
                child,
                block.filter(|_| !repeats && !guards.contains(&child.id)),
            );
        }
    }

    fn as_update(&self, expr: &'a Expr) -> Option<Update<'a>> {
        let Facts {
            kinds, activity, ..
        } = self.facts;
        let Node::Assign {
            operator,
            place,
            value,
        } = &expr.node
        else {
            return None;
        };
        let update = match (operator, &value.node) {
            (Some(operator), _) => Update {
                operation: arithmetic_name(operator)?,
                target: place,
                value,
            },
            (None, Node::Binary(operator, left, right))
                if kinds.of(value).is_float() && self.same_place(place, left) =>
            {
                let reads_only = |variable| {
                    self.facts
                        .liveness
                        .uses_within(variable, right.id..right.end)
                        .iter()
                        .all(|each| each.only_reads)
                };
                if place.any(&|part| {
                    part.variable()
                        .is_some_and(|variable| !reads_only(variable))
                }) {
                    return None;
                }
                Update {
                    operation: arithmetic_name(operator)?,
                    target: place,
                    value: right,
                }
            }
            _ => return None,
        };
        let fits = |expr| kinds.of(expr).may_be_scalar() && !kinds.is_untyped(expr);
        // With a reference on the right the place is found first, which a call there could tell.
        let has_effect =
            |part: &Expr| matches!(part.node, Node::Call(..) | Node::Method(_) | Node::Block(_));
        let is_place_first = operator.is_some()
            && matches!(kinds.of(value), Kind::Ref(_))
            && place.any(&|part| matches!(part.node, Node::Index(..)))
            && (place.any(&has_effect) || value.any(&has_effect));
        (activity.is_traced(place) && !is_place_first && fits(update.target) && fits(update.value))
            .then_some(update)
    }

    /// `|sum, v| sum + v * v` accumulates in place too.
    fn note_fold(&mut self, arguments: &'a [Expr]) {
        let Some(Expr {
            node: Node::Closure(closure),
            ..
        }) = arguments.last()
        else {
            return;
        };
        let body = closure.body.bare_tail().unwrap_or(&closure.body);
        let Node::Binary(operator, target, value) = &body.node else {
            return;
        };
        let state = closure
            .parameters
            .first()
            .and_then(|state| state.sole_variable());
        let is_state = state.is_some_and(|state| {
            target.variable() == Some(state) && self.facts.liveness.uses(state).len() == 1
        });
        let Facts {
            kinds, activity, ..
        } = self.facts;
        if is_state
            && activity.is_traced(target)
            && kinds.of(target).is_float()
            && kinds.of(value).may_be_scalar()
        {
            if let Some(operation) = arithmetic_name(operator) {
                self.updates.insert(
                    body.id,
                    Update {
                        operation,
                        target,
                        value,
                    },
                );
            }
        }
    }

    fn add_tree(&mut self, root: &'a Expr, block: Option<ExprId>) {
        self.roots.remove(&root.id);
        let size = self.measure(root, false);
        self.trees.insert(
            root.id,
            Tree {
                root,
                block,
                size,
                absorbed_by: None,
            },
        );
        let mut leaves = Vec::new();
        self.collect_leaves(root, &mut leaves);
        for leaf in leaves {
            match leaf.variable() {
                Some(_) => drop(self.leaves.insert(leaf.id, root.id)),
                None if self.roots.contains(&leaf.id) => {
                    self.add_tree(leaf, block);
                    self.roots.insert(leaf.id);
                }
                None if leaf.id == root.id && self.operation(leaf).is_some() => {}
                None => self.find_trees(leaf, block),
            }
        }
    }

    fn collect_leaves(&self, expr: &'a Expr, leaves: &mut Vec<&'a Expr>) {
        match self.inner_operation(expr) {
            Some(operation) => operation
                .operands
                .into_iter()
                .for_each(|operand| self.collect_leaves(operand, leaves)),
            None => leaves.push(expr),
        }
    }

    /// The size of a tree, after cutting off as statements of their own what does not fit.
    fn measure(&mut self, expr: &'a Expr, is_known: bool) -> Size {
        let kind = self.facts.kinds.of(expr);
        let leaf = Size {
            operands: 1,
            has_unknowns: !is_known && !kind.is_scalar(),
            ..Size::default()
        };
        let Some(operation) = self.inner_operation(expr) else {
            return if matches!(expr.node, Node::Literal(_)) {
                Size {
                    nodes: 1,
                    ..Size::default()
                }
            } else {
                leaf
            };
        };
        let known = |position: usize| kind.is_float() || operation.name == "Powi" && position == 1;
        let operands = operation.operands.iter().enumerate();
        let mut sizes: Vec<Size> = operands
            .map(|(position, operand)| self.measure(operand, known(position)))
            .collect();
        loop {
            let total = sizes.iter().fold(
                Size {
                    nodes: 1,
                    ..Size::default()
                },
                |total, size| total + *size,
            );
            let largest = (0..sizes.len())
                .max_by_key(|&at| sizes[at].nodes)
                .unwrap_or(0);
            if total.fits() {
                return total;
            }
            self.roots.insert(operation.operands[largest].id);
            sizes[largest] = Size {
                operands: 1,
                has_unknowns: sizes[largest].has_unknowns,
                ..Size::default()
            };
        }
    }

    fn block(&mut self, id: ExprId, block: &'a Block) {
        for statement in &block.statements {
            if let Statement::Run(
                expr @ Expr {
                    node: Node::Method(_),
                    ..
                },
            ) = statement
            {
                self.excluded.insert(expr.id);
            }

            statement
                .expressions()
                .for_each(|expr| self.find_trees(expr, Some(id)));
        }
        block
            .tail
            .iter()
            .for_each(|tail| self.find_trees(tail, Some(id)));
        for statement in &block.statements {
            if let Statement::Let {
                pattern,
                value: Some(value),
                otherwise: None,
            } = statement
            {
                pattern
                    .sole_variable()
                    .and_then(|variable| self.absorb(variable, value, id));
            }
        }
    }

    /// Whether two expressions are the same place, or the same integer, free of side effects.
    pub(super) fn same_place(&self, a: &Expr, b: &Expr) -> bool {
        let text = |tokens: &dyn ToTokens| tokens.to_token_stream().to_string();
        let same_head = match (&a.node, &b.node) {
            (Node::Var(a, _), Node::Var(b, _)) => a == b,
            (Node::Literal(a), Node::Literal(b)) => text(a) == text(b),
            (Node::Path(a), Node::Path(b)) => text(a) == text(b),
            (Node::Field(_, a), Node::Field(_, b)) => a == b,
            (Node::Cast(_, first), Node::Cast(_, second)) => text(first) == text(second),
            (Node::Binary(first, ..), Node::Binary(second, ..)) => {
                text(first) == text(second) && !self.facts.activity.is_traced(a)
            }
            (Node::Deref(_), Node::Deref(_))
            | (Node::Index(..), Node::Index(..))
            | (Node::Tuple(_), Node::Tuple(_)) => true,
            _ => false,
        };
        let (first, second) = (a.children(), b.children());
        same_head
            && first.len() == second.len()
            && first.iter().zip(second).all(|(a, b)| self.same_place(a, b))
    }
}
