use ad_runtime::differentiate;

#[differentiate(manager = "multi")]
fn f(x: f64) -> f64 {
    x
}

fn main() {}
