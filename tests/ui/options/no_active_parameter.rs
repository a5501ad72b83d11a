use ad_runtime::differentiate;

#[differentiate(vjp)]
fn f(n: usize) -> f64 {
    n as f64
}

fn main() {}
