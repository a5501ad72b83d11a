// Every companion as a method, with active and passive self.
use ad_runtime::differentiate;

#[differentiate]
#[derive(Debug, Clone, PartialEq)]
struct Well {
    k: f64,
    id: u8,
}
#[differentiate]
impl Well {
    #[differentiate(vjp, jvp, jacobian, hessian, hvp, record)]
    fn energy(&self, x: f64) -> f64 {
        self.k * x * x
    }
    #[differentiate(hessian, jvp)]
    fn fixed(#[passive] &self, x: f64) -> f64 {
        self.k * x * x
    }
    fn consume(self) -> f64 {
        self.k * self.k
    }
    fn free(a: f64) -> f64 {
        3.0 * a
    }
    fn grow(&mut self, by: f64) -> f64 {
        self.k *= by;
        self.id += 1;
        self.k * self.k
    }
}

#[test]
fn holds() {
    let at = |k| Well { k, id: 7 };
    let mut w = at(2.0);
    assert_eq!(w.energy_vjp(3.0, &2.0), (18.0, (at(18.0), 24.0)));
    assert_eq!(w.energy_jvp(3.0, &(at(1.0), 2.0)), (18.0, 33.0));
    assert_eq!(w.energy_jacobian(3.0).1.as_slice(), [9.0, 12.0]);
    let (v, g, h) = w.energy_hessian(3.0);
    assert_eq!((v, g), (18.0, (at(9.0), 12.0)));
    assert_eq!(h.as_slice(), [0.0, 6.0, 6.0, 4.0]);
    assert_eq!(
        w.energy_hvp(3.0, &(at(1.0), 2.0)),
        (18.0, (at(9.0), 12.0), (at(12.0), 14.0))
    );
    assert_eq!(w.energy_record(3.0).vjp(&1.0), (at(9.0), 12.0));
    assert_eq!(w.fixed_hessian(3.0).2.as_slice(), [4.0]);
    assert_eq!(w.fixed_jvp(3.0, &1.0), (18.0, 12.0));
    assert_eq!(at(3.0).consume_grad(), (9.0, at(6.0)));
    assert_eq!(Well::free_grad(2.0), (6.0, 3.0));
    let (v, (dw, dby)) = w.grow_grad(3.0);
    assert_eq!((v, dw.k, dby), (36.0, 36.0, 24.0));
    assert_eq!(w, Well { k: 6.0, id: 8 });
}
