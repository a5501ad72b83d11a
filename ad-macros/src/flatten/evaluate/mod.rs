//! Runs an expression on symbols instead of numbers, through the bodies of the functions it calls.
//!
//! Whatever is not understood in full yields `None`, and the expression keeps its ordinary twin.

mod caller;
mod calls;
mod control;
mod iterators;
mod memory;
mod operators;
mod patterns;
mod requirements;
mod types;

use syn::Lit;

use super::form::{length, Form};
use super::graph::{Graph, Node as Float, Preamble, Role};
use super::place::{Key, Place, Plain, Temporary};
use super::routine::Routines;
use super::value::{Closure, Frame, Location, Value, Whole};
use super::MAX_REGION_SIZE;
use crate::analyse::Facts;
use crate::body::{Collection, Expr, ExprId, Node};
use crate::kind::Reader;
pub use memory::Write;

/// Bounds the work on one expression, recursion included.
const FUEL: usize = 6000;
const MAX_CALL_DEPTH: usize = 12;
/// The longest array that is taken apart, and the longest loop that is unrolled.
const MAX_ITEMS: usize = 16;
const MAX_VALUE_SIZE: usize = 100;

/// What an expression does, in terms of a graph.
pub struct Outcome {
    pub graph: Graph,
    pub value: Value,
    pub writes: Vec<Write>,
}

/// `None` unless the expression can be flattened, and calls something that is worth it.
pub fn evaluate(
    expr: &Expr,
    facts: &Facts,
    forms: &[Form],
    routines: &mut Routines,
) -> Option<Outcome> {
    let mut evaluator = Evaluator {
        facts,
        forms,
        routines,
        graph: Graph::default(),
        cells: Vec::new(),
        frames: Vec::new(),
        returned: None,
        fuel: FUEL,
        writes: 0,
        frozen: 0,
        has_written_outside: false,
        is_speculating: false,
        conditions: Vec::new(),
        indexings: 0,
        has_inlined: false,
    };
    let value = evaluator.value(expr)?;
    let value = evaluator.spelt_out(value)?;
    let writes = evaluator.outside_writes()?;
    let graph = evaluator.graph;
    // After a requirement fails the ordinary twin runs, and must not repeat an effect.
    let is_repeatable = !graph.has_requirements() || !graph.has_effects();
    (evaluator.has_inlined && is_repeatable).then_some(Outcome {
        graph,
        value,
        writes,
    })
}

/// A variable or temporary.
#[derive(Clone)]
struct Cell {
    value: Value,
    /// The memory outside that it stands for.
    home: Option<Place>,
}

struct Evaluator<'a> {
    facts: &'a Facts<'a>,
    /// Of the function's own variables.
    forms: &'a [Form],
    routines: &'a mut Routines,
    graph: Graph,
    cells: Vec<Cell>,
    /// The calls in progress. With none, the code is the annotated function's own.
    frames: Vec<Frame>,
    /// The value of a `return`, which unwinds like a failure.
    returned: Option<Value>,
    fuel: usize,
    writes: usize,
    /// The cells before this one must not be written.
    frozen: usize,
    has_written_outside: bool,
    /// Whether the original might not run this code, so that it must not panic.
    is_speculating: bool,
    /// What holds wherever the original does run it.
    conditions: Vec<(Temporary, bool)>,
    /// How many calls of `Index` there have been.
    indexings: usize,
    has_inlined: bool,
}

impl Evaluator<'_> {
    fn reader(&self) -> &Reader {
        self.frames
            .last()
            .map_or(self.facts.kinds.reader, |frame| &frame.routine.reader)
    }

    fn is_in_caller(&self) -> bool {
        self.frames.is_empty()
    }

    fn values(&mut self, items: &[Expr]) -> Option<Vec<Value>> {
        items.iter().map(|item| self.value(item)).collect()
    }

    fn value(&mut self, expr: &Expr) -> Option<Value> {
        let value = self.spend(1).and_then(|()| self.evaluate(expr))?;
        (value.size() <= MAX_VALUE_SIZE).then_some(value)
    }

    fn spend(&mut self, fuel: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(fuel)?;
        (self.graph.nodes.len() <= MAX_REGION_SIZE).then_some(())
    }

    fn evaluate(&mut self, expr: &Expr) -> Option<Value> {
        if self.is_in_caller() {
            if let Some(value) = self.value_in_caller(expr)? {
                return Some(value);
            }
        }
        match &expr.node {
            _ if expr.is_place() => {
                let location = self.locate(expr, false)?;
                self.take(&location)
            }
            Node::Literal(literal) => self.literal(literal),
            Node::Path(path) if path.qself.is_none() => self.constant(&path.path),
            Node::Reference { mutable, place } => {
                Some(Value::Reference(self.locate(place, *mutable)?, *mutable))
            }
            Node::Negate(inner) => {
                let inner = self.value(inner)?;
                self.negate(inner)
            }
            Node::Not(inner) => {
                let inner = self.value(inner)?;
                self.not(&inner)
            }
            Node::Binary(operator, left, right) => self.binary(operator, left, right),
            Node::Assign {
                operator,
                place,
                value,
            } => self.assign(operator.as_ref(), place, value),
            Node::Cast(inner, ty) => {
                let inner = self.value(inner)?;
                self.cast(&inner, &Form::of(ty, self.reader()))
            }
            Node::Call(function, arguments) => self.call(function, arguments),
            Node::Method(call) => self.method(call),
            Node::Sequence(Collection::Array, items) => {
                Some(Value::Parts(Whole::Array, self.values(items)?))
            }
            Node::RepeatArray(item, count) => {
                let count = length(count, self.reader()).filter(|&count| count <= MAX_ITEMS)?;
                Some(Value::Parts(Whole::Array, vec![self.value(item)?; count]))
            }
            Node::Tuple(items) => Some(Value::Parts(Whole::Tuple, self.values(items)?)),
            Node::Struct {
                path,
                fields,
                rest: None,
            } => {
                let fields = fields.iter().map(|field| {
                    let name = quote::ToTokens::to_token_stream(&field.member).to_string();
                    Some((name, self.value(&field.value)?))
                });
                let fields = fields.collect::<Option<_>>()?;
                self.construct(path, fields)
            }
            _ if self.is_in_caller() => None,
            Node::Closure(_) => Some(Value::Closure(self.closure(expr.id)?)),
            _ => self.control(expr),
        }
    }

    fn closure(&self, id: ExprId) -> Option<Closure> {
        let frame = self.frames.last()?.clone().into();
        Some(Closure {
            frame,
            id,
            writes: self.writes,
        })
    }

    fn literal(&mut self, literal: &Lit) -> Option<Value> {
        let digits = match literal {
            Lit::Bool(truth) => return Some(Value::Plain(Plain::Truth(truth.value))),
            Lit::Int(int) if int.suffix() == "f64" => int.base10_digits(),
            Lit::Int(int) if ["", "usize"].contains(&int.suffix()) => {
                return Some(Value::Plain(Plain::Integer(int.base10_parse().ok()?)));
            }
            Lit::Float(float) if float.suffix() != "f32" => float.base10_digits(),
            _ => return None,
        };
        let (double, single) = (digits.parse::<f64>().ok()?, digits.parse::<f32>().ok()?);
        Some(Value::Float(
            self.graph
                .node(Float::Literal(double.to_bits(), single.to_bits())),
        ))
    }

    /// A float that the preamble computes.
    fn passive_float(&mut self, value: Preamble) -> Value {
        let name = self.graph.declare(value);
        Value::Float(self.graph.node(Float::Operand(name, Role::Constant)))
    }

    fn construct(&mut self, path: &syn::Path, fields: Vec<(String, Value)>) -> Option<Value> {
        let Form::Struct(own) = Form::of(&syn::parse_quote!(#path), self.reader()) else {
            return None;
        };
        let parts = own.fields().map(|name| {
            let given = fields.iter().find(|field| field.0 == name)?;
            self.coerce(
                given.1.clone(),
                &own.field(name).filter(|_| own.traces(name))?,
            )
        });
        let parts = parts.collect::<Option<_>>()?;
        own.0
            .is_copy()
            .then(|| Value::Parts(Whole::Struct(own.clone()), parts))
    }

    /// Where a place is. Any other expression is evaluated into a new cell.
    fn locate(&mut self, expr: &Expr, mutable: bool) -> Option<Location> {
        if self.is_in_caller() && self.is_place_in_caller(expr) {
            let place = self.place_in_caller(expr)?;
            return self.allocate_for(place);
        }
        match &expr.node {
            Node::Var(variable, _) => {
                let cell = *self.frames.last()?.cells.get(variable)?;
                Some(Location {
                    cell,
                    keys: Vec::new(),
                })
            }
            Node::Deref(pointer) => {
                let pointer = self.locate(pointer, mutable)?;
                match self.load(&pointer)? {
                    Value::Reference(target, _) => Some(target),
                    _ => None,
                }
            }
            Node::Field(base, member) => {
                let base = self.locate(base, mutable)?;
                let base = self.peeled(base)?;
                // rustc passes over a private field, to one behind `Deref`.
                if matches!(self.peek(&base)?, Value::Parts(Whole::Struct(own), _) | Value::Stored(Place { form: Form::Struct(own), .. }) if !own.is_open_to(self.reader()))
                {
                    return None;
                }
                self.descend(
                    base,
                    Key::Field(quote::ToTokens::to_token_stream(member).to_string()),
                )
            }
            Node::Index(base, index) => {
                let base = self.locate(base, mutable)?;
                if let Node::Range(start, limits, end) = &index.node {
                    let mut bound = |bound: &Option<Box<Expr>>| match bound
                        .as_deref()
                        .map(|bound| self.value(bound))
                    {
                        Some(Some(Value::Plain(plain))) => Some(Some(plain)),
                        Some(_) => None,
                        None => Some(None),
                    };
                    let (start, end) = (bound(start)?, bound(end)?);
                    return self
                        .slice(base, quote::quote!(#start #limits #end))
                        .filter(|_| !mutable);
                }
                let index = self.value(index)?;
                self.element(base, index, mutable)
            }
            _ => {
                let value = self.value(expr)?;
                Some(self.allocate(value))
            }
        }
    }
}
