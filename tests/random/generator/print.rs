//! A program as Rust source, with only the parentheses that a person would write.

use crate::tree::*;
use std::fmt::{Display, Formatter, Result};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Block,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Expr {
    fn precedence(&self) -> Precedence {
        match self {
            Self::If(..) | Self::Block(_) | Self::Counter(_) => Precedence::Block,
            Self::Binary(Binary::Add | Binary::Sub, ..) => Precedence::Sum,
            Self::Binary(Binary::Mul | Binary::Div, ..) => Precedence::Product,
            Self::Unary(Unary::Neg, _) | Self::Literal(_) | Self::Read(Place::Scalar(POINTEE)) => {
                Precedence::Prefix
            }
            _ => Precedence::Atom,
        }
    }

    fn at_least(&self, needed: Precedence) -> String {
        if self.precedence() < needed {
            format!("({self})")
        } else {
            self.to_string()
        }
    }
}

impl Display for Binary {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Min => "min",
            Self::Max => "max",
        })
    }
}

impl Display for Index {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Fixed(index) => write!(f, "{index}"),
            Self::Counter(name, 0) => write!(f, "{name}"),
            Self::Counter(name, offset) => write!(f, "({name} + {offset}) % {LEN}"),
        }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Scalar(name) => write!(f, "{name}"),
            Self::Entry(list, index) => write!(f, "{list}[{index}]"),
        }
    }
}

impl Display for Lent {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Scalar(place) => write!(f, "&mut {place}"),
            Self::List(list) => write!(f, "&mut {list}[..]"),
            Self::SharedList(list) => write!(f, "&{list}"),
        }
    }
}

impl Display for Less {
    fn fmt(&self, f: &mut Formatter) -> Result {
        write!(
            f,
            "{} < {}",
            self.0.at_least(Precedence::Sum),
            self.1.at_least(Precedence::Sum)
        )
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> Result {
        use Precedence::{Atom, Prefix, Product, Sum};
        match self {
            Self::Literal(value) => write!(f, "{value:?}"),
            Self::Counter(name) => write!(f, "{name} as f64"),
            Self::Read(place) => write!(f, "{place}"),
            Self::Unary(op, a) => {
                let method = match op {
                    Unary::Neg => return write!(f, "-{}", a.at_least(Atom)),
                    Unary::Sin => "sin()",
                    Unary::Cos => "cos()",
                    Unary::Exp => "exp()",
                    Unary::Ln => "ln()",
                    Unary::Sqrt => "sqrt()",
                    Unary::Tanh => "tanh()",
                    Unary::Atan => "atan()",
                    Unary::Abs => "abs()",
                    Unary::Floor => "floor()",
                    Unary::Square => "powi(2)",
                };
                write!(f, "{}.{method}", a.at_least(Atom))
            }
            Self::Binary(op, a, b) => match self.precedence() {
                Sum => write!(f, "{} {op} {}", a.at_least(Sum), b.at_least(Product)),
                Product => write!(f, "{} {op} {}", a.at_least(Product), b.at_least(Prefix)),
                _ => write!(f, "{}.{op}({b})", a.at_least(Atom)),
            },
            Self::If(test, yes, no) => write!(f, "if {test} {yes} else {no}"),
            Self::Block(body) => write!(f, "{body}"),
            Self::Sum(list, None) => write!(f, "{list}.iter().sum::<f64>()"),
            Self::Sum(list, Some(term)) => {
                write!(f, "{list}.iter().map(|&{ARGUMENT}| {term}).sum::<f64>()")
            }
            Self::Fold { list, start, step } => {
                write!(
                    f,
                    "{list}.iter().fold({start}, |{FOLDED}: f64, &{ARGUMENT}| {step})"
                )
            }
            Self::CallClosure(name, argument) => write!(f, "{name}({argument})"),
            Self::CallHelper(helper, lent, argument) => {
                write!(f, "helper{helper}({lent}, {argument})")
            }
        }
    }
}

impl Display for List {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Self::Array(entries) => {
                let entries: Vec<String> = entries.iter().map(Expr::to_string).collect();
                write!(f, "[{}]", entries.join(", "))
            }
            Self::Repeat(entry) => write!(f, "[{entry}; {LEN}]"),
            Self::CopyOfArray(array) => write!(f, "{array}"),
            Self::ToVec(list) => write!(f, "{list}.to_vec()"),
            Self::Collect(list, entry) => {
                write!(
                    f,
                    "{list}.iter().map(|&{ARGUMENT}| {entry}).collect::<Vec<f64>>()"
                )
            }
        }
    }
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}

fn lines(statements: &[Statement]) -> String {
    statements
        .iter()
        .map(|statement| indented(&statement.to_string()))
        .collect()
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let when = |flag: &bool, text| if *flag { text } else { "" };
        match self {
            Self::Let {
                name,
                mutable,
                typed,
                value,
            } => {
                write!(
                    f,
                    "let {}{name}{} = {value};",
                    when(mutable, "mut "),
                    when(typed, ": f64")
                )
            }
            Self::LetList(name, list) => write!(f, "let mut {name} = {list};"),
            Self::LetClosure { name, moves, body } => {
                write!(
                    f,
                    "let {name} = {}|{ARGUMENT}: f64| {body};",
                    when(moves, "move ")
                )
            }
            Self::Assign(place, None, value) => write!(f, "{place} = {value};"),
            Self::Assign(place, Some(op), value) => write!(f, "{place} {op}= {value};"),
            Self::AssignPair([p, q], [a, b]) => write!(f, "({p}, {q}) = ({a}, {b});"),
            Self::Push(list, value) => write!(f, "{list}.push({value});"),
            Self::SwapEntries(list, i, j) => write!(f, "{list}.swap({i}, {j});"),
            Self::SwapScalars(a, b) => write!(f, "std::mem::swap(&mut {a}, &mut {b});"),
            Self::Through(place, body) => {
                write!(f, "{{\n    let r = &mut {place};\n{}}}", lines(body))
            }
            Self::ForEntries(list, body) => {
                write!(f, "for r in {list}.iter_mut() {{\n{}}}", lines(body))
            }
            Self::For(counter, body) => {
                write!(f, "for {counter} in 0..{LEN} {{\n{}}}", lines(body))
            }
            Self::If(test, yes, no) if no.is_empty() => write!(f, "if {test} {{\n{}}}", lines(yes)),
            Self::If(test, yes, no) => {
                write!(f, "if {test} {{\n{}}} else {{\n{}}}", lines(yes), lines(no))
            }
            Self::LeaveIf(test, Exit::Break) => write!(f, "if {test} {{ break; }}"),
            Self::LeaveIf(test, Exit::Continue) => write!(f, "if {test} {{ continue; }}"),
            Self::LeaveIf(test, Exit::Return(value)) => {
                write!(f, "if {test} {{ return {value}; }}")
            }
        }
    }
}

impl Display for Body {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if self.statements.is_empty() {
            return write!(f, "{{ {} }}", self.result);
        }
        write!(
            f,
            "{{\n{}{}}}",
            lines(&self.statements),
            indented(&self.result.to_string())
        )
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> Result {
        for (number, (borrows, body)) in self.helpers.iter().enumerate() {
            let first = match borrows {
                Borrows::Scalar => "r: &mut f64",
                Borrows::List => "u: &mut [f64]",
                Borrows::SharedList => "x: &[f64]",
            };
            writeln!(
                f,
                "#[differentiate]\nfn helper{number}({first}, mut {ARGUMENT}: f64) -> f64 {body}"
            )?;
        }
        writeln!(
            f,
            "#[differentiate]\npub fn f(x: &[f64]) -> f64 {}",
            self.main
        )
    }
}
