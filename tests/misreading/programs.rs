//! The programs of the corpus and of `tests/programs`, each inside its decoy.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use syn::visit_mut::VisitMut;

/// Each `.rs` file in these has a point `X` and an annotated `f`.
const FOLDERS: [&str; 5] = [
    "main/corpus/functions",
    "main/corpus/types",
    "programs/fields",
    "programs/idioms",
    "programs/names",
];

pub struct Program {
    pub name: String,
    /// The root of a crate, which exits with success if the gradient is right.
    pub root: String,
    /// Goes before that, where a lie can lead to it.
    pub decoy: String,
    /// Its other files, by their paths from the root's folder.
    pub files: Vec<(PathBuf, String)>,
}

pub fn all() -> &'static [Program] {
    static ALL: LazyLock<Vec<Program>> = LazyLock::new(|| {
        let tests = tests_folder();
        let entries = FOLDERS
            .iter()
            .flat_map(|folder| fs::read_dir(tests.join(folder)).unwrap());
        let mut files: Vec<PathBuf> = entries
            .map(|entry| entry.unwrap().path())
            .filter(|path| path.is_file())
            .collect();
        files.sort();
        files.iter().map(|file| Program::of_file(file)).collect()
    });
    &ALL
}

fn tests_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

impl Program {
    fn of_file(file: &Path) -> Self {
        Self {
            name: file.file_stem().unwrap().to_string_lossy().into_owned(),
            root: format!("#[path = {file:?}] mod real;\n{}", main("real")),
            decoy: decoy(&fs::read_to_string(file).unwrap()),
            files: Vec::new(),
        }
    }

    /// A crate that has namesakes enough of its own.
    pub fn of_crate(name: String, items: &str, files: Vec<(PathBuf, String)>) -> Self {
        Self {
            name,
            root: format!("{items}{}", main("crate")),
            decoy: String::new(),
            files,
        }
    }
}

/// Checks the `f` of a module.
fn main(module: &str) -> String {
    let differences = tests_folder().join("../src/differences.rs");
    format!(
        r#"#[path = {differences:?}] mod differences;

        fn main() {{
            let (value, gradient) = {module}::f_grad({module}::X);
            assert_eq!(value.to_bits(), {module}::f({module}::X).to_bits(), "value {{value}}");
            differences::assert_close("gradient", &gradient, &differences::gradient({module}::f, {module}::X), 1e-6);
        }}"#
    )
}

/// The same items, whose functions give other results.
fn decoy(source: &str) -> String {
    struct OtherNumbers;
    impl VisitMut for OtherNumbers {
        fn visit_lit_float_mut(&mut self, literal: &mut syn::LitFloat) {
            let other = literal.base10_parse::<f64>().unwrap() * 1.25 + 0.125;
            *literal =
                syn::LitFloat::new(&format!("{other:?}{}", literal.suffix()), literal.span());
        }

        fn visit_token_stream_mut(&mut self, tokens: &mut proc_macro2::TokenStream) {
            use proc_macro2::{Group, TokenTree};
            let each = std::mem::take(tokens).into_iter().map(|token| match token {
                TokenTree::Group(group) => {
                    let mut inside = group.stream();
                    self.visit_token_stream_mut(&mut inside);
                    Group::new(group.delimiter(), inside).into()
                }
                other => {
                    syn::parse2(other.clone().into()).map_or(other, |mut literal: syn::LitFloat| {
                        self.visit_lit_float_mut(&mut literal);
                        literal.token().into()
                    })
                }
            });
            *tokens = each.collect();
        }
    }
    let mut file = syn::parse_file(source).unwrap();
    OtherNumbers.visit_file_mut(&mut file);
    quote::quote!(#file).to_string()
}
