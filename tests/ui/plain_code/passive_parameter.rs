use ad_runtime::differentiate;

#[differentiate]
fn scale(v: f64, #[passive] k: f64) -> f64 {
    v * k
}

#[differentiate]
fn f(x: f64) -> f64 {
    scale(x, x)
}

fn main() {}
