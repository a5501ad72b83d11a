use ad_runtime::differentiate;

#[differentiate(checkpoint, preaccumulate)]
fn f(x: f64) -> f64 {
    x
}

#[differentiate(vjp, vjp)]
fn g(x: f64) -> f64 {
    x
}

#[differentiate(jvp = true)]
fn h(x: f64) -> f64 {
    x
}

fn main() {}
