//! Follows `mod` items to their files, as rustc does.

use std::path::{Path, PathBuf};

use super::files;
use super::macros::ModulePath;
use super::scope::Role;
use super::table::Definition;
use super::Scope;

/// Modules can include each other in code that does not compile.
const MAX_DEPTH: usize = 32;

/// Where a module's text is, and the files of those that it declares.
#[derive(Clone, Default)]
pub(super) struct Location {
    pub file: Option<PathBuf>,
    folder: Option<PathBuf>,
    /// What `#[path]` is relative to.
    base: Option<PathBuf>,
}

impl Location {
    /// A file that keeps its modules beside it.
    pub fn beside(file: &Path) -> Self {
        let folder = file.parent().map(Path::to_owned);
        Self {
            file: Some(file.to_owned()),
            base: folder.clone(),
            folder,
        }
    }

    /// A place in a file from which no modules are followed.
    pub fn within(file: Option<&Path>) -> Self {
        Self {
            file: file.map(Path::to_owned),
            ..Self::default()
        }
    }

    pub fn inline(&self, name: &str, path: Option<&String>) -> Self {
        let folder = match path {
            Some(path) => self.base.as_ref().map(|base| base.join(path)),
            None => self
                .folder
                .as_ref()
                .map(|folder| folder.join(name.trim_start_matches("r#"))),
        };
        Self {
            file: self.file.clone(),
            base: folder.clone(),
            folder,
        }
    }

    fn outlined(&self, name: &str, path: Option<&String>) -> Option<Self> {
        if let Some(path) = path {
            return Some(Self::beside(&self.base.as_ref()?.join(path)));
        }
        let folder = self.inline(name, None).folder?;
        let named = folder.with_extension("rs");
        Some(match named.is_file() {
            true => Self {
                folder: Some(folder),
                ..Self::beside(&named)
            },
            false => Self::beside(&folder.join("mod.rs")),
        })
    }
}

impl Scope {
    pub(super) fn submodule(&self, name: &str) -> Option<Self> {
        let memo = |module: Option<Self>| {
            self.memo()
                .borrow_mut()
                .modules
                .insert(name.to_owned(), module)
        };
        if let Some(known) = self.memo().borrow().modules.get(name) {
            return known.clone();
        }
        // Its macros may ask for it while it is being read.
        memo(None);
        let module = match self.is_in_dependency() {
            true => crate::configure::elsewhere(|| self.read_module(name)),
            false => self.read_module(name),
        };
        match self.is_body() {
            true => self.memo().borrow_mut().modules.remove(name),
            false => memo(module.clone()),
        };
        module
    }

    fn read_module(&self, name: &str) -> Option<Self> {
        let (position, path) = self.table().modules.get(name)?;
        let (table, location) = match self.table().types.get(name)? {
            Definition::Module(table) => {
                (table.clone(), self.location().inline(name, path.as_ref()))
            }
            Definition::Elsewhere if self.ancestors().count() < MAX_DEPTH => {
                let location = self.location().outlined(name, path.as_ref())?;
                (files::read(location.file.as_ref()?)?, location)
            }
            _ => return None,
        };
        Some(self.at(Some(*position)).module(table, name, location))
    }

    fn module_file(&self, name: &str) -> Option<PathBuf> {
        let (_, path) = self.table().modules.get(name)?;
        matches!(self.table().types.get(name)?, Definition::Elsewhere).then_some(())?;
        self.location().outlined(name, path.as_ref())?.file
    }

    pub(super) fn module_file_opens_macros(&self, name: &str) -> bool {
        self.module_file(name)
            .is_some_and(|file| files::opens_macros(&file))
    }

    /// The one module from here down whose text is that file. rustc spells its path as we do.
    pub(super) fn module_in(&self, file: &Path) -> Option<Self> {
        let mut found = Vec::new();
        self.collect_modules_in(file, false, &mut found);
        if found.is_empty() {
            self.collect_modules_in(file, true, &mut found);
        }
        found.pop().filter(|_| found.is_empty())
    }

    /// Unless it `reads_all`, it leaves out the modules whose names lead elsewhere.
    fn collect_modules_in(&self, file: &Path, reads_all: bool, found: &mut Vec<Self>) {
        if self.file() == Some(file) {
            return found.push(self.clone());
        }
        for (name, (_, path)) in &self.table().modules {
            let folder = self.location().inline(name, None).folder;
            let is_on_the_way =
                folder.is_some_and(|folder| file.with_extension("").starts_with(folder));
            let is_inline = matches!(self.table().types.get(name), Some(Definition::Module(_)));
            if reads_all || is_on_the_way || is_inline || path.is_some() {
                let module = self.submodule(name);
                module
                    .iter()
                    .for_each(|module| module.collect_modules_in(file, reads_all, found));
            }
        }
    }

    /// The modules around this point: those of its own file, or else all.
    pub fn module_path(&self, is_in_file: bool) -> Option<ModulePath> {
        let pairs = self.ancestors().zip(self.ancestors().skip(1));
        let pairs = pairs.take_while(|(_, parent)| !is_in_file || parent.file() == self.file());
        let names = pairs.filter_map(|(scope, _)| match scope.role() {
            Role::Module(name) => Some(name.clone()),
            _ => None,
        });
        let mut names: Vec<String> = names.collect();
        names.reverse();
        let is_whole = self
            .root()
            .is_some_and(|root| !is_in_file || root.file() == self.file());
        self.file().map(|_| ModulePath { names, is_whole })
    }
}
