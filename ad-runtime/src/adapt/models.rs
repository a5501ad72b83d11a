//! Constants that are known only by an annotated trait: as `dyn Trait`, or as a type parameter.
//!
//! The trait gets the hidden method `__ad_lift`, in which each annotated `impl` makes the twin of
//! `self` and offers it as a trait object.

use std::any::{Any, type_name};
use std::marker::PhantomData;

use super::request::{AnySlot, Slot, Tag};
use crate::rules::Float;
use crate::structure::{Arena, Floats, Lift, Source, Visitor, Yes};
use crate::tape::Active;

/// Asks a constant for its twin.
pub struct Request<'a, 'r> {
    mode: u8,
    arena: &'a Arena,
    /// An iterator over the twin's floats, if they are inputs.
    inputs: Option<&'r mut dyn Any>,
    slot: AnySlot<'a, 'r>,
}

type Inputs<const M: u8> = std::vec::IntoIter<Active<M>>;

impl<const M: u8> Source<M> for Request<'_, '_> {
    fn next<F: Float>(&mut self, value: F) -> Active<M, F> {
        let inputs = self
            .inputs
            .as_mut()
            .and_then(|inputs| inputs.downcast_mut::<Inputs<M>>());
        inputs
            .and_then(Iterator::next)
            .map_or(Active::constant(value), Active::retyped)
    }
}

impl<'a> Request<'a, '_> {
    pub fn mode(&self) -> u8 {
        self.mode
    }

    pub fn arena(&self) -> &'a Arena {
        self.arena
    }

    /// Hands over the twin as the object that `T` stands for, or back if another is wanted.
    pub fn offer<T: Tag, V>(&mut self, twin: V, erase: impl FnOnce(V) -> T::Of<'a>) -> Option<V> {
        let Some(slot) = self.slot.of::<T>() else {
            return Some(twin);
        };
        slot.0 = Some(erase(twin));
        None
    }
}

/// Runs `$lift` with `$M` the mode of the request.
#[doc(hidden)]
#[macro_export]
macro_rules! __ad_in_mode {
    ($request:ident, $M:ident => $lift:block) => {
        $crate::__ad_in_mode!($request, $M => $lift, 0 1 2 3 4 5 6 7 8)
    };
    ($request:ident, $M:ident => $lift:block, $($mode:literal)*) => {
        match $request.mode() {
            $($mode => { const $M: u8 = $mode; $lift })*
            _ => {}
        }
    };
}

/// The trait object, over twins, that a trait's marker stands for in each mode.
pub trait Object<const M: u8> {
    type Tag: Tag;
}

/// A constant, and the trait by whose marker `O` it is known.
pub struct Model<'a, O> {
    lift: Box<dyn Fn(&mut Request<'a, '_>) + 'a>,
    type_name: &'static str,
    marker: PhantomData<O>,
}

impl<'a, O> Model<'a, O> {
    pub fn new<S: ?Sized>(value: &'a S, lift: fn(&'a S, &mut Request<'a, '_>)) -> Self {
        Self {
            lift: Box::new(move |request| lift(value, request)),
            type_name: type_name::<S>(),
            marker: PhantomData,
        }
    }

    #[track_caller]
    pub fn twin<const M: u8>(self, arena: &'a Arena) -> <O::Tag as Tag>::Of<'a>
    where
        O: Object<M, Tag: Tag<Of<'a>: 'a>>,
    {
        self.twin_over::<M>(Vec::new(), arena)
    }

    /// The twin whose floats are these inputs.
    #[track_caller]
    pub fn twin_over<const M: u8>(
        self,
        inputs: Vec<Active<M>>,
        arena: &'a Arena,
    ) -> <O::Tag as Tag>::Of<'a>
    where
        O: Object<M, Tag: Tag<Of<'a>: 'a>>,
    {
        let (mut slot, mut inputs) = (Slot::<O::Tag>(None), inputs.into_iter());
        let slot_of_any_tag = AnySlot::new(&mut slot);
        (self.lift)(&mut Request {
            mode: M,
            arena,
            inputs: Some(&mut inputs),
            slot: slot_of_any_tag,
        });
        match slot.0 {
            Some(twin) => twin,
            None => has_no_twin(self.type_name),
        }
    }
}

#[cold]
#[track_caller]
fn has_no_twin(name: &str) -> ! {
    panic!(
        "this `{name}` is a constant whose `impl` of the trait is not annotated, has type \
         parameters, or borrows in a way that cannot be copied: annotate an `impl` for a concrete \
         type, or build the value inside an annotated function"
    )
}

/// The hidden method `__ad_rebuild` of a trait.
pub type Rebuild<S> = fn(&S, &mut dyn FnMut(f64) -> f64) -> Option<S>;

/// The active `self` of a companion that is reached through a bound.
pub struct Own<S>(S, Rebuild<S>);

fn rebuilt<S>(value: &S, rebuild: Rebuild<S>, next: &mut dyn FnMut(f64) -> f64) -> S {
    rebuild(value, next).unwrap_or_else(|| has_no_twin(type_name::<S>()))
}

impl<S> Own<S> {
    pub fn new(value: &S, rebuild: Rebuild<S>) -> Self {
        Self(rebuilt(value, rebuild, &mut |float| float), rebuild)
    }

    fn each_float(&self, mut each: impl FnMut(f64)) {
        rebuilt(&self.0, self.1, &mut |float| {
            each(float);
            float
        });
    }
}

impl<S> Floats for Own<S> {
    type Owned = S;
    type Holds = Yes;

    fn rebuild(&self, next: &mut impl FnMut(f64) -> f64) -> S {
        rebuilt(&self.0, self.1, next)
    }

    fn visit(&self, visitor: &mut impl Visitor) {
        self.each_float(|float| visitor.float(float));
    }
}

impl<const M: u8, S> Lift<'_, M> for Own<S> {
    type Lifted = Vec<Active<M>>;

    fn lift(&self, source: &mut impl Source<M>, _: &Arena) -> Self::Lifted {
        let mut inputs = Vec::new();
        self.each_float(|float| inputs.push(source.next(float)));
        inputs
    }
}

/// `Key<KEY>` has this for each `T` that implements the twin of the trait with that key. `X` is
/// the trait's marker, and `K` has its arguments.
pub trait Implementor<X, T, const M: u8, K> {}

/// Likewise, with the method numbered `N`, whose type arguments are in `G`.
pub trait Member<X, T, const M: u8, K, const N: usize, G> {
    type Pointer;
    const POINTER: Self::Pointer;
}
