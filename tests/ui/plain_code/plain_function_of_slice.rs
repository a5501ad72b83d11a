use ad_runtime::differentiate;

fn total(v: &[f64]) -> f64 {
    v.iter().sum()
}

#[differentiate]
fn f(x: &[f64]) -> f64 {
    total(x)
}

fn main() {}
