//! What rustc's command line says about the crate. An editor's process has none, and gets defaults.

use std::path::PathBuf;
use std::sync::LazyLock;

#[derive(Default)]
pub struct Invocation {
    pub root: Option<PathBuf>,
    pub is_2015: bool,
    pub is_doctest: bool,
    /// Each dependency's name and library.
    pub externs: Vec<(String, PathBuf)>,
    /// The lints that `[lints]` or a flag forbids.
    pub forbidden: Vec<String>,
}

pub static INVOCATION: LazyLock<Invocation> = LazyLock::new(|| {
    let arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    Invocation {
        is_doctest: std::env::var_os("UNSTABLE_RUSTDOC_TEST_PATH").is_some(),
        ..Invocation::of(arguments.flat_map(from_file))
    }
});

/// `@file` stands for the lines of that file.
fn from_file(argument: String) -> Vec<String> {
    let text = argument
        .strip_prefix('@')
        .and_then(|file| std::fs::read_to_string(file).ok());
    text.map_or_else(
        || vec![argument],
        |text| text.lines().map(str::to_owned).collect(),
    )
}

impl Invocation {
    fn of(arguments: impl Iterator<Item = String>) -> Self {
        let arguments: Vec<String> = arguments.collect();
        let values = |flag: &'static str| {
            let each = arguments
                .iter()
                .enumerate()
                .filter_map(move |(at, argument)| {
                    argument.strip_prefix(flag).map(|rest| (at, rest))
                });
            each.filter_map(|(at, rest)| match rest {
                "" => arguments.get(at + 1).cloned(),
                joined => Some(joined.trim_start_matches('=').to_owned()),
            })
        };
        if values("--crate-name").next().is_none() {
            return Self::default();
        }
        Self {
            root: arguments
                .iter()
                .find(|argument| argument.ends_with(".rs"))
                .map(PathBuf::from),
            externs: values("--extern")
                .filter_map(|pair| {
                    pair.split_once('=')
                        .map(|(name, path)| (name.into(), path.into()))
                })
                .collect(),
            is_doctest: false,
            is_2015: values("--edition").all(|edition| edition == "2015"),
            forbidden: values("--forbid")
                .chain(values("-F"))
                .map(|lint| lint.replace('-', "_"))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Invocation;

    fn read(line: &str) -> Invocation {
        Invocation::of(line.split(' ').map(str::to_owned))
    }

    #[test]
    fn reads_flags_in_each_spelling() {
        let found =
            read("rustc --crate-name a --edition=2021 src/a.rs --forbid=dead-code -F x -Fy");
        assert_eq!(found.root.unwrap().to_str(), Some("src/a.rs"));
        assert_eq!(found.forbidden, ["dead_code", "x", "y"]);
        assert!(!found.is_2015 && read("rustc --crate-name a a.rs").is_2015);
    }

    #[test]
    fn another_program_tells_nothing() {
        let found = read("editor a.rs");
        assert!(found.root.is_none() && !found.is_2015);
    }
}
