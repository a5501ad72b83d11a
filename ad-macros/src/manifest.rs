//! The name under which the user's crate depends on the runtime.

use std::cell::RefCell;
use std::path::Path;

const PACKAGE: &str = "ad-runtime";

thread_local! {
    static FOLDER: RefCell<Option<std::ffi::OsString>> = const { RefCell::new(None) };
    static NAME: RefCell<String> = RefCell::new(PACKAGE.replace('-', "_"));
}

pub fn runtime_name() -> String {
    NAME.with_borrow(String::clone)
}

/// Reads the manifest of the crate being compiled. One process may expand several crates.
pub fn refresh() {
    let folder = std::env::var_os("CARGO_MANIFEST_DIR");
    if FOLDER.replace(folder.clone()) == folder {
        return;
    }
    let name = folder.and_then(|folder| renamed_in(Path::new(&folder)));
    NAME.set(name.as_deref().unwrap_or(PACKAGE).replace('-', "_"));
}

fn renamed_in(folder: &Path) -> Option<String> {
    let read = |folder: &Path| std::fs::read_to_string(folder.join("Cargo.toml")).ok();
    let own = read(folder)?;
    let mut manifests = folder.ancestors().filter_map(read);
    let (name, shared) = manifests.find_map(|text| rename(&text))?;
    // A workspace's rename holds only for the members that inherit it.
    let inherited = || {
        own.lines().any(|line| {
            let rest = line
                .trim()
                .rsplit("dependencies.")
                .next()
                .unwrap_or_default();
            rest.strip_prefix(&name)
                .is_some_and(|rest| rest.contains("workspace") || rest.starts_with(']'))
        })
    };
    let is_own = rename(&own).is_some_and(|(_, shared)| !shared);
    (is_own || shared && inherited()).then_some(name)
}

/// The key of a dependency with `package = "ad-runtime"`, and whether it is the workspace's.
fn rename(manifest: &str) -> Option<(String, bool)> {
    let (mut table, mut open_key) = (String::new(), String::new());
    for line in manifest.lines() {
        let line = line.split('#').next().unwrap_or_default();
        let line = line.replace([' ', '\t', '"', '\''], "");
        if let Some(header) = line.strip_prefix('[') {
            table = header.trim_end_matches(']').to_owned();
            continue;
        }
        let key = line.split(['=', '.']).next().unwrap_or_default();
        if line.contains('{') || line.contains(".package=") {
            key.clone_into(&mut open_key);
        }
        let wanted = format!("package={PACKAGE}");
        if !line.split([',', '{', '}', '.']).any(|part| part == wanted) {
            continue;
        }
        let name = match table.rsplit_once("dependencies.") {
            Some((_, name)) => name.to_owned(),
            None => open_key,
        };
        return Some((name, table.starts_with("workspace")));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::rename;

    #[test]
    fn finds_a_rename_in_each_spelling() {
        for manifest in [
            "[dependencies]\nad = { package = \"ad-runtime\", version = \"0.1\" }",
            "[dev-dependencies]\nad = { path = '../x', package='ad-runtime' } # why",
            "[dependencies.ad]\r\nversion = \"0.1\"\r\npackage = \"ad-runtime\"\r\n",
            "[dependencies]\nad.package = \"ad-runtime\"",
            "[dependencies]\nad = {\n  package = \"ad-runtime\",\n}",
        ] {
            assert_eq!(rename(manifest), Some(("ad".into(), false)), "{manifest}");
        }
        let shared = "[workspace.dependencies]\nad = { package = \"ad-runtime\" }";
        assert_eq!(rename(shared), Some(("ad".into(), true)));
    }

    #[test]
    fn ignores_comments_and_other_packages() {
        let manifest = "[dependencies]\n# ad = { package = \"ad-runtime\" }\n\
                        x = { package = \"ad-runtime-extra\" }\nad-runtime = \"0.1\"";
        assert_eq!(rename(manifest), None);
    }
}
