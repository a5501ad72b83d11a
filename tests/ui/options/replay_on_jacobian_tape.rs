use ad_runtime::differentiate;

#[differentiate(record)]
fn f(x: f64) -> f64 {
    x
}

fn main() {
    let _ = f_record(1.0).replay(&2.0);
}
