use ad_runtime::differentiate;

static LAST: std::sync::Mutex<f64> = std::sync::Mutex::new(0.0);

#[differentiate]
fn f(x: f64) -> f64 {
    *LAST.lock().unwrap() = x;
    x
}

fn main() {}
