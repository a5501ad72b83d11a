// Plain generic helpers that only compare, move or copy.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

fn argmax<T: PartialOrd>(v: &[T]) -> usize {
    (0..v.len()).fold(0, |best, i| if v[i] > v[best] { i } else { best })
}
fn transpose<T: Clone>(m: &[Vec<T>]) -> Vec<Vec<T>> {
    (0..m[0].len())
        .map(|j| m.iter().map(|r| r[j].clone()).collect())
        .collect()
}
fn times(n: usize, mut body: impl FnMut(usize)) {
    for i in 0..n {
        body(i);
    }
}
struct Stack<T> {
    items: Vec<T>,
}
impl<T> Stack<T> {
    fn new() -> Self {
        Stack { items: Vec::new() }
    }
    fn put(&mut self, v: T) {
        self.items.push(v);
    }
    fn top(&self) -> &T {
        self.items.last().unwrap()
    }
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let m = transpose(&[x[..2].to_vec(), vec![1.0, x[3]]]);
    let mut s = 0.0;
    times(3, |i| s += x[i] * x[i]);
    let mut stack = Stack::new();
    stack.put(1.0);
    stack.put(x[0] * s);
    x[argmax(x)] * m[1][1] + m[0][1] * stack.top()
}
