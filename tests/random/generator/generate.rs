//! Draws a program that passes the type and borrow checkers.

use crate::tree::*;
use fastrand::Rng;

const SCALARS: [Name; 5] = ["a", "b", "c", "d", "e"];
const LISTS: [Name; 3] = ["u", "v", "w"];
const CLOSURES: [Name; 2] = ["g", "h"];
const COUNTERS: [Name; 2] = ["i", "j"];
const LITERALS: [f64; 8] = [0.0, 1.0, -1.0, 0.5, 2.0, 0.3, -0.7, 1.25];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Scalar,
    Array,
    Vec,
    Slice,
    Closure,
    Counter,
}

#[derive(Clone, Copy)]
struct Variable {
    name: Name,
    kind: Kind,
    mutable: bool,
}

impl Variable {
    fn is_list(&self) -> bool {
        matches!(self.kind, Kind::Array | Kind::Vec | Kind::Slice)
    }

    fn holds_floats(&self) -> bool {
        self.is_list() || self.kind == Kind::Scalar
    }
}

/// What code at one point may use. Inner code gets a copy, narrowed as borrows demand.
#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    in_loop: bool,
    may_return: bool,
}

impl Scope {
    fn with(&self, name: Name, kind: Kind, mutable: bool) -> Self {
        let mut inner = self.keeping(|v| v.name != name);
        inner.variables.push(Variable {
            name,
            kind,
            mutable,
        });
        inner
    }

    fn keeping(&self, keep: impl Fn(&Variable) -> bool) -> Self {
        let variables = self.variables.iter().copied().filter(keep).collect();
        Self { variables, ..*self }
    }

    /// For code that runs while something is borrowed: it only reads, and does not jump.
    fn read_only(&self) -> Self {
        let variables = self
            .variables
            .iter()
            .map(|&v| Variable {
                mutable: false,
                ..v
            })
            .collect();
        Self {
            variables,
            ..Self::default()
        }
    }

    fn in_closure(&self) -> Self {
        self.read_only().with(ARGUMENT, Kind::Scalar, false)
    }

    fn behind_pointer(&self, root: Name) -> Self {
        self.keeping(|v| v.name != root)
            .with(POINTEE, Kind::Scalar, true)
    }
}

struct Generator<'r> {
    rng: &'r mut Rng,
    helpers: Vec<(Borrows, Body)>,
}

pub fn program(rng: &mut Rng) -> Program {
    let mut generator = Generator {
        rng,
        helpers: Vec::new(),
    };
    let function = Scope {
        may_return: true,
        ..Scope::default()
    };
    for _ in 0..generator.one_of([0, 0, 1, 1, 2]) {
        let (borrows, kind, mutable) = generator.one_of([
            (Borrows::Scalar, Kind::Scalar, true),
            (Borrows::List, Kind::Slice, true),
            (Borrows::SharedList, Kind::Slice, false),
        ]);
        let scope = function
            .with(borrows.name(), kind, mutable)
            .with(ARGUMENT, Kind::Scalar, true);
        let body = generator.body(scope, 1, 1);
        generator.helpers.push((borrows, body));
    }
    let mut scope = function.with("x", Kind::Slice, false);
    let mut statements = vec![generator.binding(&mut scope, 1)];
    let count = 3 + generator.below(4);
    statements.extend(generator.statements(&mut scope, count, 2));
    let result = generator.summary(&scope);
    Program {
        helpers: generator.helpers,
        main: Body { statements, result },
    }
}

fn binary(op: Binary, a: Expr, b: Expr) -> Expr {
    Expr::Binary(op, Box::new(a), Box::new(b))
}

fn unary(op: Unary, a: Expr) -> Expr {
    Expr::Unary(op, Box::new(a))
}

impl Generator<'_> {
    fn one_of<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.below(N)]
    }

    /// Drawn as `u32`, so that a seed gives the same program on every platform.
    fn below(&mut self, bound: usize) -> usize {
        self.rng.u32(..bound as u32) as usize
    }

    /// Favours recent variables, which makes chains of `let`.
    fn variable(&mut self, scope: &Scope, fits: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let fitting = scope.keeping(fits).variables;
        let count = fitting.len();
        (count > 0).then(|| fitting[self.below(count).max(self.below(count))])
    }

    fn index(&mut self, scope: &Scope) -> Index {
        match self.variable(scope, |v| v.kind == Kind::Counter) {
            Some(counter) if self.below(4) > 0 => {
                Index::Counter(counter.name, self.one_of([0, 0, 1, 2]))
            }
            _ => Index::Fixed(self.below(LEN)),
        }
    }

    fn place(&mut self, scope: &Scope, written: bool) -> Option<Place> {
        let variable = self.variable(scope, |v| v.holds_floats() && (v.mutable || !written))?;
        Some(match variable.kind {
            Kind::Scalar => Place::Scalar(variable.name),
            _ => Place::Entry(variable.name, self.index(scope)),
        })
    }

    /// Uses most variables, and leaves some to die early.
    fn summary(&mut self, scope: &Scope) -> Expr {
        let mut result = self.expr(scope, 1);
        for variable in scope
            .keeping(|v| v.holds_floats() && v.name != "x")
            .variables
        {
            let term = match (variable.kind, self.below(4)) {
                (Kind::Scalar, 0) => continue,
                (Kind::Scalar, _) => Expr::Read(Place::Scalar(variable.name)),
                (_, 0 | 1) => Expr::Sum(variable.name, None),
                _ => Expr::Read(Place::Entry(variable.name, self.index(scope))),
            };
            result = binary(
                self.one_of([Binary::Add, Binary::Sub, Binary::Mul]),
                result,
                term,
            );
        }
        result
    }

    /// An expression or a bare literal, for where rustc knows the type already.
    fn operand(&mut self, scope: &Scope, depth: u32) -> Expr {
        if self.below(5) == 0 {
            Expr::Literal(self.one_of(LITERALS))
        } else {
            self.expr(scope, depth)
        }
    }

    fn positive(&mut self, scope: &Scope, depth: u32) -> Expr {
        binary(
            Binary::Add,
            unary(Unary::Square, self.expr(scope, depth)),
            Expr::Literal(0.5),
        )
    }

    fn less(&mut self, scope: &Scope) -> Less {
        let depth = self.one_of([0, 0, 1]);
        Less(self.expr(scope, depth), self.operand(scope, 0))
    }

    /// An expression that rustc knows to be `f64`, so that it can receive a method call.
    fn expr(&mut self, scope: &Scope, depth: u32) -> Expr {
        loop {
            let drawn = match depth.checked_sub(1) {
                Some(inner) if self.below(8) > 0 => self.compound(scope, inner),
                _ if self.below(10) == 0 => self
                    .variable(scope, |v| v.kind == Kind::Counter)
                    .map(|v| Expr::Counter(v.name)),
                _ => self.place(scope, false).map(Expr::Read),
            };
            if let Some(expr) = drawn {
                return expr;
            }
        }
    }

    /// `None` if the scope lacks what the drawn form needs.
    fn compound(&mut self, scope: &Scope, depth: u32) -> Option<Expr> {
        use {Binary::*, Unary::*};
        let op = self.one_of([Add, Add, Sub, Sub, Mul, Mul, Mul]);
        Some(match self.below(32) {
            0..=7 => binary(op, self.expr(scope, depth), self.operand(scope, depth)),
            8..=9 => binary(op, self.operand(scope, 0), self.expr(scope, depth)),
            10..=11 => {
                let repeated = self.expr(scope, 0);
                binary(
                    op,
                    binary(Mul, repeated.clone(), self.operand(scope, depth)),
                    repeated,
                )
            }
            12 => binary(Div, self.operand(scope, depth), self.positive(scope, 0)),
            13 => binary(
                self.one_of([Div, Min, Max]),
                self.expr(scope, depth),
                self.operand(scope, 0),
            ),
            14..=16 => {
                let op =
                    self.one_of([Neg, Neg, Sin, Sin, Cos, Exp, Tanh, Atan, Abs, Floor, Square]);
                unary(op, self.expr(scope, depth))
            }
            17 => unary(self.one_of([Ln, Sqrt]), self.positive(scope, depth)),
            18..=19 => {
                let (test, count) = (self.less(scope), self.one_of([0, 0, 1]));
                let yes = self.body(scope.clone(), count, depth);
                let no = Body {
                    statements: vec![],
                    result: self.operand(scope, depth),
                };
                Expr::If(Box::new(test), Box::new(yes), Box::new(no))
            }
            20 => {
                // An operand that is overwritten before its operator runs.
                let place = self.place(scope, true)?;
                let statements = vec![self.assignment(scope, place, depth)];
                let block = Body {
                    statements,
                    result: self.expr(scope, 0),
                };
                binary(op, Expr::Read(place), Expr::Block(Box::new(block)))
            }
            21 => Expr::Block(Box::new(self.body(scope.clone(), 1, depth))),
            22 => {
                let list = self.variable(scope, Variable::is_list)?.name;
                Expr::Sum(list, Some(Box::new(self.expr(&scope.in_closure(), 1))))
            }
            23 => {
                let list = self.variable(scope, Variable::is_list)?.name;
                let start = Box::new(self.operand(scope, 0));
                let term = self.expr(&scope.with(FOLDED, Kind::Scalar, false).in_closure(), 1);
                let step = Box::new(binary(op, Expr::Read(Place::Scalar(FOLDED)), term));
                Expr::Fold { list, start, step }
            }
            24..=27 => {
                let closure = self.variable(scope, |v| v.kind == Kind::Closure)?.name;
                Expr::CallClosure(closure, Box::new(self.operand(scope, depth)))
            }
            _ => self.helper_call(scope, depth)?,
        })
    }

    fn helper_call(&mut self, scope: &Scope, depth: u32) -> Option<Expr> {
        let helper = self.below(self.helpers.len().max(1));
        let (lent, locked) = match self.helpers.get(helper)?.0 {
            Borrows::Scalar => {
                let place = self.place(scope, true)?;
                (Lent::Scalar(place), Some(place.root()))
            }
            Borrows::List => {
                let list = self.variable(scope, |v| v.is_list() && v.mutable)?.name;
                (Lent::List(list), Some(list))
            }
            Borrows::SharedList => (
                Lent::SharedList(self.variable(scope, Variable::is_list)?.name),
                None,
            ),
        };
        let rest = scope.read_only().keeping(|v| Some(v.name) != locked);
        self.variable(&rest, Variable::holds_floats)?;
        Some(Expr::CallHelper(
            helper,
            lent,
            Box::new(self.operand(&rest, depth)),
        ))
    }

    fn body(&mut self, mut scope: Scope, count: usize, depth: u32) -> Body {
        let statements = self.statements(&mut scope, count, depth);
        Body {
            statements,
            result: self.expr(&scope, depth),
        }
    }

    fn statements(&mut self, scope: &mut Scope, count: usize, depth: u32) -> Vec<Statement> {
        std::iter::repeat_with(|| self.statement(scope, depth))
            .flatten()
            .take(count)
            .collect()
    }

    /// A block that ends in a write, so that it matters.
    fn block(&mut self, mut scope: Scope, depth: u32) -> Option<Vec<Statement>> {
        let count = self.below(3);
        let mut statements = self.statements(&mut scope, count, depth);
        let place = self.place(&scope, true)?;
        statements.push(self.assignment(&scope, place, 1));
        Some(statements)
    }

    fn assignment(&mut self, scope: &Scope, place: Place, depth: u32) -> Statement {
        use Binary::*;
        let op = self.one_of([
            None,
            None,
            None,
            Some(Add),
            Some(Add),
            Some(Add),
            Some(Sub),
            Some(Mul),
            Some(Div),
        ]);
        let depth = self.rng.u32(..=depth).max(self.rng.u32(..=depth));
        Statement::Assign(place, op, self.operand(scope, depth))
    }

    /// A literal makes a variable that stays passive, or turns active later.
    fn binding(&mut self, scope: &mut Scope, depth: u32) -> Statement {
        let (name, mutable, value) = (
            self.one_of(SCALARS),
            self.rng.bool(),
            self.operand(scope, depth),
        );
        let typed = matches!(value, Expr::Literal(_)) || self.below(6) == 0;
        *scope = scope.with(name, Kind::Scalar, mutable);
        Statement::Let {
            name,
            mutable,
            typed,
            value,
        }
    }

    fn list(&mut self, scope: &Scope) -> Option<(Kind, List)> {
        Some(match self.below(6) {
            0 => {
                let entries = vec![
                    self.expr(scope, 1),
                    self.operand(scope, 0),
                    self.operand(scope, 0),
                ];
                (Kind::Array, List::Array(entries))
            }
            1 => (Kind::Array, List::Repeat(self.expr(scope, 0))),
            2 | 3 => (
                Kind::Array,
                List::CopyOfArray(self.variable(scope, |v| v.kind == Kind::Array)?.name),
            ),
            4 => (
                Kind::Vec,
                List::ToVec(self.variable(scope, Variable::is_list)?.name),
            ),
            _ => {
                let list = self.variable(scope, Variable::is_list)?.name;
                (
                    Kind::Vec,
                    List::Collect(list, self.expr(&scope.in_closure(), 1)),
                )
            }
        })
    }

    fn closure(&mut self, scope: &mut Scope) -> Statement {
        let (name, moves) = (self.one_of(CLOSURES), self.rng.bool());
        // It may copy what is `Copy`, or borrow what never changes.
        let captured = scope.keeping(|v| match v.kind {
            Kind::Scalar | Kind::Array if moves => v.name != POINTEE,
            Kind::Scalar | Kind::Slice | Kind::Counter => !v.mutable && v.name != POINTEE,
            _ => false,
        });
        let body = self.expr(&captured.in_closure(), 2);
        *scope = scope.with(name, Kind::Closure, false);
        Statement::LetClosure { name, moves, body }
    }

    /// `None` if the scope lacks what the drawn form needs.
    fn statement(&mut self, scope: &mut Scope, depth: u32) -> Option<Statement> {
        let is_open_list = |v: &Variable| v.is_list() && v.mutable;
        Some(match self.below(34) {
            0..=6 => self.binding(scope, depth),
            7..=12 => {
                let place = self.place(scope, true)?;
                self.assignment(scope, place, depth)
            }
            13..=16 => {
                let (name, (kind, list)) =
                    (self.one_of(LISTS), self.list(scope).filter(|_| depth > 0)?);
                *scope = scope.with(name, kind, true);
                Statement::LetList(name, list)
            }
            17 if depth > 1 => self.closure(scope),
            18 => {
                let places = [self.place(scope, true)?, self.place(scope, true)?];
                Statement::AssignPair(
                    places,
                    [self.operand(scope, depth.min(1)), self.expr(scope, 0)],
                )
            }
            19 => {
                let list = self
                    .variable(scope, |v| v.kind == Kind::Vec && v.mutable)?
                    .name;
                Statement::Push(list, self.operand(&scope.read_only(), depth.min(1)))
            }
            20 => Statement::SwapEntries(
                self.variable(scope, is_open_list)?.name,
                self.index(scope),
                self.index(scope),
            ),
            21 => {
                let is_open = |v: &Variable| v.kind == Kind::Scalar && v.mutable;
                let first = self.variable(scope, is_open)?.name;
                Statement::SwapScalars(
                    first,
                    self.variable(scope, |v| is_open(v) && v.name != first)?
                        .name,
                )
            }
            22 if scope.in_loop => Statement::LeaveIf(self.less(scope), Exit::Break),
            23 if scope.in_loop => Statement::LeaveIf(self.less(scope), Exit::Continue),
            24 if scope.may_return && self.below(3) == 0 => Statement::LeaveIf(
                self.less(scope),
                Exit::Return(self.expr(scope, depth.min(1))),
            ),
            25..=26 => {
                let (place, depth) = (self.place(scope, true)?, depth.checked_sub(1)?);
                Statement::Through(
                    place,
                    self.block(scope.behind_pointer(place.root()), depth)?,
                )
            }
            27 => {
                let (list, depth) = (
                    self.variable(scope, is_open_list)?.name,
                    depth.checked_sub(1)?,
                );
                let inner = Scope {
                    in_loop: true,
                    ..scope.behind_pointer(list)
                };
                Statement::ForEntries(list, self.block(inner, depth)?)
            }
            28..=31 => {
                let counter = self.one_of(COUNTERS);
                let inner = Scope {
                    in_loop: true,
                    ..scope.with(counter, Kind::Counter, false)
                };
                Statement::For(counter, self.block(inner, depth.checked_sub(1)?)?)
            }
            32..=33 => {
                let depth = depth.checked_sub(1)?;
                let no = if self.rng.bool() {
                    self.block(scope.clone(), 0)?
                } else {
                    vec![]
                };
                Statement::If(self.less(scope), self.block(scope.clone(), depth)?, no)
            }
            _ => return None,
        })
    }
}
