//! Unification, for the types that the source leaves out.

use super::{Head, Ty};

/// What a variable may become.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Any,
    Integer,
    Float,
}

#[derive(Clone)]
enum Slot {
    /// With whether plain code has seen it, which may settle it otherwise than the default would.
    Free(Sort, bool),
    Bound(Ty),
}

#[derive(Clone, Default)]
pub struct Inference {
    slots: Vec<Slot>,
    /// What each change replaced.
    trail: Vec<(usize, Slot)>,
}

impl Inference {
    pub fn fresh(&mut self, sort: Sort) -> Ty {
        self.slots.push(Slot::Free(sort, false));
        Head::Open(self.slots.len() - 1).into()
    }

    /// Gives a variable for each omitted type.
    pub fn open(&mut self, ty: &Ty) -> Ty {
        ty.map(&mut |part| (part.head == Head::Omitted).then(|| self.fresh(Sort::Any)))
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn rewind(&mut self, mark: usize) {
        for (variable, slot) in self.trail.drain(mark..).rev() {
            self.slots[variable] = slot;
        }
    }

    fn set(&mut self, variable: usize, slot: Slot) {
        let old = std::mem::replace(&mut self.slots[variable], slot);
        self.trail.push((variable, old));
    }

    /// With all that is known so far filled in.
    pub fn resolve(&self, ty: &Ty) -> Ty {
        ty.map(&mut |part| match part.head {
            Head::Open(variable) => match &self.slots[variable] {
                Slot::Bound(bound) => Some(self.resolve(bound)),
                Slot::Free(..) => None,
            },
            _ => None,
        })
    }

    fn free(&self, ty: &Ty) -> Option<(usize, Sort, bool)> {
        match ty.head {
            Head::Open(variable) => match self.slots[variable] {
                Slot::Free(sort, has_escaped) => Some((variable, sort, has_escaped)),
                Slot::Bound(_) => None,
            },
            _ => None,
        }
    }

    /// Which kind of number it is, if that is known.
    pub fn sort(&self, ty: &Ty) -> Sort {
        let ty = self.resolve(ty);
        match ty.head {
            Head::Scalar("bool") => Sort::Any,
            Head::Scalar(_) if ty.is_float() => Sort::Float,
            Head::Scalar(_) => Sort::Integer,
            _ => self.free(&ty).map_or(Sort::Any, |free| free.1),
        }
    }

    /// Whether some part of it might still be anything. A length cannot.
    pub fn is_vague(&self, ty: &Ty) -> bool {
        let ty = self.resolve(ty);
        match &ty.head {
            Head::Open(_) => self.sort(&ty) == Sort::Any,
            Head::Array => self.is_vague(ty.inner()),
            Head::Record(record) => record.types(&ty.parts).any(|part| self.is_vague(part)),
            _ => ty.parts.iter().any(|part| self.is_vague(part)),
        }
    }

    pub fn unify(&mut self, first: &Ty, second: &Ty) -> bool {
        let (first, second) = (self.resolve(first), self.resolve(second));
        match (self.free(&first), self.free(&second)) {
            (Some(one), Some(other)) if one.0 == other.0 => true,
            (Some(one), Some(other)) => {
                let sort = if one.1 == Sort::Any { other.1 } else { one.1 };
                self.set(other.0, Slot::Free(sort, one.2 || other.2));
                self.set(one.0, Slot::Bound(second));
                other.1 == Sort::Any || other.1 == sort
            }
            (Some((variable, sort, has_escaped)), None) => {
                let fits = (sort == Sort::Any || sort == self.sort(&second))
                    && !second.contains(&|part| *part == first);
                if fits {
                    if has_escaped {
                        self.escape(&second);
                    }
                    self.set(variable, Slot::Bound(second));
                }
                fits
            }
            (None, Some(_)) => self.unify(&second, &first),
            (None, None) => {
                first.head == second.head
                    && first.head != Head::Opaque
                    && first.parts.len() == second.parts.len()
                    && (first.parts.iter().zip(&second.parts))
                        .all(|(one, other)| self.unify(one, other))
            }
        }
    }

    /// Notes that plain code has a say in this type.
    pub fn escape(&mut self, ty: &Ty) {
        let ty = self.resolve(ty);
        if let Some((variable, sort, false)) = self.free(&ty) {
            self.set(variable, Slot::Free(sort, true));
        }
        ty.parts.iter().for_each(|part| self.escape(part));
    }

    /// Gives literals their default types, where nothing else can have given them one.
    pub fn settle(&mut self) {
        for slot in &mut self.slots {
            match slot {
                Slot::Free(Sort::Integer, false) => *slot = Slot::Bound(Head::Scalar("i32").into()),
                Slot::Free(Sort::Float, false) => *slot = Slot::Bound(Head::Scalar("f64").into()),
                _ => {}
            }
        }
    }
}
