// Several macros of one name, among which their order, their blocks and `#[cfg]` decide.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3];

macro_rules! weigh {
    ($v:expr) => { 2.0 * $v * $v };
}

#[differentiate]
fn first(v: f64) -> f64 {
    weigh!(v)
}

#[macro_use]
mod replaced {
    #[ad_runtime::differentiate]
    pub fn before(v: f64) -> f64 {
        weigh!(v) + 1.0
    }

    macro_rules! weigh {
        ($v:expr) => { 3.0 * $v * $v };
    }
}

mod closed {
    macro_rules! weigh {
        ($v:expr) => { 5.0 * $v * $v };
    }

    #[ad_runtime::differentiate]
    pub fn own(v: f64) -> f64 {
        weigh!(v) + 2.0
    }

    macro_rules! shift {
        ($v:expr) => { $v * $v + 4.0 };
    }
    pub(super) use shift;

    #[allow(unused_macros)]
    macro_rules! shift {
        ($v:expr) => { $v * $v + 9.0 };
    }
}

#[differentiate]
fn in_blocks(v: f64) -> f64 {
    let outer = weigh!(v);
    let inner = {
        #[cfg(not(target_os = "none"))]
        macro_rules! weigh {
            ($v:expr) => { 7.0 * $v * $v };
        }
        #[cfg(target_os = "none")]
        macro_rules! weigh {
            ($v:expr) => { $v.abs() };
        }
        weigh!(v)
    };
    outer * inner + weigh!(outer) + closed::shift!(v)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let listed = vec![x[0], x[1]];
    let sign = if matches!(listed.len(), 2) { 1.5 } else { -1.0 };
    sign * first(listed[0]) + replaced::before(x[1]) * closed::own(x[0]) + in_blocks(x[1])
}

#[allow(unused_macros)]
macro_rules! matches {
    ($($any:tt)*) => { false };
}

#[allow(unused_macros)]
macro_rules! weigh {
    ($v:expr) => { 11.0 * $v * $v };
}
