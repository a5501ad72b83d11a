//! Patterns, with other names for their variables.

use proc_macro2::Ident;
use syn::visit_mut::VisitMut;
use syn::Pat;

use crate::body::Pattern;

/// Changes each variable of a pattern.
struct Variables<'p, F>(&'p Pattern, F);

impl<F: FnMut(&mut Pat, usize)> VisitMut for Variables<'_, F> {
    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        field.colon_token.get_or_insert_default();
        self.visit_pat_mut(&mut field.pat);
    }

    fn visit_pat_mut(&mut self, pat: &mut Pat) {
        syn::visit_mut::visit_pat_mut(self, pat);
        if let Pat::Ident(own) = pat {
            let position = self
                .0
                .bindings
                .iter()
                .position(|binding| binding.0 == own.ident);
            position
                .into_iter()
                .for_each(|position| self.1(pat, position));
        }
    }
}

/// The pattern with these names for its variables.
pub fn renamed(pattern: &Pattern, names: &[Ident]) -> Pat {
    let mut syntax = pattern.syntax.clone();
    let rename = |pat: &mut Pat, position: usize| {
        if let Pat::Ident(own) = pat {
            own.ident = names[position].clone();
        }
    };
    Variables(pattern, rename).visit_pat_mut(&mut syntax);
    syntax
}

/// A part of a pattern that matches the same, and binds nothing.
pub fn without_variables(pattern: &Pattern, part: &Pat) -> Pat {
    let mut part = part.clone();
    let erase = |pat: &mut Pat, _| {
        if let Pat::Ident(own) = pat {
            *pat = own
                .subpat
                .take()
                .map_or(syn::parse_quote!(_), |(_, inner)| *inner);
        }
    };
    Variables(pattern, erase).visit_pat_mut(&mut part);
    part
}
