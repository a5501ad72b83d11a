//! How much a value may depend on the inputs.

use syn::Pat;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Has its original type in the twin, and is computed by the user's own code.
    #[default]
    Passive,
    /// May have a twin type. Whether it carries a derivative, only run time can tell.
    Maybe,
    /// Computed from an active parameter.
    Active,
}

/// A level, with one for each part where the value is a tuple or holds tuples.
#[derive(Clone, Default, PartialEq)]
pub struct Flow {
    pub level: Level,
    parts: Vec<Flow>,
}

impl From<Level> for Flow {
    fn from(level: Level) -> Self {
        Self {
            level,
            parts: Vec::new(),
        }
    }
}

impl Flow {
    pub fn tuple(parts: Vec<Self>) -> Self {
        Self {
            level: parts
                .iter()
                .map(|part| part.level)
                .max()
                .unwrap_or_default(),
            parts,
        }
    }

    pub fn is_traced(&self) -> bool {
        self.level > Level::Passive
    }

    /// Whether some parts are less active than the whole.
    pub fn is_mixed(&self) -> bool {
        self.parts
            .iter()
            .any(|part| part.level < self.level || part.is_mixed())
    }

    pub fn has_parts(&self, count: usize) -> bool {
        self.parts.len() == count
    }

    pub fn part(&self, position: usize) -> Self {
        self.parts
            .get(position)
            .cloned()
            .unwrap_or_else(|| self.flat().into())
    }

    /// What reaches one of the `count` subpatterns of `pattern`, when this is matched against it.
    pub fn within(&self, pattern: &Pat, position: usize, count: usize) -> Self {
        match pattern {
            Pat::Tuple(_) if self.has_parts(count) => self.part(position),
            Pat::Tuple(_) => self.flat().into(),
            Pat::TupleStruct(variant)
                if variant.path.is_ident("Some") || variant.path.is_ident("Ok") =>
            {
                self.clone()
            }
            Pat::TupleStruct(_) | Pat::Struct(_) => self.level.min(Level::Maybe).into(),
            _ => self.clone(),
        }
    }

    /// The level of any one part, once all have twin types.
    pub fn flat(&self) -> Level {
        if self.is_mixed() {
            Level::Maybe
        } else {
            self.level
        }
    }

    /// Raises this to at least `other`. Returns whether it changed.
    pub fn raise(&mut self, other: &Self) -> bool {
        let raised = if !other.is_traced() {
            return false;
        } else if !self.is_traced() {
            other.clone()
        } else if self.parts.len() == other.parts.len() {
            let mut parts = self.parts.clone();
            for (own, other) in parts.iter_mut().zip(&other.parts) {
                own.raise(other);
            }
            Self {
                level: self.level.max(other.level),
                parts,
            }
        } else {
            self.flat().max(other.flat()).into()
        };
        std::mem::replace(self, raised.clone()) != raised
    }
}
