//! The names that a deck declares and never uses.
//!
//! The checker passes over values that follow from a mistake, so its references are not enough to
//! tell. Uses are therefore also read off the syntax tree.

use rustc_hash::FxHashSet;

use super::Analysis;
use crate::diagnostic::source::Span;
use crate::language::is_unit;
use crate::language::library::Module;
use crate::language::schema::{BlockKind, BlockSchema};
use crate::language::symbols::{Namespace, Symbol, SymbolKind, Target, with_ids};
use crate::language::syntax::{Declaration, Expr, ExprKind, Import, Item, ItemKind, Keyword, Name};

pub(crate) struct UnusedName {
    pub span: Span,
    pub message: String,
}

type Uses<'a> = FxHashSet<(&'a str, Namespace)>;

impl Analysis {
    /// At most `limit` of them. There are none while a syntax error or a failed Import may hide a use.
    pub fn unused_names(&self, limit: usize) -> Vec<UnusedName> {
        let is_broken = |it: &Item| it.has_mistake || matches!(it.kind, ItemKind::Broken { .. });
        if self.lacks_an_import() || self.user_items().any(is_broken) {
            return Vec::new();
        }
        let mut unused = Vec::new();
        if self.user_items().any(makes_a_deck) {
            let (symbols, modules) = (self.unreferenced_symbols(), self.imported_modules());
            let uses = self.uses_of(symbols.iter().chain(modules.iter().flat_map(|it| &it.1)));
            let is_used = |it: &&Symbol| uses.contains(&(&*it.name, it.kind.namespace()));
            let modules = modules.iter().filter(|(_, symbols)| !symbols.iter().any(is_used));
            unused.extend(modules.map(|(name, _)| UnusedName {
                span: name.span,
                message: format!("nothing from `{}` is used", name.text),
            }));
            let symbols = symbols.iter().filter(|symbol| !is_used(symbol));
            unused.extend(symbols.take(limit).map(|symbol| never_used(&symbol.name, symbol.span)));
        }
        let arguments = self.user_items().flat_map(unused_arguments);
        unused.extend(arguments.take(limit).map(|name| never_used(&name.text, name.span)));
        unused.sort_by_key(|name| name.span);
        unused.truncate(limit);
        unused
    }

    /// Only those of the deck's own file count, since other decks may use those of an imported one.
    fn unreferenced_symbols(&self) -> Vec<&Symbol> {
        let mut is_referenced = vec![false; self.checked.symbols.len()];
        for reference in &self.checked.references {
            if let Target::Symbol(id) = reference.target {
                is_referenced[id.index()] = true;
            }
        }
        let unreferenced = with_ids(&self.checked.symbols).filter(|(id, symbol)| {
            !is_referenced[id.index()] && symbol.span.file == self.root && needs_a_use(symbol)
        });
        unreferenced.map(|(_, symbol)| symbol).collect()
    }

    /// The library's Imports in the deck's own file, each with the symbols that it gives.
    fn imported_modules(&self) -> Vec<(&Name, Vec<&Symbol>)> {
        let imports = self.items(self.root).iter().filter_map(|item| {
            let ItemKind::Import(Import::Module(name)) = &item.kind else { return None };
            let module = Module::find(&name.text).filter(|module| !module.is_always_loaded())?;
            let file = self.checked.files.iter().find(|file| file.module == Some(module))?;
            let gives_more =
                file.tree.items.iter().any(|it| matches!(it.kind, ItemKind::Import(_)));
            let library = self.checked.symbols.iter().filter(|it| it.span.file == file.id);
            (!gives_more).then(|| (name, library.collect()))
        });
        imports.collect()
    }

    /// Those of the `symbols` whose names stand in a formula of the user's files.
    fn uses_of<'a>(&'a self, symbols: impl Iterator<Item = &'a &'a Symbol>) -> Uses<'a> {
        let wanted: Uses = symbols.map(|it| (&*it.name, it.kind.namespace())).collect();
        let mut uses = Uses::default();
        for item in self.user_items().take_while(|_| !wanted.is_empty()) {
            let (arguments, formulas) = match &item.kind {
                ItemKind::Declaration(it) => (it.parameters.as_deref(), vec![&it.value]),
                ItemKind::Block(block) => (None, block.formulas().collect()),
                _ => continue,
            };
            let is_argument =
                |name: &str| arguments.is_some_and(|it| it.iter().any(|it| it.text == name));
            for_each_name(formulas, |name, namespace| {
                if wanted.contains(&(name, namespace))
                    && (namespace == Namespace::Functions || !is_argument(name))
                {
                    uses.insert((name, namespace));
                }
            });
        }
        uses
    }
}

fn never_used(name: &str, span: Span) -> UnusedName {
    UnusedName { span, message: format!("`{name}` is never used") }
}

/// Without a Grid or a result, a file is taken for a library, whose names are there for other decks.
fn makes_a_deck(item: &Item) -> bool {
    match &item.kind {
        ItemKind::Block(block) => {
            BlockSchema::find(&block.kind.text).is_some_and(|it| it.kind == BlockKind::Grid)
        }
        ItemKind::Declaration(it) => matches!(it.keyword, Keyword::Output | Keyword::Field),
        _ => false,
    }
}

/// Outputs, Fields and the blocks of a simulation have an effect of their own.
fn needs_a_use(Symbol { kind, name, .. }: &Symbol) -> bool {
    let is_declaration = matches!(kind, SymbolKind::Declared(_)) && !kind.is_declared_result();
    (is_declaration || kind.is_callable()) && !is_unused_on_purpose(name)
}

fn is_unused_on_purpose(name: &str) -> bool {
    name.starts_with('_')
}

fn unused_arguments(item: &Item) -> Vec<&Name> {
    let ItemKind::Declaration(Declaration { parameters: Some(arguments), value, .. }) = &item.kind
    else {
        return Vec::new();
    };
    let mut used = FxHashSet::default();
    for_each_name(vec![value], |name, _| {
        used.insert(name);
    });
    let is_unused = |it: &&Name| !used.contains(&*it.text) && !is_unused_on_purpose(&it.text);
    arguments.iter().filter(is_unused).collect()
}

/// Visits each word of the formulas that may be a declared name.
fn for_each_name<'a>(mut pending: Vec<&'a Expr>, mut visit: impl FnMut(&'a str, Namespace)) {
    while let Some(formula) = pending.pop() {
        match &formula.kind {
            ExprKind::Name(name) => visit(name, Namespace::Values),
            ExprKind::Call { function, .. } => visit(&function.text, Namespace::Functions),
            // `2 gap` is a mistake, but one that shows a use.
            ExprKind::Quantity { unit, .. } => {
                let words = unit.factors.iter().map(|factor| &*factor.word.text);
                words.filter(|it| !is_unit(it)).for_each(|it| visit(it, Namespace::Values));
            }
            _ => {}
        }
        formula.push_parts(&mut pending);
    }
}
