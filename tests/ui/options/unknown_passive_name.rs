use ad_runtime::differentiate;

#[differentiate(passive(samples))]
fn f(x: f64, sample: f64) -> f64 {
    x * sample
}

fn main() {}
