//! Walking patterns.

use syn::{Pat, PatIdent};

pub fn subpatterns(pattern: &Pat) -> Vec<&Pat> {
    match pattern {
        Pat::Ident(pat) => pat.subpat.iter().map(|(_, inner)| &**inner).collect(),
        Pat::Or(pat) => pat.cases.iter().collect(),
        Pat::Paren(pat) => vec![&pat.pat],
        Pat::Reference(pat) => vec![&pat.pat],
        Pat::Type(pat) => vec![&pat.pat],
        Pat::Slice(pat) => pat.elems.iter().collect(),
        Pat::Tuple(pat) => pat.elems.iter().collect(),
        Pat::TupleStruct(pat) => pat.elems.iter().collect(),
        Pat::Struct(pat) => pat.fields.iter().map(|field| &*field.pat).collect(),
        _ => Vec::new(),
    }
}

/// Visits every identifier pattern, whether it binds a variable or names a constant.
pub fn for_each_binding<'a>(pattern: &'a Pat, visit: &mut impl FnMut(&'a PatIdent)) {
    if let Pat::Ident(binding) = pattern {
        visit(binding);
    }
    subpatterns(pattern)
        .into_iter()
        .for_each(|inner| for_each_binding(inner, visit));
}
