//! From a list of parameters `(A, (B, ()))` to the type of their gradient.

use super::{Flag, Floats, Visitor};

/// The owned forms of the parameters that hold floats: bare for one, a tuple for several.
pub type Gradient<List> = <List as Inputs>::Gradient;

/// Drops from a list the parameters without floats.
pub trait Gather {
    type Kept;
    const KEPT: usize;
    fn rebuild_kept(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Kept;
    fn visit_kept(&self, visitor: &mut impl Visitor);
}

impl Gather for () {
    type Kept = ();
    const KEPT: usize = 0;
    #[inline]
    fn rebuild_kept(&self, _: &mut impl FnMut(f64) -> f64) {}
    #[inline]
    fn visit_kept(&self, _: &mut impl Visitor) {}
}

impl<Head: Floats, Tail: Gather> Gather for (Head, Tail) {
    type Kept = <Head::Holds as Flag>::Prepend<Head::Owned, Tail::Kept>;
    const KEPT: usize = Head::Holds::YES as usize + Tail::KEPT;

    #[inline]
    fn rebuild_kept(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Kept {
        let head = Head::Holds::YES.then(|| self.0.rebuild(next));
        Head::Holds::prepend(head, self.1.rebuild_kept(next))
    }

    #[inline]
    fn visit_kept(&self, visitor: &mut impl Visitor) {
        if Head::Holds::YES {
            self.0.visit(visitor);
        }
        self.1.visit_kept(visitor);
    }
}

/// Turns a list into a tuple, or into its only element.
#[diagnostic::on_unimplemented(
    message = "a gradient covers at most 16 active parameters",
    note = "group some of them in a struct or tuple, or mark them `#[passive]`"
)]
pub trait Flatten {
    type Flat;
    fn flatten(self) -> Self::Flat;
}

impl Flatten for () {
    type Flat = ();
    #[inline]
    fn flatten(self) {}
}

impl<A> Flatten for (A, ()) {
    type Flat = A;
    #[inline]
    fn flatten(self) -> A {
        self.0
    }
}

/// The parameters of a companion that are not marked `#[passive]`.
pub trait Inputs {
    type Gradient;
    /// The gradient's shape, with each float replaced in declaration order.
    fn gradient(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Gradient;
    /// Shows the visitor what [`Floats::visit`] would show of the gradient.
    fn visit_inputs(&self, visitor: &mut impl Visitor);
}

impl<List: Gather<Kept: Flatten>> Inputs for List {
    type Gradient = <List::Kept as Flatten>::Flat;

    #[inline]
    fn gradient(&self, next: &mut impl FnMut(f64) -> f64) -> Self::Gradient {
        self.rebuild_kept(next).flatten()
    }

    fn visit_inputs(&self, visitor: &mut impl Visitor) {
        if List::KEPT > 1 {
            visitor.open("");
        }
        self.visit_kept(visitor);
        if List::KEPT > 1 {
            visitor.close();
        }
    }
}
