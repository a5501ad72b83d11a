//! Fused statements, as the macro writes them: a shape and a tree of operands.

mod operands;
#[cfg(test)]
mod tests;
mod view;

use crate::kernel::{Described, Fused, Node, Shape, Unused, Updated, Variable};
use crate::rules::{Float, Rule, op};
use crate::tape::{
    Active, Code, Frame, RunningSum, Target, absorb, record, records_guards, take_extreme, value_of,
};
pub(crate) use operands::Plain;
pub use operands::{Choice, Exponent, Lent, Operand, Operands};
use std::any::TypeId;
use std::iter::Sum;
use std::marker::PhantomData;
pub use view::View;

/// The shape that is just its one operand.
pub(crate) type Itself = Node<op::Identity, 2, 1>;

/// The shape `S` over `SLOTS` slots, applied to the operands `O`, and not yet run.
#[must_use]
pub struct Statement<const M: u8, F, S, const SLOTS: usize, O> {
    operands: O,
    shape: PhantomData<(F, S)>,
}

/// The code of the statement `D`.
trait Compiled<const M: u8, const SLOTS: usize>: Described<SLOTS, Kernel: 'static> {
    const CODE: &'static Code<M, Self::Kernel, SLOTS> = &Code::new(Self::PLAN);
}

impl<const M: u8, const SLOTS: usize, D: Described<SLOTS, Kernel: 'static>> Compiled<M, SLOTS>
    for D
{
}

impl<const M: u8, F: Float, S: Shape, const SLOTS: usize, O: Operands<M, F>>
    Statement<M, F, S, SLOTS, O>
{
    /// Binds the operands to the slots from 1 on.
    #[inline(always)]
    pub fn new(operands: O) -> Self {
        Self {
            operands,
            shape: PhantomData,
        }
    }

    /// The same statement with its borrows ended, so that its target can be borrowed mutably.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hold(self) -> Statement<M, F, S, SLOTS, O::Held> {
        Statement {
            operands: self.operands.hold(),
            shape: PhantomData,
        }
    }

    /// Runs it into a new value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn compute(self) -> Active<M, F> {
        if const { S::OUTLINED } {
            self.compute_outlined()
        } else {
            self.compute_here()
        }
    }

    #[inline(never)]
    fn compute_outlined(self) -> Active<M, F> {
        self.compute_here()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn compute_here(self) -> Active<M, F> {
        let mut result = Active::constant(F::narrow(0.0));
        self.assign_here(&mut result);
        result
    }

    /// Runs it for a result that is only compared or cast to an integer.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn observe(self) -> Active<M, F> {
        if const { crate::mode::is_primal(M) } && records_guards::<M>() {
            return self.compute();
        }
        let code = <Fused<F, S, (Unused, O::Layout)> as Compiled<M, SLOTS>>::CODE;
        Active::constant(F::narrow(value_of(code, self.into_frame().values)))
    }

    /// Runs it into `target`, which keeps its index if it is the sole owner.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn assign(self, target: &mut Active<M, F>) {
        if const { S::OUTLINED } {
            self.assign_outlined(target);
        } else {
            self.assign_here(target);
        }
    }

    #[inline(never)]
    fn assign_outlined(self, target: &mut Active<M, F>) {
        self.assign_here(target);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn assign_here(self, target: &mut Active<M, F>) {
        let is_max = same::<S, Node<op::Max, 3, 1, 2>>();
        if is_max || same::<S, Node<op::Min, 3, 1, 2>>() {
            // Owned operands must outlive the copy.
            let mut frame = Frame::<SLOTS>::EMPTY;
            self.operands.load(1, &mut frame.values, &mut frame.links);
            if take_extreme(&frame, is_max, target) {
                return;
            }
        }
        let code = <Fused<F, S, (Unused, O::Layout)> as Compiled<M, SLOTS>>::CODE;
        record(code, self.into_frame(), Target::Overwritten, target);
    }

    /// Runs `target = target Op result` as one statement.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn update<Op: Rule>(self, target: &mut Active<M, F>) {
        if const { S::OUTLINED } {
            self.update_outlined::<Op>(target);
        } else {
            self.update_here::<Op>(target);
        }
    }

    #[inline(never)]
    fn update_outlined<Op: Rule>(self, target: &mut Active<M, F>) {
        self.update_here::<Op>(target);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn update_here<Op: Rule>(mut self, target: &mut Active<M, F>) {
        if const { O::OWNED }
            && same::<(Op, S), (op::Add, Itself)>()
            && let Some(term) = self.operands.as_owned()
            && absorb(target, term)
        {
            return;
        }
        let code =
            <Fused<F, Updated<S, Op, SLOTS>, (Variable, O::Layout)> as Compiled<M, SLOTS>>::CODE;
        let mut frame = self.into_frame();
        let port = target.raw_port();
        (frame.values[0], frame.links[0]) = (port.value, port.link);
        let effect = if same::<Op, op::Add>() || same::<Op, op::Sub>() {
            Target::AddedTo
        } else {
            Target::Scaled
        };
        record(code, frame, effect, target);
    }

    /// Like [`update`](Self::update), where `Op` adds or subtracts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add_to<Op: Rule, const DISTINCT: bool>(self, sum: &mut RunningSum<'_, M, F, DISTINCT>) {
        assert!(same::<Op, op::Add>() || same::<Op, op::Sub>());
        let code =
            <Fused<F, Updated<S, Op, SLOTS>, (Variable, O::Layout)> as Compiled<M, SLOTS>>::CODE;
        sum.add(code, self.into_frame());
    }

    /// Owned operands are dropped here, so that the result can take one of their indices.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn into_frame(self) -> Frame<SLOTS> {
        let mut frame = Frame::EMPTY;
        self.operands.load(1, &mut frame.values, &mut frame.links);
        frame
    }
}

/// What a closure in `map(..).sum()` yields: a statement that is not yet run, to be added in place.
pub struct Term<T, const DISTINCT: bool>(pub T);

impl<const M: u8, F: Float, S: Shape, const SLOTS: usize, O: Operands<M, F>, const DISTINCT: bool>
    Sum<Term<Statement<M, F, S, SLOTS, O>, DISTINCT>> for Active<M, F>
{
    #[inline]
    fn sum<I: Iterator<Item = Term<Statement<M, F, S, SLOTS, O>, DISTINCT>>>(terms: I) -> Self {
        // The standard library's sum starts from negative zero too.
        let mut total = Self::constant(F::narrow(-0.0));
        let mut sum = RunningSum::<M, F, DISTINCT>::new(&mut total);
        for Term(term) in terms {
            term.add_to::<op::Add, DISTINCT>(&mut sum);
        }
        total
    }
}

#[inline(always)]
fn same<A: 'static, B: 'static>() -> bool {
    TypeId::of::<A>() == TypeId::of::<B>()
}
