use ad_runtime::differentiate;

#[differentiate]
fn f(x: f64) -> f64 {
    std::time::Duration::from_secs_f64(x).as_secs_f64()
}

fn main() {}
