use ad_runtime::differentiate;

#[differentiate]
fn cube(x: f64) -> f64 {
    x * x * x
}

#[differentiate]
fn f(x: f64) -> f64 {
    cube_grad(x).1
}

fn main() {}
