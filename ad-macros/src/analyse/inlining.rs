//! Decides which statements are written out where they stand, and which become calls.
//!
//! The optimiser's time grows faster than a function's length, so a long body keeps inline only
//! its short loops, the most deeply nested first.

use std::cmp::Reverse;
use std::ops::Range;

use crate::body::{Expr, ExprId, Node};

/// The most statements that are inline in one body, and in one loop of a longer body.
const PER_BODY: usize = 48;
const PER_LOOP: usize = 32;

/// The parts of `body` whose statements are inline. `statements` is sorted.
pub fn inline_parts(body: &Expr, statements: &[ExprId]) -> Vec<Range<ExprId>> {
    if statements.len() <= PER_BODY {
        return std::iter::once(body.id..body.end).collect();
    }
    let mut loops = Vec::new();
    collect_loops(body, 0, &mut loops);
    loops.sort_by_key(|(depth, _)| Reverse(*depth));
    let from = |id| statements.partition_point(|&statement| statement < id);
    let mut is_inline = vec![false; statements.len()];
    let (mut parts, mut budget) = (Vec::new(), PER_BODY);
    for (_, range) in loops {
        let own = &mut is_inline[from(range.start)..from(range.end)];
        let added = own.iter().filter(|&&inline| !inline).count();
        if own.len() <= PER_LOOP && added <= budget {
            own.fill(true);
            budget -= added;
            parts.push(range);
        }
    }
    parts
}

fn collect_loops(expr: &Expr, mut depth: usize, loops: &mut Vec<(usize, Range<ExprId>)>) {
    if matches!(expr.node, Node::Loop { .. } | Node::Closure(_)) {
        depth += 1;
        loops.push((depth, expr.id..expr.end));
    }
    for child in expr.children() {
        collect_loops(child, depth, loops);
    }
}
