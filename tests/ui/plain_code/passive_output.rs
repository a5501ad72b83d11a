use ad_runtime::differentiate;

#[differentiate]
fn f(x: f64, #[passive] history: &mut Vec<f64>) -> f64 {
    history.push(x);
    x
}

fn main() {}
