use ad_runtime::differentiate;

std::cfg_select! { _ => { fn detach(x: f64) -> f64 { 2.0 * x } } }

#[differentiate]
fn f(x: f64) -> f64 {
    x * detach(x)
}

fn main() {}
