//! The tree of modules and function bodies.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use syn::{Block, ItemMod};

use super::identity::Identity;
use super::modules::Location;
use super::table::{Reach, Table};
use super::Origin;
use crate::invocation::INVOCATION;

/// A module or function body, with those around it, and the number of an item in it if one is meant.
#[derive(Clone, Default)]
pub struct Scope(Rc<Node>, Option<usize>);

#[derive(Default)]
struct Node {
    table: Rc<Table>,
    parent: Option<Scope>,
    role: Role,
    location: Location,
    memo: RefCell<Memo>,
}

/// What was looked up in a module. Globs fan out and form cycles, so each is followed only once.
#[derive(Default)]
pub(super) struct Memo {
    pub modules: HashMap<String, Option<Scope>>,
    pub glob_sources: Option<Rc<[(Origin, Reach)]>>,
    pub members: [HashMap<String, Option<Origin>>; 3],
    pub imports_in_force: Option<Rc<[Origin]>>,
}

#[derive(Clone, Default)]
pub(super) enum Role {
    #[default]
    File,
    CrateRoot,
    Module(String),
    Body,
}

impl Scope {
    /// A file whose place in its crate is not known.
    pub(super) fn of_file(table: Rc<Table>, file: Option<&Path>) -> Self {
        Self::completed(table, None, Role::File, Location::within(file))
    }

    pub(super) fn of_root(table: Rc<Table>, file: &Path) -> Self {
        Self::completed(table, None, Role::CrateRoot, Location::beside(file))
    }

    pub(super) fn module(&self, table: Rc<Table>, name: &str, location: Location) -> Self {
        Self::completed(table, Some(self), Role::Module(name.to_owned()), location)
    }

    pub(super) fn block(&self, table: Rc<Table>) -> Self {
        Self::new(table, Some(self), Role::Body, Location::within(self.file()))
    }

    fn new(table: Rc<Table>, parent: Option<&Self>, role: Role, location: Location) -> Self {
        let node = Node {
            table,
            parent: parent.cloned(),
            role,
            location,
            memo: RefCell::default(),
        };
        Self(Rc::new(node), None)
    }

    /// A module, with the items that its macros write.
    fn completed(table: Rc<Table>, parent: Option<&Self>, role: Role, location: Location) -> Self {
        let written = Self::new(table, parent, role.clone(), location.clone());
        let generated = (!written.is_in_dependency()).then(|| written.with_generated_items());
        // What was looked up so far is dropped, since it may lack modules that were still being read.
        written.forget();
        let table = generated
            .flatten()
            .map_or_else(|| written.shared_table(), Rc::new);
        Self::new(table, parent, role, location)
    }

    pub fn at(&self, position: Option<usize>) -> Self {
        Self(Rc::clone(&self.0), position)
    }

    /// This scope as one of its items sees it.
    pub fn at_item(&self, item: &syn::Item) -> Self {
        let identity = Identity::of(quote::ToTokens::to_token_stream(item));
        let mut sites = self
            .table()
            .sites
            .iter()
            .filter(|site| !site.is_member && site.identity == identity);
        let position = sites.next().filter(|_| sites.next().is_none());
        self.at(position.map(|site| site.position))
    }

    pub(super) fn position(&self) -> Option<usize> {
        self.1
    }

    pub(super) fn location(&self) -> &Location {
        &self.0.location
    }

    pub(super) fn file(&self) -> Option<&Path> {
        self.0.location.file.as_deref()
    }

    pub fn is_in_dependency(&self) -> bool {
        let roots = self
            .root()
            .and_then(Self::file)
            .zip(INVOCATION.root.as_deref());
        roots.is_some_and(|(own, compiled)| own != compiled)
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

    /// The inside of a block of an annotated body, as the first of its statements sees it.
    pub fn inside_block(&self, block: &Block) -> Option<Self> {
        let items = crate::syntax::items_of(block);
        (!items.is_empty()).then(|| self.block(Table::of(items, false).into()).at(Some(0)))
    }

    /// The inside of a module that the attribute covers.
    pub fn inside_module(&self, module: &ItemMod) -> Self {
        let name = module.ident.to_string();
        self.submodule(&name).unwrap_or_else(|| {
            let mut table = Table::of(module.content.iter().flat_map(|content| &content.1), true);
            table.forbidden = crate::options::forbidden_lints(&module.attrs);
            self.module(table.into(), &name, Location::within(self.file()))
        })
    }

    pub(super) fn ancestors(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |scope| scope.0.parent.as_ref())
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
