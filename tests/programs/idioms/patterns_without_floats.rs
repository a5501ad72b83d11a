//! Patterns that bind no float, and patterns on the constant half of a pair.

use ad_runtime::differentiate;

pub const X: &[f64] = &[0.7, 1.3, 0.45];

#[differentiate]
#[derive(Clone, Copy)]
struct Edge {
    weight: f64,
    ends: (usize, usize),
}

#[differentiate]
enum Toll {
    Free,
    Flat(f64),
}

const FIXED: [Edge; 2] = [
    Edge { weight: 2.0, ends: (0, 1) },
    Edge { weight: 3.0, ends: (1, 2) },
];

#[differentiate]
fn scaled(Edge { ends: (i, j), .. }: Edge, x: f64) -> f64 {
    x * (i + j) as f64
}

#[derive(Clone, Copy)]
struct Lanes {
    count: u8,
}

#[differentiate]
fn widened(#[passive] Lanes { count }: Lanes, x: f64) -> f64 {
    x * f64::from(count)
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let edge = |(i, &weight)| Edge { weight, ends: (i, 2) };
    let mut edges: Vec<Edge> = x.iter().enumerate().map(edge).collect();
    edges.retain(|&Edge { ends: (i, j), .. }| i != j);
    let span: usize = edges.iter().map(|Edge { ends, .. }| ends.1 - ends.0).sum();
    let mut total = scaled(edges[1], edges[0].weight) * span as f64;

    for (v, Edge { weight, ends }) in x.iter().zip(FIXED) {
        total += v * weight * ends.1 as f64;
    }
    let pairs = x.iter().zip(&FIXED);
    total += pairs.map(|(v, Edge { weight, .. })| v * v * weight).sum::<f64>();
    let (first, Edge { weight, .. }) = (x[0], FIXED[1]);
    total *= first * weight;
    for toll in [Toll::Free, Toll::Flat(1.5)] {
        total += match (x[1], &toll) {
            (v, Toll::Free) => v,
            (v, Toll::Flat(fee)) => v * v * fee,
        };
        if let (v, Toll::Flat(fee)) = (x[2], toll) {
            total += v.sin() * fee;
        }
    }
    let roads = vec![(x[0], Lanes { count: 2 })];
    let lanes: u8 = roads.iter().map(|(_, Lanes { count })| count).sum();
    widened(Lanes { count: lanes }, total)
}
