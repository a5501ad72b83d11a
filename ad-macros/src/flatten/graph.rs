//! A region's float operations, each distinct one once, and the plain code that comes before them.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::TokenStream;

use super::place::{Place, Temporary};
use crate::body::ExprId;

/// Numbers the nodes, each after its inputs.
pub type NodeId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a number in each float type.
    Literal(u64, u32),
    Operand(Temporary, Role),
    Apply {
        operation: String,
        power: Option<i32>,
        inputs: Vec<NodeId>,
    },
}

/// What an operand is to a statement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Variable,
    Constant,
    Exponent,
    Choice,
}

/// The value of one [`Temporary`].
#[derive(Clone)]
pub enum Preamble {
    /// A passive expression of the function itself.
    Passive(ExprId),
    /// Code over earlier temporaries.
    Code(TokenStream),
    /// A plain place's value.
    Copy(Place),
    /// A snapshot of a float that may be active.
    Read(Place),
    /// Nothing, once the place is known to be in bounds.
    Check(Place),
    Length(Place),
    /// Nothing, once rustc agrees that the place holds the struct of this name.
    Confirm(Place, String),
    /// A reference to this range of the place.
    Slice(Place, TokenStream),
    /// Nothing, if this condition holds. Otherwise the ordinary twin runs instead.
    Require(TokenStream),
    /// The plain value of a node.
    Observe(NodeId),
}

impl Preamble {
    fn repeats(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Copy(first), Self::Copy(second))
            | (Self::Read(first), Self::Read(second))
            | (Self::Check(first), Self::Check(second))
            | (Self::Confirm(first, _), Self::Confirm(second, _))
            | (Self::Length(first), Self::Length(second)) => first == second,
            (Self::Observe(first), Self::Observe(second)) => first == second,
            _ => false,
        }
    }
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub preamble: Vec<Preamble>,
    /// The places that each variable operand may have been read from.
    pub sources: HashMap<NodeId, Vec<Place>>,
    numbers: HashMap<Node, NodeId>,
    /// The temporaries that hold [`Preamble::Code`], by its text.
    codes: HashMap<String, Temporary>,
    varying: Vec<bool>,
    /// Passive memory may have changed before this position of the preamble.
    steady_from: usize,
}

impl Graph {
    pub fn node(&mut self, node: Node) -> NodeId {
        if let Some(&known) = self.numbers.get(&node) {
            return known;
        }
        self.varying.push(match &node {
            Node::Apply { inputs, .. } => inputs.iter().any(|&input| self.varying[input]),
            other => matches!(other, Node::Operand(_, Role::Variable)),
        });
        self.nodes.push(node.clone());
        self.numbers.insert(node, self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    pub fn literal(&mut self, number: f64) -> NodeId {
        self.node(Node::Literal(number.to_bits(), (number as f32).to_bits()))
    }

    pub fn apply(&mut self, operation: &str, inputs: &[NodeId]) -> NodeId {
        let literal = |&input: &NodeId| match self.nodes[input] {
            Node::Literal(bits, _) => Some(f64::from_bits(bits)),
            _ => None,
        };
        // These are exactly rounded, and so the same on every machine.
        let folded = match (
            operation,
            inputs
                .iter()
                .map(literal)
                .collect::<Option<Vec<_>>>()
                .as_deref(),
        ) {
            ("Neg", Some(&[a])) => Some(-a),
            ("Add", Some(&[a, b])) => Some(a + b),
            ("Sub", Some(&[a, b])) => Some(a - b),
            ("Mul", Some(&[a, b])) => Some(a * b),
            ("Div", Some(&[a, b])) => Some(a / b),
            _ => None,
        };
        match folded.filter(|number| !number.is_nan()) {
            Some(number) => self.literal(number),
            None => self.node(Node::Apply {
                operation: operation.to_owned(),
                power: None,
                inputs: inputs.to_vec(),
            }),
        }
    }

    /// The temporary that already holds this value, if one does.
    pub fn earlier(&self, value: &Preamble) -> Option<Temporary> {
        if let Preamble::Code(code) = value {
            return self.codes.get(&code.to_string()).copied();
        }
        let from = if matches!(
            value,
            Preamble::Copy(_) | Preamble::Length(_) | Preamble::Check(_)
        ) {
            self.steady_from
        } else {
            0
        };
        (from..self.preamble.len())
            .find(|&position| self.preamble[position].repeats(value))
            .map(Temporary)
    }

    pub fn declare(&mut self, value: Preamble) -> Temporary {
        self.earlier(&value).unwrap_or_else(|| {
            if let Preamble::Code(code) = &value {
                self.codes
                    .insert(code.to_string(), Temporary(self.preamble.len()));
            }
            self.declare_anew(value)
        })
    }

    /// Declares a value that may have another type than an earlier one of the same text.
    pub fn declare_anew(&mut self, value: Preamble) -> Temporary {
        self.preamble.push(value);
        Temporary(self.preamble.len() - 1)
    }

    /// Declares a passive expression, which may write to passive memory.
    pub fn declare_effect(&mut self, expr: ExprId) -> Temporary {
        let name = self.declare(Preamble::Passive(expr));
        self.steady_from = self.preamble.len();
        name
    }

    pub fn has_effects(&self) -> bool {
        self.steady_from > 0
    }

    pub fn compares(&self) -> bool {
        let mut all = self.preamble.iter();
        all.any(|value| matches!(value, Preamble::Observe(node) if self.varies(*node)))
    }

    pub fn has_requirements(&self) -> bool {
        self.preamble
            .iter()
            .any(|value| matches!(value, Preamble::Require(_)))
    }

    /// Whether the node may depend on an input.
    pub fn varies(&self, node: NodeId) -> bool {
        self.varying[node]
    }

    /// The place whose float the node is.
    pub fn read_from(&self, node: NodeId) -> Option<&Place> {
        match self.nodes[node] {
            Node::Operand(name, _) => match &self.preamble[name.0] {
                Preamble::Read(place) => Some(place),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn inputs(&self, node: NodeId) -> &[NodeId] {
        match &self.nodes[node] {
            Node::Apply { inputs, .. } => inputs,
            _ => &[],
        }
    }

    /// `root` and the nodes behind it, as far as those at which `stops`.
    pub fn behind(&self, root: NodeId, stops: impl Fn(NodeId) -> bool) -> BTreeSet<NodeId> {
        let (mut found, mut open) = (BTreeSet::from([root]), self.inputs(root).to_vec());
        while let Some(node) = open.pop() {
            if found.insert(node) && !stops(node) {
                open.extend(self.inputs(node));
            }
        }
        found
    }

    /// Roughly the instructions that a node adds to each statement that contains it.
    pub fn cost(&self, node: NodeId) -> usize {
        let Node::Apply { operation, .. } = &self.nodes[node] else {
            return 0;
        };
        match operation.as_str() {
            _ if !self.varies(node) => 0,
            "Add" | "Sub" | "Neg" => 1,
            "Mul" | "PowiBy" => 3,
            _ => 6,
        }
    }

    /// Whether the node is slow, or its slope may be infinite. In several statements that would be
    /// added with both signs, to NaN, where one adjoint gives infinity or zero.
    pub fn must_not_repeat(&self, node: NodeId) -> bool {
        let Node::Apply {
            operation,
            power,
            inputs,
        } = &self.nodes[node]
        else {
            return false;
        };
        match operation.as_str() {
            "Sqrt" | "Recip" => self.varies(node),
            "Div" => self.varies(inputs[1]),
            "PowiBy" => self.varies(node) && power.is_some_and(i32::is_negative),
            other => is_library_call(other),
        }
    }
}

/// Whether the operation takes far longer than a multiplication.
pub fn is_library_call(operation: &str) -> bool {
    !crate::vocabulary::among(
        operation,
        "Add Sub Neg Mul Div Recip Sqrt PowiBy Select Abs Min Max Copysign Signum ToDegrees ToRadians Midpoint",
    )
}
