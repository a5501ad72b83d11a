//! The tree of modules and function bodies.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use syn::{Block, ItemMod};

use super::source::read_module;
use super::table::{Definition, Reach, Table};
use super::{Namespace, Origin};
use crate::invocation::INVOCATION;

/// A module or function body, with those around it.
#[derive(Clone, Default)]
pub struct Scope(Rc<Node>);

#[derive(Default)]
struct Node {
    table: Rc<Table>,
    parent: Option<Scope>,
    role: Role,
    /// Where the files of its modules are.
    folder: Option<PathBuf>,
    memo: RefCell<Memo>,
}

/// What was looked up in a module. Globs fan out and form cycles, so each is followed only once.
#[derive(Default)]
pub(super) struct Memo {
    modules: HashMap<String, Option<Scope>>,
    pub glob_sources: Option<Rc<[(Origin, Reach)]>>,
    pub members: [HashMap<String, Option<Origin>>; 2],
    pub generated: Option<Rc<Table>>,
    pub imports_in_force: Option<Rc<[Origin]>>,
}

#[derive(Default)]
pub(super) enum Role {
    #[default]
    File,
    CrateRoot,
    Module(String),
    Body,
}

impl Scope {
    /// Only a crate's root is given its folder.
    pub(super) fn of_file(table: Rc<Table>, folder: Option<&std::path::Path>) -> Self {
        let role = if folder.is_some() {
            Role::CrateRoot
        } else {
            Role::File
        };
        Self(Rc::new(Node {
            table,
            role,
            folder: folder.map(PathBuf::from),
            ..Node::default()
        }))
    }

    fn child(&self, table: Rc<Table>, role: Role) -> Self {
        let folder = match (&role, &self.0.folder) {
            (Role::Module(name), Some(folder)) => Some(folder.join(name.trim_start_matches("r#"))),
            _ => None,
        };
        Self(Rc::new(Node {
            table,
            parent: Some(self.clone()),
            role,
            folder,
            memo: RefCell::default(),
        }))
    }

    pub(super) fn submodule(&self, name: &str) -> Option<Self> {
        if let Some(known) = self.memo().borrow().modules.get(name) {
            return known.clone();
        }
        let table = match self.table().types.get(name)? {
            Definition::Module(table) => Some(Rc::clone(table)),
            Definition::Elsewhere => {
                let read = || read_module(self.0.folder.as_ref()?, name.trim_start_matches("r#"));
                if self.root().is_some_and(|root| root.table().is_dependency) {
                    crate::configure::elsewhere(read)
                } else {
                    read()
                }
            }
            _ => None,
        };
        let module = table.map(|table| self.child(table, Role::Module(name.to_owned())));
        if !self.is_body() {
            self.memo()
                .borrow_mut()
                .modules
                .insert(name.to_owned(), module.clone());
        }
        module
    }

    pub(super) fn block(&self, table: Rc<Table>) -> Self {
        self.child(table, Role::Body)
    }

    pub(super) fn role(&self) -> &Role {
        &self.0.role
    }

    pub(super) fn table(&self) -> &Table {
        &self.0.table
    }

    pub(super) fn shared_table(&self) -> Rc<Table> {
        Rc::clone(&self.0.table)
    }

    pub(super) fn memo(&self) -> &RefCell<Memo> {
        &self.0.memo
    }

    /// Drops what was looked up from here down, which also ends its cycles of references.
    pub(super) fn forget(&self) {
        self.memo()
            .take()
            .modules
            .values()
            .flatten()
            .for_each(Self::forget);
    }

    pub fn inside_body(&self, body: &Block) -> Self {
        let mut table = Table::of_body(body);
        let outermost = Table::of_outermost(body);
        // An item of an inner block hides one from outside in that block only.
        for (names, sure, namespace) in [
            (&mut table.types, &outermost.types, Namespace::Type),
            (&mut table.values, &outermost.values, Namespace::Value),
        ] {
            for (name, definition) in names
                .iter_mut()
                .filter(|(name, _)| !sure.contains_key(*name))
            {
                let hidden = self
                    .lexical()
                    .find_map(|scope| scope.member(name, namespace, super::resolve::MAX_STEPS));
                // The twins of two annotated functions hide each other in the same way.
                let has_twin = matches!(definition, Definition::Function(own) if own.annotated);
                if hidden.is_some_and(|hidden| !(has_twin && hidden.annotated() == Some(true))) {
                    *definition = Definition::Uncertain;
                }
            }
        }
        self.block(table.into())
    }

    /// The inside of a module that the attribute covers.
    pub fn inside_module(&self, module: &ItemMod) -> Self {
        let name = module.ident.to_string();
        self.submodule(&name).unwrap_or_else(|| {
            let mut table = Table::of(module.content.iter().flat_map(|content| &content.1), true);
            table.forbidden = crate::options::forbidden_lints(&module.attrs);
            self.child(table.into(), Role::Module(name))
        })
    }

    pub(super) fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.0.parent.as_ref())
    }

    /// Whether it is known to be a module, and not a body.
    pub fn is_module(&self) -> bool {
        !self.is_body() && !self.table().items.is_empty()
    }

    pub(super) fn is_body(&self) -> bool {
        matches!(self.0.role, Role::Body)
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0.table, &other.0.table)
    }

    /// The scopes whose names are visible here, innermost first.
    pub(super) fn lexical(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| {
            scope.0.parent.as_ref().filter(|_| scope.is_body())
        })
    }

    /// Whether a name written in `other` can be written here as it stands.
    pub fn sees(&self, other: &Self) -> bool {
        self.lexical().any(|scope| scope.is(other))
    }

    pub(super) fn enclosing_module(&self) -> &Self {
        self.lexical().last().unwrap_or(self)
    }

    pub(super) fn parent_module(&self) -> Option<&Self> {
        self.enclosing_module()
            .0
            .parent
            .as_ref()
            .map(Self::enclosing_module)
    }

    pub(super) fn root(&self) -> Option<&Self> {
        self.ancestors()
            .find(|scope| matches!(scope.0.role, Role::CrateRoot))
    }

    /// Whether code here may use what is private to `other`.
    fn is_within(&self, other: &Self) -> bool {
        self.ancestors()
            .any(|scope| scope.is(other.enclosing_module()))
    }

    /// Whether `user` may name an item that is declared here with this reach.
    pub(super) fn admits(&self, reach: Reach, user: &Self) -> bool {
        match reach {
            Reach::Module => user.is_within(self),
            Reach::Parent => self
                .parent_module()
                .is_some_and(|parent| user.is_within(parent)),
            Reach::Crate | Reach::Everyone => true,
        }
    }

    pub fn forbidden_lints(&self) -> Vec<String> {
        let mut lints = INVOCATION.forbidden.clone();
        for scope in self.ancestors() {
            lints.extend_from_slice(&scope.table().forbidden);
            if let (Role::Module(name), Some(parent)) = (scope.role(), &scope.0.parent) {
                lints.extend(
                    parent
                        .table()
                        .forbidden_within
                        .get(name)
                        .into_iter()
                        .flatten()
                        .cloned(),
                );
            }
        }
        lints
    }
}
