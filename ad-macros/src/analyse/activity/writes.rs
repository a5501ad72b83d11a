//! What is stored into variables, directly or through borrows.

use super::Pass;
use crate::analyse::flow::Level;
use crate::analyse::Callee;
use crate::body::{Block, Expr, Node, VarId};
use crate::kind::Kind;
use crate::vocabulary::only_reads;

impl Pass<'_> {
    /// Records which variables a value bound to `variable` may point into.
    pub(super) fn note_borrows(&mut self, variable: VarId, source: &Expr) {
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
    pub(super) fn owner(&self, place: &Expr) -> Option<VarId> {
        match &place.root().node {
            Node::Var(variable, _) => Some(*variable),
            Node::Reference {
                mutable: true,
                place,
            }
            | Node::Try(place) => self.owner(place),
            Node::Method(call) if !only_reads(&call.name.to_string()) => self.owner(&call.receiver),
            Node::Call(_, arguments) => {
                let mut borrows = arguments
                    .iter()
                    .filter(|argument| matches!(self.kinds.of(argument), Kind::Mut(_)));
                borrows.find_map(|argument| self.owner(argument))
            }
            _ => None,
        }
    }

    pub(super) fn is_writable(&self, variable: VarId) -> bool {
        self.body.variables[variable].mutable
            || matches!(self.kinds.variable(variable), Kind::Mut(_))
            || !self.found.variables[variable].borrows.is_empty()
    }

    /// Notes that the variable itself is given a value of this level.
    pub(super) fn assign(&mut self, id: VarId, level: Level) {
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
    pub(super) fn write(&mut self, id: VarId, level: Level) {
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

    pub(super) fn write_place(&mut self, place: &Expr, level: Level) {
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
    pub(super) fn hand_over(&mut self, expr: &Expr) {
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
}
