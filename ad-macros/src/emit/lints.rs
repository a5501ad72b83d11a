//! Keeps lints off generated code: the original already reports all that the user can act on.

use proc_macro2::TokenStream;
use quote::quote;

use crate::survey::Scope;

const GROUPS: [(&str, &str); 2] = [
    (
        "unused",
        "dead_code path_statements redundant_semicolons unreachable_code unreachable_patterns \
         unused_assignments unused_attributes unused_braces unused_doc_comments unused_imports \
         unused_labels unused_macro_rules unused_macros unused_must_use unused_mut unused_parens \
         unused_unsafe unused_variables",
    ),
    (
        "nonstandard_style",
        "non_camel_case_types non_snake_case non_upper_case_globals",
    ),
];

const OTHERS: &str = "deprecated missing_docs unreachable_pub missing_debug_implementations \
    missing_copy_implementations irrefutable_let_patterns non_local_definitions private_interfaces \
    private_bounds unused_qualifications unused_results unused_lifetimes single_use_lifetimes \
    trivial_casts trivial_numeric_casts elided_lifetimes_in_paths let_underscore_drop \
    unconditional_panic arithmetic_overflow unnameable_types variant_size_differences \
    unused_import_braces explicit_outlives_requirements";

const CLIPPY: &str = "clippy::all clippy::pedantic clippy::nursery clippy::restriction";

/// To allow a lint that is forbidden by name is an error, even through its group.
pub fn silence(scope: &Scope) -> TokenStream {
    let forbidden = scope.forbidden_lints();
    let mut lints = vec!["warnings"];
    for (group, members) in GROUPS {
        let is_forbidden = |name: &str| forbidden.iter().any(|lint| lint == name);
        match members.split(' ').any(is_forbidden) {
            // Generated names are exempt from this one anyway.
            _ if group == "nonstandard_style" && is_forbidden(group) => {}
            true => lints.extend(members.split(' ')),
            false => lints.push(group),
        }
    }
    lints.extend(OTHERS.split(' '));
    if !forbidden.iter().any(|lint| lint.starts_with("clippy::")) {
        lints.extend(CLIPPY.split(' '));
    }
    allow(scope, &lints)
}

pub fn allow(scope: &Scope, lints: &[&str]) -> TokenStream {
    let forbidden = scope.forbidden_lints();
    let is_group = |lint: &str| lint == "warnings" || GROUPS.iter().any(|group| group.0 == lint);
    let allowed = lints
        .iter()
        .filter(|lint| is_group(lint) || !forbidden.iter().any(|other| other == *lint));
    let list: TokenStream = allowed
        .copied()
        .collect::<Vec<_>>()
        .join(",")
        .parse()
        .unwrap_or_default();
    // A forbidden group only warns of being overruled.
    quote!(#[allow(forbidden_lint_groups, #list)])
}
