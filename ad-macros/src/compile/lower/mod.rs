//! From a body to its typed form. Closures, iterators and borrows exist only here: the body is run on
//! symbols, and leaves loops over flat values behind.
//!
//! Whatever cannot be typed stays the user's own code if it has no derivative, and else is declined.

mod adaptors;
mod assertions;
mod bindings;
mod calls;
mod captures;
mod changing;
mod construction;
mod consumers;
mod control;
mod conversions;
mod cursors;
mod effects;
mod entries;
mod exports;
mod expressions;
mod held;
mod iterators;
mod list_methods;
mod loans;
mod moves;
mod numbers;
mod options;
mod orderings;
mod patterns;
mod piece;
mod plain;
mod resizing;
mod results;
mod search;
mod searches;
mod sequences;
mod sketch;
mod spots;
mod stale;
mod targets;
mod time_step;
mod traits;
mod values;
mod verbatim;
mod wrappers;

use std::collections::HashSet;
use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, ToTokens};

use super::confirmation::Confirmation;
use super::form::{Block, Code, Form, Function, Label, Op, Statement, Temp, Variable};
use super::types::{Head, Inference, Passing, Reading, Signature, Ty};
use super::Declined;
use crate::analyse::Facts;
use crate::body::{ExprId, Pattern};
use crate::names::temporary;
use control::Goal;
pub use piece::{Piece, Reach};
pub use search::{may_repeat, pieces, Found};
use spots::{At, Spot};
pub use targets::{Host, Target};
pub use time_step::Step;
use values::Value;

/// Each failure is tried again as plain code, so the work on a body needs a bound.
const FUEL: usize = 100_000;

enum Stop {
    Declined(Declined),
    /// Control does not get past it.
    Diverged,
}

type Result<T> = std::result::Result<T, Stop>;
type Bindings<'a> = Rc<Vec<Option<Spot<'a>>>>;

pub struct Lowered {
    pub form: Form,
    /// The names that forward code gives the plain parameters.
    pub plain_parameters: Vec<Ident>,
    pub targets: Vec<Target>,
    pub confirmations: Vec<Confirmation>,
}

impl Lowered {
    /// How many different functions it calls.
    pub fn callees(&self) -> usize {
        let names = self.targets.iter().map(|target| &target.signature.name);
        names.collect::<HashSet<_>>().len()
    }
}

struct Lowerer<'a> {
    facts: &'a Facts<'a>,
    reading: Reading,
    signature: &'a Signature,
    types: Inference,
    /// With the value of each, where that is a number which is certain.
    temps: Vec<(Ty, Option<usize>)>,
    variables: Vec<Ty>,
    exposed: Vec<Variable>,
    changing: changing::Changing,
    events: Vec<stale::Event<'a>>,
    /// In a piece, the user's names for the variables that forward code names.
    outer_names: Vec<Ident>,
    /// The blocks being written, innermost last.
    blocks: Vec<Block>,
    bindings: Bindings<'a>,
    goals: Vec<Goal>,
    targets: Vec<Target>,
    confirmations: Vec<Confirmation>,
    /// The expressions whose value the function returns.
    returned: HashSet<ExprId>,
    /// The types that their contexts expect of the expressions being lowered.
    expected: Vec<(ExprId, Ty)>,
    /// The expressions that were declined, and why.
    declined: Vec<(ExprId, Declined)>,

    /// Whether even short arrays in variables are kept in memory.
    spills_all: bool,
    /// Whether the item being written is asked for from the back.
    goes_backwards: bool,
    /// How many plain variables may run code when they are dropped.
    guards: usize,
    names: usize,
    fuel: usize,
    at: Span,
}

pub fn lower(
    facts: &Facts,
    signature: &Signature,
    reading: Reading,
) -> std::result::Result<Lowered, Declined> {
    // A short array has slices to write through only if it is kept in memory.
    match lower_with(facts, signature, reading.clone(), false) {
        Err(declined) if declined.reason == spots::WRITE_TO_COPY => {
            lower_with(facts, signature, reading, true)
        }
        other => other,
    }
}

fn lower_with(
    facts: &Facts,
    signature: &Signature,
    reading: Reading,
    spills_all: bool,
) -> std::result::Result<Lowered, Declined> {
    let mut lowerer = Lowerer::new(facts, signature, reading, spills_all);
    lowerer.function().map_err(|stop| match stop {
        Stop::Declined(declined) => declined,
        Stop::Diverged => Declined::new(facts.body.block.span, "a body that never returns"),
    })
}

impl<'a> Lowerer<'a> {
    fn new(
        facts: &'a Facts<'a>,
        signature: &'a Signature,
        reading: Reading,
        spills_all: bool,
    ) -> Self {
        let body = facts.body;
        Self {
            spills_all,
            facts,
            reading,
            signature,
            types: Inference::default(),
            temps: Vec::new(),
            variables: Vec::new(),
            exposed: Vec::new(),
            changing: changing::Changing::default(),
            events: Vec::new(),
            outer_names: Vec::new(),
            blocks: vec![Vec::new()],
            bindings: vec![None; body.variables.len()].into(),
            goals: Vec::new(),
            targets: Vec::new(),
            confirmations: Vec::new(),
            returned: control::returned(&body.block),
            expected: Vec::new(),
            declined: Vec::new(),
            goes_backwards: false,
            guards: 0,
            names: 0,
            fuel: FUEL,
            at: body.block.span,
        }
    }
    fn function(&mut self) -> Result<Lowered> {
        let body = self.facts.body;
        self.function_of(&body.parameters, body.block.id, |this| {
            this.body_block(&body.block)
        })
    }

    /// `id` is what a `return` in the body names.
    fn function_of(
        &mut self,
        patterns: &[Pattern],
        id: ExprId,
        body: impl FnOnce(&mut Self) -> Result<Value<'a>>,
    ) -> Result<Lowered> {
        let signature = self.signature;
        let (mut parameters, mut constants) = (Vec::new(), Vec::new());
        let (mut plain_parameters, mut updated, mut entries) = (Vec::new(), Vec::new(), 0);
        for (pattern, (ty, passing)) in patterns.iter().zip(&signature.parameters) {
            let value = match passing {
                Passing::Function => {
                    let (ty, first) = (ty.clone(), entries);
                    entries += ty.peeled().entries().len();
                    Value::Parameter(entries::Parameter { ty, first })
                }
                Passing::Plain => {
                    let name = self.name();
                    plain_parameters.push(name.clone());
                    self.bind_plain_parameter(pattern, &name, ty)?;
                    continue;
                }
                _ => {
                    let flat = passing.flat(ty);
                    let temp = self.temp(flat.clone());
                    parameters.push(temp);
                    constants.extend((*passing == Passing::Constant).then_some(temp));
                    Value::Flat(temp, flat.clone())
                }
            };
            let value = match passing {
                Passing::Updated => {
                    let spot = self.variable_with(value)?;
                    updated.push(spot.clone());
                    Value::borrow(spot, true)
                }
                _ => value,
            };
            self.bind(pattern, value)?;
        }
        let value = self.scope(Some(id), signature.output.clone(), |this| {
            let value = body(this)?;
            if signature.returns_place {
                this.address_of(value)
            } else {
                Ok(value)
            }
        })?;
        let mut results = vec![self.flat(value, &signature.output)?];
        for spot in &updated {
            let value = self.read(spot)?;
            results.push(self.flat(value, &spot.ty)?);
        }
        let result = self.define(signature.results(), Op::Build(results));
        let function = Function {
            parameters,
            body: self.blocks.pop().unwrap_or_default(),
            result,
        };
        Ok(Lowered {
            form: self.settle(function, constants)?,
            plain_parameters,
            targets: std::mem::take(&mut self.targets),
            confirmations: std::mem::take(&mut self.confirmations),
        })
    }

    /// Fills in the types that inference has found.
    fn settle(&mut self, mut function: Function, constants: Vec<Temp>) -> Result<Form> {
        fn settle_block(block: &mut Block, types: &Inference) {
            for statement in block {
                match statement {
                    Statement::Let(_, Op::Length(ty))
                    | Statement::Plain(_, Code::Bind(_, Some(ty), _)) => *ty = types.resolve(ty),
                    Statement::Call(call) => call
                        .arguments
                        .iter_mut()
                        .for_each(|(_, ty)| *ty = types.resolve(ty)),
                    _ => {}
                }
                statement
                    .blocks_mut()
                    .into_iter()
                    .for_each(|inner| settle_block(inner, types));
            }
        }
        self.types.settle();
        let types = &self.types;
        settle_block(&mut function.body, types);
        self.targets
            .iter_mut()
            .for_each(|target| target.settle(types));
        self.confirmations
            .iter_mut()
            .for_each(|confirmation| confirmation.settle(types));
        let temps: Vec<Ty> = self
            .temps
            .iter()
            .map(|temp| types.resolve(&temp.0))
            .collect();
        self.require(
            !temps.iter().any(|ty| types.is_vague(ty)),
            "a value of unknown type",
        )?;
        Ok(Form {
            temps,
            variables: self.variables.iter().map(|ty| types.resolve(ty)).collect(),
            exposed: std::mem::take(&mut self.exposed),
            constants,
            function,
        })
    }

    fn decline<T>(&self, reason: &'static str) -> Result<T> {
        Err(Stop::Declined(Declined::new(self.at, reason)))
    }

    fn require(&self, holds: bool, reason: &'static str) -> Result<()> {
        self.some(holds.then_some(()), reason)
    }

    fn some<T>(&self, value: Option<T>, reason: &'static str) -> Result<T> {
        value.map_or_else(|| self.decline(reason), Ok)
    }

    /// Leaves no trace of `lower` if that is declined.
    fn attempt<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (types, bindings) = (self.types.mark(), Rc::clone(&self.bindings));
        let (depth, statements) = (self.blocks.len(), self.block().len());
        let (temps, variables, exposed) =
            (self.temps.len(), self.variables.len(), self.exposed.len());
        let (goals, targets, confirmations) = (
            self.goals.len(),
            self.targets.len(),
            self.confirmations.len(),
        );
        let events = self.events.len();
        let result = lower(self);
        if let Err(Stop::Declined(_)) = result {
            self.events.truncate(events);
            self.types.rewind(types);
            self.bindings = bindings;
            self.blocks.truncate(depth);
            self.block().truncate(statements);
            self.temps.truncate(temps);
            self.variables.truncate(variables);
            self.exposed.truncate(exposed);
            self.goals.truncate(goals);
            self.targets.truncate(targets);
            self.confirmations.truncate(confirmations);
        }
        result
    }

    /// `first`, or else `second`. If both are declined, the reason is the first's.
    fn either<T>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Result<T>,
        second: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        match self.attempt(first) {
            Err(Stop::Declined(reason)) => match self.attempt(second) {
                Err(Stop::Declined(_)) => Err(Stop::Declined(reason)),
                other => other,
            },
            other => other,
        }
    }

    fn block(&mut self) -> &mut Block {
        self.blocks
            .last_mut()
            .expect("the function's own block is open")
    }

    fn emit(&mut self, statement: Statement) {
        self.block().push(statement);
    }

    /// Writes a block of its own. There is no result if control does not reach its end.
    fn nested<T>(
        &mut self,
        inside: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Block, Option<T>)> {
        self.blocks.push(Vec::new());
        let result = match inside(self) {
            Err(Stop::Diverged) => None,
            other => Some(other?),
        };
        Ok((self.blocks.pop().unwrap_or_default(), result))
    }

    fn temp(&mut self, ty: Ty) -> Temp {
        self.temps.push((ty, None));
        Temp(self.temps.len() - 1)
    }

    fn define(&mut self, ty: Ty, op: Op) -> Temp {
        let temp = self.temp(ty);
        self.emit(Statement::Let(temp, op));
        temp
    }

    fn discrete(&mut self, ty: Ty, code: TokenStream, operands: &[Temp]) -> Temp {
        self.define(ty, Op::Discrete(code, operands.to_vec()))
    }

    /// A count or a position.
    fn count(&mut self, code: TokenStream, operands: &[Temp]) -> Temp {
        self.discrete(Ty::usize(), code, operands)
    }

    fn number(&mut self, number: usize) -> Temp {
        let temp = self.count(number.into_token_stream(), &[]);
        self.temps[temp.0].1 = Some(number);
        temp
    }

    fn known_number(&self, temp: Temp) -> Option<usize> {
        self.temps[temp.0].1
    }

    fn length(&mut self, length: &Ty) -> Temp {
        match self.types.resolve(length).head {
            Head::Number(known) => self.number(known),
            _ => self.define(Ty::usize(), Op::Length(length.clone())),
        }
    }

    fn not(&mut self, condition: Temp) -> Temp {
        self.discrete(Ty::bool(), quote!(!#condition), &[condition])
    }

    /// A name for a variable of plain code.
    fn name(&mut self) -> Ident {
        self.names += 1;
        temporary("n", self.names)
    }

    fn label(&mut self) -> Label {
        self.names += 1;
        Label(self.names)
    }

    fn plain_statement(&mut self, code: TokenStream) {
        self.emit(Statement::Plain(None, Code::Tokens(code)));
    }

    /// Declares a variable of plain code.
    fn plain_variable(&mut self, value: TokenStream, ty: Ty) -> Spot<'a> {
        let name = self.name();
        self.emit(Statement::Plain(
            None,
            Code::Bind(quote!(mut #name), None, value),
        ));
        let spot = Spot::new(At::Plain(name.into_token_stream()), ty);
        self.note_changes(&spot, false);
        spot
    }

    fn unify(&mut self, first: &Ty, second: &Ty) -> Result<()> {
        let agree = self.types.unify(first, second);
        self.require(agree, "a conversion between types")
    }

    /// A type that the body writes. If it is flat, rustc is asked whether it was read rightly.
    fn written(&mut self, written: &syn::Type) -> Ty {
        let ty = self.reading.ty(written);
        self.confirmations
            .extend(Confirmation::of_type(written, &self.reading));
        self.types.open(&ty)
    }
}
