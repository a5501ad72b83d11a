// At-bindings, ref mut and or-patterns.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.73, -0.41, 1.37, 0.29];

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let mut t = (x[0], [x[1], 2.0], Some(x[2]));
    let (ref mut a, [ref b, c], _) = t;
    *a *= b + c;
    if let (_, _, Some(v @ 1.0..)) = &mut t {
        *v *= x[3];
    }
    let whole @ (p, _) = (t.0, 3.0);
    let r: Result<f64, f64> = if p > 0.0 { Ok(p) } else { Err(x[1]) };
    let (Ok(z) | Err(z)) = r;
    let k = match (x[0] > 0.0, x[1]) {
        (true, 0.0) => 1.0,
        (true, n @ ..0.0) | (false, n) => n * n,
        _ => 2.0,
    };
    let &&u = &&x[3];
    whole.1 * z + k * u + t.2.unwrap()
}
