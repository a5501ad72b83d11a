use ad_runtime::differentiate;

unsafe extern "C" {
    fn erf(v: f64) -> f64;
    fn total(v: *const f64) -> f64;
}

#[differentiate]
fn f(x: &[f64]) -> f64 {
    unsafe { erf(x[0]) + total(x.as_ptr()) }
}

fn main() {}
