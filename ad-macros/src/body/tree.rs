//! The nodes of a body.

use std::ops::Range;

use crate::survey::Scope;
use proc_macro2::{Ident, Span, TokenStream};
use syn::{AngleBracketedGenericArguments, BinOp, ExprPath, Lifetime, Member, Pat, Type};

/// Numbers the expressions: a parent before its children, and those in evaluation order.
pub type ExprId = usize;
pub type VarId = usize;

pub struct Body {
    pub variables: Vec<Variable>,
    pub parameters: Vec<Pattern>,
    /// The parameters through which other processes can be reached.
    pub ranks: Vec<VarId>,
    /// The blocks that declare items, each after those inside it.
    pub scopes: Vec<(Range<ExprId>, Scope)>,

    pub block: Expr,
}

pub struct Variable {
    pub ident: Ident,
    pub mutable: bool,
    /// Declared as `let name;`.
    pub deferred: bool,
    /// Seen by an unknown macro, so that its uses cannot be trusted.
    pub pinned: bool,
    /// The first expression in its scope.
    pub declared_at: ExprId,
    /// Whether it is known to hold something to call.
    pub callable: bool,
    /// How many arguments that takes, if it is written.
    pub arity: Option<usize>,
}

pub struct Pattern {
    pub syntax: Pat,
    pub ty: Option<Type>,
    pub bindings: Vec<(Ident, VarId)>,
}

impl Pattern {
    /// The variable that this identifier of the pattern declares, if it is not a constant.
    pub fn binding(&self, ident: &Ident) -> Option<VarId> {
        self.bindings
            .iter()
            .find(|binding| binding.0 == *ident)
            .map(|binding| binding.1)
    }

    /// The variable, if the pattern is nothing more.
    pub fn sole_variable(&self) -> Option<VarId> {
        match &self.syntax {
            Pat::Ident(pat) if pat.by_ref.is_none() && pat.subpat.is_none() => {
                self.binding(&pat.ident)
            }
            _ => None,
        }
    }
}

pub struct Expr {
    pub id: ExprId,
    /// One past the number of its last descendant.
    pub end: ExprId,
    pub span: Span,
    pub node: Node,
}

pub enum Node {
    Literal(syn::Lit),
    Var(VarId, Ident),
    Path(ExprPath),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Deref(Box<Expr>),
    Reference {
        mutable: bool,
        place: Box<Expr>,
    },
    Binary(BinOp, Box<Expr>, Box<Expr>),
    /// `place = value`, or with an operator such as `+=`.
    Assign {
        operator: Option<BinOp>,
        place: Box<Expr>,
        value: Box<Expr>,
    },
    Cast(Box<Expr>, Box<Type>),
    Field(Box<Expr>, Member),
    Index(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    Method(Method),
    Sequence(Collection, Vec<Expr>),
    /// `[item; length]`
    RepeatArray(Box<Expr>, Box<syn::Expr>),
    /// `vec![item; length]`, with the macro's path.
    RepeatVec(Box<Expr>, Box<Expr>, syn::Path),
    Tuple(Vec<Expr>),
    Struct {
        path: syn::Path,
        fields: Vec<FieldValue>,
        rest: Option<Box<Expr>>,
    },
    Range(Option<Box<Expr>>, syn::RangeLimits, Option<Box<Expr>>),
    Block(Block),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    /// `let` in a condition.
    Let(Box<Pattern>, Box<Expr>),
    Match(Box<Expr>, Vec<Arm>),
    Loop {
        label: Option<Lifetime>,
        head: LoopHead,
        body: Box<Expr>,
    },
    /// `break` or `return`, with the loop, block or closure that takes the value.
    Exit {
        keyword: TokenStream,
        target: ExprId,
        value: Option<Box<Expr>>,
    },
    Try(Box<Expr>),
    Closure(Box<Closure>),
    /// A macro that borrows its arguments, and the variables that its format string names.
    Format {
        path: syn::Path,
        arguments: Vec<(Option<Ident>, Expr)>,
        captures: Vec<Expr>,
    },
    /// Tokens that are not understood, with the expression in each hole and then the variables among them.
    Opaque(Verbatim, Vec<Expr>),
}

#[derive(Default)]
pub struct Verbatim {
    pub tokens: TokenStream,
    /// The same call of a macro, with `__hole` for each argument.
    pub template: TokenStream,
    pub holes: Vec<Hole>,
    /// Whether it changes no argument, and yields no float.
    pub only_observes: bool,
}

impl From<TokenStream> for Verbatim {
    fn from(tokens: TokenStream) -> Self {
        Self {
            tokens,
            ..Self::default()
        }
    }
}

pub struct Hole {
    pub written: TokenStream,
    pub usage: Usage,
}

/// What a macro does with an argument.
#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Unknown,
    Compared,
    /// It is a field of a log event.
    Logged,
    /// It is formatted.
    Shown,
}

pub enum Collection {
    Array,
    Vec(syn::Path),
    /// A call of a macro such as `vector![..]`, with `__entry` in place of each item.
    Entries(TokenStream),
}

pub struct FieldValue {
    pub member: Member,
    pub value: Expr,
}

pub struct Method {
    pub receiver: Box<Expr>,
    pub name: Ident,
    pub turbofish: Option<AngleBracketedGenericArguments>,
    pub arguments: Vec<Expr>,
}

pub enum LoopHead {
    Forever,
    While(Box<Expr>),
    For(Box<Pattern>, Box<Expr>),
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub struct Closure {
    pub moves: bool,
    pub parameters: Vec<Pattern>,
    pub output: Option<Type>,
    pub body: Expr,
    /// The function value that this closure was made from, in order to see the call.
    pub stands_for: Option<TokenStream>,
}

pub struct Block {
    /// A label or `unsafe`.
    pub prefix: TokenStream,
    pub items: Vec<syn::Item>,
    /// What it declares, if anything.
    pub scope: Option<Scope>,
    pub statements: Vec<Statement>,
    pub tail: Option<Box<Expr>>,
}

pub enum Statement {
    Let {
        pattern: Box<Pattern>,
        value: Option<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    Run(Expr),
    /// A `macro_rules!` definition, whose place among the statements matters.
    Define(TokenStream),
}

impl Statement {
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let (first, second) = match self {
            Self::Let {
                value, otherwise, ..
            } => (value.as_ref(), otherwise.as_deref()),
            Self::Run(expr) => (Some(expr), None),
            Self::Define(_) => (None, None),
        };
        first.into_iter().chain(second)
    }
}

impl Expr {
    /// The direct subexpressions, in the order of their numbers.
    pub fn children(&self) -> Vec<&Self> {
        match &self.node {
            Node::Literal(_) | Node::Var(..) | Node::Path(_) => Vec::new(),
            Node::Negate(inner)
            | Node::Not(inner)
            | Node::Deref(inner)
            | Node::Reference { place: inner, .. }
            | Node::Cast(inner, _)
            | Node::Field(inner, _)
            | Node::RepeatArray(inner, _)
            | Node::Let(_, inner)
            | Node::Try(inner) => vec![inner],
            Node::Binary(_, first, second)
            | Node::Assign {
                value: first,
                place: second,
                ..
            }
            | Node::Index(first, second)
            | Node::RepeatVec(first, second, _) => vec![first, second],
            Node::Call(first, rest)
            | Node::Method(Method {
                receiver: first,
                arguments: rest,
                ..
            }) => std::iter::once(&**first).chain(rest).collect(),
            Node::Sequence(_, items) | Node::Tuple(items) | Node::Opaque(_, items) => {
                items.iter().collect()
            }
            Node::Struct { fields, rest, .. } => fields
                .iter()
                .map(|field| &field.value)
                .chain(rest.as_deref())
                .collect(),
            Node::Range(start, _, end) => {
                start.as_deref().into_iter().chain(end.as_deref()).collect()
            }
            Node::Block(block) => block
                .statements
                .iter()
                .flat_map(Statement::expressions)
                .chain(block.tail.as_deref())
                .collect(),
            Node::If {
                condition,
                then,
                otherwise,
            } => [&**condition, then]
                .into_iter()
                .chain(otherwise.as_deref())
                .collect(),
            Node::Match(scrutinee, arms) => {
                let arms = arms
                    .iter()
                    .flat_map(|arm| arm.guard.iter().chain([&arm.body]));
                std::iter::once(&**scrutinee).chain(arms).collect()
            }
            Node::Loop {
                head: LoopHead::Forever,
                body,
                ..
            } => vec![body],
            Node::Loop {
                head: LoopHead::While(head) | LoopHead::For(_, head),
                body,
                ..
            } => vec![head, body],
            Node::Exit { value, .. } => value.as_deref().into_iter().collect(),
            Node::Closure(closure) => vec![&closure.body],
            Node::Format {
                arguments,
                captures,
                ..
            } => arguments
                .iter()
                .map(|argument| &argument.1)
                .chain(captures)
                .collect(),
        }
    }

    /// Visits this expression and all inside it, in the order of their numbers.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.children()
            .into_iter()
            .for_each(|child| child.walk(visit));
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }

    pub fn variable(&self) -> Option<VarId> {
        match self.node {
            Node::Var(variable, _) => Some(variable),
            _ => None,
        }
    }

    /// What a field, index or dereference is taken of.
    pub fn base(&self) -> Option<&Self> {
        match &self.node {
            Node::Field(base, _) | Node::Index(base, _) | Node::Deref(base) => Some(base),
            _ => None,
        }
    }

    pub fn is_place(&self) -> bool {
        self.variable().is_some() || self.base().is_some()
    }

    /// The expression at the start of a chain of fields, indices and dereferences.
    pub fn root(&self) -> &Self {
        self.base().map_or(self, Self::root)
    }

    /// The value of a block that holds nothing else.
    pub fn bare_tail(&self) -> Option<&Self> {
        match &self.node {
            Node::Block(block)
                if block.statements.is_empty()
                    && block.items.is_empty()
                    && block.prefix.is_empty() =>
            {
                block.tail.as_deref()
            }
            _ => None,
        }
    }
}

pub fn is_comparison(operator: &BinOp) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(operator, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

/// The name of the operator's trait, for the five that floats have and their assigning forms.
pub fn arithmetic_name(operator: &BinOp) -> Option<&'static str> {
    match operator {
        BinOp::Add(_) | BinOp::AddAssign(_) => Some("Add"),
        BinOp::Sub(_) | BinOp::SubAssign(_) => Some("Sub"),
        BinOp::Mul(_) | BinOp::MulAssign(_) => Some("Mul"),
        BinOp::Div(_) | BinOp::DivAssign(_) => Some("Div"),
        BinOp::Rem(_) | BinOp::RemAssign(_) => Some("Rem"),
        _ => None,
    }
}
