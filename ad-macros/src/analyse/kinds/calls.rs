//! The kinds of paths, calls and overloaded operators.

use super::Kinds;
use crate::analyse::methods::{closure_parameters, result};
use crate::analyse::Callee;
use crate::body::{owner_of, Expr, ExprId, Method, Node};
use crate::kind::{Kind, Reader};
use crate::names::is_shouted;
use crate::survey::{Definition, Function, Namespace, Origin};
use crate::vocabulary::{float_operation, is_float_predicate};
use std::rc::Rc;

impl Kinds<'_> {
    /// The output of the operator impl in this file for these operands.
    pub(super) fn overloaded(&self, method: &str, operands: &[&Kind]) -> Kind {
        let candidates: Vec<(Reader, Rc<Function>)> = match operands[0] {
            Kind::Named(named) => {
                let all = named.scope.methods(&named.name, method).iter();
                all.map(|function| (named.reader(&function.parameters), Rc::clone(function)))
                    .collect()
            }
            Kind::Float => {
                let here = self.reader.scope();
                let mut all = here.float_methods(method);
                if let Some(Kind::Named(named)) = operands.get(1) {
                    all.extend(named.scope.float_methods(method));
                }
                all.into_iter()
                    .map(|(scope, function)| {
                        (
                            Reader::new(scope, &function.parameters, Kind::Float),
                            function,
                        )
                    })
                    .collect()
            }
            Kind::Ref(target) => {
                let Kind::Named(named) = &**target else {
                    return Kind::Unknown;
                };
                // An `impl` for a reference is listed under no name.
                let each = named
                    .scope
                    .methods("", method)
                    .iter()
                    .filter_map(|function| {
                        let owner = named.reader(&[]).text(function.owner.as_ref()?);
                        is_same(&owner, operands[0])
                            .then(|| (Reader::new(&named.scope, &[], owner), Rc::clone(function)))
                    });
                each.collect()
            }
            _ => Vec::new(),
        };
        let fits = |(reader, function): &&(Reader, Rc<Function>)| {
            let mut rest = function.inputs.iter().zip(operands).skip(1);
            function.in_trait
                && function.inputs.len() == operands.len()
                && rest.all(|(input, given)| is_same(&reader.text(&input.0), given))
        };
        candidates
            .iter()
            .find(fits)
            .map_or(Kind::Unknown, |(reader, function)| {
                reader.text(&function.output)
            })
    }

    pub(super) fn constant(&self, expr: &Expr, path: &syn::Path) -> Kind {
        match self.callee(expr) {
            Callee::Relative if path.get_ident().is_some() => self.reader.path(path),
            Callee::Float(name) if is_shouted(&name.to_string()) => {
                let is_count = ["DIGITS", "EXP", "RADIX"]
                    .iter()
                    .any(|ending| name.to_string().ends_with(ending));
                if is_count {
                    Kind::Plain
                } else {
                    Kind::Float
                }
            }
            Callee::Std(Origin::Outside { path, .. })
                if path.iter().any(|step| step == "consts") && !path.contains(&"env".into()) =>
            {
                Kind::Float
            }
            Callee::Item(Origin::Here {
                scope,
                definition: Definition::Constant { ty, .. },
                ..
            }) => Reader::new(&scope, &[], Kind::Unknown).text(&ty),
            Callee::Member { origin, member, .. }
                if crate::kind::Named::of(&origin).is_some_and(|named| {
                    named.data.variants.contains(&(member.ident.to_string(), 0))
                }) =>
            {
                self.constructed(path, Namespace::Value)
            }
            _ => Kind::Unknown,
        }
    }

    /// The kind of the struct or enum that a literal builds.
    pub(super) fn constructed(&self, path: &syn::Path, namespace: Namespace) -> Kind {
        match Callee::of_path(path, namespace, self.reader) {
            Callee::Relative if path.segments[0].ident == "Self" && path.segments.len() == 1 => {
                self.reader.self_kind.clone()
            }
            other => other.named(self.reader).map_or(Kind::Unknown, Kind::Named),
        }
    }

    pub(super) fn call_closure(&mut self, id: ExprId, given: &[Kind]) -> Kind {
        let known = self.arguments.entry(id).or_default();
        known.resize(known.len().max(given.len()), Kind::Unknown);
        for (known, given) in known.iter_mut().zip(given) {
            self.learnt |= known.refine(given);
        }
        self.yields(id, &Kind::Unknown)
    }

    pub(super) fn call(&mut self, function: &Expr, arguments: &[Expr]) -> Kind {
        let target = self.visit(function);
        let given = self.visit_all(arguments);
        let first = || given.first().cloned().unwrap_or_default();
        let callee = self.callee(function);
        let Node::Path(syn::ExprPath { path, .. }) = &function.node else {
            return match target.peeled() {
                Kind::Closure(id) => self.call_closure(*id, &given),
                Kind::Callable(result) => (**result).clone(),
                _ => Kind::Unknown,
            };
        };
        let name = path
            .segments
            .last()
            .map(|last| last.ident.to_string())
            .unwrap_or_default();
        match &callee {
            Callee::Detach => first(),
            Callee::Float(_)
                if name == "from" || float_operation(&name, given.len().max(1) - 1).is_some() =>
            {
                Kind::Float
            }
            Callee::Float(_) if is_float_predicate(&name) => Kind::Plain,
            Callee::Std(_) => match (
                owner_of(path).map(|owner| self.reader.path(&owner)),
                name.as_str(),
            ) {
                (None, "Some" | "Ok") => Kind::Option(first().into()),
                (Some(Kind::Boxed(_)), "new") => Kind::Unknown,
                (Some(list @ Kind::List(_)), "new" | "with_capacity") => list,
                (_, "from_fn") if matches!(&callee, Callee::Std(Origin::Outside { path, .. }) if path.contains(&"array".into())) => {
                    match first() {
                        Kind::Closure(id) => {
                            Kind::Array(self.call_closure(id, &[Kind::Plain]).into())
                        }
                        _ => Kind::Unknown,
                    }
                }
                _ => Kind::Unknown,
            },
            Callee::Item(Origin::Here {
                scope,
                definition: Definition::Function(found),
                ..
            }) => self.apply(
                found,
                &Reader::new(scope, &found.parameters, Kind::Unknown),
                arguments,
                0,
            ),
            Callee::Relative | Callee::Member { .. } | Callee::Item(_) => {
                let owner = owner_of(path).map(|owner| self.reader.path(&owner));
                match owner {
                    Some(Kind::Named(named)) if named.method(&name).is_some() => {
                        named.method(&name).map_or(Kind::Unknown, |found| {
                            self.apply(found, &named.reader(&found.parameters), arguments, 0)
                        })
                    }
                    Some(named @ Kind::Named(_)) if name == "default" || name == "from" => named,
                    _ if crate::names::is_capitalised(&name) => {
                        self.constructed(path, Namespace::Value)
                    }
                    _ => Kind::Unknown,
                }
            }
            _ => Kind::Unknown,
        }
    }

    /// The result of a known function, whose signature also tells which arguments are integers.
    pub(super) fn apply(
        &mut self,
        function: &Function,
        reader: &Reader,
        arguments: &[Expr],
        skipped: usize,
    ) -> Kind {
        for (argument, input) in arguments.iter().zip(function.inputs.iter().skip(skipped)) {
            if self.of(argument).is_unknown() {
                let kind = reader.text(&input.0);
                self.expect(argument, &kind);
                if matches!(kind, Kind::Plain | Kind::Float) {
                    self.learn(argument, &kind);
                }
            }
        }
        reader.text(&function.output)
    }

    pub(super) fn method_call(&mut self, call: &Method) -> Kind {
        let receiver = self.visit(&call.receiver);
        let name = call.name.to_string();
        let mut given: Vec<Kind> = Vec::new();
        for argument in &call.arguments {
            if let Node::Closure(_) = argument.node {
                self.call_closure(
                    argument.id,
                    &closure_parameters(&receiver, &name, given.first()),
                );
                self.visit(argument);
                given.push(self.yields(argument.id, &Kind::Unknown));
            } else {
                given.push(self.visit(argument));
            }
        }
        if receiver.is_scalar()
            && name != "powi"
            && float_operation(&name, given.len()).is_some()
            && self.prevailing_trait(call).is_none()
        {
            call.arguments
                .iter()
                .for_each(|argument| self.expect(argument, &Kind::Float));
        }
        if let ([item], "push" | "push_back", Kind::List(_)) =
            (&given[..], name.as_str(), &receiver)
        {
            // Anything else might be coerced on its way in.
            if item.is_owned_numbers() || matches!(item, Kind::Named(_)) {
                self.learn(&call.receiver, &Kind::List(item.clone().into()));
            }
        }
        if let (Kind::Named(named), Some(found)) = (receiver.peeled(), self.method(call)) {
            return self.apply(&found, &named.reader(&found.parameters), &call.arguments, 1);
        }
        if let (true, Some((scope, found))) = (
            receiver.is_scalar(),
            self.reader.scope().float_methods(&name).pop(),
        ) {
            return Reader::new(scope, &found.parameters, Kind::Float).text(&found.output);
        }
        let requested = call
            .turbofish
            .as_ref()
            .and_then(|list| match list.args.first() {
                Some(syn::GenericArgument::Type(ty)) => Some(self.reader.kind(ty)),
                _ => None,
            });
        match (requested, name.as_str(), receiver.peeled()) {
            (Some(Kind::List(mut wanted)), "collect", Kind::Iter(item)) => {
                wanted.refine(item);
                Kind::List(wanted)
            }
            (Some(kind), "sum" | "product" | "collect", _) => kind,
            _ => result(&receiver, &name, &given),
        }
    }
}

/// Whether both are the same float or struct, behind the same references.
fn is_same(first: &Kind, second: &Kind) -> bool {
    match (first, second) {
        (Kind::Float, Kind::Float) => true,
        (Kind::Named(first), Kind::Named(second)) => Rc::ptr_eq(&first.data, &second.data),
        (Kind::Ref(first), Kind::Ref(second)) => is_same(first, second),
        _ => false,
    }
}
