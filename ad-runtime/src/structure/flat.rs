//! Between a plain value and the flat list of its floats.

use super::{Floats, Inputs, Visitor};

/// Calls `each` with every float of `value`, in declaration order.
#[inline]
pub(crate) fn for_each_float(value: &(impl Floats + ?Sized), each: impl FnMut(f64)) {
    struct Each<F>(F);
    impl<F: FnMut(f64)> Visitor for Each<F> {
        #[inline]
        fn float(&mut self, value: f64) {
            self.0(value);
        }
    }
    value.visit(&mut Each(each));
}

/// The floats of `value`, in declaration order.
pub(crate) fn flatten(value: &(impl Floats + ?Sized)) -> Vec<f64> {
    let mut floats = Vec::new();
    for_each_float(value, |float| floats.push(float));
    floats
}

/// The gradient of `list` that has these floats.
#[inline]
pub(crate) fn unflatten<L: Inputs>(list: &L, floats: impl IntoIterator<Item = f64>) -> L::Gradient {
    let mut floats = floats.into_iter();
    let rebuilt = list.gradient(&mut |_| floats.next().unwrap_or_else(|| miscounted()));
    if floats.next().is_some() {
        miscounted();
    }
    rebuilt
}

/// The owned form of `template`, with these floats.
#[inline]
pub(crate) fn refill<T: Floats + ?Sized>(
    template: &T,
    floats: impl IntoIterator<Item = f64>,
) -> T::Owned {
    unflatten(&One(template), floats)
}

#[cold]
fn miscounted() -> ! {
    panic!("a value and its twin have different numbers of floats")
}

/// One value as a parameter list, kept whether or not it holds floats.
pub(crate) struct One<'a, T: ?Sized>(pub &'a T);

impl<T: Floats + ?Sized> Inputs for One<'_, T> {
    type Gradient = T::Owned;

    #[inline]
    fn gradient(&self, next: &mut impl FnMut(f64) -> f64) -> T::Owned {
        self.0.rebuild(next)
    }

    fn visit_inputs(&self, visitor: &mut impl Visitor) {
        self.0.visit(visitor);
    }
}

/// The owned form of `value`. Annotated types need not be `Clone`.
#[inline]
pub(crate) fn copy<T: Floats + ?Sized>(value: &T) -> T::Owned {
    value.rebuild(&mut |float| float)
}

pub(crate) fn count_floats(value: &(impl Floats + ?Sized)) -> usize {
    let mut count = 0;
    for_each_float(value, |_| count += 1);
    count
}
