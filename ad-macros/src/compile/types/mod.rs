//! The exact types of the compiled tier.

mod bounds;
mod held;
mod inference;
mod reading;
mod record;
mod signature;
mod spelling;

use std::rc::Rc;

pub use bounds::{own_trait, path_to_trait, Trait};
pub use held::Held;
pub use inference::{Inference, Sort};
pub use reading::{Catalogue, Reading};
pub use record::{Field, Record};
pub use signature::{bound_of, Passing, Signature};

const SCALARS: [&str; 13] = [
    "f64", "f32", "bool", "usize", "isize", "u64", "i64", "u32", "i32", "u16", "i16", "u8", "i8",
];

/// The runtime implements its traits for tuples of up to this many parts.
pub const MAX_PARTS: usize = 20;

#[derive(Clone, PartialEq)]
pub struct Ty {
    pub head: Head,
    pub parts: Vec<Ty>,
}

#[derive(Clone, PartialEq)]
pub enum Head {
    Scalar(&'static str),
    Tuple,
    /// Of an item and a length.
    Array,
    Slice,
    Vec,
    /// `Box<[T]>`, of the `Vec<T>` whose flat form it has.
    Boxed,
    /// `VecDeque<T>`, likewise.
    Deque,
    Ref,
    Mut,
    Option,
    /// A `Result`, of its value alone.
    Fallible,
    /// Of its type and const arguments.
    Record(Rc<Record>),
    /// Of its parameters, and then its result.
    Function,
    /// A parameter that is an iterator, of its item.
    Iterator,
    /// A parameter that is bounded by this trait, of a function for each method.
    Trait(Rc<Trait>),
    /// A length that is known.
    Number(usize),
    /// A const parameter, or a type parameter of a record or a signature.
    Parameter(String),
    /// Written as `_`, or left out.
    Omitted,
    /// A variable of inference.
    Open(usize),
    /// Any other type.
    Opaque,
}

impl From<Head> for Ty {
    fn from(head: Head) -> Self {
        Self::new(head, [])
    }
}

impl Ty {
    pub fn new(head: Head, parts: impl IntoIterator<Item = Self>) -> Self {
        let parts = parts.into_iter().collect();
        Self { head, parts }
    }

    pub fn scalar(name: &str) -> Option<Self> {
        let known = SCALARS.into_iter().find(|known| *known == name)?;
        Some(Head::Scalar(known).into())
    }

    pub fn f64() -> Self {
        Head::Scalar("f64").into()
    }

    pub fn usize() -> Self {
        Head::Scalar("usize").into()
    }

    pub fn bool() -> Self {
        Head::Scalar("bool").into()
    }

    pub fn unit() -> Self {
        Head::Tuple.into()
    }

    pub fn within(self, head: Head) -> Self {
        Self::new(head, [self])
    }

    pub fn borrowed(self, is_mutable: bool) -> Self {
        self.within(if is_mutable { Head::Mut } else { Head::Ref })
    }

    /// What it borrows or holds.
    pub fn inner(&self) -> &Self {
        &self.parts[0]
    }

    pub fn is_unit(&self) -> bool {
        self.head == Head::Tuple && self.parts.is_empty()
    }

    pub fn is_float(&self) -> bool {
        matches!(self.head, Head::Scalar("f64" | "f32"))
    }

    pub fn is_reference(&self) -> bool {
        matches!(self.head, Head::Ref | Head::Mut)
    }

    pub fn is_list(&self) -> bool {
        matches!(self.head, Head::Slice | Head::Vec)
    }

    pub fn peeled(&self) -> &Self {
        match self.is_reference() {
            true => self.inner().peeled(),
            false => self,
        }
    }

    /// How many borrows [`Self::peeled`] takes off.
    pub fn borrows(&self) -> usize {
        if self.is_reference() {
            1 + self.inner().borrows()
        } else {
            0
        }
    }

    pub fn record(&self) -> Option<&Rc<Record>> {
        match &self.head {
            Head::Record(record) => Some(record),
            _ => None,
        }
    }

    /// Replaces the types for which `replace` gives another.
    pub fn map(&self, replace: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        replace(self).unwrap_or_else(|| {
            let parts = self.parts.iter().map(|part| part.map(replace));
            Self::new(self.head.clone(), parts)
        })
    }

    /// The parts of its flat form, if that is a tuple.
    pub fn fields(&self) -> Vec<Self> {
        match &self.head {
            Head::Tuple => self.parts.clone(),
            Head::Option => vec![Self::bool(), self.inner().clone()],
            Head::Record(record) => record.flat_fields(&self.parts),
            _ => Vec::new(),
        }
    }

    /// The type whose flat form it has: a shared borrow is a copy.
    pub fn stored(&self) -> &Self {
        match self.head {
            Head::Ref | Head::Mut | Head::Fallible | Head::Boxed | Head::Deque => {
                self.inner().stored()
            }
            _ => self,
        }
    }

    /// Whether it or anything in it passes the test. Only the parts that `enters` are searched.
    fn search(&self, test: &impl Fn(&Self) -> bool, enters: &impl Fn(&Self) -> bool) -> bool {
        let fields = self.record().filter(|record| record.is_flat);
        let fields = fields.into_iter().flat_map(|record| record.all_fields());
        let mut inside = self.parts.iter().chain(fields.map(|field| &field.ty));
        test(self) || enters(self) && inside.any(|part| part.search(test, enters))
    }

    pub fn contains(&self, test: &impl Fn(&Self) -> bool) -> bool {
        self.search(test, &|_| true)
    }

    pub fn has_lists(&self) -> bool {
        self.contains(&Self::is_list)
    }

    /// Whether it has an adjoint of its own, apart from those of its lists' items.
    pub fn has_adjoint(&self) -> bool {
        self.search(&Self::is_float, &|ty| !ty.is_list())
    }

    pub fn has_floats(&self) -> bool {
        self.contains(&Self::is_float)
    }

    pub fn has_borrows(&self) -> bool {
        self.contains(&Self::is_reference)
    }

    /// Whether its holder may write to the items of some list.
    pub fn owns_lists(&self) -> bool {
        self.search(&Self::is_list, &|ty| ty.head != Head::Ref)
    }

    /// Whether its holder may change some field that is shelved.
    pub fn owns_shelved(&self) -> bool {
        let has_one = |ty: &Self| {
            ty.record().is_some_and(|record| {
                record
                    .all_fields()
                    .any(|field| field.held.as_ref().is_some_and(Held::may_change))
            })
        };
        self.search(&has_one, &|ty| ty.head != Head::Ref)
    }

    /// Whether it is its own flat form, so that plain code can have it too.
    pub fn is_plain(&self) -> bool {
        use Head::{Array, Number, Open, Parameter, Scalar, Tuple};
        let is_plain = matches!(
            self.head,
            Scalar(_) | Tuple | Array | Number(_) | Parameter(_) | Open(_)
        );
        is_plain && self.parts.len() <= MAX_PARTS && self.parts.iter().all(Self::is_plain)
    }

    /// Whether it is a number, or a struct, tuple or array of them. Its flat form then needs no memory.
    pub fn is_direct(&self) -> bool {
        match &self.head {
            Head::Record(record) => record.is_direct() && self.fields().iter().all(Self::is_direct),
            Head::Tuple | Head::Array => self.parts.iter().all(Self::is_direct),
            _ => self.is_plain(),
        }
    }

    /// Whether it has a flat form.
    pub fn is_flat(&self) -> bool {
        let is_flat = match &self.head {
            Head::Mut => self.inner().head == Head::Slice,
            Head::Record(record) => record.is_flat,
            Head::Fallible | Head::Function | Head::Iterator | Head::Trait(_) | Head::Opaque => {
                false
            }
            _ => self.parts.len() <= MAX_PARTS,
        };
        is_flat && self.parts.iter().all(Self::is_flat)
    }

    /// The size of its flat form, unless that depends on a const parameter.
    pub fn words(&self) -> Option<usize> {
        let ty = self.stored();
        match ty.head {
            Head::Scalar(_) => Some(1),
            Head::Slice | Head::Vec => Some(3),
            Head::Number(length) => Some(length),
            Head::Array => ty.inner().words()?.checked_mul(ty.parts[1].words()?),
            Head::Tuple | Head::Option | Head::Record(_) => {
                ty.fields().iter().map(Self::words).sum()
            }
            _ => None,
        }
    }
}
