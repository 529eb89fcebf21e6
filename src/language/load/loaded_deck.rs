//! Reads a deck's file, follows its imports, and parses them all.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::{CONSTANTS, MODULES, Module};
use super::overrides::Override;
use crate::diagnostic::codes::{names, text};
use crate::diagnostic::source::{FileId, LoadError, MAX_TEXT_BYTES, Sources, Span};
use crate::diagnostic::{Diagnostic, nearest};
use crate::language::foreign_words::{self, Role};
use crate::language::syntax::{
    self, Declaration, EarlierParse, Expr, File, Import, Item, ItemKind, Keyword, Name,
};
use crate::language::units::always_joins;
use crate::language::wording;

const MAX_IMPORT_DEPTH: usize = 256;

/// Reads a deck's own file.
pub(crate) fn read(path: &Path) -> Result<(Sources, FileId), Diagnostic> {
    let mut sources = Sources::default();
    let root = sources.load(path).map_err(|error| {
        Diagnostic::unplaced(
            text::UNREADABLE_FILE,
            format!("cannot read `{}`: {error}", path.display()),
        )
    })?;
    Ok((sources, root))
}

pub(crate) struct ParsedOverride {
    pub name: String,
    pub value: Expr,
}

pub(crate) struct ParsedFile {
    pub id: FileId,
    pub tree: File,
    /// `None` for the user's own files.
    pub module: Option<&'static Module>,
}

/// What each file of a deck was before an edit.
pub(crate) type EarlierParses = FxHashMap<FileId, EarlierParse>;

struct ItemPosition {
    file: usize,
    item: usize,
}

#[derive(Default)]
pub(crate) struct LoadedDeck {
    pub files: Vec<ParsedFile>,
    /// Every item, with the items of an imported file directly after its `Import`.
    order: Vec<ItemPosition>,
    pub overrides: Vec<ParsedOverride>,
    /// The factor of `--refine`.
    pub refinement: f64,
    /// An import failed, so a missing name or block is not a further error.
    pub is_partial: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// The library modules among `files`. Every use of a name searches this, so it is kept short.
    library: Vec<(FileId, &'static Module)>,
    /// The texts that come from command-line options.
    options: Vec<FileId>,
    /// The values of Parameters that were followed by `in SI`.
    si_values: Vec<FileId>,
    seen: FxHashSet<FileId>,
    text_bytes: usize,
    earlier: EarlierParses,
}

impl LoadedDeck {
    /// Loads a deck with no overrides, and takes what it can from `earlier`.
    pub fn reload(sources: &mut Sources, root: FileId, earlier: EarlierParses) -> Self {
        let mut deck = Self { refinement: 1.0, earlier, ..Self::default() };
        deck.add_module(sources, &CONSTANTS, 0);
        deck.add_file(sources, root, None, 0);
        deck
    }

    pub fn load(sources: &mut Sources, root: FileId, overrides: &[Override]) -> Self {
        let mut deck = Self::reload(sources, root, EarlierParses::default());
        for Override { name, expression } in overrides {
            // With no separator in the label, a file that the value names is looked for in the
            // working directory.
            let label = format!("--set {}", name.replace(['/', '\\'], " "));
            let in_si = expression.trim_end().strip_suffix(" in SI");
            let file = sources.add(label, in_si.unwrap_or(expression));
            deck.si_values.extend(in_si.map(|_| file));
            let value = deck.parse_option(sources, file);
            deck.overrides.push(ParsedOverride { name: name.clone(), value });
        }
        deck
    }

    pub fn parse_expression(&mut self, sources: &Sources, file: FileId) -> Expr {
        syntax::parse_expression(file, sources.text(file), &always_joins, &mut self.diagnostics)
    }

    /// Parses the value of a command-line option, whose mistakes are wrong usage.
    pub fn parse_option(&mut self, sources: &Sources, file: FileId) -> Expr {
        self.options.push(file);
        self.parse_expression(sources, file)
    }

    /// Declares an Output whose formula comes from a command-line option. Its name need not be one
    /// that a deck could write.
    pub fn add_output(&mut self, name: String, value: Expr) {
        let span = value.span;
        let (keyword, name) = (Keyword::Output, Name { text: name, span });
        let output = Declaration { keyword, name, parameters: None, annotation: None, value };
        let item =
            Item { span, doc: None, kind: ItemKind::Declaration(output), has_mistake: false };
        let tree = File { items: vec![item], comments: Vec::new() };
        self.options.push(span.file);
        self.order.push(ItemPosition { file: self.files.len(), item: 0 });
        self.files.push(ParsedFile { id: span.file, tree, module: None });
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.order.iter().map(|&ItemPosition { file, item }| &self.files[file].tree.items[item])
    }

    /// The library module that this file is.
    pub fn module(&self, file: FileId) -> Option<&'static Module> {
        self.library.iter().find(|(id, _)| *id == file).map(|&(_, module)| module)
    }

    pub fn is_override(&self, file: FileId) -> bool {
        self.options.contains(&file)
    }

    pub fn is_in_si(&self, file: FileId) -> bool {
        self.si_values.contains(&file)
    }

    fn add_file(
        &mut self,
        sources: &mut Sources,
        id: FileId,
        module: Option<&'static Module>,
        depth: usize,
    ) {
        self.seen.insert(id);
        self.text_bytes += if module.is_none() { sources.text(id).len() } else { 0 };
        let earlier = self.earlier.remove(&id).unwrap_or_default();
        let tree =
            syntax::reparse(id, sources.text(id), earlier, &always_joins, &mut self.diagnostics);
        let number = self.files.len();
        self.files.push(ParsedFile { id, tree, module });
        for item in 0..self.files[number].tree.items.len() {
            self.order.push(ItemPosition { file: number, item });
            let ItemKind::Import(import) = &self.files[number].tree.items[item].kind else {
                continue;
            };
            let imported = match import.clone() {
                Import::Module(name) => self.import_module(sources, &name, depth + 1),
                Import::File(name) => self.import_file(sources, &name, depth + 1),
            };
            if let Err(error) = imported {
                self.diagnostics.push(error);
                self.is_partial = true;
            }
        }
    }

    fn add_module(&mut self, sources: &mut Sources, module: &'static Module, depth: usize) {
        let id = sources.add(module.path(), module.text);
        self.library.push((id, module));
        self.add_file(sources, id, Some(module), depth);
    }

    fn import_module(&mut self, sources: &mut Sources, name: &Name, depth: usize) -> ImportResult {
        let module = Module::find(&name.text).ok_or_else(|| unknown_module(sources, name))?;
        let is_loaded = self.library.iter().any(|(_, loaded)| loaded.name == module.name);
        if !is_loaded && !module.is_always_loaded() {
            self.add_module(sources, module, depth);
        }
        Ok(())
    }

    fn import_file(&mut self, sources: &mut Sources, name: &Name, depth: usize) -> ImportResult {
        let path = sources.resolve(name.span.file, &name.text);
        let id = sources.load(&path).map_err(|reason| {
            let message = format!("cannot read `{}`: {reason}", path.display());
            let error = Diagnostic::new(text::UNREADABLE_FILE, name.span, message);
            match Module::find(&name.text) {
                Some(module) => error
                    .hint(format!("a library module takes no quotes: `Import {}`", module.name))
                    .fix(name.span, module.name),
                None if matches!(reason, LoadError::Binary) => error.hint(
                    "`Import` takes a deck; read data with `stl { filename = ... }` or a Table",
                ),
                None => error.hint("a file is looked for beside the file that imports it"),
            }
        })?;
        if self.seen.contains(&id) {
            return Ok(());
        }
        if depth > MAX_IMPORT_DEPTH {
            return Err(too_large(name.span, format!("{MAX_IMPORT_DEPTH} levels of imports")));
        }
        if self.text_bytes + sources.text(id).len() > MAX_TEXT_BYTES {
            return Err(too_large(name.span, format!("{} MiB of text", MAX_TEXT_BYTES >> 20)));
        }
        self.add_file(sources, id, None, depth);
        Ok(())
    }
}

type ImportResult = Result<(), Diagnostic>;

fn too_large(span: Span, limit: String) -> Diagnostic {
    let message = format!("this import takes the deck past the limit of {limit}");
    Diagnostic::new(names::TOO_LARGE, span, message)
}

fn unknown_module(sources: &Sources, name: &Name) -> Diagnostic {
    let message = format!("the library has no module `{}`", name.text);
    let error = Diagnostic::new(names::UNKNOWN_MODULE, name.span, message);
    let modules = || MODULES.iter().map(|module| module.name);
    let as_file = format!("{}.vsd", name.text);
    if sources.resolve(name.span.file, &as_file).exists() {
        let hint = format!("a file's name goes in quotes: `Import \"{as_file}\"`");
        return error.hint(hint).fix(name.span, format!("\"{as_file}\""));
    }
    match nearest(&name.text, modules()) {
        None if let Some(foreign) = foreign_words::find(Role::Module, &name.text) => {
            foreign.hint(error)
        }
        Some(near) => wording::suggest(error, name.span, &name.text, near),
        None => error.hint(format!("its modules are {}", wording::words(modules()))),
    }
}
