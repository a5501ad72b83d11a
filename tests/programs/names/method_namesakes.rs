// An inherent and a trait method of one name, on values, references and results of unknown type.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, -1.3];

#[differentiate]
mod traits {
    use super::Pair;

    pub trait Consuming {
        fn scaled(self, factor: f64) -> Pair;
        fn halved(self) -> Pair;
    }

    impl Consuming for Pair {
        fn scaled(self, factor: f64) -> Pair {
            Pair(self.0 * factor, self.1 * factor)
        }

        fn halved(self) -> Pair {
            Pair(self.0, 0.5 * self.1)
        }
    }

    pub trait Borrowing {
        fn size(&self) -> f64;
    }

    impl Borrowing for Pair {
        fn size(&self) -> f64 {
            3.0 * self.0 * self.1
        }
    }
}

mod prelude {
    #[ad_runtime::differentiate]
    pub use super::traits::{Borrowing, Consuming};
}

use prelude::*;

#[differentiate]
#[derive(Clone, Copy)]
pub struct Pair(f64, f64);

#[differentiate]
impl Pair {
    fn scaled(&self, factor: f64) -> Pair {
        Pair(self.0 * factor, self.1)
    }

    fn halved(self) -> Pair {
        Pair(0.5 * self.0, self.1)
    }

    fn size(self) -> f64 {
        self.0 + 2.0 * self.1
    }
}

#[differentiate]
fn same<T>(value: T) -> T {
    value
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let pair = Pair(x[0], x[1]);
    let seen = &pair;
    let known = pair.scaled(3.0).1 * seen.scaled(2.5).1 + pair.halved().0 + seen.size() * pair.size();
    let unknown = same(pair);
    known + same(pair).halved().0 * unknown.halved().1 + (&unknown).size()
}
