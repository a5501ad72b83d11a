//! Computes each position, and reads each item, once. An item's adjoint is then added to once too.

use std::collections::HashMap;

use quote::ToTokens;

use crate::compile::form::{Block, Code, Effect, Op, Place, Root, Statement, Step, Temp};
use crate::compile::types::Ty;
use crate::names::substitute;

/// What has been computed in the blocks around a statement.
#[derive(Clone, Default)]
struct Known {
    discrete: HashMap<String, Temp>,
    items: Vec<(Place, Temp)>,
}

pub struct Sharing<'a> {
    pub temps: &'a [Ty],
    /// The temps that have been dropped, with the one that stands for each.
    pub replaced: HashMap<Temp, Temp>,
}

fn writes_memory(statement: &Statement) -> bool {
    statement.any(&|inner| match inner {
        Statement::Store(store) => store.old.is_some(),
        Statement::Call(call) => call
            .arguments
            .iter()
            .any(|argument| argument.1.owns_lists()),
        _ => false,
    })
}

impl Sharing<'_> {
    pub fn function(&mut self, body: &mut Block, result: &mut Temp) {
        self.block(body, Known::default());
        self.temp(result);
    }

    fn block(&mut self, block: &mut Block, mut known: Known) {
        for mut statement in std::mem::take(block) {
            self.rename(&mut statement);
            if writes_memory(&statement) {
                known.items.clear();
            }
            for inner in statement.blocks_mut() {
                self.block(inner, known.clone());
            }
            match &mut statement {
                Statement::Let(temp, op) => {
                    if let Some(earlier) = self.earlier(*temp, op, &mut known) {
                        self.replaced.insert(*temp, earlier);
                        continue;
                    }
                }
                Statement::Call(call) => call
                    .closure
                    .iter_mut()
                    .for_each(|closure| self.temp(&mut closure.result)),
                _ => {}
            }
            block.push(statement);
        }
    }

    /// A temp that has this value already.
    fn earlier(&self, temp: Temp, op: &Op, known: &mut Known) -> Option<Temp> {
        let ty = self.temps[temp.0].stored();
        let code = match op {
            Op::Load(Place {
                root: Root::Temp(whole),
                steps,
            }) if steps.is_empty() => return Some(*whole),
            Op::Load(place) if place.variable().is_none() => {
                let earlier = known
                    .items
                    .iter()
                    .find(|item| item.0 == *place)
                    .map(|item| item.1);
                known
                    .items
                    .extend(earlier.is_none().then(|| (place.clone(), temp)));
                return earlier;
            }
            // Two literals whose types are left to rustc may get different ones.
            Op::Discrete(code, _) if ty.is_nameable() => code.to_string(),
            Op::Count(list) => format!("count {}", list.0),
            _ => return None,
        };
        let first = *known
            .discrete
            .entry(format!("{code}: {ty}"))
            .or_insert(temp);
        (first != temp).then_some(first)
    }

    fn temp(&self, temp: &mut Temp) {
        *temp = self.replaced.get(temp).copied().unwrap_or(*temp);
    }

    fn rename(&self, statement: &mut Statement) {
        let is_closed = matches!(statement, Statement::Let(..));
        let (temps, code) = statement.parts_mut();
        if is_closed && temps.iter().all(|temp| !self.replaced.contains_key(temp)) {
            return;
        }
        temps.into_iter().for_each(|temp| self.temp(temp));
        for code in code {
            *code = substitute(std::mem::take(code), &|word| {
                Some(
                    self.replaced
                        .get(&Temp::named(&word.to_string())?)?
                        .to_token_stream(),
                )
            });
        }
    }
}

impl Statement {
    /// The temps that it reads itself, and its code, which may name more.
    fn parts_mut(&mut self) -> (Vec<&mut Temp>, Vec<&mut proc_macro2::TokenStream>) {
        match self {
            Self::Let(_, Op::Discrete(code, operands) | Op::Float(_, code, operands)) => {
                (operands.iter_mut().collect(), vec![code])
            }
            Self::Let(_, Op::Build(parts)) => (parts.iter_mut().collect(), Vec::new()),
            Self::Let(_, Op::Load(place) | Op::Address(place)) => (place.temps_mut(), Vec::new()),
            Self::Let(_, Op::Push(list, item)) => (vec![list, item], Vec::new()),
            Self::Let(_, Op::Count(only) | Op::Repeat(only) | Op::Allocate(only))
            | Self::If(only, ..)
            | Self::Lose(only, _)
            | Self::Loop {
                count: Some(only), ..
            } => (vec![only], Vec::new()),
            Self::Store(store) => {
                let mut temps = store.place.temps_mut();
                temps.extend(store.old.iter_mut().chain([&mut store.value]));
                if let Effect::Add { term, .. } = &mut store.effect {
                    temps.push(term);
                }
                (temps, Vec::new())
            }
            Self::Plain(_, Code::Tokens(code) | Code::Import(code) | Code::Bind(_, _, code)) => {
                (Vec::new(), vec![code])
            }
            Self::Call(call) => (
                call.arguments
                    .iter_mut()
                    .map(|argument| &mut argument.0)
                    .collect(),
                call.plain_arguments.iter_mut().collect(),
            ),
            _ => Default::default(),
        }
    }
}

impl Place {
    fn temps_mut(&mut self) -> Vec<&mut Temp> {
        let root = match &mut self.root {
            Root::Temp(whole) => vec![whole],
            Root::Item { list, index } => vec![list, index],
            Root::Variable(_) => Vec::new(),
        };
        let indices = self.steps.iter_mut().filter_map(|step| match step {
            Step::Item(index) => Some(index),
            Step::Field(_) => None,
        });
        root.into_iter().chain(indices).collect()
    }
}
