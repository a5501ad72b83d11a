use ad_runtime::differentiate;

#[differentiate]
fn f(x: f64) -> f64 {
    f64::from_le_bytes(f64::to_le_bytes(x))
}

fn main() {}
