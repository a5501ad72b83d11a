// The shapes that `_grad` takes and returns.
use ad_runtime::{detach, differentiate};

#[differentiate(manager = "multi_use")]
fn loss(w: &[f64], bias: f64, #[passive] data: &[f64]) -> f64 {
    w.iter()
        .zip(data)
        .map(|(w, d)| (w * d + bias).powi(2))
        .sum()
}

#[differentiate]
fn power(x: f64, n: i32) -> f64 {
    x.powi(n)
}

#[differentiate]
fn nested(rows: &[Vec<f64>], pair: (f64, [f64; 2])) -> f64 {
    rows[0][0] * pair.0 + rows[1][1] * pair.1[1]
}

#[differentiate]
fn single(x: f32) -> f32 {
    x * x
}

#[differentiate]
fn root(x: f64) -> Result<f64, String> {
    if x < 0.0 {
        return Err(format!("{x} is negative"));
    }
    Ok(x.sqrt())
}

#[differentiate]
fn square_in_place(v: &mut [f64]) -> f64 {
    v[0] *= v[0];
    v[0] * v[1]
}

#[differentiate]
fn frozen(x: f64) -> f64 {
    x * detach(x)
}

#[test]
fn holds() {
    assert_eq!(
        loss_grad(&[1.0, 2.0], 0.5, &[3.0, 4.0]),
        (84.5, (vec![21.0, 68.0], 24.0))
    );
    assert_eq!(power_grad(2.0, 3), (8.0, 12.0));
    assert_eq!(
        nested_grad(&[vec![2.0], vec![3.0, 4.0]], (5.0, [6.0, 7.0])),
        (38.0, (vec![vec![5.0], vec![0.0, 7.0]], (2.0, [0.0, 4.0])))
    );
    assert_eq!(single_grad(3.0), (9.0f32, 6.0f32));
    assert_eq!(root_grad(4.0), Ok((2.0, 0.25)));
    assert_eq!(root_grad(-1.0), Err("-1 is negative".to_string()));
    let mut v = [3.0, 2.0];
    assert_eq!(square_in_place_grad(&mut v), (18.0, vec![12.0, 9.0]));
    assert_eq!(v, [9.0, 2.0]);
    assert_eq!(frozen_grad(3.0), (9.0, 3.0));
}
