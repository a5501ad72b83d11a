use ad_runtime::differentiate;

#[differentiate(tape = primal)]
fn f(x: f64) -> f64 {
    x
}

fn main() {}
