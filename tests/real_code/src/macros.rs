//! Macros of this crate and of others.

use ad_runtime::differentiate;

fn offset() -> f64 {
    1.0
}

macro_rules! shifted {
    ($value:expr) => {{
        let mut sum = offset();
        sum += $value;
        sum
    }};
}

#[differentiate]
fn shadowed(x: f64) -> f64 {
    let gain = x * 2.0;
    macro_rules! amplified {
        ($value:expr) => {
            gain * $value * gain
        };
    }
    let (gain, offset) = (x + 1.0, x);
    amplified!(gain) + shifted!(offset)
}

#[test]
fn a_macro_sees_what_it_saw_where_it_was_defined() {
    assert_eq!(shadowed_grad(2.0), (shadowed(2.0), 65.0));
}

#[differentiate]
fn cube(x: f64) -> f64 {
    x * x * x
}

#[differentiate]
fn logged(x: &[f64]) -> f64 {
    let y = x[0] * x[1];
    let _span = tracing::info_span!("step", y, first = x[0]).entered();
    tracing::warn!(target: "fit", y, twice = y * 2.0, shown = %y, all = ?x, "at {} and {y}", cube(y) * y);
    approx::assert_relative_eq!(y, x[0] * x[1], epsilon = y * 1e-9);
    approx::assert_abs_diff_eq!(x[..], [2.0, 3.0][..]);
    let dump = serde_json::json!({ "y": y.clone() });
    y * dump.to_string().len() as f64
}

#[test]
fn logging_and_comparing_are_free() {
    assert_eq!(logged_grad(&[2.0, 3.0]), (54.0, vec![27.0, 18.0]));
}

mod units {
    #[ad_runtime::differentiate]
    pub trait Unit {
        fn value(self) -> f64;
    }

    macro_rules! unit {
        ($name:ident, $factor:expr) => {
            #[ad_runtime::differentiate]
            #[derive(Clone, Copy)]
            pub struct $name(pub f64);

            #[ad_runtime::differentiate]
            impl Unit for $name {
                fn value(self) -> f64 {
                    self.0 * $factor
                }
            }
        };
    }

    pub mod lengths {
        use super::Unit;

        unit!(Kilometres, 1e3);
    }
}

#[differentiate]
fn metres(x: f64) -> f64 {
    use units::Unit;
    let length = units::lengths::Kilometres(x);
    length.value() + length.value()
}

#[test]
fn an_item_that_a_macro_writes_has_its_imports() {
    assert_eq!(metres_grad(1.0), (2e3, 2e3));
}
