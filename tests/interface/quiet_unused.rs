// No warning for unused companions or items used only through them.
#![deny(warnings)]
use ad_runtime::differentiate;

#[differentiate(vjp, jvp, jacobian, hessian, hvp, record)]
fn plain_only(a: f64) -> f64 {
    a * a
}
const K: f64 = 3.0;
fn offset() -> f64 {
    1.0
}
#[differentiate]
fn callee(a: f64) -> f64 {
    K * a + offset()
}
#[differentiate(jvp, hessian)]
fn jvp_only(a: f64) -> f64 {
    callee(a)
}
#[differentiate]
mod m {
    pub struct S {
        pub k: f64,
    }
    trait Scale {
        fn scale(&self) -> f64;
    }
    impl Scale for S {
        fn scale(&self) -> f64 {
            self.k
        }
    }
    enum Local {
        A(f64),
    }
    impl S {
        pub fn method(&self) -> f64 {
            let Local::A(v) = Local::A(self.scale());
            v * v
        }
    }
}
#[differentiate]
fn no_active(n: u32) -> f64 {
    f64::from(n)
}

#[test]
fn holds() {
    assert_eq!(plain_only(2.0), 4.0);
    assert_eq!(jvp_only_jvp(2.0, &1.0), (7.0, 3.0));
    let (v, g) = m::S { k: 3.0 }.method_grad();
    assert_eq!((v, g.k), (9.0, 6.0));
    assert_eq!(no_active(2), 2.0);
}
