//! Fused statements.
//!
//! `a * a + 2.0` becomes `Statement::<M, _, Shape, SLOTS, _>::new(Lent(&a)).compute()`, where the
//! type `Shape` spells out the operations.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote, ToTokens};
use syn::Lit;

use super::convert::{fit, Depth};
use super::{atom, balanced, Rewriter, Want};
use crate::analyse::{Group, Level, Operand, Passing, Slot, Spelling, Step, Update};
use crate::body::{Expr, Node, VarId};
use crate::names::{code, temporary, Rt, M};

impl<'a> Rewriter<'a> {
    /// The expression as a statement on the tape, if it is one.
    pub(super) fn arithmetic(&mut self, expr: &'a Expr, want: Want) -> Option<TokenStream> {
        if let Some(update) = self.fusion.update(expr) {
            return Some(self.update(expr, update));
        }
        if let Node::Assign {
            operator: None,
            place,
            value,
        } = &expr.node
        {
            return self.assign_in_place(place, value);
        }
        self.fusion.operation(expr)?;
        let (statement, is_known) = self.statement(expr);
        Some(match want {
            _ if is_known && self.fusion.is_term(expr) => {
                let is_distinct = self.fusion.has_distinct_operands(expr);
                code!(expr.span=> #Rt::Term::<_, #is_distinct>(#statement.hold()))
            }
            Want::Observed => code!(expr.span=> #statement.observe()),
            _ => code!(expr.span=> #statement.compute()),
        })
    }

    /// Whether the place is an active float that can be borrowed without recording anything.
    fn is_active_place(&self, place: &Expr) -> bool {
        let root = place
            .root()
            .variable()
            .map(|root| &self.body.variables[root]);
        self.kinds.of(place).is_float()
            && self.activity.is_traced(place)
            && root.is_some_and(|root| !root.pinned)
            && !self.may_record(place)
    }

    fn may_record(&self, place: &Expr) -> bool {
        place.any(&|part| {
            self.activity.is_twinned(part)
                || !part.is_place()
                    && self.activity.is_traced(part)
                    && !self.kinds.of(part).is_plain()
        })
    }

    fn assign_in_place(&mut self, place: &'a Expr, value: &'a Expr) -> Option<TokenStream> {
        let is_deferred = place
            .variable()
            .is_some_and(|variable| self.body.variables[variable].deferred);
        let moves_target = |part: &Expr| {
            part.variable().is_some()
                && part.variable() == place.variable()
                && self.liveness.is_last(part)
        };
        let moves_target =
            place.variable().is_some() && self.has_computed_leaf(value, &moves_target);
        self.fusion.operation(value).filter(|_| {
            self.is_active_place(place)
                && !is_deferred
                && !moves_target
                && self.fusion.group(value).is_known
        })?;
        let (statement, _) = self.statement(value);
        let place = atom(self.place(place));
        Some(code!(value.span=> #statement.hold().assign(&mut #place)))
    }

    fn has_computed_leaf(&self, root: &'a Expr, test: &impl Fn(&Expr) -> bool) -> bool {
        self.fusion
            .group(root)
            .operands
            .iter()
            .any(|operand| operand.passing != Passing::Lent && operand.expr.any(test))
    }

    fn update(&mut self, expr: &'a Expr, update: Update<'a>) -> TokenStream {
        let span = expr.span;
        // Only for a float is `a = a + b` the same as `a += b`.
        let is_spelt_out = matches!(expr.node, Node::Assign { operator: None, .. });
        let operation = format_ident!("{}", update.operation);
        let (statement, is_known) = self.statement(update.value);
        if let Some(sum) = self.running_sum(expr) {
            return code!(span=> #statement.hold().add_to::<#Rt::op::#operation, _>(&mut #sum));
        }
        let mut place = atom(self.place(update.target));
        if is_spelt_out && !(is_known && self.is_active_place(update.target)) {
            place = code!(span=> (*#Rt::float_place::<#M, _, _>(&mut #place)));
        }
        if !matches!(expr.node, Node::Assign { .. }) {
            self.note_move(update.target);
            let apply = self.apply_update(
                &code!(span=> #statement.hold()),
                &code!(span=> __state),
                is_known,
                &operation,
                span,
            );
            return code!(span=> { let mut __state = #Rt::scalar::<#M, _, _>(#place); #apply; __state });
        }
        if !self.may_record(update.target) {
            let is_direct = is_known && self.is_active_place(update.target);
            return self.apply_update(
                &code!(span=> #statement.hold()),
                &place,
                is_direct,
                &operation,
                span,
            );
        }
        // Finding the place may free the operands, so the value gets an index of its own first.
        let itself = quote!(#Rt::Node<#Rt::op::Identity, 2, 1>);
        let value = code!(span=> #Rt::Fuse::<#M, _, #itself, 4, _>::new(#Rt::Given(#statement.compute())).__or_else(|__value| __value));
        self.apply_update(&value, &place, false, &operation, span)
    }

    /// The name under which a loop has borrowed the target of this assignment, if one has.
    fn running_sum(&self, assignment: &Expr) -> Option<Ident> {
        let update = self.fusion.update(assignment)?;
        let group = self
            .fusion
            .is_sum(assignment)
            .then(|| self.fusion.group(update.value))?;
        // A lone computed value hands over its statement, which beats adding an argument.
        let is_lone = self.fusion.operation(update.value).is_none() && !update.value.is_place();
        (group.is_known && !is_lone && self.is_active_place(update.target))
            .then(|| temporary("sum", assignment.id))
    }

    /// What goes before a loop that only adds to one variable.
    pub(super) fn borrow_sum(&mut self, cycle: &Expr) -> Option<TokenStream> {
        let assignment = self.fusion.sum_of(cycle)?;
        let name = self.running_sum(assignment)?;
        let update = self.fusion.update(assignment)?;
        let (target, is_distinct) = (
            self.place(update.target),
            self.fusion.has_distinct_operands(update.value),
        );
        Some(
            code!(assignment.span=> let mut #name = #Rt::RunningSum::<#M, _, #is_distinct>::new(&mut #target);),
        )
    }

    fn apply_update(
        &self,
        value: &TokenStream,
        place: &TokenStream,
        is_direct: bool,
        operation: &Ident,
        span: Span,
    ) -> TokenStream {
        if is_direct {
            return code!(span=> #value.update::<#Rt::op::#operation>(&mut #place));
        }
        let operator = match operation.to_string().as_str() {
            "Add" => code!(span=> +=),
            "Sub" => code!(span=> -=),
            "Mul" => code!(span=> *=),
            "Div" => code!(span=> /=),
            _ => code!(span=> %=),
        };
        let assignment = self.compound(&operator, span);
        let run = super::convert::run(
            &code!(span=> __update, |__place, __value| #assignment),
            span,
        );
        code! {span=>
            match #value {
                __value => match #Rt::Update::<#M, _, _>(&mut #place, __value) {
                    __update => __update.probe().plan::<#Rt::op::#operation>().#run,
                }
            }
        }
    }

    /// The statement that a tree ends in, not yet run, and whether it is certain to be one.
    fn statement(&mut self, root: &'a Expr) -> (TokenStream, bool) {
        let group = self.fusion.group(root);
        for call in &group.calls {
            match &call.node {
                Node::Call(function, _) => super::call::confirm_float_function(function),
                Node::Method(call) => self.confirm_float_method(call),
                _ => {}
            }
        }
        let mut operands: Vec<TokenStream> = Vec::new();
        for (position, operand) in group.operands.iter().enumerate() {
            operands.push(match operand.site {
                Some(_) => operand_name(root, position).into_token_stream(),
                None => self.evaluate(operand, group.is_known),
            });
        }
        if operands.is_empty() {
            // A statement of literals alone has nothing else to take its float type from.
            operands.push(if group.is_known {
                quote!(0.0)
            } else {
                quote!(#Rt::Given(0.0))
            });
        }
        let slots = Literal::usize_unsuffixed(operands.len() + group.steps.len() + 2);
        let (mut shape, tree) = (shape(&group, operands.len()), balanced(&operands));
        if self.fusion.is_outlined(root) {
            shape = quote!(#Rt::Outlined<#shape>);
        }
        let statement = if group.is_known {
            code!(root.span=> #Rt::Statement::<#M, _, #shape, #slots, _>::new(#tree))
        } else {
            let operators = self.with_operators(&group);
            code!(root.span=> #Rt::Fuse::<#M, _, #shape, #slots, _>::new(#tree).__or_else(#operators))
        };
        (statement, group.is_known)
    }

    /// The `let` of a variable that is a view of `place`.
    pub(super) fn view_let(&mut self, variable: VarId, place: &'a Expr) -> Option<TokenStream> {
        self.fusion.viewed(variable)?;
        let (name, source) = (
            &self.body.variables[variable].ident,
            atom(self.place(place)),
        );
        Some(code!(place.span=> let #name = #Rt::View::<#M, _>::of(&#source);))
    }

    /// What is left of an absorbed `let`: it evaluates its operands where it stood.
    pub(super) fn absorbed_let(&mut self, variable: VarId, value: &'a Expr) -> Option<TokenStream> {
        let root = self.fusion.consumer(variable)?;
        let group = self.fusion.group(root);
        let mut own: Vec<(usize, &Operand)> = group
            .operands
            .iter()
            .enumerate()
            .filter(|(_, operand)| operand.site == Some(value.id))
            .collect();
        own.sort_by_key(|(_, operand)| operand.expr.id);
        let bindings = own.into_iter().map(|(position, operand)| {
            let (name, mut code) = (operand_name(root, position), self.evaluate(operand, group.is_known));
            if let Some((choice, taken)) = operand.arm {
                let choice = operand_name(root, choice);
                code = quote!(if #choice.0 == #taken { ::core::option::Option::Some(#code) } else { ::core::option::Option::None });
            }
            quote!(let #name = #code;)
        });
        Some(bindings.collect())
    }

    fn evaluate(&mut self, operand: &Operand<'a>, is_known: bool) -> TokenStream {
        let (expr, span) = (operand.expr, operand.expr.span);
        let value = match operand.passing {
            Passing::Lent => {
                let place = atom(self.place(expr));
                if is_known && self.kinds.is_early(expr) {
                    return code!(span=> #Rt::Lent::<#Rt::Active<#M, _>>(&#place));
                }
                return code!(span=> #Rt::Lent(&#place));
            }
            Passing::Exponent | Passing::Choice => {
                let value = self.expr(expr, Want::Natural);
                return if operand.passing == Passing::Choice {
                    code!(span=> #Rt::Choice(#value))
                } else {
                    code!(span=> #Rt::Exponent(#value))
                };
            }
            Passing::Copied
                if self.kinds.of(expr).is_scalar() && !self.kinds.of(expr).is_float() =>
            {
                let place = atom(self.place(expr));
                code!(span=> #Rt::copy_index(&*#place))
            }
            // Nothing but the statement says that it is a float.
            Passing::Moved | Passing::Computed
                if is_known && self.is_open(expr) && self.kinds.is_typed_late(expr) =>
            {
                let value = self.expr(expr, Want::Natural);
                match self.activity.is_traced(expr) {
                    true => code!(span=> ::core::convert::identity::<#Rt::Active<#M, _>>(#value)),
                    false => code!(span=> #Rt::Active::<#M, _>::constant(#value)),
                }
            }
            Passing::Copied => super::place::copy(&self.place(expr), expr),
            Passing::Moved | Passing::Computed => self.expr(expr, Want::Natural),
        };
        if is_known {
            value
        } else {
            code!(span=> #Rt::Given(#value))
        }
    }

    /// The same steps with the user's operators, for operands that are not floats.
    fn with_operators(&self, group: &Group<'a>) -> TokenStream {
        let name = |slot: Slot| match slot {
            Slot::Operand(position) => temporary("operand", position),
            Slot::Step(position) => temporary("step", position),
        };
        let inputs = |step: &Step| match step {
            Step::Apply { inputs, .. } => inputs.clone(),
            Step::Literal(_) => Vec::new(),
        };
        let mut reads: Vec<Slot> = group.steps.iter().flat_map(inputs).rev().collect();
        let mut read = |slot: Slot| {
            reads.pop();
            let own = name(slot);
            let value = if reads.contains(&slot) {
                quote!(#Rt::copy_index(&#own))
            } else {
                quote!(#own)
            };
            let Slot::Operand(position) = slot else {
                return value;
            };
            let Operand { expr, passing, .. } = group.operands[position];
            match self.activity.level(expr) {
                _ if passing == Passing::Exponent => value,
                Level::Passive => atom(fit(
                    &value,
                    &quote!(&#Rt::Arena::new()),
                    Level::Passive,
                    Depth::Deep,
                    expr.span,
                )),
                Level::Maybe if self.kinds.of(expr).is_float() => {
                    quote!(#Rt::scalar::<#M, _, _>(#value))
                }
                _ => value,
            }
        };
        let steps = group.steps.iter().enumerate().map(|(position, step)| {
            let result = name(Slot::Step(position));
            let value = match step {
                Step::Literal(literal) => quote!(#Rt::Active::<#M, _>::constant(#literal)),
                Step::Apply {
                    spelling, inputs, ..
                } => {
                    let inputs: Vec<TokenStream> = inputs.iter().map(|slot| read(*slot)).collect();
                    let (first, rest) = (&inputs[0], &inputs[1..]);
                    match spelling {
                        Spelling::Operator(operator) => self.operator(first, operator, &rest[0]),
                        Spelling::Negation => quote!(-#first),
                        Spelling::Method(method)
                            if crate::arrays::is_mended(&method.to_string()) =>
                        {
                            let first = super::arrays::mended(first, method);
                            quote!(#first.#method(#(#rest),*))
                        }
                        Spelling::Method(method) => quote!(#first.#method(#(#rest),*)),
                        Spelling::Power(method, power) => quote!(#first.#method(#power)),
                        Spelling::Implicit => first.clone(),
                    }
                }
            };
            quote!(let #result = #value;)
        });
        let steps: TokenStream = steps.collect();
        let parameters: Vec<TokenStream> = (0..group.operands.len())
            .map(|position| name(Slot::Operand(position)).into_token_stream())
            .collect();
        let (parameters, result) = (
            balanced(&parameters),
            name(Slot::Step(group.steps.len() - 1)),
        );
        quote!(|#parameters| { #steps #result })
    }
}

fn operand_name(root: &Expr, position: usize) -> Ident {
    temporary(&format!("operand{}_", root.id), position)
}

/// Slot 0 is for the target of an update. The operands follow, and then the steps.
fn shape(group: &Group, operands: usize) -> TokenStream {
    let number = |slot: Slot| match slot {
        Slot::Operand(position) => 1 + position,
        Slot::Step(position) => 1 + operands + position,
    };
    let nodes = group.steps.iter().enumerate().map(|(position, step)| {
        let output = number(Slot::Step(position));
        match step {
            Step::Literal(literal) => {
                let digits = match literal {
                    Lit::Float(float) => float.base10_digits(),
                    Lit::Int(int) => int.base10_digits(),
                    _ => "",
                };
                let double = digits.parse::<f64>().unwrap_or(f64::NAN).to_bits();
                let single = digits.parse::<f32>().unwrap_or(f32::NAN).to_bits();
                literal_step(output, double, single)
            }
            Step::Apply {
                operation,
                spelling,
                inputs,
            } => {
                let power = match spelling {
                    Spelling::Power(_, power) => Some(*power),
                    _ => None,
                };
                operation_step(
                    output,
                    operation,
                    power,
                    inputs.iter().map(|slot| number(*slot)),
                )
            }
        }
    });
    balanced(&nodes.collect::<Vec<_>>())
}

/// The step of a shape that writes a number, given by its bits, to the slot `output`.
fn literal_step(output: usize, double: u64, single: u32) -> TokenStream {
    let output = Literal::usize_unsuffixed(output);
    let (double, single) = (
        Literal::u64_unsuffixed(double),
        Literal::u32_unsuffixed(single),
    );
    quote!(#Rt::Literal<#output, #double, #single>)
}

fn operation_step(
    output: usize,
    operation: &str,
    power: Option<i32>,
    inputs: impl Iterator<Item = usize>,
) -> TokenStream {
    let (operation, power) = (
        format_ident!("{operation}"),
        power.map(|power| quote!(<{ #power }>)),
    );
    let slots = std::iter::once(output)
        .chain(inputs)
        .map(Literal::usize_unsuffixed);
    quote!(#Rt::Node<#Rt::op::#operation #power, #(#slots),*>)
}
