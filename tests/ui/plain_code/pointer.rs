use ad_runtime::differentiate;

#[differentiate]
fn f(x: f64) -> f64 {
    unsafe { *(&x as *const f64) }
}

fn main() {}
