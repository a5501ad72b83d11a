//! The shape of a random program. A list is an array, a `Vec` or a slice.

/// Every list has at least this many entries, and every loop this many turns.
pub const LEN: usize = 3;

/// Names come from small pools, so that shadowing is common. `*r` names what `r` points to.
pub type Name = &'static str;

/// The parameter of every closure, and the scalar parameter of every helper.
pub const ARGUMENT: Name = "t";
/// The running value of a fold.
pub const FOLDED: Name = "acc";
/// The target of the `&mut f64` in scope.
pub const POINTEE: Name = "*r";

#[derive(Clone, Copy)]
pub enum Unary {
    Neg,
    Sin,
    Cos,
    Exp,
    Ln,
    Sqrt,
    Tanh,
    Atan,
    Abs,
    Floor,
    Square,
}

#[derive(Clone, Copy)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
}

#[derive(Clone, Copy)]
pub enum Index {
    Fixed(usize),
    /// A loop counter plus an offset, wrapped to `LEN`.
    Counter(Name, usize),
}

#[derive(Clone, Copy)]
pub enum Place {
    Scalar(Name),
    Entry(Name, Index),
}

#[derive(Clone)]
pub enum Expr {
    Literal(f64),
    Counter(Name),
    Read(Place),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    If(Box<Less>, Box<Body>, Box<Body>),
    Block(Box<Body>),
    /// The sum of a list, or of a function of its entries.
    Sum(Name, Option<Box<Expr>>),
    Fold {
        list: Name,
        start: Box<Expr>,
        step: Box<Expr>,
    },
    CallClosure(Name, Box<Expr>),
    CallHelper(usize, Lent, Box<Expr>),
}

/// A helper's first argument.
#[derive(Clone, Copy)]
pub enum Lent {
    Scalar(Place),
    List(Name),
    SharedList(Name),
}

#[derive(Clone)]
pub struct Less(pub Expr, pub Expr);

#[derive(Clone)]
pub enum List {
    Array(Vec<Expr>),
    Repeat(Expr),
    CopyOfArray(Name),
    ToVec(Name),
    Collect(Name, Expr),
}

#[derive(Clone)]
pub enum Statement {
    Let {
        name: Name,
        mutable: bool,
        typed: bool,
        value: Expr,
    },
    LetList(Name, List),
    LetClosure {
        name: Name,
        moves: bool,
        body: Expr,
    },
    Assign(Place, Option<Binary>, Expr),
    AssignPair([Place; 2], [Expr; 2]),
    Push(Name, Expr),
    SwapEntries(Name, Index, Index),
    SwapScalars(Name, Name),
    /// Statements that reach a place through `r`.
    Through(Place, Vec<Statement>),
    /// Statements that reach each entry of a list through `r`.
    ForEntries(Name, Vec<Statement>),
    For(Name, Vec<Statement>),
    If(Less, Vec<Statement>, Vec<Statement>),
    LeaveIf(Less, Exit),
}

#[derive(Clone)]
pub enum Exit {
    Break,
    Continue,
    Return(Expr),
}

#[derive(Clone)]
pub struct Body {
    pub statements: Vec<Statement>,
    pub result: Expr,
}

/// What a helper borrows: `r: &mut f64`, `u: &mut [f64]` or `x: &[f64]`.
#[derive(Clone, Copy)]
pub enum Borrows {
    Scalar,
    List,
    SharedList,
}

impl Borrows {
    pub fn name(self) -> Name {
        match self {
            Self::Scalar => POINTEE,
            Self::List => "u",
            Self::SharedList => "x",
        }
    }
}

pub struct Program {
    pub helpers: Vec<(Borrows, Body)>,
    pub main: Body,
}

impl Place {
    pub fn root(self) -> Name {
        let (Self::Scalar(name) | Self::Entry(name, _)) = self;
        name
    }
}
