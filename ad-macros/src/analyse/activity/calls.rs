//! What flows into and out of calls and closures.

use super::{is_traversal, Pass};
use crate::analyse::flow::{Flow, Level};
use crate::analyse::Callee;
use crate::body::{Expr, ExprId, Method, Node};
use crate::kind::Kind;
use crate::survey::Function;
use crate::vocabulary::{
    accumulates, float_method_arity, keeps_elements, maps_elements, only_reads,
    writes_through_shared,
};

impl Pass<'_> {
    pub(super) fn closure(&mut self, expr: &Expr, closure: &crate::body::Closure) -> Level {
        let is_handed_over = self.found.is_handed_over(expr.id);
        let floor = if is_handed_over {
            Level::Maybe
        } else {
            Level::Passive
        };
        for (position, pattern) in closure.parameters.iter().enumerate() {
            let flow = self.found.closure_parameter(expr.id, position);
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

    pub(super) fn pass_argument(&mut self, closure: ExprId, position: usize, flow: &Flow) {
        let parameters = &mut self.found.closures.entry(closure).or_default().parameters;
        parameters.resize(parameters.len().max(position + 1), Flow::default());
        self.changed |= parameters[position].raise(flow);
    }

    /// Accounts for what a call that is given something traced may do to its arguments.
    pub(super) fn pass_to_twin(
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

    pub(super) fn call(&mut self, expr: &Expr, function: &Expr, arguments: &[Expr]) -> Level {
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
            || crate::analyse::messages::may_receive(&callee, arguments, self.body)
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

    pub(super) fn method(&mut self, expr: &Expr, call: &Method) -> Flow {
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
        if matches!(kind, Kind::Closure(_)) && name != "clone" {
            self.hand_over(&call.receiver);
        }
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
                && (receiver.is_mixed()
                    || !receiver.is_traced() && !self.kinds.variable(owner).is_owned_numbers())
                && self.found.variables[owner].is_simple
                && call.receiver.is_place();
            if is_constant_object && float_method_arity(&name).is_none() {
                self.assign(owner, Level::Maybe);
            }
            if !reads && (self.is_writable(owner) || writes_through_shared(&name)) {
                self.write_place(&call.receiver, given.min(level).max(Level::Maybe));
            }
        }
        level.into()
    }

    pub(super) fn traversal(
        &mut self,
        expr: &Expr,
        call: &Method,
        name: &str,
        receiver: Flow,
    ) -> Flow {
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
