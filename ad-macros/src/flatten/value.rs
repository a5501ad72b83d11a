//! What an expression is known to be while a region is worked out.

use std::collections::HashMap;
use std::rc::Rc;

use super::form::Struct;
use super::graph::NodeId;
use super::place::{Key, Place, Plain};
use super::routine::Routine;
use crate::body::{ExprId, VarId};

#[derive(Clone, PartialEq)]
pub enum Value {
    Float(NodeId),
    Plain(Plain),
    Parts(Whole, Vec<Value>),
    /// What the place held when the region began.
    Stored(Place),
    /// A reference, and whether it is mutable.
    Reference(Location, bool),
    Iterator(Vec<Value>),
    /// An item of `map`, until something consumes it.
    Pending(Closure, Box<Value>),
    Closure(Closure),
    /// `array::from_fn`, until a type gives its length.
    Generated(Closure),
}

#[derive(Clone, PartialEq)]
pub enum Whole {
    Array,
    Tuple,
    Struct(Struct),
}

impl Whole {
    pub fn key(&self, position: usize) -> Option<Key> {
        Some(match self {
            Self::Array => Key::Element(Plain::Integer(position.try_into().ok()?)),
            Self::Tuple => Key::Field(position.to_string()),
            Self::Struct(own) => Key::Field(own.fields().nth(position)?.to_owned()),
        })
    }

    pub fn position(&self, key: &Key) -> Option<usize> {
        match (self, key) {
            (Self::Array, Key::Element(Plain::Integer(index))) => (*index).try_into().ok(),
            (Self::Tuple, Key::Field(name)) => name.parse().ok(),
            (Self::Struct(own), Key::Field(name)) => own.fields().position(|field| field == name),
            _ => None,
        }
    }
}

impl Value {
    pub const UNIT: Self = Self::Parts(Whole::Tuple, Vec::new());

    /// How many values it is made of, as far as they are spelt out.
    pub fn size(&self) -> usize {
        match self {
            Self::Parts(_, parts) | Self::Iterator(parts) => {
                1 + parts.iter().map(Self::size).sum::<usize>()
            }
            _ => 1,
        }
    }
}

/// A part of the value in one of the evaluator's cells.
#[derive(Clone, PartialEq)]
pub struct Location {
    pub cell: usize,
    pub keys: Vec<Key>,
}

/// The variables of one call of an inlined function.
#[derive(Clone)]
pub struct Frame {
    pub routine: Rc<Routine>,
    pub cells: HashMap<VarId, usize>,
}

#[derive(Clone)]
pub struct Closure {
    pub frame: Rc<Frame>,
    pub id: ExprId,
    /// How many writes there had been when it was made.
    pub writes: usize,
}

impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.frame, &other.frame)
    }
}
