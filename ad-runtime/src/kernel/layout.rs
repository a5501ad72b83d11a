//! Which kind of operand is in which slot.

/// The most variables in one statement: 64 operands and the target of an update.
pub const MAX_VARIABLES: usize = 65;

/// What an operand's type says about it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An active scalar, which may still turn out to be passive.
    Variable,
    /// A plain number.
    Constant,
    /// A condition, held as zero or one.
    Switch,
}

/// The slots of each kind, as bit sets.
#[derive(Clone, Copy)]
pub struct Kinds {
    variables: u128,
    constants: u128,
    switches: u128,
    len: usize,
}

impl Kinds {
    const UNUSED: Self = Self {
        variables: 0,
        constants: 0,
        switches: 0,
        len: 1,
    };

    const fn then(self, next: Self) -> Self {
        assert!(
            self.len + next.len <= MAX_VARIABLES,
            "a statement has too many operands"
        );
        Self {
            variables: self.variables | next.variables << self.len,
            constants: self.constants | next.constants << self.len,
            switches: self.switches | next.switches << self.len,
            len: self.len + next.len,
        }
    }

    /// How many slots there are, used or not.
    pub(crate) const fn len(&self) -> usize {
        self.len
    }

    pub(crate) const fn variables(&self) -> usize {
        self.variables.count_ones() as usize
    }

    pub(crate) const fn get(&self, slot: usize) -> Option<Kind> {
        if self.variables >> slot & 1 == 1 {
            Some(Kind::Variable)
        } else if self.constants >> slot & 1 == 1 {
            Some(Kind::Constant)
        } else if self.switches >> slot & 1 == 1 {
            Some(Kind::Switch)
        } else {
            None
        }
    }
}

/// A tree of operand kinds. Walking the type, unlike a loop, is always unrolled.
pub trait Layout: 'static {
    /// The same as data.
    const KINDS: Kinds;

    /// Visits the slots from `first` on, or the same ones backwards.
    fn each<const REVERSED: bool>(first: usize, visit: &mut impl FnMut(usize, Kind));
}

macro_rules! leaves {
    ($($name:ident in $set:ident),+) => {$(
        #[doc = concat!("One slot of [`Kind::", stringify!($name), "`].")]
        pub struct $name;

        impl Layout for $name {
            const KINDS: Kinds = Kinds { $set: 1, ..Kinds::UNUSED };

            #[inline(always)]
            fn each<const REVERSED: bool>(first: usize, visit: &mut impl FnMut(usize, Kind)) {
                visit(first, Kind::$name);
            }
        }
    )+};
}

leaves!(Variable in variables, Constant in constants, Switch in switches);

/// One empty slot.
pub struct Unused;

impl Layout for Unused {
    const KINDS: Kinds = Kinds::UNUSED;

    #[inline(always)]
    fn each<const REVERSED: bool>(_: usize, _: &mut impl FnMut(usize, Kind)) {}
}

impl<L: Layout, R: Layout> Layout for (L, R) {
    const KINDS: Kinds = L::KINDS.then(R::KINDS);

    #[inline(always)]
    fn each<const REVERSED: bool>(first: usize, visit: &mut impl FnMut(usize, Kind)) {
        let middle = first + const { L::KINDS.len };
        if REVERSED {
            R::each::<REVERSED>(middle, visit);
            L::each::<REVERSED>(first, visit);
        } else {
            L::each::<REVERSED>(first, visit);
            R::each::<REVERSED>(middle, visit);
        }
    }
}
