// An error without the attribute reports the offending float.
use ad_runtime::differentiate;

#[derive(Debug, PartialEq)]
enum Error {
    Negative { value: f64 },
}

#[differentiate]
struct Params {
    rate: f64,
}

#[differentiate]
fn root(p: &Params) -> Result<f64, Error> {
    if p.rate < 0.0 {
        return Err(Error::Negative { value: p.rate });
    }
    Ok(p.rate.sqrt())
}

#[test]
fn holds() {
    assert_eq!(root_grad(&Params { rate: 4.0 }).unwrap().1.rate, 0.25);
    assert_eq!(
        root_grad(&Params { rate: -4.0 }).err(),
        Some(Error::Negative { value: -4.0 })
    );
}
