//! The library's modules, and the names of those that a deck has yet to import.

use super::expected::Expected;
use super::offer::Completion;
use super::request::Request;
use super::symbol_facts::Sort;
use crate::diagnostic::source::{Sources, Span};
use crate::editor::analysis::Analysis;
use crate::editor::analysis::word::WordMeaning;
use crate::language::library::{MODULES, Module};
use crate::language::symbols::{Target, with_ids};
use crate::language::syntax::{Import, ItemKind};

thread_local! {
    /// A deck that imports every module, and so knows their names, values and help.
    static WHOLE_LIBRARY: Analysis = {
        let imports = optional_modules().map(|module| format!("Import {}\n", module.name));
        let mut sources = Sources::default();
        let root = sources.add("library.vsd", imports.collect::<String>());
        Analysis::new(sources, root)
    };
}

fn optional_modules() -> impl Iterator<Item = &'static Module> {
    MODULES.iter().filter(|module| !module.is_always_loaded())
}

impl Request<'_> {
    /// The modules that this file does not import elsewhere.
    pub(super) fn modules(&self) -> Vec<Completion> {
        let is_imported = |module: &Module| {
            self.deck.items(self.cursor.file).iter().any(|item| {
                matches!(&item.kind, ItemKind::Import(Import::Module(name))
                    if name.text == module.name && !self.is_at_cursor(name.span))
            })
        };
        let missing = optional_modules().filter(|module| !is_imported(module));
        missing.map(|module| self.deck.offer(module.name, WordMeaning::Module(module))).collect()
    }

    /// The library holds only constant numbers and functions of numbers, which any formula may use.
    pub(super) fn importable_names(&self, expected: &Expected) -> Vec<Completion> {
        if !expected.takes(Sort::Number) {
            return Vec::new();
        }
        let place = self.place_for_import();
        let line_break = if self.cursor.text.contains("\r\n") { "\r\n" } else { "\n" };
        WHOLE_LIBRARY.with(|library| {
            let new_names = with_ids(&library.checked.symbols).filter(|(_, symbol)| {
                let is_callable = symbol.kind.is_callable();
                !self.visible.declares(&symbol.name, is_callable)
                    && (is_callable || !self.is_local(&symbol.name))
            });
            let offers = new_names.filter_map(|(id, symbol)| {
                let file = library.checked.files.iter().find(|file| file.id == symbol.span.file)?;
                let import = Some((place, format!("Import {}{line_break}", file.module?.name)));
                Some(Completion {
                    import,
                    ..library.offer_target(&symbol.name, Target::Symbol(id))
                })
            });
            offers.collect()
        })
    }

    /// The line after the Imports with which the file starts, or else after its leading comments.
    fn place_for_import(&self) -> Span {
        let (file, text) = (self.cursor.file, self.cursor.text);
        let items = self.deck.items(file);
        let imports = items.iter().take_while(|it| matches!(it.kind, ItemKind::Import(_))).count();
        let next_item = items.get(imports).map_or(0, |item| item.span.range().start);
        let after = match items[..imports].last() {
            Some(import) => Some(import.span.range().end),
            None => end_of_header(&text[..next_item]),
        };
        let next_line = |from: usize| text[from..].find('\n').map(|length| from + length + 1);
        let offset = after.and_then(next_line).map_or(next_item, |line| line.min(next_item));
        Span::new(file, offset..offset)
    }
}

/// An offset in the last line of the comments that head a file, given the text before its first
/// item. Where a blank line divides them, the rest document that item, and stay with it.
fn end_of_header(comments: &str) -> Option<usize> {
    let (mut offset, mut last_comment, mut before_blank) = (0, None, None);
    for line in comments.split_inclusive('\n') {
        if line.contains('#') {
            last_comment = Some(offset);
        } else if line.ends_with('\n') {
            before_blank = last_comment;
        }
        offset += line.len();
    }
    before_blank.or(last_comment)
}
