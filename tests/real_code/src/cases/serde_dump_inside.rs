// Logging the current parameters as JSON, which is only printing.
use ad_runtime::differentiate;

#[differentiate]
#[derive(serde::Serialize)]
struct Params {
    k: f64,
}

#[differentiate]
fn loss(p: &Params) -> f64 {
    println!("{}", serde_json::to_string(p).unwrap());
    p.k * p.k
}

#[test]
fn holds() {
    assert_eq!(loss_grad(&Params { k: 3.0 }).1.k, 6.0);
}
