//! Forward code: the function's own operations, and the pushes of what reverse code cannot find again.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, ToTokens};

use super::reverse::Reverse;
use super::{places, Printer};
use crate::compile::form::{Call, Callee, Code, Function, Label, Op, Place, Root, Statement, Temp};
use crate::compile::types::{Head, Ty};

/// Something around the statement being written, which an exit must close.
#[derive(Clone, Copy)]
enum Frame<'a> {
    Block(&'a [Statement]),
    Around(&'a Statement),
}

pub struct Forward<'p, 'a> {
    printer: &'p Printer<'a>,
    frames: Vec<Frame<'a>>,
    /// False for what reverse code runs again.
    saves: bool,
}

impl<'p, 'a> Forward<'p, 'a> {
    pub fn new(printer: &'p Printer<'a>, saves: bool) -> Self {
        let frames = Vec::new();
        Self {
            printer,
            frames,
            saves,
        }
    }

    /// The body, and its result.
    pub fn function(&mut self, function: &'a Function) -> (TokenStream, TokenStream) {
        let numbers = &self.printer.numbers;
        let each = function.parameters.iter();
        let start = each.filter_map(|&temp| numbers.settle(temp).or_else(|| numbers.show(temp)));
        let body = self.block(&function.body);
        (quote!(#(#start)* #body), numbers.carrier(function.result))
    }

    fn block(&mut self, block: &'a [Statement]) -> TokenStream {
        let mut code = self.block_without_pushes(block);
        if !matches!(block.last(), Some(Statement::Exit(_))) {
            code.extend(self.pushes(block));
        }
        code
    }

    fn block_without_pushes(&mut self, block: &'a [Statement]) -> TokenStream {
        self.frames.push(Frame::Block(block));
        let each = block.iter().map(|statement| self.statement(statement));
        let code = each.collect();
        self.frames.pop();
        code
    }

    fn pushes(&self, block: &[Statement]) -> TokenStream {
        let plan = self.printer.plan;
        let each = block
            .iter()
            .rev()
            .filter(|_| self.saves)
            .filter_map(|statement| match (statement, statement.defines()?) {
                (Statement::Call(call), temp)
                    if plan.is_repeated(statement, &Default::default()) =>
                {
                    let is_repeatable = self.printer.is_repeatable(call);
                    Some(quote!(if !#is_repeatable { __stack.push(#temp); }))
                }
                _ => None,
            });
        let saved = self.printer.saved_groups(block).into_iter().rev();
        let saved = saved.filter(|_| self.saves);
        each.chain(saved.map(|group| quote!(__stack.push((#(#group,)*));)))
            .collect()
    }

    /// What comes before a loop, its body, and what comes after.
    fn turns(&mut self, cycle: &'a Statement, body: &'a [Statement]) -> [TokenStream; 3] {
        let plan = self.printer.plan;
        if let Some(recurrence) = plan.recurrence(cycle) {
            let [start, turn, end] = Reverse::new(self.printer).carry(&recurrence, body);
            return [start, [self.block(body), turn].into_iter().collect(), end];
        }
        let (Statement::Loop { counter, count, .. }, true) = (cycle, plan.has_slots(cycle)) else {
            return [TokenStream::new(), self.block(body), TokenStream::new()];
        };
        let (saved, body) = (
            self.printer.saved_groups(body).concat(),
            self.block_without_pushes(body),
        );
        [
            quote!(let __slots = __c::Slots::reserve(__stack, #count);),
            quote!(#body __slots.put(__stack, #counter, (#(#saved,)*));),
            TokenStream::new(),
        ]
    }

    fn is_counted(&self, statement: &Statement) -> bool {
        self.saves && self.printer.plan.is_counted(statement)
    }

    /// Counts the work of a loop that has ended.
    fn spent(&self, statement: &Statement) -> Option<TokenStream> {
        let Statement::Loop {
            counter,
            body,
            is_short: false,
            ..
        } = statement
        else {
            return None;
        };
        let operations = Literal::usize_unsuffixed(
            Some(self.printer.plan.work(body)).filter(|&work| work > 0 && self.saves)?,
        );
        Some(quote!(__stack.spend(#counter, #operations);))
    }

    pub fn statement(&mut self, statement: &'a Statement) -> TokenStream {
        self.frames.push(Frame::Around(statement));
        let (form, numbers) = (self.printer.plan.form, &self.printer.numbers);
        let mut code = match statement {
            Statement::Let(temp, op) => self.definition(*temp, op),
            Statement::Declare(variable) => {
                let ty = numbers.spelling(Root::Variable(*variable));
                quote!(let mut #variable: #ty = __c::Flat::ZERO;)
            }
            Statement::Store(store) => {
                let place = &store.place;
                let value = numbers.given(store.value, numbers.root_carries(place.root));
                let stored = places::in_memory(
                    place,
                    form,
                    "store",
                    &quote!(__memory),
                    Some(quote!(#value)),
                );
                let place = stored.is_none().then(|| self.place(place)).into_iter();
                quote!(#stored #(#place = #value)*;)
            }
            Statement::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.block(then), self.block(otherwise));
                quote!(if #condition { #then } else { #otherwise })
            }
            Statement::Loop {
                counter,
                count,
                body,
                ..
            } => {
                let head = count.map_or(quote!(loop), |count| quote!(while #counter < #count));
                let push = self
                    .is_counted(statement)
                    .then(|| quote!(__stack.push(#counter);));
                let [start, turn, end] = self.turns(statement, body);
                let spent = self.spent(statement);
                let slices = self.printer.slices(statement, quote!(__memory));
                quote!(let mut #counter = 0usize; #start { #slices #head { #turn #counter += 1; } } #push #end #spent)
            }
            Statement::Scope(label, body) => {
                let body = self.block(body);
                quote!(#label: { #body })
            }
            Statement::Rest(body) => {
                let (body, push) = (
                    self.block(body),
                    self.is_counted(statement)
                        .then(|| quote!(__stack.push(true);)),
                );
                quote!({ #body #push })
            }
            Statement::Exit(label) => self.exit(*label),
            Statement::Plain(temp, code) => self.plain(*temp, code),
            Statement::Lose(..) => TokenStream::new(),
            Statement::Call(call) => self.call(call),
        };
        self.frames.pop();
        let defined = statement.defines().filter(|_| self.saves);
        code.extend(defined.and_then(|temp| numbers.show(temp)));
        code
    }

    /// Pushes all that the ends of the blocks and loops on the way would have.
    fn exit(&self, label: Label) -> TokenStream {
        let (mut code, mut left) = (TokenStream::new(), None);
        for frame in self.frames.iter().rev() {
            match *frame {
                Frame::Around(Statement::Scope(own, _)) if *own == label => break,
                Frame::Around(statement) => {
                    left = Some(statement);
                    code.extend(self.spent(statement));
                    code.extend(self.is_counted(statement).then(|| match statement {
                        Statement::Loop { counter, .. } => quote!(__stack.push(#counter + 1);),
                        _ => quote!(__stack.push(true);),
                    }));
                }
                Frame::Block(block) => {
                    let rest = block.last().filter(|last| {
                        matches!(last, Statement::Rest(_))
                            && !matches!(left, Some(Statement::Rest(_)))
                    });
                    code.extend(
                        rest.filter(|rest| self.is_counted(rest))
                            .map(|_| quote!(__stack.push(false);)),
                    );
                    code.extend(self.pushes(block));
                }
            }
        }
        quote!(#code break #label;)
    }

    fn place(&self, place: &Place) -> TokenStream {
        let path = places::path(place, self.printer.plan.form, false);
        match place.root {
            Root::Temp(root) => quote!(#root #path),
            Root::Variable(root) => quote!(#root #path),
            Root::Item { .. } => places::in_memory(
                place,
                self.printer.plan.form,
                if self.saves { "load" } else { "reload" },
                &quote!(__memory),
                None,
            )
            .unwrap_or_default(),
        }
    }

    fn definition(&self, temp: Temp, op: &Op) -> TokenStream {
        let (plan, numbers) = (self.printer.plan, &self.printer.numbers);
        let ty = plan.form.ty(temp).stored();
        let (value, needs_type) = match op {
            Op::Discrete(code, operands) => (numbers.discrete(code, operands), ty.is_plain()),
            Op::Float(rule, _, operands) if numbers.carries(temp) && ty.is_float() => {
                (numbers.operation(temp, rule, operands), false)
            }
            Op::Float(_, code, _) => (code.clone(), false),
            Op::Length(length) => (length.flat(), true),
            Op::Count(list) => (quote!(#list.count()), false),
            Op::Zero => (quote!(__c::Flat::ZERO), true),
            Op::Build(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| numbers.carrier(part)).collect();
                match ty.head {
                    Head::Array => (quote!([#(#parts),*]), parts.is_empty()),
                    Head::Record(_) => (quote!(__c::Record::new((#(#parts,)*))), true),
                    _ => (quote!((#(#parts,)*)), false),
                }
            }
            Op::Repeat(item) => {
                let (item, length) = (numbers.carrier(*item), ty.parts[1].flat());
                (quote!([#item; #length]), false)
            }
            Op::Load(place) => {
                let carries = numbers.root_carries(place.root);
                (numbers.taken(temp, self.place(place), carries), false)
            }
            Op::Address(place) => (
                places::in_memory(place, plan.form, "address", &quote!(()), None)
                    .unwrap_or_default(),
                false,
            ),
            Op::Allocate(count) => (quote!(__c::List::allocate(__memory, #count)), true),
            Op::Push(list, item) if plan.form.ty(*item).has_adjoint() => {
                let item = numbers.carrier(*item);
                (quote!(#list.push_active(__memory, __stack, #item)), false)
            }
            Op::Push(list, item) => (quote!(#list.push(__memory, #item)), false),
        };
        let ty = needs_type.then(|| numbers.spelling(Root::Temp(temp)));
        let ty = ty.into_iter();
        quote!(let #temp #(: #ty)* = #value;)
    }

    fn plain(&self, temp: Option<Temp>, code: &Code) -> TokenStream {
        let ty = temp.map(|temp| self.printer.plan.form.ty(temp));
        let (flat, numbers) = (ty.map(Ty::flat), &self.printer.numbers);
        let (Code::Tokens(own) | Code::Import(own) | Code::Bind(_, _, own)) = code;
        let own = numbers.plain(own);
        match (code, ty) {
            (Code::Tokens(_), None) => own,
            (Code::Tokens(_), _) => quote!(let #temp: #flat = #own;),
            (Code::Bind(pattern, ty, _), _) => {
                let ty = ty.iter().map(|ty| ty.written(false));
                quote!(let #pattern #(: #ty)* = #own;)
            }
            (Code::Import(_), Some(ty)) if ty.is_direct() => {
                let written = ty.written(false);
                quote!(let #temp = __c::Is::<#written, #flat>::NEW.flat(&#own);)
            }
            (Code::Import(_), ty) => {
                let (written, generic) = (ty.map(|ty| ty.written(false)), ty.map(Ty::generic));
                let settle = temp.and_then(|temp| numbers.settle(temp));
                quote!(let #temp = __c::Is::<#written, #flat>::NEW.import::<__N, #generic>(&#own, __memory); #settle)
            }
        }
    }

    /// The expression that gives a call's results and its status.
    pub fn invocation(&mut self, call: &'a Call, target: usize) -> TokenStream {
        let (printer, arguments) = (self.printer, self.printer.arguments(call));
        let plain = call.plain_arguments.iter();
        let plain = plain.map(|code| printer.numbers.plain(code));
        let closure = call
            .closure
            .as_ref()
            .map(|closure| self.closure(closure))
            .into_iter();
        let (form, lengths) = (
            &self.printer.callees[target].form,
            self.printer.callees[target].lengths(&quote!(__N)),
        );
        quote!(#form.forward(__memory, __stack, #lengths, #arguments, (#(#plain,)* #(#closure,)*)))
    }

    fn call(&mut self, call: &'a Call) -> TokenStream {
        let (plan, result) = (self.printer.plan, call.result);
        let Callee::Item(target) = call.callee else {
            let arguments = self.printer.arguments(call);
            return quote!(let #result = (__closure(__memory, __stack, #arguments),););
        };
        let (ty, check) = (plan.form.ty(result), &self.printer.callees[target].check);
        let (flat, status) = (
            ty.generic(),
            call.status
                .as_ref()
                .map_or(quote!(_), ToTokens::to_token_stream),
        );
        let invocation = self.invocation(call, target);
        let code = quote!(#check let (#result, #status): (#flat, _) = #invocation;);
        match (plan.is_kept(call), ty.has_lists()) {
            (true, _) => code,
            (_, true) => quote!(let __top = __stack.mark(); #code __stack.rewind(__top);),
            _ => {
                quote!(let (__top, __end) = (__stack.mark(), __memory.mark()); #code __stack.rewind(__top); __memory.rewind(__end);)
            }
        }
    }

    fn closure(&mut self, closure: &'a Function) -> TokenStream {
        let parameters = self.printer.parameters(closure);
        let (body, result) = Forward::new(self.printer, true).function(closure);
        quote!(|__memory: &mut __c::Memory, __stack: &mut __c::Stack, #parameters| { #body #result })
    }
}
