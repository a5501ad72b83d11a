use ad_runtime::differentiate;

#[differentiate(hessian)]
fn f(x: f64) -> [f64; 2] {
    [x, x]
}

fn main() {}
