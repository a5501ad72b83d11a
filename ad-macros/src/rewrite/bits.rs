//! `x.to_bits() >> 52` and `x.to_bits() & SIGN`, which read no more than sign and exponent.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::{BinOp, Lit};

use super::{atom, Rewriter, Want};
use crate::analyse::Callee;
use crate::body::{Expr, Node, Statement, VarId};
use crate::names::{code, Rt, M};

/// The float whose bits the expression is.
fn source<'e>(expr: &'e Expr, rewriter: &Rewriter) -> Option<&'e Expr> {
    let float = match &expr.node {
        Node::Method(call) if call.name == "to_bits" => &*call.receiver,
        Node::Call(function, arguments) => match rewriter.kinds.callee(function) {
            Callee::Float(name) if name == "to_bits" => arguments.first()?,
            _ => return None,
        },
        _ => return None,
    };
    (rewriter.activity.is_traced(float) && rewriter.kinds.of(float).may_be_scalar())
        .then_some(float)
}

/// The operands of `word >> amount` or `word & mask`, unless a literal shows that the mantissa of
/// either float type is read.
fn extraction(expr: &Expr) -> Option<(&Expr, &BinOp, &Expr)> {
    let Node::Binary(operator, word, other) = &expr.node else {
        return None;
    };
    let literal = match &other.node {
        Node::Literal(Lit::Int(int)) => int.base10_parse::<u64>().ok(),
        _ => None,
    };
    let may_be_free = match operator {
        BinOp::Shr(_) => literal.is_none_or(|amount| amount >= 23),
        BinOp::BitAnd(_) => literal.is_none_or(|mask| mask.trailing_zeros() >= 23),
        _ => false,
    };
    let is_repeatable = !other.any(&|part| {
        !matches!(
            part.node,
            Node::Literal(_) | Node::Path(_) | Node::Binary(..) | Node::Not(_) | Node::Cast(..)
        )
    });
    (may_be_free && is_repeatable).then_some((word, operator, other))
}

impl<'a> Rewriter<'a> {
    pub(super) fn bit_field(&mut self, expr: &'a Expr) -> Option<TokenStream> {
        let (word, operator, other) = extraction(expr)?;
        let float = match word.variable() {
            Some(variable) if self.bit_sources.contains(&variable) => word,
            _ => source(word, self)?,
        };
        let (place, other) = (
            atom(self.place(float)),
            atom(self.expr(other, Want::Natural)),
        );
        let place = if self.kinds.of(float).is_scalar() && !self.kinds.of(float).is_float() {
            code!(float.span=> *#place)
        } else {
            place
        };
        let bits = code!(float.span=> #Rt::Bits::<#M, _>(&#place));
        let extract = code!(float.span=> |__word| __word #operator #other);
        Some(quote_spanned!(float.span=> #bits.__read(#extract)))
    }

    /// `let bits = x.to_bits();` keeps the float instead, if only such fields are read from it.
    pub(super) fn bits_let(&mut self, statement: &'a Statement) -> Option<TokenStream> {
        let Statement::Let {
            pattern,
            value: Some(value),
            otherwise: None,
        } = statement
        else {
            return None;
        };
        let (variable, float): (VarId, _) = (pattern.sole_variable()?, source(value, self)?);
        let mut extractions = 0;
        self.body.block.walk(&mut |expr| {
            extractions += usize::from(
                extraction(expr).is_some_and(|found| found.0.variable() == Some(variable)),
            );
        });
        (extractions == self.liveness.uses(variable).len()).then_some(())?;
        self.bit_sources.insert(variable);
        let (name, place) = (
            &self.body.variables[variable].ident,
            atom(self.place(float)),
        );
        Some(code!(float.span=> let #name = #place.clone();))
    }
}
