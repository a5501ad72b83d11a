#[differentiate]
fn lifetimes(a: f64, b: f64) -> f64 {
    let mut copy = a;
    copy *= a + b;
    let pair = [b, copy];
    pair[0] * pair[1]
}
