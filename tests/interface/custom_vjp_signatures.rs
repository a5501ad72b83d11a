// Custom derivatives with slices, passive arguments and structs.
use ad_runtime::differentiate;

#[differentiate(custom_vjp = rules::scale)]
fn scale(v: &[f64], n: usize, k: f64, #[passive] c: f64) -> Vec<f64> {
    v[..n].iter().map(|e| plain(*e, k) + c).collect()
}
fn plain(a: f64, b: f64) -> f64 {
    a * b
}
mod rules {
    pub fn scale(v: &[f64], n: usize, k: f64, _c: f64, seed: &Vec<f64>) -> (Vec<f64>, f64) {
        (
            (0..v.len())
                .map(|i| if i < n { k * seed[i] } else { 0.0 })
                .collect(),
            v.iter().zip(seed).map(|(v, s)| v * s).sum(),
        )
    }
}
#[differentiate]
#[derive(Clone, Copy)]
struct P {
    a: f64,
    b: f64,
}
#[differentiate(custom_vjp = swap_back)]
fn swap(p: P) -> (f64, f64) {
    (p.b, p.a)
}
// Deliberately not the true derivative, to show that it is the one used.
fn swap_back(_: P, s: &(f64, f64)) -> P {
    P {
        a: 10.0 * s.1,
        b: 100.0 * s.0,
    }
}
#[differentiate(jacobian)]
fn g(v: &[f64]) -> f64 {
    let mut w = v.to_vec();
    let s = scale(&w, 2, v[2], 1.0);
    w[0] = 0.0;
    s[0] * s[1] + w[0]
}
#[differentiate]
fn h(a: f64) -> f64 {
    let (p, q) = swap(P { a, b: 2.0 });
    p * q
}

#[test]
fn holds() {
    assert_eq!(g_grad(&[1.0, 2.0, 3.0]), (28.0, vec![21.0, 12.0, 15.0]));
    assert_eq!(
        g_jacobian(&[1.0, 2.0, 3.0]).1.as_slice(),
        [21.0, 12.0, 15.0]
    );
    assert_eq!(h_grad(3.0), (6.0, 20.0));
}
