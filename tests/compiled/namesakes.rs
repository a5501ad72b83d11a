//! Names that could mean two things. Compiled code takes the one that rustc does, or is not used.

use ad_runtime::differentiate;

mod private {
    #[ad_runtime::differentiate]
    pub struct Gain(pub f64);

    #[ad_runtime::differentiate]
    impl Gain {
        fn applied(&self) -> f64 {
            2.0 * self.0
        }

        fn of(signal: f64) -> f64 {
            3.0 * signal
        }

        pub fn own(&self) -> f64 {
            self.applied() + Self::of(self.0)
        }
    }
}

#[differentiate]
#[derive(Clone, Copy)]
struct Level(f64);

#[differentiate]
impl Level {
    fn by_value(self) -> f64 {
        2.0 * self.0
    }

    fn by_borrow(&self) -> f64 {
        3.0 * self.0
    }

    fn by_mutable(&mut self) -> f64 {
        4.0 * self.0
    }
}

mod a_borrow_before_a_value {
    use super::{Level, differentiate};

    #[differentiate]
    trait Rival {
        fn by_value(&self) -> f64;
    }

    #[differentiate]
    impl Rival for Level {
        fn by_value(&self) -> f64 {
            self.0.sin()
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut total = 0.0;
        for &value in x {
            let level = &Level(value);
            total += level.by_value();
        }
        total
    }

    crate::keeps_its_meaning!(Any);
}

mod a_value_before_a_borrow {
    use super::{Level, differentiate};

    #[differentiate]
    trait Rival {
        fn by_borrow(self) -> f64;
    }

    #[differentiate]
    impl Rival for Level {
        fn by_borrow(self) -> f64 {
            self.0.sin()
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut total = 0.0;
        for &value in x {
            let level = Level(value);
            total += level.by_borrow();
        }
        total
    }

    crate::keeps_its_meaning!(Any);
}

mod a_borrow_before_a_mutable_one {
    use super::{Level, differentiate};

    #[differentiate]
    trait Rival {
        fn by_mutable(&self) -> f64;
    }

    #[differentiate]
    impl Rival for Level {
        fn by_mutable(&self) -> f64 {
            self.0.sin()
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut total = 0.0;
        for &value in x {
            let level = Level(value);
            total += level.by_mutable();
        }
        total
    }

    crate::keeps_its_meaning!(Any);
}

mod a_mutable_borrow_before_its_target {
    use super::{Level, differentiate};

    #[differentiate]
    trait Rival {
        fn by_borrow(&mut self) -> f64;
    }

    #[differentiate]
    impl Rival for Level {
        fn by_borrow(&mut self) -> f64 {
            self.0.sin()
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut total = 0.0;
        for &value in x {
            let mut own = Level(value);
            let level = &mut own;
            total += level.by_borrow();
        }
        total
    }

    crate::keeps_its_meaning!(Any);
}

#[allow(dead_code, reason = "the rival is never called")]
mod an_inherent_method_before_its_like {
    use super::{Level, differentiate};

    #[differentiate]
    trait Rival {
        fn by_borrow(&self) -> f64;
    }

    #[differentiate]
    impl Rival for Level {
        fn by_borrow(&self) -> f64 {
            self.0.sin()
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut total = 0.0;
        for &value in x {
            let mut level = Level(value);
            total += level.by_borrow() * level.by_mutable() + level.by_value();
        }
        total
    }

    crate::keeps_its_meaning!(Whole);
}

mod a_trait_before_a_private_function {
    use super::{differentiate, private::Gain};

    #[differentiate]
    trait Rival {
        fn applied(&self) -> f64;
        fn of(signal: f64) -> f64;
    }

    #[differentiate]
    impl Rival for Gain {
        fn applied(&self) -> f64 {
            self.0 * self.0
        }

        fn of(signal: f64) -> f64 {
            signal.sin()
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let methods: f64 = x.iter().map(|&x| Gain(x).applied() * Gain(x).own()).sum();
        methods + x.iter().map(|&x| Gain::of(x)).sum::<f64>()
    }

    crate::keeps_its_meaning!(Any);
}

#[allow(non_upper_case_globals)]
mod a_constant_in_lower_case {
    use super::differentiate;

    const middle: usize = 2;

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut total = 0.0;
        for i in 0..x.len() {
            match i {
                middle => total += x[i] * x[i],
                other => total += x[other],
            }
        }
        total
    }

    crate::keeps_its_meaning!(Whole);
}

mod a_method_that_lends_a_part {
    use super::differentiate;

    #[differentiate]
    struct Row(Vec<f64>);

    #[differentiate]
    impl Row {
        fn at(&mut self, i: usize) -> &mut f64 {
            &mut self.0[i]
        }

        fn square(&mut self, i: usize) {
            let old = self.0[i];
            *self.at(i) *= old;
        }
    }

    #[differentiate]
    fn f(x: &[f64]) -> f64 {
        let mut row = Row(x.to_vec());
        for i in 1..x.len() {
            *row.at(i) += x[i - 1];
            row.square(i);
        }
        row.0.iter().sum()
    }

    crate::keeps_its_meaning!(Whole);
}
