use ad_runtime::differentiate;

fn integrate(g: impl Fn(f64) -> f64) -> f64 {
    g(0.5)
}

#[differentiate]
fn f(x: f64) -> f64 {
    integrate(|t| t * x)
}

fn main() {}
