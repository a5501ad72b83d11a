// Generic operators that move their operands, and so ask for neither `Copy` nor `Clone`.
use ad_runtime::differentiate;
use std::ops::Sub;

pub const X: &[f64] = &[0.7, 1.9, 0.4];

#[differentiate]
struct Span<T> {
    from: T,
    to: T,
}

#[differentiate]
impl<T: Sub<Output = T>> Span<T> {
    fn width(self) -> T {
        self.to - self.from
    }
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    Span {
        from: x[0],
        to: x[1] * x[2],
    }
    .width()
}
