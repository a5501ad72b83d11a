// Replay refuses when anything that became passive would differ.
use ad_runtime::differentiate;

use ad_runtime::detach;
#[differentiate(tape = "primal", record)]
mod m {
    pub fn cast(a: f64) -> f64 {
        a * (a as usize) as f64
    }
    pub fn sorted(v: &[f64]) -> f64 {
        let mut v = v.to_vec();
        v.sort_by(f64::total_cmp);
        v[0] + 10.0 * v[1]
    }
    pub fn halve(mut a: f64) -> f64 {
        while a > 1.0 {
            a *= 0.5;
        }
        a
    }
    pub fn sign(a: f64) -> f64 {
        if a.is_sign_negative() { -a } else { a * a }
    }
    pub fn pattern(a: f64) -> f64 {
        match a {
            0.0..1.0 => a * a,
            _ => a,
        }
    }
}
#[differentiate(tape = "primal", record)]
fn frozen(a: f64) -> f64 {
    a * detach(a)
}

#[test]
fn holds() {
    let mut r = m::cast_record(2.5);
    assert_eq!(*r.replay(&2.75).unwrap(), 5.5);
    assert!(r.replay(&3.5).is_err());
    assert_eq!((*r.value(), r.vjp(&1.0)), (5.5, 2.0));
    let mut r = m::sorted_record(&[2.0, 1.0]);
    assert_eq!(*r.replay(&vec![5.0, 3.0]).unwrap(), 53.0);
    assert!(r.replay(&vec![1.0, 2.0]).is_err());
    assert_eq!(r.vjp(&1.0), [10.0, 1.0]);
    let mut r = m::halve_record(3.0);
    assert_eq!(*r.replay(&2.5).unwrap(), 0.625);
    assert!(r.replay(&5.0).is_err() && r.replay(&1.5).is_err());
    assert!(m::sign_record(1.0).replay(&-1.0).is_err());
    let mut r = m::pattern_record(0.5);
    assert_eq!(*r.replay(&0.25).unwrap(), 0.0625);
    assert!(r.replay(&2.0).is_err());
    // Refusing or recomputing is sound; a stale 6.0 is not.
    if let Ok(v) = frozen_record(2.0).replay(&3.0) {
        assert_eq!(*v, 9.0);
    }
}
