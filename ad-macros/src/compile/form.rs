//! The typed form of a function: flat values, lists in memory, and structured control flow.

use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;

use super::types::Ty;
use crate::names::temporary;
use crate::survey::collect_words;

/// A value that never changes, and is in scope from its statement to the end of that block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Temp(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub usize);

#[derive(Clone, Copy, PartialEq)]
pub struct Label(pub usize);

pub struct Form {
    pub temps: Vec<Ty>,
    pub variables: Vec<Ty>,
    /// The variables that plain code names, and so may change at any time.
    pub exposed: Vec<Variable>,
    /// The parameters that have no derivative.
    pub constants: Vec<Temp>,
    pub function: Function,
}

/// The function itself, or a closure that it gives to another.
pub struct Function {
    pub parameters: Vec<Temp>,
    pub body: Block,
    pub result: Temp,
}

pub type Block = Vec<Statement>;

pub enum Statement {
    Let(Temp, Op),
    Declare(Variable),
    Store(Store),
    If(Temp, Block, Block),
    /// The counter starts at zero. With no count, only an exit ends it.
    Loop {
        counter: Temp,
        count: Option<Temp>,
        /// Whether the count is known to be so small that the loop will be unrolled.
        is_short: bool,
        body: Block,
    },
    Scope(Label, Block),
    /// To the end of the scope.
    Exit(Label),
    /// What follows a statement that may exit.
    Rest(Block),
    /// The user's own code, which forward code runs once. It may define a temp.
    Plain(Option<Temp>, Code),
    /// Plain code has been given this value.
    Lose(Temp, Span),
    Call(Call),
}

pub enum Code {
    /// An expression for the temp, or else a statement.
    Tokens(TokenStream),
    /// `let name: ty = value;`, where a type that is given is not yet settled.
    Bind(TokenStream, Option<Ty>, TokenStream),
    /// Copies the value of this place into flat form.
    Import(TokenStream),
}

pub enum Op {
    /// An expression of these operands alone, with no derivative.
    Discrete(TokenStream, Vec<Temp>),

    /// A length of some type.
    Length(Ty),
    /// The length of a list.
    Count(Temp),
    Zero,
    Float(Rule, TokenStream, Vec<Temp>),
    /// The tuple, array or record of its type with these parts.
    Build(Vec<Temp>),
    Repeat(Temp),
    Load(Place),
    /// A list whose one item is this place in memory.
    Address(Place),
    Allocate(Temp),
    /// The list with this item added.
    Push(Temp, Temp),
}

#[derive(Clone, PartialEq)]
pub enum Rule {
    Copy,
    Negate,
    Add,
    Subtract,
    Multiply,
    /// The runtime's rule of this name.
    Named(String),
}

#[derive(Clone, PartialEq)]
pub struct Place {
    pub root: Root,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Root {
    Temp(Temp),
    Variable(Variable),
    Item { list: Temp, index: Temp },
}

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Field(usize),
    Item(Temp),
}

pub struct Store {
    pub place: Place,
    pub value: Temp,
    pub effect: Effect,
    /// For an item of a list that had a value: that value.
    pub old: Option<Temp>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Replace,
    /// The place has held nothing yet.
    Initialise,
    /// The value is the old one plus or minus this term, so the place keeps its adjoint.
    Add {
        term: Temp,
        is_negated: bool,
    },
}

pub struct Call {
    pub callee: Callee,
    /// With the type that each has for the callee.
    pub arguments: Vec<(Temp, Ty)>,
    pub plain_arguments: Vec<TokenStream>,
    pub closure: Option<Function>,
    pub result: Temp,
    /// Holds the error, if it returns a `Result`.
    pub status: Option<Ident>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Callee {
    /// By its position among the function's callees.
    Item(usize),
    /// The function's own closure parameter.
    Parameter,
}

impl Temp {
    /// The one that a word of generated code names.
    pub fn named(word: &str) -> Option<Self> {
        word.strip_prefix("__t")?.parse().ok().map(Self)
    }
}

impl ToTokens for Temp {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        temporary("t", self.0).to_tokens(tokens);
    }
}

impl ToTokens for Variable {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        temporary("v", self.0).to_tokens(tokens);
    }
}

impl ToTokens for Label {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        syn::Lifetime::new(&format!("'__l{}", self.0), Span::mixed_site()).to_tokens(tokens);
    }
}

impl From<Root> for Place {
    fn from(root: Root) -> Self {
        let steps = Vec::new();
        Self { root, steps }
    }
}

impl Place {
    /// The temps that say where it is.
    pub fn address(&self) -> Vec<Temp> {
        let mut temps = match self.root {
            Root::Item { list, index } => vec![list, index],
            _ => Vec::new(),
        };
        temps.extend(self.steps.iter().filter_map(|step| match step {
            Step::Item(index) => Some(*index),
            Step::Field(_) => None,
        }));
        temps
    }

    pub fn variable(&self) -> Option<Variable> {
        match self.root {
            Root::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<Temp> {
        match self.root {
            Root::Item { list, .. } => Some(list),
            _ => None,
        }
    }
}

impl Op {
    pub fn operands(&self) -> Vec<Temp> {
        match self {
            Self::Discrete(_, operands) | Self::Float(_, _, operands) | Self::Build(operands) => {
                operands.clone()
            }
            Self::Length(_) | Self::Zero => Vec::new(),
            Self::Count(only) | Self::Repeat(only) | Self::Allocate(only) => vec![*only],
            Self::Push(list, item) => vec![*list, *item],
            Self::Load(place) | Self::Address(place) => match place.root {
                Root::Temp(whole) => [vec![whole], place.address()].concat(),
                _ => place.address(),
            },
        }
    }
}

impl Statement {
    /// What ends a block that panics.
    pub fn unreachable() -> Self {
        Self::Plain(None, Code::Tokens(quote::quote!(::core::unreachable!();)))
    }

    /// [`Self::any`], apart from the blocks that panic.
    pub fn any_before_panic(&self, test: &impl Fn(&Self) -> bool) -> bool {
        let code = |statement: &Self| match statement {
            Self::Plain(None, Code::Tokens(code)) => Some(code.to_string()),
            _ => None,
        };
        let ends = |block: &&Block| block.last().and_then(code) != code(&Self::unreachable());
        test(self)
            || self
                .blocks()
                .into_iter()
                .filter(ends)
                .flatten()
                .any(|inner| inner.any_before_panic(test))
    }
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Loop { body, .. } | Self::Scope(_, body) | Self::Rest(body) => vec![body],
            Self::Call(call) => call.closure.iter().map(|closure| &closure.body).collect(),
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Loop { body, .. } | Self::Scope(_, body) | Self::Rest(body) => vec![body],
            Self::Call(call) => call
                .closure
                .iter_mut()
                .map(|closure| &mut closure.body)
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Visits it and all inside it, in the order in which they are written.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.blocks()
            .into_iter()
            .for_each(|block| walk(block, visit));
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || self
                .blocks()
                .into_iter()
                .flatten()
                .any(|inner| inner.any(test))
    }

    /// The temp that it defines for the statements after it.
    pub fn defines(&self) -> Option<Temp> {
        match self {
            Self::Let(temp, _) => Some(*temp),
            Self::Plain(temp, _) => *temp,
            Self::Call(call) => Some(call.result),
            _ => None,
        }
    }

    /// The temps that it defines for the blocks inside it.
    pub fn provides(&self) -> &[Temp] {
        match self {
            Self::Loop { counter, .. } => std::slice::from_ref(counter),
            Self::Call(Call {
                closure: Some(closure),
                ..
            }) => &closure.parameters,
            _ => &[],
        }
    }

    /// The temps that it reads itself, apart from those in plain code.
    pub fn operands(&self) -> Vec<Temp> {
        match self {
            Self::Let(_, op) => op.operands(),
            Self::Store(store) => [store.place.address(), vec![store.value]].concat(),
            Self::If(only, ..)
            | Self::Lose(only, _)
            | Self::Loop {
                count: Some(only), ..
            } => vec![*only],
            Self::Call(call) => call.arguments.iter().map(|argument| argument.0).collect(),
            _ => Vec::new(),
        }
    }

    /// Its operands, and the other temps that it names, in plain code too.
    pub fn mentions(&self) -> Vec<Temp> {
        let mut temps = self.operands();
        let mut code = Vec::new();
        match self {
            Self::Store(store) => temps.extend(store.term().into_iter().chain(store.old)),
            Self::Plain(_, Code::Tokens(own) | Code::Import(own) | Code::Bind(_, _, own)) => {
                code.push(own)
            }
            Self::Call(call) => {
                temps.extend(call.closure.iter().map(|closure| closure.result));
                code.extend(&call.plain_arguments);
            }
            _ => {}
        }
        for code in code {
            collect_words(code.clone(), &mut |word| temps.extend(Temp::named(&word)));
        }
        temps
    }

    /// The variable that it reads itself.
    pub fn reads(&self) -> Option<Variable> {
        match self {
            Self::Let(_, Op::Load(place)) => place.variable(),
            _ => None,
        }
    }

    /// The variable that it writes itself.
    pub fn writes(&self) -> Option<Variable> {
        match self {
            Self::Store(store) => store.place.variable(),
            Self::Declare(variable) => Some(*variable),
            _ => None,
        }
    }

    /// What `find` gives for it and all inside it.
    pub fn all<T: Ord>(&self, find: impl Fn(&Self) -> Option<T>) -> std::collections::BTreeSet<T> {
        let mut found = std::collections::BTreeSet::new();
        self.walk(&mut |inner| found.extend(find(inner)));
        found
    }

    pub fn is_long_loop(&self) -> bool {
        matches!(self, Self::Loop { is_short, .. } if !is_short)
    }

    /// Its body, if it is a long loop that has a count.
    pub fn long_counted_body(&self) -> Option<&[Self]> {
        match self {
            Self::Loop { count, body, .. } if count.is_some() && self.is_long_loop() => Some(body),
            _ => None,
        }
    }

    /// Whether it may jump to a scope around it.
    pub fn may_exit(&self) -> bool {
        let scopes = self.all(|inner| match inner {
            Self::Scope(label, _) => Some(label.0),
            _ => None,
        });
        self.any(&|inner| matches!(inner, Self::Exit(label) if !scopes.contains(&label.0)))
    }
}

pub fn declared_in(block: &[Statement]) -> impl Iterator<Item = Variable> + '_ {
    let declarations = block
        .iter()
        .filter(|statement| matches!(statement, Statement::Declare(_)));
    declarations.filter_map(Statement::writes)
}

pub fn walk<'a>(block: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    block.iter().for_each(|statement| statement.walk(visit));
}

impl Form {
    pub fn ty(&self, temp: Temp) -> &Ty {
        &self.temps[temp.0]
    }

    /// The type of the whole that a place is part of.
    pub fn root_type(&self, root: Root) -> &Ty {
        match root {
            Root::Temp(temp) => self.ty(temp),
            Root::Variable(variable) => &self.variables[variable.0],
            Root::Item { list, .. } => self.ty(list).stored().inner(),
        }
    }
}

impl Store {
    /// What it adds to its place, if that is all it does.
    pub fn term(&self) -> Option<Temp> {
        match self.effect {
            Effect::Add { term, .. } => Some(term),
            _ => None,
        }
    }
}
