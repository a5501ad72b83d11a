// Owned forms of nested parameters; non-float parts are copied.
use ad_runtime::differentiate;

#[differentiate]
#[derive(Debug, Clone, PartialEq)]
enum Term {
    Off,
    On { w: f64, n: i32 },
}
#[differentiate(jacobian)]
fn g(name: &str, a: Option<f64>, ids: &[usize], b: Box<f64>, c: &[(u8, f64)], d: &f64) -> f64 {
    a.unwrap_or(1.0) * *b + c[ids[0]].1 * d * name.len() as f64
}
#[differentiate]
fn terms(t: &[Term]) -> f64 {
    t.iter()
        .map(|t| match t {
            Term::Off => 0.0,
            Term::On { w, n } => w.powi(*n),
        })
        .sum()
}
#[differentiate]
fn borrowed(rows: &[&[f64]], k: Option<&f64>) -> f64 {
    rows[1][0] * k.unwrap()
}

#[test]
fn holds() {
    let c = [(8, 4.0), (9, 5.0)];
    assert_eq!(
        g_grad("ab", Some(2.0), &[1], Box::new(3.0), &c, &6.0),
        (
            66.0,
            (Some(3.0), Box::new(2.0), vec![(8, 0.0), (9, 12.0)], 10.0)
        )
    );
    assert_eq!(
        g_jacobian("ab", None, &[1], Box::new(3.0), &c, &6.0)
            .1
            .as_slice(),
        [1.0, 0.0, 12.0, 10.0]
    );
    assert_eq!(
        terms_grad(&[Term::Off, Term::On { w: 2.0, n: 3 }]),
        (8.0, vec![Term::Off, Term::On { w: 12.0, n: 3 }])
    );
    assert_eq!(terms_grad(&[]), (0.0, vec![]));
    assert_eq!(
        borrowed_grad(&[&[], &[2.0]], Some(&3.0)),
        (6.0, (vec![vec![], vec![3.0]], Some(2.0)))
    );
}
