use ad_runtime::differentiate;

#[differentiate]
fn f(x: f64, #[passive] g: impl Fn(f64) -> f64) -> f64 {
    g(x)
}

fn main() {}
