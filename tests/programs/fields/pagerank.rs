// Entropy of a weighted PageRank vector.
use ad_runtime::differentiate;
use std::collections::{BTreeMap, BTreeSet};

pub const X: &[f64] = &[1.0, 0.5, 2.0, 0.7, 1.3, 0.85];

type Graph = BTreeMap<char, Vec<(char, f64)>>;
type Ranks = BTreeMap<char, f64>;

#[differentiate]
fn normalise(graph: &mut Graph) {
    for edges in graph.values_mut() {
        let total: f64 = edges.iter().map(|e| e.1).sum();
        for (_, weight) in edges {
            *weight /= total;
        }
    }
}

#[differentiate]
fn step(graph: &Graph, ranks: &Ranks, damping: f64) -> Ranks {
    let base = (1.0 - damping) / ranks.len() as f64;
    let mut next: Ranks = ranks.keys().map(|&page| (page, base)).collect();
    for (from, edges) in graph {
        for (to, weight) in edges {
            if let Some(rank) = next.get_mut(to) {
                *rank += damping * weight * ranks[from];
            }
        }
    }
    next
}

#[differentiate]
pub fn f(x: &[f64]) -> f64 {
    let links = [('a', 'b'), ('a', 'c'), ('b', 'c'), ('b', 'a'), ('c', 'a')];
    let pages: BTreeSet<char> = links.iter().flat_map(|&(p, q)| [p, q]).collect();
    let mut graph = Graph::new();
    for (i, (from, to)) in links.into_iter().enumerate() {
        graph.entry(from).or_default().push((to, x[i]));
    }
    normalise(&mut graph);
    let start = pages.iter().map(|p| (*p, 1.0 / 3.0)).collect();
    let ranks = (0..15).fold(start, |ranks, _| step(&graph, &ranks, x[5]));
    -ranks.into_values().map(|r| r * r.log(2.0)).sum::<f64>()
}
