//! Reverse code.

use std::collections::HashSet;

use proc_macro2::{Literal, TokenStream};
use quote::{quote, ToTokens};

use super::forward::Forward;
use super::{places, Printer};
use crate::compile::form::{
    declared_in, Call, Callee, Effect, Function, Op, Place, Root, Rule, Statement, Store, Temp,
    Variable,
};
use crate::compile::plan::{free_temps, reads_of, Plan, Recurrence};
use crate::compile::types::{Head, Ty};
use crate::names::{code, temporary};

pub struct Reverse<'p, 'a> {
    printer: &'p Printer<'a>,
    plan: &'a Plan<'a>,
    /// The temps whose adjoints have been declared.
    declared: HashSet<Temp>,
}

fn adjoint(temp: Temp) -> TokenStream {
    temporary("d", temp.0).into_token_stream()
}

fn variable_adjoint(variable: Variable) -> TokenStream {
    temporary("e", variable.0).into_token_stream()
}

fn zero(ty: &Ty) -> TokenStream {
    match ty.stored().is_float() {
        true => quote!(__N::EMPTY_SUM),
        false => {
            let adjoint = ty.adjoint();
            quote!(<#adjoint as __c::Adjoint>::ZERO)
        }
    }
}

fn add_to(place: &TokenStream, share: &TokenStream, ty: &Ty) -> TokenStream {
    match ty.stored().is_float() {
        true => quote!(#place += #share;),
        false => quote!(#place = __c::Adjoint::plus(#place, #share);),
    }
}

impl<'p, 'a> Reverse<'p, 'a> {
    pub fn new(printer: &'p Printer<'a>) -> Self {
        Self {
            printer,
            plan: printer.plan,
            declared: HashSet::new(),
        }
    }

    /// A body that takes `__seed`, and yields the adjoints of the parameters.
    pub fn function(&mut self, function: &'a Function) -> TokenStream {
        let (seed, body) = (
            self.share(function.result, quote!(__seed)),
            self.block(&function.body),
        );
        let adjoints = function
            .parameters
            .iter()
            .map(|&parameter| self.adjoint_or_zero(parameter));
        let each = function.parameters.iter();
        let start = each.filter_map(|&parameter| self.printer.numbers.settle(parameter));
        quote!(#(#start)* #seed #body (#(#adjoints,)*))
    }

    fn adjoint_or_zero(&self, temp: Temp) -> TokenStream {
        match self.declared.contains(&temp) {
            true => adjoint(temp),
            false => zero(self.plan.form.ty(temp)),
        }
    }

    /// Adds to a temp's adjoint.
    fn share(&mut self, temp: Temp, share: TokenStream) -> TokenStream {
        let name = adjoint(temp);
        match self.plan.is_active(temp) {
            false => TokenStream::new(),
            true if self.declared.insert(temp) => quote!(let mut #name = #share;),
            true => add_to(&name, &share, self.plan.form.ty(temp)),
        }
    }

    fn declare(&mut self, temp: Temp) -> TokenStream {
        match self.declared.contains(&temp) {
            true => TokenStream::new(),
            false => self.share(temp, zero(self.plan.form.ty(temp))),
        }
    }

    fn block(&mut self, block: &'a [Statement]) -> TokenStream {
        let pops = self.printer.saved_groups(block).into_iter().map(|group| {
            let types = self.types(&group);
            quote!(let (#(#group,)*): #types = __stack.pop();)
        });
        let pops: TokenStream = pops.collect();
        [pops, self.statements(block)].into_iter().collect()
    }

    /// As one tuple.
    fn types(&self, temps: &[Temp]) -> TokenStream {
        let each = temps
            .iter()
            .map(|&temp| self.printer.numbers.spelling(Root::Temp(temp)));
        quote!((#(#each,)*))
    }

    /// The reverse of a block whose saved values are at hand.
    fn statements(&mut self, block: &'a [Statement]) -> TokenStream {
        let variables = declared_in(block).collect();
        let mut remade = vec![TokenStream::new(); block.len() + 1];
        for statement in block {
            let position = self.plan.repeated_at(statement).min(block.len());
            let [first, later] = self.remake(statement, &variables);
            remade[block.len()].extend(first);
            remade[position].extend(later);
        }
        let mut code = remade.pop().unwrap_or_default();
        code.extend(self.adjoints(block, remade));
        code
    }

    fn cycle(
        &mut self,
        cycle: &'a Statement,
        counter: Temp,
        count: Option<Temp>,
        body: &'a [Statement],
    ) -> TokenStream {
        let (slots, turn) = match self.plan.has_slots(cycle) {
            true => {
                let saved = self.printer.saved_groups(body).concat();
                let (types, statements) = (self.types(&saved), self.statements(body));
                (
                    Some(quote!(let __slots = __c::Slots::<#types>::release(__stack, #count);)),
                    quote!(let (#(#saved,)*) = __slots.get(__stack, #counter); #statements),
                )
            }
            false => (None, self.block(body)),
        };
        let turns = match count.filter(|_| !self.plan.is_counted(cycle)) {
            Some(count) if self.plan.commutes(cycle) => {
                quote!(let mut #counter = 0usize; while #counter < #count { #turn #counter += 1; })
            }
            count => {
                let count = count.map_or(quote!(__stack.pop()), ToTokens::into_token_stream);
                quote!(let mut #counter: usize = #count; while #counter > 0 { #counter -= 1; #turn })
            }
        };
        let slices = self
            .printer
            .slices(cycle, quote!(&mut __memory[..__adjoints.len()]));
        quote!({ #slots #slices #turns })
    }

    /// What forward code does before a recurrence, after each turn, and at its end.
    pub fn carry(
        &mut self,
        Recurrence { variable, inputs }: &Recurrence,
        body: &'a [Statement],
    ) -> [TokenStream; 3] {
        let declarations: TokenStream = inputs.iter().map(|&input| self.declare(input)).collect();
        let (own, count, turn) = (
            variable_adjoint(*variable),
            inputs.len(),
            self.adjoints(body, vec![TokenStream::new(); body.len()]),
        );
        let shares = inputs.iter().map(|&input| adjoint(input));
        [
            quote!(let mut __slopes = __c::Slopes::<__N, #count>::START;),
            quote!({ const __GUARDED: bool = true; let mut #own = __N::ONE; #declarations #turn __slopes.advance(#own, [#(#shares),*]); }),
            quote!(__slopes.save(__stack);),
        ]
    }

    fn recurrence(&mut self, Recurrence { variable, inputs }: &Recurrence) -> TokenStream {
        let (own, count) = (variable_adjoint(*variable), inputs.len());
        let shares = inputs
            .iter()
            .enumerate()
            .map(|(position, &input)| self.share(input, quote!(__shares[#position])));
        quote!(let __shares = __c::Slopes::<__N, #count>::reverse(__stack, &mut #own); #(#shares)*)
    }

    /// The reverse of each statement, after the code that gets its values.
    fn adjoints(&mut self, block: &'a [Statement], remade: Vec<TokenStream>) -> TokenStream {
        let (plan, mut code) = (self.plan, TokenStream::new());
        for variable in declared_in(block).filter(|&variable| plan.has_adjoint(variable)) {
            let (name, zero) = (
                variable_adjoint(variable),
                zero(&plan.form.variables[variable.0]),
            );
            code.extend(quote!(let mut #name = #zero;));
        }
        let each = block.iter().zip(remade).rev();
        for (statement, values) in each.filter(|pair| plan.is_reversed(pair.0)) {
            code.extend(values);
            if !statement.blocks().is_empty() {
                free_temps(statement)
                    .into_iter()
                    .for_each(|temp| code.extend(self.declare(temp)));
            }
            code.extend(self.statement(statement));
        }
        code
    }

    /// Runs a statement again, if reverse code needs that. The first part goes among the pops.
    fn remake(&self, statement: &'a Statement, variables: &HashSet<Variable>) -> [TokenStream; 2] {
        let (mut again, temp) = (Forward::new(self.printer, false), statement.defines());
        let ty = temp.map(|temp| self.plan.form.ty(temp).generic());
        match (statement, self.plan.is_repeated(statement, variables)) {
            (
                Statement::Call(
                    call @ Call {
                        callee: Callee::Item(target),
                        ..
                    },
                ),
                true,
            ) => {
                let (is_repeatable, invocation) = (
                    self.printer.is_repeatable(call),
                    again.invocation(call, *target),
                );
                [
                    quote!(let #temp: #ty = if #is_repeatable { __c::Flat::ZERO } else { __stack.pop() };),
                    quote!(let #temp = if #is_repeatable { #invocation.0 } else { #temp };),
                ]
            }
            (_, true) => [TokenStream::new(), again.statement(statement)],
            _ => Default::default(),
        }
    }

    fn statement(&mut self, statement: &'a Statement) -> TokenStream {
        if let Some(recurrence) = self.plan.recurrence(statement) {
            return self.recurrence(&recurrence);
        }
        match statement {
            Statement::Let(_, Op::Push(list, item)) => {
                let (list, share) = (
                    self.plan.form.ty(*list).generic(),
                    self.share(*item, quote!(__share)),
                );
                quote!(let __share = <#list>::undo_push(__adjoints, __stack); #share)
            }
            Statement::Let(temp, op) if self.declared.contains(temp) => self.definition(*temp, op),
            Statement::Store(store) => self.store(store),
            Statement::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.block(then), self.block(otherwise));
                quote!(if #condition { #then } else { #otherwise })
            }
            Statement::Loop {
                counter,
                count,
                body,
                ..
            } => self.cycle(statement, *counter, *count, body),
            Statement::Scope(_, body) => {
                let body = self.block(body);
                quote!({ #body })
            }
            Statement::Rest(body) => {
                let body = self.block(body);
                quote!(if __stack.pop::<bool>() { #body })
            }
            Statement::Lose(temp, at) => {
                let (ty, poison) = (
                    self.plan.form.ty(*temp).adjoint(),
                    code!(*at=> lose::<__GUARDED>()),
                );
                self.share(*temp, quote!(<#ty as __c::Adjoint>::all(__stack.#poison)))
            }
            Statement::Call(call) => self.call(call),
            _ => TokenStream::new(),
        }
    }

    fn definition(&mut self, temp: Temp, op: &Op) -> TokenStream {
        let (own, ty) = (adjoint(temp), self.plan.form.ty(temp).stored());
        match op {
            Op::Float(rule, _, operands) => self.operation(temp, rule, operands),
            Op::Build(parts) => {
                let each = parts.iter().enumerate().map(|(position, &part)| {
                    let position = Literal::usize_unsuffixed(position);
                    self.share(
                        part,
                        if ty.head == Head::Array {
                            quote!(#own[#position])
                        } else {
                            quote!(#own.#position)
                        },
                    )
                });
                each.collect()
            }
            Op::Repeat(item) => {
                let (declaration, share) =
                    (self.declare(*item), self.share(*item, quote!(__share)));
                quote!(#declaration for __share in #own { #share })
            }
            Op::Load(Place {
                root: Root::Temp(whole),
                steps,
            }) if steps.is_empty() => self.share(*whole, own),
            Op::Load(place) => match place.root {
                Root::Item { .. } => {
                    places::in_memory(place, self.plan.form, "add", &quote!(__adjoints), Some(own))
                        .into_iter()
                        .chain([quote!(;)])
                        .collect()
                }
                Root::Temp(whole) => [
                    self.declare(whole),
                    add_to(&self.adjoint_at(place), &own, ty),
                ]
                .into_iter()
                .collect(),
                Root::Variable(_) => add_to(&self.adjoint_at(place), &own, ty),
            },
            _ => TokenStream::new(),
        }
    }

    /// Of a place that is not in memory.
    fn adjoint_at(&self, place: &Place) -> TokenStream {
        let root = match place.root {
            Root::Temp(temp) | Root::Item { list: temp, .. } => adjoint(temp),
            Root::Variable(variable) => variable_adjoint(variable),
        };
        let path = places::path(place, self.plan.form, true);
        quote!(#root #path)
    }

    fn operation(&mut self, temp: Temp, rule: &Rule, operands: &[Temp]) -> TokenStream {
        let (own, plan) = (adjoint(temp), self.plan);
        let numbers = &self.printer.numbers;
        let chain = |partial: TokenStream| quote!(__N::share::<__GUARDED>(#own, #partial));
        let mut code = TokenStream::new();
        if let Rule::Named(name) = rule {
            // A rule that read more than it is known to would give NaN.
            let (reads, reads_result) = reads_of(rule, operands, |operand| plan.is_active(operand));
            let read = |temp: Temp, is_read: bool| {
                if is_read {
                    numbers.argument(temp)
                } else {
                    quote!(__N::UNREAD)
                }
            };
            let arguments = operands
                .iter()
                .zip(reads)
                .map(|(&operand, is_read)| read(operand, is_read));
            let result = read(temp, reads_result);
            let name = quote::format_ident!("{name}");
            code = quote!(let __partials = __N::partials::<__c::op::#name, __GUARDED>(&[#(#arguments),*], #result););
        }
        for (position, &operand) in operands.iter().enumerate() {
            let share = match (rule, position) {
                (Rule::Negate, _) | (Rule::Subtract, 1) => quote!(-#own),
                (Rule::Multiply, _) => {
                    let other = operands[1 - position];
                    let partial = numbers.wide(other);
                    match numbers.carries(other) {
                        true => chain(partial),
                        false => quote!(__N::share_by::<__GUARDED>(#own, #partial)),
                    }
                }
                (Rule::Named(_), _) => chain(quote!(__partials[#position])),
                _ => own.clone(),
            };
            code.extend(self.share(operand, share));
        }
        code
    }

    fn store(&mut self, store: &Store) -> TokenStream {
        let (place, form) = (&store.place, self.plan.form);
        let (ty, in_memory) = (form.ty(store.value), |method| {
            places::in_memory(place, form, method, &quote!(__adjoints), None)
        });
        let own = in_memory("adjoint").unwrap_or_else(|| self.adjoint_at(place));
        let mut code = match store.effect {
            Effect::Add { term, is_negated } => {
                self.share(term, if is_negated { quote!(-#own) } else { own })
            }
            Effect::Initialise => self.share(store.value, own),
            Effect::Replace if !ty.has_adjoint() => TokenStream::new(),
            Effect::Replace => {
                let (share, zero) = (
                    self.share(store.value, quote!(__share)),
                    zero(&places::type_of(place, form)),
                );
                in_memory("take").map_or(
                    quote!(let __share = #own; #own = #zero; #share),
                    |take| quote!(let __share = #take; #share),
                )
            }
        };
        if self.plan.is_restored(store.old) {
            code.extend(places::in_memory(
                place,
                form,
                "restore",
                &quote!(__memory),
                store.old.map(|old| self.printer.numbers.carrier(old)),
            ));
            code.extend(quote!(;));
        }
        code
    }

    fn call(&mut self, call: &'a Call) -> TokenStream {
        let (seed, arguments) = (
            self.adjoint_or_zero(call.result),
            self.printer.arguments(call),
        );
        let closure = call.closure.iter().map(|closure| {
            let (parameters, seed) = (self.printer.parameters(closure), self.plan.form.ty(closure.result).adjoint());
            let body = self.function(closure);
            quote!(|__memory: &mut __c::Memory, __adjoints: &mut [f64], __stack: &mut __c::Stack, #parameters, __seed: #seed| { #body })
        });
        let closure: Vec<TokenStream> = closure.collect();
        let mut code = match call.callee {
            Callee::Parameter => {
                quote!(let __shares = __closure(__memory, __adjoints, __stack, #arguments, #seed.0);)
            }
            Callee::Item(target) => {
                let (form, lengths) = (
                    &self.printer.callees[target].form,
                    self.printer.callees[target].lengths(&quote!(__N)),
                );
                quote!(let __shares = #form.reverse(__c::Guarded::<__GUARDED>, __memory, __adjoints, __stack, #lengths, #arguments, (#(#closure,)*), #seed);)
            }
        };
        for (position, (argument, _)) in call.arguments.iter().enumerate() {
            let position = Literal::usize_unsuffixed(position);
            code.extend(self.share(*argument, quote!(__shares.#position)));
        }
        code
    }
}
