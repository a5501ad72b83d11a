use ad_runtime::differentiate;

#[differentiate(hesian)]
fn f(x: f64) -> f64 {
    x
}

fn main() {
    let _ = (f(1.0), f_grad(1.0));
}
