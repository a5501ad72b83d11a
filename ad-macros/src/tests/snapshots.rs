//! The twins of the functions in `snapshots/*.rs`. `SNAPSHOTS=overwrite` renews the `.twin` files.

use std::fs;
use std::path::Path;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit::Visit;

use crate::emit::expand;

/// The generated functions of these names, without the path of the runtime.
fn twins(file: &Path, names: &[&str]) -> String {
    struct Calls<'a>(Vec<syn::Item>, &'a [&'a str]);
    impl Visit<'_> for Calls<'_> {
        fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
            if self.1.iter().any(|name| function.sig.ident == name) {
                let text = function
                    .to_token_stream()
                    .to_string()
                    .replace(":: ad_runtime :: __private ::", "");
                self.0
                    .push(syn::parse_str(&text.replace("use prelude :: * ;", "")).unwrap());
            }
        }
    }
    let mut source = syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap();
    let mut calls = Calls(Vec::new(), names);
    for item in source
        .items
        .iter()
        .filter(|item| crate::syntax::mentions(item, &|word| word == "differentiate"))
    {
        let expanded = expand(TokenStream::new(), item.to_token_stream(), Some(file));
        calls.visit_file(&syn::parse2(expanded).unwrap());
    }
    (source.items, source.attrs) = (calls.0, Vec::new());
    prettyplease::unparse(&source)
}

fn check(name: &str) -> String {
    check_functions(name, &["call"])
}

fn check_functions(name: &str, functions: &[&str]) -> String {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("snapshots/{name}.rs"));
    let (actual, snapshot) = (twins(&file, functions), file.with_extension("twin"));
    if std::env::var_os("SNAPSHOTS").is_some_and(|mode| mode == "overwrite") {
        fs::write(&snapshot, &actual).unwrap();
    }
    assert_eq!(
        actual,
        fs::read_to_string(snapshot).unwrap().replace('\r', "")
    );
    actual
}

#[test]
fn copies_moves_and_last_uses_are_explicit() {
    let twin = check("lifetimes");
    for expected in [
        "let mut copy = copy_index(&a);",
        "let pair = [b, copy];",
        "free_index(a);",
    ] {
        assert!(twin.contains(expected), "no `{expected}` in {twin}");
    }
}

#[test]
fn lets_and_branches_fuse_into_one_statement() {
    let twin = check("fusion");
    assert_eq!(twin.matches("Statement::<").count(), 1);
    assert_eq!(twin.matches("Lent(&w[k])").count(), 1);
}

#[test]
fn compiled_code_saves_what_is_overwritten_or_dear() {
    let code = check_functions("compiled", &["forward", "reverse"]);
    assert_eq!(code.matches("__slots.put(").count(), 1);
    assert_eq!(code.matches("::operate::<").count(), 1);
    assert_eq!(code.matches(", restoring ").count(), 1);
}

#[test]
fn passive_code_stays_as_written() {
    let twin = check("passive");
    assert!(twin.contains("let t = (i as f64) * step;"), "{twin}");
}
