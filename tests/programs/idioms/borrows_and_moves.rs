// Borrows that outlive a copy, and values without `Clone` that are moved.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

#[differentiate]
struct Poly(Vec<f64>);
#[differentiate]
impl std::ops::Add for Poly {
    type Output = Poly;
    fn add(self, o: Poly) -> Poly {
        Poly(self.0.into_iter().zip(o.0).map(|(a, b)| a + b).collect())
    }
}
#[differentiate]
impl std::ops::Mul<f64> for &Poly {
    type Output = Poly;
    fn mul(self, k: f64) -> Poly {
        Poly(self.0.iter().map(|a| a * k).collect())
    }
}
#[differentiate]
enum List {
    End,
    Link(f64, Box<List>),
}
#[differentiate]
fn drain(mut list: List) -> f64 {
    let mut s = 0.0;
    while let List::Link(v, rest) = list {
        s = 2.0 * s + v;
        list = *rest;
    }
    s
}
#[differentiate]
fn push_len(v: &mut Vec<f64>, n: usize, k: f64) {
    v.push(n as f64 * k);
}
#[differentiate]
fn grow(v: &mut Vec<f64>) {
    push_len(v, v.len(), v[0]);
    v.push(v[0] * v[1]);
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let a = x[0] * x[1];
    let r = &a;
    let b = [a, a];
    let mut v = x.to_vec();
    let first = &v[0];
    let t = first * x[1];
    v[0] = 5.0;
    let row = &v[1..];
    let u = row[0] * row[1];
    v[1] = 0.0;
    let w = t + u;
    grow(&mut v);
    v.copy_within(0..2, 2);
    v.extend(&b);
    let twice = v.repeat(2);
    let mut p = Poly(vec![1.0, x[2]]);
    for _ in 0..2 {
        p = &p * x[3] + p;
    }
    let mut list = List::End;
    for &e in x {
        list = List::Link(e, Box::new(list));
    }
    let joined = [&x[..1], &[0.5], &b[..]].concat();
    r * b[1]
        + w
        + twice.iter().sum::<f64>()
        + p.0[1]
        + drain(list)
        + joined[0] * joined[1] * joined[2]
}
