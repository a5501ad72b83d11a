//! Draws whole crates, whose modules give the same few names to different items and import each
//! other's in every way. Each item has a number of its own, so that taking another changes the value.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::programs::Program;

const MODULES: usize = 9;
const FUNCTIONS: [&str; 3] = ["flux", "rate", "line"];
const CONSTANTS: [&str; 2] = ["GAIN", "TAU"];
const STRUCT: &str = "Spring";
const TRAIT: &str = "Scaled";
const OFF: &str = "#[cfg(target_os = \"none\")]";
const ON: &str = "#[cfg(not(target_os = \"none\"))]";

/// What a name means in a module.
#[derive(Clone, Copy)]
struct Binding {
    /// Items are numbered as they are drawn. `None` if globs make the name ambiguous.
    item: Option<usize>,
    /// The module outside of which it is private, if there is one.
    private_to: Option<usize>,
    hides_glob: bool,
}

#[derive(Default)]
struct Module {
    path: String,
    /// Itself, and those around it.
    lineage: Vec<usize>,
    names: BTreeMap<&'static str, Binding>,
}

struct Generator {
    rng: Rng,
    modules: Vec<Module>,
    items: usize,
    /// The name that the module being drawn imports, and so cannot declare.
    imported: Option<&'static str>,
    files: Vec<(PathBuf, String)>,
}

pub fn program(seed: u64) -> Program {
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        modules: Vec::new(),
        items: 0,
        imported: None,
        files: Vec::new(),
    };
    let weigh = generator.weighing_macro();
    let items = generator.module(None, Path::new(""), Path::new(""));
    let uses =
        (0..generator.modules.len()).flat_map(|module| generator.uses(module, 0, usize::MAX, true));
    let terms: Vec<String> = uses.collect();
    let source = format!(
        "macro_rules! written {{ ($($item:tt)*) => {{ $($item)* }} }}\n{weigh}{items}\
         pub const X: &[f64] = &[0.7, -0.4];\n\
         #[ad_runtime::differentiate]\npub fn f(x: &[f64]) -> f64 {{\n    let v = x[0] * x[1];\n    x[0] + {}\n}}\n",
        terms.join("\n        + ")
    );
    Program::of_crate(format!("crate_{seed}"), &source, generator.files)
}

impl Generator {
    fn number(&mut self) -> String {
        format!("{:?}", 0.5 + f64::from(self.rng.u16(..1024)) / 1024.0)
    }

    fn weighing_macro(&mut self) -> String {
        format!(
            "macro_rules! weigh {{ ($v:expr) => {{{{ let v = $v; {} * v * v }}}} }}\n",
            self.number()
        )
    }

    fn is_visible(&self, binding: &Binding, from: usize) -> bool {
        binding
            .private_to
            .is_none_or(|owner| self.modules[from].lineage.contains(&owner))
    }

    /// The items of a new module. `folder` is for its modules' files, and `base` for their `#[path]`.
    fn module(&mut self, parent: Option<usize>, folder: &Path, base: &Path) -> String {
        let own = self.modules.len();
        let (path, mut lineage) = parent.map_or(("crate".into(), Vec::new()), |parent| {
            let outer = &self.modules[parent];
            (format!("{}::m{own}", outer.path), outer.lineage.clone())
        });
        lineage.push(own);
        self.modules.push(Module {
            path,
            lineage,
            ..Module::default()
        });

        let mut text = self.globs(own) + &self.imports(own);
        text += &self.declarations(own);
        while self.modules.len() < MODULES && (parent.is_none() || self.rng.bool()) {
            text += &self.submodule(own, folder, base);
        }
        if self.rng.u8(..3) == 0 {
            text += &self.weighing_macro();
        }
        text
    }

    fn submodule(&mut self, parent: usize, folder: &Path, base: &Path) -> String {
        let name = format!("m{}", self.modules.len());
        let opened = if self.rng.u8(..3) == 0 {
            "#[macro_use] "
        } else {
            ""
        };
        let (own, mut attribute) = (folder.join(&name), String::new());
        let (file, folder) = match self.rng.u8(..4) {
            0 => {
                return format!(
                    "{opened}pub mod {name} {{\n{}}}\n",
                    self.module(Some(parent), &own, &own)
                );
            }
            1 => (own.with_extension("rs"), own),
            2 => (own.join("mod.rs"), own),
            _ => {
                // The file that its name suggests is not compiled.
                let stale = format!("pub const GAIN: f64 = 0.0;\n{}", self.weighing_macro());
                self.files.push((own.with_extension("rs"), stale));
                attribute = format!("#[path = \"moved_{name}/text.rs\"] ");
                let moved = base.join(format!("moved_{name}"));
                (moved.join("text.rs"), moved)
            }
        };
        let text = self.module(Some(parent), &folder, file.parent().unwrap());
        self.files.push((file, text));
        format!("{opened}{attribute}pub mod {name};\n")
    }

    /// `pub` or nothing, and the module to which that confines an item.
    fn visibility(&mut self, own: usize) -> (&'static str, Option<usize>) {
        if self.rng.u8(..3) == 0 {
            ("", Some(own))
        } else {
            ("pub ", None)
        }
    }

    fn globs(&mut self, own: usize) -> String {
        let mut text = String::new();
        for _ in 0..self.rng.usize(..=own.min(2)) {
            let (source, (keyword, limit)) = (self.rng.usize(..own), self.visibility(own));
            let is_off = self.rng.u8(..4) == 0;
            text += &format!(
                "{} {keyword}use {}::*;\n",
                if is_off { OFF } else { ON },
                self.modules[source].path
            );
            for (name, binding) in self.modules[source].names.clone() {
                if !is_off && binding.hides_glob && !self.is_visible(&binding, own) {
                    // Until an attribute on the item has run, rustc passes on what it hides.
                    self.bind(own, name, None, None);
                }
                if is_off || !self.is_visible(&binding, own) {
                    continue;
                }
                let mut brought = Binding {
                    private_to: limit.or(binding.private_to),
                    ..binding
                };
                if let Some(known) = self.modules[own].names.get(name)
                    && (known.item, known.private_to) != (brought.item, brought.private_to)
                {
                    (brought.item, brought.private_to) = (None, None);
                }

                self.modules[own].names.insert(name, brought);
            }
        }
        text
    }

    /// The names that `module` has and `from` can use, for items drawn before `before`.
    fn usable(&self, module: usize, from: usize, before: usize) -> Vec<(&'static str, Binding)> {
        let names = self.modules[module]
            .names
            .iter()
            .map(|(name, binding)| (*name, *binding));
        names
            .filter(|(_, binding)| {
                binding.item.is_some_and(|item| item < before) && self.is_visible(binding, from)
            })
            .collect()
    }

    /// A name that some earlier module has. rustc imports no annotated item that hides a glob's.
    fn importable(&mut self, own: usize) -> Option<(String, &'static str, Binding)> {
        let source = self.rng.usize(..own.max(1));
        let mut names = self.usable(source, own, usize::MAX);
        names.retain(|(_, binding)| source != own && !binding.hides_glob);
        let (name, binding) = self.rng.choice(names)?;
        Some((
            format!("{}::{name}", self.modules[source].path),
            name,
            binding,
        ))
    }

    fn bind(
        &mut self,
        own: usize,
        name: &'static str,
        item: Option<usize>,
        private_to: Option<usize>,
    ) {
        let names = &mut self.modules[own].names;
        let hides_glob = names.contains_key(name);
        names.insert(
            name,
            Binding {
                item,
                private_to,
                hides_glob,
            },
        );
    }

    fn imports(&mut self, own: usize) -> String {
        let Some((path, name, binding)) = self.importable(own) else {
            return String::new();
        };
        let (keyword, limit) = match binding.private_to {
            Some(_) => ("", Some(own)),
            None => self.visibility(own),
        };
        let alias = if FUNCTIONS.contains(&name) {
            FUNCTIONS[self.rng.usize(..FUNCTIONS.len())]
        } else {
            name
        };
        self.bind(own, alias, binding.item, limit);
        self.imported = Some(alias);
        format!("{keyword}use {path} as {alias};\n")
    }

    fn declarations(&mut self, own: usize) -> String {
        let imported = self.imported.take();
        let mut names: Vec<&str> = [&CONSTANTS[..], &[STRUCT, TRAIT], &FUNCTIONS].concat();
        names.retain(|name| Some(*name) != imported && self.rng.u8(..5) < 2);
        let mut declared = Vec::new();
        for name in names {
            let (keyword, limit) = self.visibility(own);
            self.bind(own, name, Some(self.items), limit);
            declared.push((name, keyword, self.items));
            self.items += 1;
        }
        let each = declared.into_iter().map(|(name, keyword, item)| {
            let text = self.declaration(own, name, keyword, item);
            match self.rng.u8(..6) {
                0 => format!("written! {{\n{text}}}\n"),
                1 => format!(
                    "{OFF} {}{text}",
                    self.declaration(own, name, keyword, 0)
                        .replace("\n#[ad", &format!("\n{OFF} #[ad"))
                ),
                2 => self.weighing_macro() + &text,
                _ => text,
            }
        });
        each.collect()
    }

    fn declaration(&mut self, own: usize, name: &str, keyword: &str, item: usize) -> String {
        let (number, annotated) = (self.number(), "#[ad_runtime::differentiate]");
        match name {
            STRUCT => format!(
                "{annotated} {keyword}struct {name}(pub f64);\n\
                 {annotated} impl {name} {{ pub fn new(v: f64) -> Self {{ Self({number} + v) }} pub fn energy(&self) -> f64 {{ {number} * self.0 }} }}\n"
            ),
            TRAIT => format!(
                "{annotated} {keyword}trait {name} {{ fn scaled(self) -> f64; }}\n\
                 {annotated} impl {name} for f64 {{ fn scaled(self) -> f64 {{ {number} * self }} }}\n"
            ),
            _ if CONSTANTS.contains(&name) => format!("{keyword}const {name}: f64 = {number};\n"),
            _ => format!(
                "{annotated} {keyword}fn {name}(v: f64) -> f64 {{ {} }}\n",
                self.body(own, item)
            ),
        }
    }

    fn body(&mut self, own: usize, item: usize) -> String {
        let mut terms = self.uses(own, own, item, false);
        self.rng.shuffle(&mut terms);
        terms.truncate(3);
        terms.push(format!("weigh!({} * v)", self.number()));
        if let Some((path, name, _)) = self.importable(own).filter(|found| found.1 != TRAIT) {
            terms.push(format!("{{ use {path}; {} }}", term("", name)));
        }
        if self.rng.bool() {
            let (factor, local) = (self.number(), self.number());
            terms.push(format!("{{ const GAIN: f64 = {local}; fn rate(v: f64) -> f64 {{ {factor} * GAIN * v }} rate(v) }}"));
        }
        format!("0.3 * (v + {}).sin()", terms.join(" + "))
    }

    /// A term for each name of `module`, by its path or else bare.
    fn uses(&self, module: usize, from: usize, before: usize, by_path: bool) -> Vec<String> {
        let prefix = if by_path {
            format!("{}::", self.modules[module].path)
        } else {
            String::new()
        };
        let names = self.usable(module, from, before).into_iter();
        // Whether a hidden trait is still in scope is a finer point than is modelled here.
        let names =
            names.filter(|(name, binding)| *name != TRAIT || by_path || !binding.hides_glob);
        names.map(|(name, _)| term(&prefix, name)).collect()
    }
}

fn term(prefix: &str, name: &str) -> String {
    match name {
        STRUCT => format!("{prefix}{name}::new(v).energy()"),
        TRAIT if prefix.is_empty() => "v.scaled()".to_owned(),
        TRAIT => format!("{prefix}{name}::scaled(v)"),
        _ if CONSTANTS.contains(&name) => format!("{prefix}{name} * v"),
        _ => format!("{prefix}{name}(v)"),
    }
}
