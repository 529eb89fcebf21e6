//! Declares every name of a deck, and reports those that clash.

use rustc_hash::FxHashMap;

use super::scope::{DeclaredBlock, Definition, Scope};
use super::symbols::{Reference, Symbol, SymbolId, SymbolKind, Target};
use super::{coordinate_system, overrides, unreadable};
use crate::compiler::expr::Builtin;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{blocks, names};
use crate::diagnostic::source::{Sources, Span};
use crate::language::load::loaded_deck::LoadedDeck;
use crate::language::schema::{BlockKind, BlockSchema, FIELDS, ShapeOperation};
use crate::language::syntax::{Binding, Block, Item, ItemKind, Keyword, Name};
use crate::language::wording;
use crate::numerics::grid::CoordinateSystem;

/// Names that no block or Output may take, since every history has a column of that name. A test checks this
/// against the header that a run writes.
const RESERVED_FOR_HISTORY: [&str; 3] = ["step", "time", "energy"];

/// Runs the stage.
pub(crate) fn resolve<'a>(
    deck: &'a LoadedDeck,
    sources: &'a Sources,
    diagnostics: &mut Vec<Diagnostic>,
    references: &mut Vec<Reference>,
) -> Scope<'a> {
    let mut resolver = Resolver { scope: Scope::empty(deck, sources), diagnostics, references };
    unreadable::poison(&mut resolver.scope, resolver.diagnostics);
    resolver.scope.system = coordinate_system::find(&resolver.scope);
    resolver.declare_names();
    overrides::attach(&mut resolver.scope, resolver.diagnostics);
    resolver.scope
}

struct Resolver<'a, 'out> {
    scope: Scope<'a>,
    diagnostics: &'out mut Vec<Diagnostic>,
    references: &'out mut Vec<Reference>,
}

impl<'a> Resolver<'a, '_> {
    fn declare_names(&mut self) {
        for item in self.scope.deck.items() {
            match &item.kind {
                ItemKind::Declaration(declaration) => {
                    let kind = SymbolKind::Declared(declaration.keyword);
                    let parameters = declaration.parameters.iter().flatten();
                    let symbol = Symbol {
                        parameters: parameters.map(|it| it.text.clone()).collect(),
                        ..self.symbol(item, &declaration.name, kind, declaration.value.span)
                    };
                    self.declare(&declaration.name, symbol, Definition::Declaration(declaration));
                }
                ItemKind::Block(block) => self.declare_block(item, block),
                ItemKind::Import(_) | ItemKind::Broken { .. } => {}
            }
        }
        let own = self.scope.symbols.iter().filter(|symbol| !symbol.is_library);
        let clashes: Vec<_> = own.filter_map(|symbol| name_clash(&self.scope, symbol)).collect();
        let refused = clashes.iter().filter(|it| it.is_error()).filter_map(|it| it.span);
        let sources = self.scope.sources;
        self.scope.poisoned.names.extend(refused.map(|span| sources.snippet(span)));
        self.diagnostics.extend(clashes);
    }

    fn declare_block(&mut self, item: &'a Item, syntax: &'a Block) {
        let Some(schema) = BlockSchema::find(&syntax.kind.text) else { return };
        self.references.push(Reference { span: syntax.kind.span, target: Target::Block(schema) });
        let is_table = schema.kind == BlockKind::Table;
        let symbol = syntax.name.as_ref().map(|name| {
            let symbol = self.symbol(item, name, SymbolKind::Block(schema.kind), syntax.body);
            let position = self.scope.blocks.len();
            let definition =
                if is_table { Definition::Table(syntax) } else { Definition::Block(position) };
            self.declare(name, symbol, definition)
        });
        if symbol.is_none() && schema.needs_name() && !syntax.is_incomplete {
            let message = format!("{} block needs a name", wording::with_article(schema.word));
            let error = Diagnostic::new(blocks::MISSING_KEY, syntax.kind.span, message);
            self.diagnostics
                .push(error.hint(format!("write `{} some_name {{ ... }}`", schema.word)));
        }
        if !schema.is_repeatable() {
            self.refuse_indices(schema, syntax);
        }
        let mut indices = FxHashMap::default();
        for Binding { variable, .. } in &syntax.indices {
            let first = indices.insert(&variable.text, variable.span);
            self.diagnostics.extend(first.map(|first| declared_twice(variable, first)));
        }
        if !is_table {
            self.scope.blocks.push(DeclaredBlock { schema, syntax, symbol, span: item.span });
        }
    }

    fn refuse_indices(&mut self, schema: &BlockSchema, block: &'a Block) {
        let Some((first, last)) = block.indices.first().zip(block.indices.last()) else { return };
        let variables = block.indices.iter().map(|index| &index.variable);
        let lost = variables.chain(&block.name).map(|name| name.text.as_str());
        self.scope.poisoned.names.extend(lost);
        let hint = match schema.is_single() {
            true => "a deck has only one; remove the index",
            false => "declare a Table for each file, or one Table of several arguments",
        };
        let message = format!("{} cannot be indexed", wording::with_article(schema.word));
        let span = first.variable.span.to(last.list.span);
        self.diagnostics.push(Diagnostic::new(blocks::NOT_REPEATABLE, span, message).hint(hint));
    }

    fn symbol(&self, item: &Item, name: &Name, kind: SymbolKind, definition: Span) -> Symbol {
        Symbol {
            name: name.text.clone(),
            kind,
            span: name.span,
            item_span: item.span,
            definition,
            doc: item.doc.clone(),
            parameters: Vec::new(),
            is_library: self.scope.deck.module(name.span.file).is_some(),
        }
    }

    fn declare(&mut self, name: &'a Name, symbol: Symbol, definition: Definition<'a>) -> SymbolId {
        let scope = &mut self.scope;
        let (id, kind) = (SymbolId::new(scope.symbols.len()), symbol.kind);
        let names =
            if symbol.is_library { &mut scope.library_names } else { &mut scope.user_names };
        let first = *names.entry((&name.text, kind.namespace())).or_insert(id);
        scope.symbols.push(symbol);
        scope.definitions.push(definition);
        if first != id {
            self.scope.poisoned.names.insert(&name.text);
            self.diagnostics.push(declared_twice(name, self.scope.symbols[first].span));
        } else if !kind.is_callable() && self.is_variable(&name.text) {
            self.scope.poisoned.names.insert(&name.text);
            let what = if name.text == "t" { "the time" } else { "a coordinate" };
            self.diagnostics.push(reserved(&name.text, name.span, what));
        }
        id
    }

    /// Whether this is `t`, a coordinate, or a Cartesian coordinate in a cylindrical deck.
    fn is_variable(&self, name: &str) -> bool {
        let is_radius = name == "r" && self.scope.system == Some(CoordinateSystem::Cylindrical);
        is_radius || matches!(name, "x" | "y" | "z" | "t")
    }
}

/// The error for a block with the name of a result, or the warning for a name that hides another.
fn name_clash(scope: &Scope, Symbol { name, kind, span, .. }: &Symbol) -> Option<Diagnostic> {
    let is_block = matches!(kind, SymbolKind::Block(_)) && !kind.is_callable();
    let hides = |what: &str| {
        Diagnostic::new(names::HIDES_LIBRARY, *span, format!("`{name}` hides {what}"))
            .label("your files use this one")
            .hint("remove it to use that one, or rename it to keep both")
    };
    let is_dumped = is_block || *kind == SymbolKind::Declared(Keyword::Field);
    let is_column = is_block || *kind == SymbolKind::Declared(Keyword::Output);
    if is_dumped && FIELDS.iter().any(|field| field.word == name) {
        Some(reserved(name, *span, "a built-in field"))
    } else if is_column && RESERVED_FOR_HISTORY.contains(&name.as_str()) {
        Some(reserved(name, *span, "a column of the history"))
    } else if let Some(&hidden) = scope.library_names.get(&(name, kind.namespace())) {
        let module = scope.deck.module(scope.symbols[hidden].span.file).map_or("", |it| it.name);
        Some(hides(&format!("the one in the library module `{module}`")))
    } else {
        (kind.is_callable() && is_built_in(name)).then(|| hides("the built-in function"))
    }
}

/// The functions of lists and results do not count. Their names, such as `mean` and `norm`, are
/// common in decks, and give way without a warning.
fn is_built_in(function: &str) -> bool {
    Builtin::named(function).is_some() || ShapeOperation::find(function).is_some()
}

pub(crate) fn declared_twice(name: &Name, first: Span) -> Diagnostic {
    Diagnostic::new(names::DECLARED_TWICE, name.span, format!("`{}` is declared twice", name.text))
        .label("declared again here")
        .also(first, "first declared here")
        .hint("rename or remove one of them")
}

fn reserved(name: &str, span: Span, what: &str) -> Diagnostic {
    let message = format!("`{name}` is {what}, so the name cannot be declared");
    Diagnostic::new(names::RESERVED_NAME, span, message)
        .label("taken by the language")
        .hint(format!("choose another name, such as `{name}0`"))
}
