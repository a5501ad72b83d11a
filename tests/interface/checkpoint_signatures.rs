// Checkpoints with borrows, mutation, nesting and methods.
use ad_runtime::differentiate;

#[differentiate(checkpoint)]
fn inner(v: &[f64], n: i32, #[passive] c: &[f64]) -> Vec<f64> {
    v.iter().zip(c).map(|(v, c)| c * v.powi(n)).collect()
}
#[differentiate(checkpoint)]
fn outer(v: Vec<f64>) -> (f64, usize) {
    let c = vec![1.0, 2.0];
    (inner(&v, 2, &c).iter().sum(), v.len())
}
#[differentiate(checkpoint)]
fn step(v: &mut [f64]) {
    v[0] *= v[1];
}
#[differentiate]
#[derive(Clone)]
struct K(f64);
#[differentiate]
impl K {
    #[differentiate(checkpoint)]
    fn apply(&self, a: f64) -> f64 {
        self.0 * a
    }
}
#[differentiate(record)]
fn g(x: &[f64]) -> f64 {
    let mut v = x.to_vec();
    step(&mut v);
    let (s, n) = outer(v);
    K(x[0]).apply(s) + n as f64
}
// g = a^3 b^2 + 2 a b^2 + 2

#[test]
fn holds() {
    assert_eq!(g_grad(&[2.0, 3.0]), (110.0, vec![126.0, 72.0]));
    let mut r = g_record(&[2.0, 3.0]);
    assert_eq!(r.vjp(&1.0), [126.0, 72.0]);
    assert_eq!(
        r.vjp_batch(&[0.5, 2.0]),
        [vec![63.0, 36.0], vec![252.0, 144.0]]
    );
    assert_eq!(K(2.0).apply_grad(3.0).1.1, 2.0);
}
