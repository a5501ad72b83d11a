//! Runs a program on dual numbers, in Rust's order of evaluation.
//!
//! A `&mut` is exclusive, so copying its target in and out again is the same as sharing it.

use crate::dual::{Dual, INPUTS};
use crate::tree::*;

#[derive(Clone)]
enum Value<'p> {
    Scalar(Dual),
    List(Vec<Dual>),
    Counter(usize),
    /// The generator lets a closure borrow only what never changes, so a copy serves both kinds.
    Closure(&'p Expr, Scope<'p>),
}

type Scope<'p> = Vec<(Name, Value<'p>)>;

enum Stop {
    Break,
    Continue,
    Return(Dual),
    IllConditioned,
}

type Flow<T = ()> = Result<T, Stop>;

struct Frame<'p> {
    program: &'p Program,
    scope: Scope<'p>,
}

/// The program's result, or `None` if some value on the way was not tame.
pub fn run(program: &Program, x: [f64; INPUTS]) -> Option<Dual> {
    let inputs = (0..INPUTS).map(|axis| Dual::input(x[axis], axis)).collect();
    let scope = vec![("x", Value::List(inputs))];
    Frame { program, scope }.function(&program.main).ok()
}

fn tame(number: Dual) -> Flow<Dual> {
    number
        .is_tame()
        .then_some(number)
        .ok_or(Stop::IllConditioned)
}

/// Whether a loop goes on after a turn that ended so.
fn goes_on(turn: Flow) -> Flow<bool> {
    match turn {
        Ok(()) | Err(Stop::Continue) => Ok(true),
        Err(Stop::Break) => Ok(false),
        Err(stop) => Err(stop),
    }
}

impl<'p> Frame<'p> {
    fn find(&mut self, name: Name) -> &mut Value<'p> {
        let binding = self.scope.iter_mut().rfind(|binding| binding.0 == name);
        &mut binding.expect("the generator uses only names in scope").1
    }

    fn list(&mut self, name: Name) -> &mut Vec<Dual> {
        let Value::List(list) = self.find(name) else {
            panic!("{name} is not a list")
        };
        list
    }

    fn index(&mut self, index: Index) -> usize {
        match index {
            Index::Fixed(index) => index,
            Index::Counter(name, offset) => match self.find(name) {
                Value::Counter(turn) => (*turn + offset) % LEN,
                _ => panic!("{name} is not a counter"),
            },
        }
    }

    fn place(&mut self, place: Place) -> &mut Dual {
        match place {
            Place::Scalar(name) => match self.find(name) {
                Value::Scalar(number) => number,
                _ => panic!("{name} is not a scalar"),
            },
            Place::Entry(list, index) => {
                let index = self.index(index);
                &mut self.list(list)[index]
            }
        }
    }

    fn scoped<T>(&mut self, bindings: Scope<'p>, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.extend(bindings);
        let result = run(self);
        self.scope.truncate(outer);
        result
    }

    fn function(&mut self, body: &'p Body) -> Flow<Dual> {
        match self.body(body) {
            Err(Stop::Return(result)) => Ok(result),
            other => other,
        }
    }

    fn body(&mut self, body: &'p Body) -> Flow<Dual> {
        self.scoped(vec![], |frame| {
            body.statements.iter().try_for_each(|s| frame.execute(s))?;
            frame.evaluate(&body.result)
        })
    }

    fn block(&mut self, bindings: Scope<'p>, statements: &'p [Statement]) -> Flow {
        self.scoped(bindings, |frame| {
            statements.iter().try_for_each(|s| frame.execute(s))
        })
    }

    fn through(&mut self, place: Place, statements: &'p [Statement]) -> Flow {
        let pointee = vec![(POINTEE, Value::Scalar(*self.place(place)))];
        let (flow, after) = self.scoped(pointee, |frame| {
            (
                frame.block(vec![], statements),
                *frame.place(Place::Scalar(POINTEE)),
            )
        });
        *self.place(place) = after;
        flow
    }

    fn holds(&mut self, Less(a, b): &'p Less) -> Flow<bool> {
        Ok(self.evaluate(a)?.value < self.evaluate(b)?.value)
    }

    fn map(&mut self, list: Name, entry: &'p Expr) -> Flow<Vec<Dual>> {
        let entries = self.list(list).clone().into_iter();
        entries
            .map(|t| {
                self.scoped(vec![(ARGUMENT, Value::Scalar(t))], |frame| {
                    frame.evaluate(entry)
                })
            })
            .collect()
    }

    fn call(&mut self, helper: usize, lent: Lent, argument: Dual) -> Flow<Dual> {
        let (borrows, body) = &self.program.helpers[helper];
        let first = match lent {
            Lent::Scalar(place) => Value::Scalar(*self.place(place)),
            Lent::List(list) | Lent::SharedList(list) => self.find(list).clone(),
        };
        let scope = vec![(borrows.name(), first), (ARGUMENT, Value::Scalar(argument))];
        let mut callee = Frame {
            program: self.program,
            scope,
        };
        let result = callee.function(body)?;
        match lent {
            Lent::Scalar(place) => *self.place(place) = *callee.place(Place::Scalar(POINTEE)),
            Lent::List(list) => *self.find(list) = callee.find(borrows.name()).clone(),
            Lent::SharedList(_) => {}
        }
        Ok(result)
    }

    fn evaluate(&mut self, expr: &'p Expr) -> Flow<Dual> {
        tame(match expr {
            Expr::Literal(value) => Dual::constant(*value),
            Expr::Counter(name) => Dual::constant(self.index(Index::Counter(name, 0)) as f64),
            Expr::Read(place) => *self.place(*place),
            Expr::Unary(op, a) => self.evaluate(a)?.unary(*op),
            Expr::Binary(op, a, b) => self.evaluate(a)?.binary(*op, self.evaluate(b)?),
            Expr::If(test, yes, no) => {
                let arm = if self.holds(test)? { yes } else { no };
                self.body(arm)?
            }
            Expr::Block(body) => self.body(body)?,
            Expr::Sum(list, term) => {
                let terms = match term {
                    Some(term) => self.map(list, term)?,
                    None => self.list(list).clone(),
                };
                terms.into_iter().fold(Dual::constant(-0.0), |sum, term| {
                    sum.binary(Binary::Add, term)
                })
            }
            Expr::Fold { list, start, step } => {
                let mut folded = self.evaluate(start)?;
                for entry in self.list(list).clone() {
                    let bindings = vec![
                        (FOLDED, Value::Scalar(folded)),
                        (ARGUMENT, Value::Scalar(entry)),
                    ];
                    folded = self.scoped(bindings, |frame| frame.evaluate(step))?;
                }
                folded
            }
            Expr::CallClosure(name, argument) => {
                let Value::Closure(body, mut scope) = self.find(name).clone() else {
                    panic!("{name} is not a closure")
                };
                scope.push((ARGUMENT, Value::Scalar(self.evaluate(argument)?)));
                Frame {
                    program: self.program,
                    scope,
                }
                .evaluate(body)?
            }
            Expr::CallHelper(helper, lent, argument) => {
                let argument = self.evaluate(argument)?;
                self.call(*helper, *lent, argument)?
            }
        })
    }

    fn build(&mut self, list: &'p List) -> Flow<Vec<Dual>> {
        match list {
            List::Array(entries) => entries.iter().map(|entry| self.evaluate(entry)).collect(),
            List::Repeat(entry) => Ok(vec![self.evaluate(entry)?; LEN]),
            List::CopyOfArray(list) | List::ToVec(list) => Ok(self.list(list).clone()),
            List::Collect(list, entry) => self.map(list, entry),
        }
    }

    fn execute(&mut self, statement: &'p Statement) -> Flow {
        match statement {
            Statement::Let { name, value, .. } => {
                let value = self.evaluate(value)?;
                self.scope.push((name, Value::Scalar(value)));
            }
            Statement::LetList(name, list) => {
                let list = self.build(list)?;
                self.scope.push((name, Value::List(list)));
            }
            Statement::LetClosure { name, body, .. } => {
                self.scope
                    .push((name, Value::Closure(body, self.scope.clone())));
            }
            Statement::Assign(place, op, value) => {
                // On primitives, `+=` reads its left side after it has evaluated its right.
                let value = self.evaluate(value)?;
                let place = self.place(*place);
                *place = tame(op.map_or(value, |op| place.binary(op, value)))?;
            }
            Statement::AssignPair([p, q], [a, b]) => {
                (*self.place(*p), *self.place(*q)) = (self.evaluate(a)?, self.evaluate(b)?);
            }
            Statement::Push(list, value) => {
                let value = self.evaluate(value)?;
                self.list(list).push(value);
            }
            Statement::SwapEntries(list, i, j) => {
                let (i, j) = (self.index(*i), self.index(*j));
                self.list(list).swap(i, j);
            }
            Statement::SwapScalars(a, b) => {
                let (a, b) = (Place::Scalar(a), Place::Scalar(b));
                (*self.place(a), *self.place(b)) = (*self.place(b), *self.place(a));
            }
            Statement::Through(place, body) => self.through(*place, body)?,
            Statement::ForEntries(list, body) => {
                for index in 0..self.list(list).len() {
                    if !goes_on(self.through(Place::Entry(list, Index::Fixed(index)), body))? {
                        break;
                    }
                }
            }
            Statement::For(counter, body) => {
                for turn in 0..LEN {
                    if !goes_on(self.block(vec![(counter, Value::Counter(turn))], body))? {
                        break;
                    }
                }
            }
            Statement::If(test, yes, no) => {
                let arm = if self.holds(test)? { yes } else { no };
                self.block(vec![], arm)?;
            }
            Statement::LeaveIf(test, exit) => {
                if self.holds(test)? {
                    return Err(match exit {
                        Exit::Break => Stop::Break,
                        Exit::Continue => Stop::Continue,
                        Exit::Return(value) => Stop::Return(self.evaluate(value)?),
                    });
                }
            }
        }
        Ok(())
    }
}
