use ad_runtime::differentiate;

thread_local!(static LAST: std::cell::Cell<f64> = const { std::cell::Cell::new(0.0) });

#[differentiate]
fn f(x: f64) -> f64 {
    LAST.with(|last| last.set(x));
    x
}

fn main() {}
