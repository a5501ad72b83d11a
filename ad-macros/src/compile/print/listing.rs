//! A form as text, for those who read an expansion.

use proc_macro2::TokenStream;
use quote::{quote, ToTokens};

use crate::compile::form::{
    Call, Callee, Code, Effect, Function, Op, Place, Root, Rule, Statement, Step, Store, Temp,
};
use crate::compile::lower::Lowered;
use crate::compile::plan::Plan;

/// The form and its plan as a doc comment.
pub fn comment(lowered: &Lowered, plan: &Plan) -> TokenStream {
    let mut listing = Listing {
        lowered,
        plan,
        lines: Vec::new(),
        depth: 0,
    };
    listing.function("fn", &lowered.form.function);
    let lines = listing.lines;
    quote!(#[doc = "```text"] #(#[doc = #lines])* #[doc = "```"])
}

struct Listing<'a> {
    lowered: &'a Lowered,
    plan: &'a Plan<'a>,
    lines: Vec<String>,
    depth: usize,
}

impl Listing<'_> {
    fn line(&mut self, line: &str) {
        self.lines.push("  ".repeat(self.depth) + line);
    }

    fn block(&mut self, head: &str, block: &[Statement]) {
        self.line(head);
        self.depth += 1;
        block.iter().for_each(|statement| self.statement(statement));
        self.depth -= 1;
    }

    fn function(&mut self, keyword: &str, function: &Function) {
        let parameters = function.parameters.iter();
        let parameters = joined(parameters.map(|&temp| self.definition(temp)));
        let head = format!("{keyword}({parameters}) -> {}", text(function.result));
        self.block(&head, &function.body);
    }

    fn definition(&self, temp: Temp) -> String {
        let mark = |holds: bool, word| if holds { word } else { "" };
        format!(
            "{}{}{}: {}",
            mark(self.plan.is_saved(temp), "saved "),
            mark(self.plan.is_active(temp), "active "),
            text(temp),
            self.plan.form.ty(temp)
        )
    }

    fn statement(&mut self, statement: &Statement) {
        let defined = statement.defines().map(|temp| self.definition(temp));
        let defined = defined.map(|temp| temp + " = ").unwrap_or_default();
        match statement {
            Statement::Let(_, op) => self.line(&(defined + &operation(op))),
            Statement::Declare(variable) => {
                let ty = &self.plan.form.variables[variable.0];
                self.line(&format!("var {}: {ty}", text(variable)));
            }
            Statement::Store(store) => self.store(store),
            Statement::If(condition, then, otherwise) => {
                self.block(&format!("if {}", text(condition)), then);
                if !otherwise.is_empty() {
                    self.block("else", otherwise);
                }
            }
            Statement::Loop {
                counter,
                count,
                body,
                ..
            } => {
                let end = count.map(text).unwrap_or_default();
                self.block(&format!("for {} in 0..{end}", text(counter)), body);
            }
            Statement::Scope(label, body) => self.block(&format!("{}:", text(label)), body),
            Statement::Exit(label) => self.line(&format!("exit {}", text(label))),
            Statement::Rest(body) => self.block("unless exited", body),
            Statement::Plain(_, code) => self.line(&format!("{defined}plain {}", plain(code))),
            Statement::Lose(temp, _) => self.line(&format!("lose {}", text(temp))),
            Statement::Call(call) => self.call(&defined, call),
        }
    }

    fn store(&mut self, store: &Store) {
        let (sign, value) = match store.effect {
            Effect::Replace => ("<-", store.value),
            Effect::Initialise => (":=", store.value),
            Effect::Add { term, is_negated } => (if is_negated { "-=" } else { "+=" }, term),
        };
        let old = store.old.filter(|_| self.plan.is_restored(store.old));
        let old = old.map(|old| format!(", restoring {}", text(old)));
        let (place, old) = (place(&store.place), old.unwrap_or_default());
        self.line(&format!("{place} {sign} {}{old}", text(value)));
    }

    fn call(&mut self, defined: &str, call: &Call) {
        let callee = match call.callee {
            Callee::Item(position) => text(&self.lowered.targets[position].signature.name),
            Callee::Parameter => "closure".into(),
        };
        let flat = call.arguments.iter().map(|argument| text(argument.0));
        let arguments = joined(flat.chain(call.plain_arguments.iter().map(text)));
        self.line(&format!("{defined}call {callee}({arguments})"));
        if let Some(closure) = &call.closure {
            self.function("with closure", closure);
        }
    }
}

fn operation(op: &Op) -> String {
    let name = match op {
        Op::Discrete(code, _) => return text(code),
        Op::Load(own) => return place(own),
        Op::Address(own) => return format!("&{}", place(own)),
        Op::Length(ty) => return ty.to_string(),
        Op::Count(_) => "count",
        Op::Zero => "zero",
        Op::Build(_) => "build",
        Op::Repeat(_) => "repeat",
        Op::Allocate(_) => "allocate",
        Op::Push(..) => "push",
        Op::Float(rule, ..) => match rule {
            Rule::Copy => "copy",
            Rule::Negate => "neg",
            Rule::Add => "add",
            Rule::Subtract => "sub",
            Rule::Multiply => "mul",
            Rule::Named(name) => name,
        },
    };
    format!("{name}({})", joined(op.operands().into_iter().map(text)))
}

fn place(place: &Place) -> String {
    let root = match place.root {
        Root::Temp(temp) => text(temp),
        Root::Variable(variable) => text(variable),
        Root::Item { list, index } => format!("{}[{}]", text(list), text(index)),
    };
    place.steps.iter().fold(root, |whole, step| match step {
        Step::Field(position) => format!("{whole}.{position}"),
        Step::Item(index) => format!("{whole}[{}]", text(index)),
    })
}

fn plain(code: &Code) -> String {
    match code {
        Code::Tokens(own) => text(own),
        Code::Bind(name, _, value) => format!("let {} = {}", text(name), text(value)),
        Code::Import(own) => format!("import {}", text(own)),
    }
}

/// On one line, and without the underscores that start a generated name.
fn text(code: impl ToTokens) -> String {
    let code = code.into_token_stream().to_string();
    code.replace("__", "").replace('\n', " ")
}

fn joined(all: impl Iterator<Item = String>) -> String {
    all.collect::<Vec<_>>().join(", ")
}
