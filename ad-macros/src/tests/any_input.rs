//! Whatever the expander is given, it does not panic, and its output starts with the original.

use std::fs;
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::ToTokens;

use crate::emit::expand;

/// Words and literals, whatever the attributes and punctuation: syn splits `t.0.1` anew.
fn words(tokens: TokenStream) -> String {
    let mut words = String::new();
    crate::survey::collect_words(tokens, &mut |word| {
        words += &(word.trim_end_matches('.').replace('.', " ") + " ")
    });
    words
}

/// What is wrong with the expansion, if anything.
fn fault(options: &TokenStream, item: &TokenStream, file: Option<&Path>) -> Option<String> {
    let Ok(output) = catch_unwind(AssertUnwindSafe(|| {
        expand(options.clone(), item.clone(), file)
    })) else {
        return Some("a panic".into());
    };
    // A module's items get their twins beside them, and a `static` moves out of its function.
    let is_changed = matches!(syn::parse2(item.clone()), Ok(syn::Item::Mod(_)))
        || crate::syntax::mentions(item, &|word| word == "static");
    (!is_changed && !words(output).starts_with(&words(item.clone()))).then(|| "no original".into())
}

fn rust_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.is_dir() {
            rust_files(&path, files);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
}

/// The sources of this crate's dependencies, or of the downloaded crates that `AD_EXPAND_CRATES` lists.
fn downloaded_sources() -> Vec<PathBuf> {
    let wanted =
        std::env::var("AD_EXPAND_CRATES").unwrap_or_else(|_| "proc-macro2 prettyplease".into());
    let home = std::env::var_os("CARGO_HOME").map_or_else(
        || std::env::home_dir().unwrap().join(".cargo"),
        PathBuf::from,
    );
    let mut files = Vec::new();
    for registry in fs::read_dir(home.join("registry/src")).unwrap() {
        for folder in fs::read_dir(registry.unwrap().path())
            .unwrap()
            .map(|entry| entry.unwrap())
        {
            let name = folder.file_name().into_string().unwrap();
            if name
                .rsplit_once('-')
                .is_some_and(|(name, _)| wanted.split(' ').any(|wanted| wanted == name))
            {
                rust_files(&folder.path().join("src"), &mut files);
            }
        }
    }
    files
}

#[test]
fn every_item_of_other_crates_expands_to_rust() {
    let (mut count, mut faults) = (0, Vec::new());
    for file in downloaded_sources() {
        let Ok(source) = syn::parse_file(&fs::read_to_string(&file).unwrap()) else {
            continue;
        };
        for item in source.items.iter().map(ToTokens::to_token_stream) {
            count += 1;
            let found = fault(&TokenStream::new(), &item, Some(&file)).or_else(|| {
                let output = expand(TokenStream::new(), item.clone(), Some(&file));
                syn::parse2::<syn::File>(output)
                    .err()
                    .map(|error| error.to_string())
            });
            faults.extend(
                found.map(|found| format!("{found} in {}: {:.120}", file.display(), words(item))),
            );
        }
    }
    println!("{count} items");
    assert!(count > 200, "only {count} items found");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }
}

/// Drops, repeats or replaces one token at some depth, as happens while typing.
fn mutate(tokens: TokenStream, spare: &[TokenTree], random: &mut Random) -> TokenStream {
    let mut tokens: Vec<TokenTree> = tokens.into_iter().collect();
    if tokens.is_empty() {
        return spare[random.below(spare.len())].clone().into();
    }
    let groups: Vec<usize> = (0..tokens.len())
        .filter(|&at| matches!(tokens[at], TokenTree::Group(_)))
        .collect();
    let descends = !groups.is_empty() && random.below(4) > 0;
    let at = if descends {
        groups[random.below(groups.len())]
    } else {
        random.below(tokens.len())
    };
    match (&tokens[at], random.below(4)) {
        (TokenTree::Group(group), _) if descends => {
            tokens[at] =
                Group::new(group.delimiter(), mutate(group.stream(), spare, random)).into();
        }
        (_, 0) => drop(tokens.remove(at)),
        (token, 1) => tokens.insert(at, token.clone()),
        _ => tokens[at] = spare[random.below(spare.len())].clone(),
    }
    tokens.into_iter().collect()
}

fn spare_tokens() -> Vec<TokenTree> {
    let spare = "x self Self f64 mut ref _ 0 1.5 \"primal\" () [] {} & * + - = , . : ; < > ? ! detach dyn impl powi fold r#in";
    spare.parse::<TokenStream>().unwrap().into_iter().collect()
}

fn rounds() -> usize {
    std::env::var("AD_FUZZ_ROUNDS").map_or(6, |rounds| rounds.parse().unwrap())
}

/// The survey reads the file, so there the file is what must be mangled.
#[test]
fn mangled_files_keep_their_originals() {
    let (spare, mut random, mut count) = (spare_tokens(), Random(1), 0);
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    for name in [
        "src/workloads/euler.rs",
        "src/workloads/nbody.rs",
        "tests/main/calls/matrices.rs",
    ] {
        let source: TokenStream = fs::read_to_string(root.join(name))
            .unwrap()
            .parse()
            .unwrap();
        let mangled = std::iter::repeat_with(|| {
            syn::parse2::<syn::File>(mutate(source.clone(), &spare, &mut random))
        });
        for mangled in mangled.flatten().take(2 * rounds()) {
            count += 1;
            let file =
                std::env::temp_dir().join(format!("ad-mangled-{}-{count}.rs", std::process::id()));
            fs::write(&file, mangled.to_token_stream().to_string()).unwrap();
            for item in mangled.items.iter().map(ToTokens::to_token_stream) {
                assert_eq!(
                    fault(&TokenStream::new(), &item, Some(&file)),
                    None,
                    "in {}: {item}",
                    file.display()
                );
            }
            fs::remove_file(file).unwrap();
        }
    }
}

#[test]
fn mangled_options_and_items_keep_the_original() {
    let spare = spare_tokens();
    let options = [
        "",
        "vjp, jvp, jacobian, hessian, hvp, record",
        "manager = \"reuse\", tape = \"primal\"",
        "checkpoint",
        "preaccumulate",
        "custom_vjp = a::b",
    ];
    let mut files = Vec::new();
    rust_files(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/programs"),
        &mut files,
    );
    files.sort();
    let mut random = Random(1);
    for file in files {
        for item in syn::parse_file(&fs::read_to_string(&file).unwrap())
            .unwrap()
            .items
        {
            for round in 0..rounds() {
                let mut options: TokenStream =
                    options[random.below(options.len())].parse().unwrap();
                let mut item = item.to_token_stream();
                match round % 6 {
                    0 => {}
                    1 => options = mutate(options, &spare, &mut random),
                    _ => item = mutate(item, &spare, &mut random),
                }
                assert_eq!(
                    fault(&options, &item, Some(&file)),
                    None,
                    "#[differentiate({options})] {item}"
                );
            }
        }
    }
}
