use ad_runtime::differentiate;

fn helper(v: f64) -> f64 {
    v * v
}

#[differentiate]
fn f(x: f64) -> f64 {
    helper(2.0 * x)
}

fn main() {}
