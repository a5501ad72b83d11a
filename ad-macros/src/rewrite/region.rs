//! The flattened form of an expression, beside its ordinary twin.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote, ToTokens};

use super::arithmetic::{literal_step, operation_step};
use super::{atom, balanced, Rewriter, Want};
use crate::body::Expr;
use crate::flatten::{
    collect_floats, Graph, Node, NodeId, Place, Preamble, Region, Role, Root, Statement, Temporary,
    Update, Value, Whole,
};
use crate::names::{code, temporary, type_key, Rt, M};

impl<'a> Rewriter<'a> {
    /// Chooses by mode between `ordinary`, the twin of `expr`, and its region if it has one.
    pub(super) fn with_region(
        &mut self,
        expr: &'a Expr,
        ordinary: TokenStream,
        want: Want,
    ) -> TokenStream {
        let Some(region) = self
            .regions
            .get(&expr.id)
            .filter(|_| !self.fusion.is_outlined(expr))
        else {
            return ordinary;
        };
        let is_observed =
            want == Want::Observed && region.updates.is_empty() && region.writes.is_empty();
        let run = if is_observed {
            quote!(observe)
        } else {
            quote!(compute)
        };
        let mut flat = self.preamble(expr, &region.graph);
        for own in &region.statements {
            let (name, code) = (temporary("node", own.result), statement(&region.graph, own));
            flat.extend(quote!(let #name = #code.#run();));
        }
        let owned = self.owned_floats(expr, region, &mut flat);
        for Update {
            target,
            operation,
            statement: own,
        } in &region.updates
        {
            let (target, code) = (self.flat_place(expr, target), statement(&region.graph, own));
            flat.extend(
                match operation.as_ref().map(|name| format_ident!("{name}")) {
                    Some(operation) => quote!(#code.update::<#Rt::op::#operation>(&mut #target);),
                    None => quote!(#code.assign(&mut #target);),
                },
            );
        }
        let mut owned = owned.into_iter();
        for ((target, _), value) in region.writes.iter().zip(&mut owned) {
            let target = self.flat_place(expr, target);
            flat.extend(quote!(#target = #value;));
        }
        let (ordinary, value) = (atom(ordinary), self.flat_value(&region.value, &mut owned));
        let compares = region.graph.compares();
        let flattens = quote!(#Rt::mode::flattens(#M, #compares));
        if !region.graph.has_requirements() {
            return code!(expr.span=> (if const { !#flattens } { #ordinary } else { #flat #value }));
        }
        let is_flat = is_flat();
        code! {expr.span=> ({
            let mut #is_flat = const { #flattens };
            loop {
                if !#is_flat { break #ordinary; }
                if const { #flattens } { #flat break #value; }
            }
        })}
    }

    fn preamble(&mut self, root: &'a Expr, graph: &Graph) -> TokenStream {
        let lines = graph.preamble.iter().enumerate().map(|(position, value)| {
            let code = match value {
                Preamble::Passive(id) => self.expr(root.find(*id), Want::Natural),
                Preamble::Code(code) => code.clone(),
                Preamble::Require(condition) => {
                    let is_flat = is_flat();
                    quote!(if !(#condition) { #Rt::cold_path(); #is_flat = false; continue; })
                }
                Preamble::Confirm(place, name) => {
                    let (place, name) = (self.flat_place(root, place), type_key(name));
                    quote!(#Rt::confirm::<#name>(&#place))
                }
                Preamble::Observe(node) => {
                    let code = statement(graph, &Statement::of(graph, *node, &BTreeSet::new()));
                    quote!(#code.observe().__value())
                }
                Preamble::Copy(place)
                | Preamble::Read(place)
                | Preamble::Check(place)
                | Preamble::Length(place)
                | Preamble::Slice(place, _) => {
                    let place = self.flat_place(root, place);
                    match value {
                        Preamble::Read(_) => quote!(#Rt::read::<#M, _>(&#place)),
                        Preamble::Check(_) => quote!({ let _ = &#place; }),
                        Preamble::Slice(_, range) => quote!(&#place[#range]),
                        Preamble::Length(_) => quote!(#place.len()),
                        _ => place,
                    }
                }
            };
            let name = Temporary(position);
            quote!(let #name = #code;)
        });
        lines.collect()
    }

    fn flat_place(&mut self, root: &'a Expr, place: &Place) -> TokenStream {
        place.after(match place.root {
            Root::Variable(_, mention) => atom(self.place(root.find(mention))),
            Root::Temporary(name) => name.into_token_stream(),
        })
    }

    /// An owned value for each of a region's writes, and then for each float of its value. Copies
    /// are added to `code`, to be made before any place is written.
    fn owned_floats(
        &mut self,
        root: &'a Expr,
        region: &Region,
        code: &mut TokenStream,
    ) -> Vec<TokenStream> {
        let mut nodes: Vec<NodeId> = region.writes.iter().map(|write| write.1).collect();
        collect_floats(&region.value, &mut nodes);
        let each = nodes.iter().enumerate().map(|(position, &node)| {
            let result = temporary("node", node);
            let value = match (&region.graph.nodes[node], region.graph.read_from(node)) {
                (_, Some(place)) => {
                    let place = self.flat_place(root, place);
                    quote!(#Rt::scalar::<#M, _, _>(#Rt::copy_index(&#place)))
                }
                // As digits, it can be of either float type.
                (&Node::Literal(bits, _), _) if f64::from_bits(bits).is_finite() => {
                    let number = Literal::f64_unsuffixed(f64::from_bits(bits));
                    quote!(#Rt::Active::<#M, _>::constant(#number))
                }
                (Node::Literal(bits, _), _) => quote!(#Rt::Active::<#M, _>::constant(<::core::primitive::f64>::from_bits(#bits))),
                (Node::Operand(name, Role::Constant), _) => quote!(#Rt::Active::<#M, _>::constant(#name)),
                _ if nodes[position + 1..].contains(&node) => quote!(#Rt::copy_index(&#result)),
                _ => return result.into_token_stream(),
            };
            let name = temporary("owned", position);
            code.extend(quote!(let #name = #value;));
            name.into_token_stream()
        });
        each.collect()
    }

    fn flat_value(
        &mut self,
        value: &Value,
        floats: &mut impl Iterator<Item = TokenStream>,
    ) -> TokenStream {
        let (whole, parts) = match value {
            Value::Plain(plain) => return plain.to_token_stream(),
            Value::Parts(whole, parts) => (whole, parts),
            _ => return floats.next().unwrap_or_default(),
        };
        let parts: Vec<TokenStream> = parts
            .iter()
            .map(|part| self.flat_value(part, floats))
            .collect();
        match whole {
            Whole::Array => quote!([#(#parts),*]),
            Whole::Tuple => quote!((#(#parts,)*)),
            Whole::Struct(own) => {
                let members = own
                    .fields()
                    .filter_map(|name| syn::parse_str::<syn::Member>(name).ok());
                let (fields, none) = (quote!({ #(#members: #parts),* }), TokenStream::new());
                let path = syn::parse_str(&own.0.name);
                atom(path.map_or(none.clone(), |path| {
                    self.type_path(&path, &none, &none, &fields)
                }))
            }
        }
    }
}

fn is_flat() -> Ident {
    temporary("is_flat", 0)
}

/// The statement, not yet run.
fn statement(graph: &Graph, own: &Statement) -> TokenStream {
    let operand = |&node: &NodeId| match graph.nodes[node] {
        Node::Operand(name, Role::Exponent) => quote!(#Rt::Exponent(#name)),
        Node::Operand(name, Role::Choice) => quote!(#Rt::Choice(#name)),
        Node::Operand(name, _) => name.into_token_stream(),
        _ => {
            let name = temporary("node", node);
            quote!(#Rt::Lent(&#name))
        }
    };
    let mut operands: Vec<TokenStream> = own.operands.iter().map(operand).collect();
    if own.operands.iter().all(|&node| {
        matches!(
            graph.nodes[node],
            Node::Operand(_, Role::Exponent | Role::Choice)
        )
    }) {
        // Nothing else gives it a float type.
        operands.push(quote!(0.0));
    }
    let slot = |node: &NodeId| match own.operands.binary_search(node) {
        Ok(position) => 1 + position,
        Err(_) => 1 + operands.len() + own.steps.partition_point(|step| step < node),
    };
    let steps = own.steps.iter().map(|node| match &graph.nodes[*node] {
        Node::Apply {
            operation,
            power,
            inputs,
        } => operation_step(slot(node), operation, *power, inputs.iter().map(slot)),
        &Node::Literal(double, single) => literal_step(slot(node), double, single),
        Node::Operand(..) => TokenStream::new(),
    });
    let mut steps: Vec<TokenStream> = steps.collect();
    if steps.is_empty() {
        steps.push(operation_step(2, "Identity", None, [1].into_iter()));
    }
    let slots = Literal::usize_unsuffixed(operands.len() + steps.len() + 2);
    let (shape, operands) = (balanced(&steps), balanced(&operands));
    quote!(#Rt::Statement::<#M, _, #shape, #slots, _>::new(#operands))
}
