// Options on a mod or impl cover all inside; inner attributes add to them.
use ad_runtime::differentiate;

#[differentiate(jvp, manager = "linear")]
mod m {
    pub fn chain(a: f64) -> f64 {
        let mut s = a;
        for _ in 0..1000 {
            s = 0.5 * s + 0.5 * a;
        }
        s
    }
    #[differentiate(hessian)]
    pub fn cube(a: f64) -> f64 {
        a * a * a
    }
    pub mod deeper {
        pub fn twice(a: f64) -> f64 {
            2.0 * a
        }
    }
}
#[differentiate]
struct S(f64);
#[differentiate(tape = "primal", record)]
impl S {
    fn a(#[passive] &self, x: f64) -> f64 {
        self.0 * x * x
    }
    #[differentiate(vjp)]
    fn b(#[passive] &self, x: f64) -> [f64; 2] {
        [x, self.0 * x]
    }
}
#[differentiate(manager = "reuse")]
fn caller(a: f64) -> f64 {
    m::chain(a)
}

#[test]
fn holds() {
    assert_eq!(m::chain_jvp(2.0, &1.0), (2.0, 1.0));
    assert_eq!(m::chain_grad(2.0).0, 2.0);
    assert!(ad_runtime::last_stats().max_index >= 1000);
    assert_eq!(caller_grad(2.0).0, 2.0);
    assert!(ad_runtime::last_stats().max_index < 20);
    assert_eq!(m::cube_jvp(2.0, &1.0), (8.0, 12.0));
    assert_eq!(m::cube_hessian(2.0).2[(0, 0)], 12.0);
    assert_eq!(m::deeper::twice_jvp(1.0, &3.0), (2.0, 6.0));
    let s = S(3.0);
    assert_eq!(*s.a_record(1.0).replay(&2.0).unwrap(), 12.0);
    assert_eq!(s.b_vjp(2.0, &[1.0, 1.0]).1, 4.0);
    assert_eq!(*s.b_record(1.0).replay(&2.0).unwrap(), [2.0, 6.0]);
}
