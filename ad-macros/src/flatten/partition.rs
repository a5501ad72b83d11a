//! Cuts a graph into tape statements.
//!
//! A node with several uses is either recorded, which costs a statement, or worked into each user,
//! which costs their arguments and repeats its derivative. The optimiser shares its value.

use std::collections::BTreeSet;

use super::graph::{Graph, Node, NodeId};
use crate::analyse::{MAX_NODES, MAX_OPERANDS};

/// Roughly the instructions to record, free and sweep one statement, and one argument.
const STATEMENT_COST: usize = 45;
const ARGUMENT_COST: usize = 13;
/// More than recording every shared node can cost.
const FORBIDDEN: usize = 1 << 20;

/// The nodes of one statement, each after its inputs.
pub struct Statement {
    pub operands: Vec<NodeId>,
    pub steps: Vec<NodeId>,
    pub result: NodeId,
}

impl Statement {
    /// The statement for `result`, whose operands include the other nodes that are `recorded`.
    pub fn of(graph: &Graph, result: NodeId, recorded: &BTreeSet<NodeId>) -> Self {
        let is_operand = |node: &NodeId| {
            matches!(graph.nodes[*node], Node::Operand(..))
                || *node != result && recorded.contains(node)
        };
        let (operands, steps) = graph
            .behind(result, |node| recorded.contains(&node))
            .into_iter()
            .partition(is_operand);
        Self {
            operands,
            steps,
            result,
        }
    }

    pub fn fits(&self) -> bool {
        self.operands.len() <= MAX_OPERANDS && self.steps.len() <= MAX_NODES
    }

    fn cost(&self, graph: &Graph) -> Option<usize> {
        let arguments = self
            .operands
            .iter()
            .filter(|&&operand| graph.varies(operand))
            .count();
        let work: usize = self.steps.iter().map(|&step| graph.cost(step)).sum();
        self.fits()
            .then_some(STATEMENT_COST + arguments * ARGUMENT_COST + work)
    }
}

/// The nodes to record so that the `results` cost least, those among them.
pub fn recorded(graph: &Graph, results: &BTreeSet<NodeId>) -> Option<BTreeSet<NodeId>> {
    let live: BTreeSet<NodeId> = results
        .iter()
        .flat_map(|&result| graph.behind(result, |_| false))
        .collect();
    let mut users = vec![0_usize; graph.nodes.len()];
    for &node in &live {
        let inputs: BTreeSet<&NodeId> = graph.inputs(node).iter().collect();
        inputs.into_iter().for_each(|&input| users[input] += 1);
    }
    let is_shared = |&node: &NodeId| {
        users[node] > 1 && !graph.inputs(node).is_empty() && !results.contains(&node)
    };
    let shared: Vec<NodeId> = live.into_iter().filter(is_shared).collect();
    let cost = |recorded: &BTreeSet<NodeId>| -> Option<usize> {
        let mut seen = BTreeSet::new();
        let each = recorded.iter().map(|&node| {
            let statement = Statement::of(graph, node, recorded);
            let repeated = statement
                .steps
                .iter()
                .filter(|&&step| graph.must_not_repeat(step) && !seen.insert(step));
            Some(statement.cost(graph)? + repeated.count() * FORBIDDEN)
        });
        each.sum()
    };
    // One change at a time cannot get from either extreme to the other.
    let starts = [
        results.clone(),
        results.iter().chain(&shared).copied().collect(),
    ];
    let improved = starts.into_iter().filter_map(|mut recorded| {
        let mut best = cost(&recorded)?;
        for _ in 0..2 {
            for node in &shared {
                let trial = &recorded ^ &BTreeSet::from([*node]);
                if let Some(lower) = cost(&trial).filter(|&cost| cost < best) {
                    (best, recorded) = (lower, trial);
                }
            }
        }
        Some((best, recorded))
    });
    improved.min().map(|best| best.1)
}
