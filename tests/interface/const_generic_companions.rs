// Every companion on const-generic functions.
use ad_runtime::differentiate;

#[differentiate(vjp, jvp, jacobian, record)]
fn squares<const N: usize>(v: [f64; N]) -> [f64; N] {
    v.map(|e| e * e)
}
#[differentiate(hessian, hvp)]
fn power<const K: i32, const N: usize>(v: &[f64; N]) -> f64 {
    v.iter().map(|e| e.powi(K)).sum()
}

#[test]
fn holds() {
    assert_eq!(
        squares_vjp([2.0, 3.0], &[1.0, 10.0]),
        ([4.0, 9.0], [4.0, 60.0])
    );
    assert_eq!(squares_jvp::<1>([3.0], &[2.0]), ([9.0], [12.0]));
    assert_eq!(
        squares_jacobian([2.0, 3.0]).1.as_slice(),
        [4.0, 0.0, 0.0, 6.0]
    );
    let (_, m) = squares_jacobian::<0>([]);
    assert_eq!((m.rows(), m.cols()), (0, 0));
    assert_eq!(
        squares_record([1.0, 2.0, 3.0]).vjp(&[1.0; 3]),
        [2.0, 4.0, 6.0]
    );
    assert_eq!(power_grad::<3, 2>(&[1.0, 2.0]), (9.0, [3.0, 12.0]));
    assert_eq!(
        power_hessian::<3, 2>(&[1.0, 2.0]).2.as_slice(),
        [6.0, 0.0, 0.0, 12.0]
    );
    assert_eq!(power_hvp::<2, 1>(&[4.0], &[3.0]), (16.0, [8.0], [6.0]));
}
