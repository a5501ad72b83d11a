//! The statements of one flattened expression, in the order in which they run.

use std::collections::BTreeSet;

use super::evaluate::{Outcome, Write};
use super::graph::{Graph, Node, NodeId, Preamble};
use super::partition::{recorded, Statement};
use super::place::Place;
use super::value::Value;

pub struct Region {
    pub graph: Graph,
    /// Statements whose results get variables.
    pub statements: Vec<Statement>,
    /// Then statements that go straight to their targets.
    pub updates: Vec<Update>,
    /// Then writes from variables and operands.
    pub writes: Vec<Write>,
    pub value: Value,
}

/// `target = statement`, or with an operation such as `+=`.
pub struct Update {
    pub target: Place,
    pub operation: Option<String>,
    pub statement: Statement,
}

impl Region {
    pub fn of(
        Outcome {
            graph,
            value,
            writes,
        }: Outcome,
    ) -> Option<Self> {
        let mut uses: Vec<NodeId> = writes.iter().map(|write| write.1).collect();
        collect_floats(&value, &mut uses);
        let results = uses
            .iter()
            .copied()
            .filter(|&node| needs_statement(&graph, node))
            .collect();
        let mut recorded = recorded(&graph, &results)?;
        for &node in &recorded {
            uses.extend(Statement::of(&graph, node, &recorded).operands);
        }

        // A snapshot is no good once its place is written, so those that read a target come first.
        let (mut updates, mut moves) = (Vec::<Update>::new(), Vec::new());
        for (target, node) in writes.into_iter().rev() {
            let is_alone = uses.iter().filter(|&&other| other == node).count() == 1;
            let is_read_later = updates.iter().any(|later| later.reads(&graph, &target));
            if is_alone && !is_read_later && recorded.remove(&node) {
                updates.insert(0, Update::of(&graph, target, node, &recorded));
            } else {
                moves.insert(0, (target, node));
            }
        }
        let statements = recorded
            .iter()
            .map(|&node| Statement::of(&graph, node, &recorded))
            .collect();
        let is_observable = |value: &Preamble| !matches!(value, Preamble::Observe(node) if !Statement::of(&graph, *node, &BTreeSet::new()).fits());
        graph.preamble.iter().all(is_observable).then_some(Self {
            graph,
            statements,
            updates,
            writes: moves,
            value,
        })
    }

    /// A measure of the time that it takes to compile.
    pub fn size(&self) -> usize {
        let statements = self
            .statements
            .iter()
            .chain(self.updates.iter().map(|update| &update.statement));
        let observed = self.graph.preamble.iter().map(|value| match value {
            Preamble::Observe(node) => self.graph.behind(*node, |_| false).len(),
            _ => 0,
        });
        statements
            .map(|statement| statement.operands.len() + statement.steps.len())
            .chain(observed)
            .sum()
    }
}

impl Update {
    fn of(graph: &Graph, target: Place, node: NodeId, recorded: &BTreeSet<NodeId>) -> Self {
        let is_target =
            |input: &NodeId| matches!(graph.read_from(*input), Some(place) if *place == target);
        let in_place = match &graph.nodes[node] {
            Node::Apply {
                operation, inputs, ..
            } => match (operation.as_str(), &inputs[..]) {
                ("Add" | "Sub" | "Mul" | "Div", [first, rest]) | ("Add", [rest, first])
                    if is_target(first) =>
                {
                    Some((operation.clone(), *rest))
                }
                _ => None,
            },
            _ => None,
        };
        let (operation, rest) = in_place.unzip();
        let statement = match rest {
            Some(result) if recorded.contains(&result) => Statement {
                operands: vec![result],
                steps: Vec::new(),
                result,
            },
            _ => Statement::of(graph, rest.unwrap_or(node), recorded),
        };
        Self {
            target,
            operation,
            statement,
        }
    }

    fn reads(&self, graph: &Graph, target: &Place) -> bool {
        let sources = self
            .statement
            .operands
            .iter()
            .filter_map(|operand| graph.sources.get(operand));
        sources.flatten().any(|source| source.may_be(target))
    }
}

/// Whether it is neither a constant operand nor a copy of one place.
fn needs_statement(graph: &Graph, node: NodeId) -> bool {
    !graph.inputs(node).is_empty() || graph.varies(node) && graph.read_from(node).is_none()
}

pub fn collect_floats(value: &Value, nodes: &mut Vec<NodeId>) {
    match value {
        Value::Float(node) => nodes.push(*node),
        Value::Parts(_, parts) => parts.iter().for_each(|part| collect_floats(part, nodes)),
        _ => {}
    }
}
