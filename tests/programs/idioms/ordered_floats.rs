// Floats as keys of a heap and in sorted maps.
use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, -0.4, 2.1];

use std::cmp::{Ordering, Reverse};
use std::collections::{BTreeMap, BinaryHeap};
#[differentiate]
#[derive(Clone, Copy, PartialEq)]
struct State {
    cost: f64,
    node: usize,
}
#[differentiate]
impl Eq for State {}
#[differentiate]
impl Ord for State {
    fn cmp(&self, o: &Self) -> Ordering {
        self.cost
            .total_cmp(&o.cost)
            .then_with(|| self.node.cmp(&o.node))
    }
}
#[differentiate]
impl PartialOrd for State {
    fn partial_cmp(&self, o: &Self) -> Option<Ordering> {
        Some(self.cmp(o))
    }
}
#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let edges = [(0, 1, x[0]), (1, 2, x[1]), (0, 2, x[3] + 1.0), (2, 3, 0.5)];
    let mut best = [f64::INFINITY; 4];
    let mut heap = BinaryHeap::new();
    heap.push(Reverse(State { cost: 0.0, node: 0 }));
    while let Some(Reverse(State { cost, node })) = heap.pop() {
        if cost >= best[node] {
            continue;
        }
        best[node] = cost;
        for &(_, to, w) in edges.iter().filter(|e| e.0 == node) {
            heap.push(Reverse(State {
                cost: cost + w,
                node: to,
            }));
        }
    }
    let mut bins = BTreeMap::new();
    for &v in x {
        bins.entry(v.floor() as i64)
            .and_modify(|s| *s *= v)
            .or_insert(v);
    }
    let knots = [0.0, 1.0, 2.0];
    let at = knots.partition_point(|&k| k < x[1]);
    let found = knots
        .binary_search_by(|k: &f64| k.partial_cmp(&x[0]).unwrap())
        .unwrap_or_else(|i| i);
    best[3] * best[2]
        + bins.values().map(|v| v * v).sum::<f64>() * knots[at]
        + x[found] * f64::from((0.0..1.0).contains(&x[0]))
}
