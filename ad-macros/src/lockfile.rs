//! The dependencies that cannot hold annotated items, since they do not depend on the runtime.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

thread_local! {
    static PLAIN: RefCell<(Option<PathBuf>, HashSet<String>)> = RefCell::default();
}

pub fn is_plain_crate(name: &str) -> bool {
    let folder = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    PLAIN.with_borrow_mut(|(known, crates)| {
        if *known != folder {
            let read = |folder: &Path| std::fs::read_to_string(folder.join("Cargo.lock")).ok();
            let text = folder
                .as_deref()
                .and_then(|folder| folder.ancestors().find_map(read));
            (*known, *crates) = (folder, plain_crates(&text.unwrap_or_default()));
        }
        crates.contains(name)
    })
}

fn plain_crates(lockfile: &str) -> HashSet<String> {
    // The first quoted word of an entry is its name; its dependencies are among the others.
    let words = |entry| {
        str::split(entry, '"')
            .skip(1)
            .step_by(2)
            .filter_map(|text| text.split(' ').next())
            .collect()
    };
    let mut plain: Vec<Vec<&str>> = lockfile.split("[[package]]").skip(1).map(words).collect();
    let mut users = vec!["ad-runtime"];
    while let Some(position) = plain
        .iter()
        .position(|words| words.iter().any(|word| users.contains(word)))
    {
        users.push(plain.swap_remove(position)[0]);
    }
    let names = plain.iter().filter_map(|words| words.first());
    names.map(|name| name.replace('-', "_")).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_crate_is_plain_unless_it_reaches_the_runtime() {
        let lockfile = r#"
            [[package]]
            name = "facade"
            dependencies = ["model 0.2.0", "rand-core"]
            [[package]]
            name = "model"
            dependencies = ["ad-runtime"]
            [[package]]
            name = "ad-runtime"
            [[package]]
            name = "rand-core"
        "#;
        assert_eq!(
            super::plain_crates(lockfile),
            ["rand_core".to_owned()].into()
        );
    }
}
