use ad_runtime::differentiate;

fn normalise(v: &mut [f64]) {
    v[0] = 1.0;
}

#[differentiate]
fn f(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    normalise(&mut v);
    v[1]
}

fn main() {}
