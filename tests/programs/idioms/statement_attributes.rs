// Attributes, raw names and labels in bodies.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.73, -0.41, 1.37, 0.29];

#[differentiate]
#[inline(always)]
#[must_use]
fn r#gen(r#in: f64, _: f64, #[allow(unused_variables)] spare: f64) -> f64 {
    r#in * r#in
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    #[cfg(any())]
    let k = missing(x[0]);
    #[cfg(all())]
    let k = x[1];
    #[allow(non_snake_case)]
    let Tape = x[0];
    let (tape, value, index, λ) = (Tape * k, 2.0, 3, x[2]);
    let a = [
        #[cfg(any())]
        1.0,
        λ,
        tape,
    ];
    let first = unsafe { *x.get_unchecked(index) };
    r#gen(a[0], 1.0, k) * a[1] + value * std::hint::black_box(first)
}
