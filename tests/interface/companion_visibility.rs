// Companions have the function's visibility, no less and no more.
use ad_runtime::differentiate;

mod outer {
    pub mod inner {
        use ad_runtime::differentiate;
        #[differentiate(jvp)]
        pub fn open(a: f64) -> f64 {
            hidden(a) * a
        }
        #[differentiate]
        fn hidden(a: f64) -> f64 {
            2.0 * a
        }
        #[differentiate(vjp)]
        pub(super) fn near(a: f64) -> f64 {
            3.0 * a
        }
        #[differentiate]
        pub(in crate::companion_visibility::outer) fn scoped(a: f64) -> f64 {
            4.0 * a
        }
    }
    pub fn both() -> f64 {
        inner::near_vjp(1.0, &1.0).1 + inner::scoped_grad(1.0).1
    }
}
mod other {
    pub fn hidden_grad() -> u8 {
        1
    }
    pub fn near_vjp() -> u8 {
        2
    }
}
#[differentiate]
pub(crate) fn top(a: f64) -> f64 {
    outer::inner::open(a)
}
// These globs would be ambiguous if a private companion leaked.
use other::*;
use outer::inner::*;

#[test]
fn holds() {
    assert_eq!(open_grad(3.0), (18.0, 12.0));
    assert_eq!(open_jvp(3.0, &0.5), (18.0, 6.0));
    assert_eq!(top_grad(1.0), (2.0, 4.0));
    assert_eq!(outer::both(), 7.0);
    assert_eq!(hidden_grad() + near_vjp(), 3);
}
