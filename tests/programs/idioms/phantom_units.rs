// Phantom unit markers.
use ad_runtime::differentiate;
use std::marker::PhantomData;

pub const X: &[f64] = &[0.73, -0.41, 1.37, 0.29];

struct Metre;
enum Second {}

#[differentiate]
struct Q<U>(f64, PhantomData<U>);

#[differentiate]
impl<U> Clone for Q<U> {
    fn clone(&self) -> Self {
        *self
    }
}

#[differentiate]
impl<U> Copy for Q<U> {}

#[differentiate]
impl<U> Q<U> {
    const fn new(v: f64) -> Self {
        Q(v, PhantomData)
    }
    fn per<W>(self, o: Q<W>) -> Q<(U, W)> {
        Q::new(self.0 / o.0)
    }
}
const TICK: Q<Second> = Q::new(0.5);

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let _ = Metre;
    let d = Q::<Metre>::new(x[0]);
    d.per(TICK).0 * d.per(Q::<Second>::new(x[2])).0
}
