use ad_runtime::differentiate;

fn damp(v: f64) -> f64 {
    0.5 * v
}

#[differentiate]
pub fn f(x: f64, y: f64) -> f64 {
    damp(x) * y
}

fn main() {
    f_grad(1.0, 2.0);
}
