//! The answer to each request.

use std::collections::{BTreeMap, BTreeSet};

use lsp_server::ErrorCode;
use lsp_types::{Location, Position, Range, ReferenceContext, TextDocumentSyncKind, TextEdit};
use serde::Deserialize;
use serde_json::{Value, json};

use super::categories::{Presentation, TOKEN_TYPES};
use super::query::{Parameters, Query};
use super::workspace::{FileInDeck, Workspace};
use super::{assistance, convert, diagnostics};
use crate::diagnostic::source::{FileId, Span};
use crate::diagnostic::{Diagnostic, Fix, excerpt};
use crate::editor::analysis::{Analysis, Category, OutlineEntry};

pub(super) struct RequestError {
    pub code: ErrorCode,
    pub message: String,
}

type Reply = Result<Option<Value>, RequestError>;

const EVERY_REFERENCE: ReferenceContext = ReferenceContext { include_declaration: true };

pub(super) fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {
            "openClose": true,
            "change": TextDocumentSyncKind::INCREMENTAL,
            "save": true,
        },
        "hoverProvider": true,
        "completionProvider": assistance::completion_options(),
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "semanticTokensProvider": {
            "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": ["readonly"] },
            "full": true,
        },
        "documentFormattingProvider": true,
        "inlayHintProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
    })
}

pub(super) fn answer(workspace: &Workspace, method: &str, parameters: Value) -> Reply {
    let handler: fn(&Query) -> Reply = match method {
        "textDocument/hover" => |query| Ok(query.hover()),
        "textDocument/completion" => |query| Ok(Some(query.completions())),
        "textDocument/signatureHelp" => |query| Ok(query.signature()),
        "textDocument/definition" => |query| Ok(query.definition()),
        "textDocument/references" => |query| Ok(Some(query.references())),
        "textDocument/prepareRename" => |query| query.prepare_rename(),
        "textDocument/rename" => |query| query.rename(),
        "textDocument/documentSymbol" => |query| Ok(Some(query.symbols())),
        "textDocument/semanticTokens/full" => |query| Ok(Some(query.semantic_tokens())),
        "textDocument/formatting" => |query| Ok(query.formatting()),
        "textDocument/inlayHint" => |query| Ok(Some(query.inlay_hints())),
        "textDocument/codeAction" => |query| Ok(Some(query.quick_fixes())),
        _ => {
            let message = format!("there is no method {method}");
            return Err(RequestError { code: ErrorCode::MethodNotFound, message });
        }
    };
    let parameters: Parameters = serde_json::from_value(parameters).map_err(|error| {
        RequestError { code: ErrorCode::InvalidParams, message: error.to_string() }
    })?;
    let path = convert::path_of(&parameters.text_document.uri);
    let Some(FileInDeck { analysis, file, .. }) = workspace.decks_with(&path).next() else {
        return Ok(None);
    };
    let (text, lines) = (analysis.sources.text(file), analysis.sources.lines(file));
    let offset = |position| convert::offset(text, lines, position);
    let range = parameters.range.map_or(0..text.len(), |at| offset(at.start)..offset(at.end));
    let selection = Span::new(file, range);
    let offset = offset(parameters.position);
    handler(&Query { workspace, analysis, path: path.clone(), file, offset, selection, parameters })
}

struct DeclarationSite<'a> {
    deck: &'a Analysis,
    file: FileId,
    offset: usize,
}

impl Query<'_> {
    fn definition(&self) -> Option<Value> {
        let span = self.analysis.definition(self.file, self.offset)?;
        let sources = &self.analysis.sources;
        let location = self.workspace.location(sources, span);
        Some(json!(location.or_else(|| self.workspace.library_location(sources, span))?))
    }

    /// The declaration of the name under the cursor, in each open deck that holds it.
    fn declaration_sites(&self) -> Vec<DeclarationSite<'_>> {
        let declared = (self.analysis.definition(self.file, self.offset)).and_then(|span| {
            Some((self.analysis.sources.identity_of(span.file)?, span.start as usize))
        });
        let (path, offset) = declared.unwrap_or((&self.path, self.offset));
        let site =
            |FileInDeck { analysis, file, .. }| DeclarationSite { deck: analysis, file, offset };
        self.workspace.decks_with(path).map(site).collect()
    }

    fn locations(&self, context: ReferenceContext) -> Vec<Location> {
        let mut seen = BTreeSet::new();
        let mut locations = Vec::new();
        for DeclarationSite { deck, file, offset } in self.declaration_sites() {
            let left_out = deck.definition(file, offset).filter(|_| !context.include_declaration);
            let spans = deck.references(file, offset).into_iter().filter(|&span| {
                Some(span) != left_out
                    && seen.insert((deck.sources.identity_of(span.file), span.start))
            });
            locations.extend(spans.filter_map(|span| self.workspace.location(&deck.sources, span)));
        }
        locations
    }

    fn references(&self) -> Value {
        let context = ReferenceContext::deserialize(&self.parameters.context);
        json!(self.locations(context.unwrap_or(EVERY_REFERENCE)))
    }

    fn prepare_rename(&self) -> Reply {
        let span = self.analysis.renamable(self.file, self.offset).map_err(request_failed)?;
        Ok(Some(json!(self.range(span))))
    }

    fn rename(&self) -> Reply {
        let name = &self.parameters.new_name;
        self.prepare_rename()?;
        for DeclarationSite { deck, file, offset } in self.declaration_sites() {
            deck.check_rename(file, offset, name).map_err(request_failed)?;
        }
        let edits =
            self.locations(EVERY_REFERENCE).into_iter().map(|location| (location, name.clone()));
        Ok(Some(workspace_edit(edits)))
    }

    fn symbols(&self) -> Value {
        self.analysis.outline(self.file).iter().map(|entry| self.symbol(entry)).collect()
    }

    fn symbol(&self, entry: &OutlineEntry) -> Value {
        json!({
            "name": entry.name.text,
            "detail": entry.detail,
            "kind": Presentation::of(entry.category).symbol,
            "range": self.range(entry.span),
            "selectionRange": self.range(entry.name.span),
            "children": entry.children.iter().map(|child| self.symbol(child)).collect::<Value>(),
        })
    }

    /// Five numbers for each word, with its position relative to the word before.
    fn semantic_tokens(&self) -> Value {
        let mut previous = Position::default();
        let mut data = Vec::new();
        for (span, category) in self.analysis.categories(self.file) {
            let Range { start, end } = self.range(span);
            let from = if start.line == previous.line { previous.character } else { 0 };
            data.extend([
                start.line - previous.line,
                start.character - from,
                end.character - start.character,
                Presentation::of(category).token_type_index(),
                u32::from(category == Category::Constant),
            ]);
            previous = start;
        }
        json!({ "data": data })
    }

    fn formatting(&self) -> Option<Value> {
        let text = self.analysis.sources.text(self.file);
        let formatted = self.analysis.format(self.file)?;
        let whole = self.range(Span::new(self.file, 0..text.len()));
        Some(json!(Vec::from_iter((formatted != text).then(|| TextEdit::new(whole, formatted)))))
    }

    fn quick_fixes(&self) -> Value {
        let is_here = |found: &&Diagnostic| found.span.is_some_and(|span| self.is_selected(span));
        let here = self.analysis.diagnostics().iter().filter(is_here);
        here.flat_map(|found| found.fixes.iter().filter_map(|fix| self.quick_fix(found, fix)))
            .collect()
    }

    fn quick_fix(&self, diagnostic: &Diagnostic, fix: &Fix) -> Option<Value> {
        let sources = &self.analysis.sources;
        let [old, new] =
            [sources.snippet(fix.span), &fix.replacement].map(|text| excerpt(text.trim()));
        let title = match (old.is_empty(), new.is_empty()) {
            (true, _) => format!("Insert `{new}`"),
            (_, true) => format!("Remove `{old}`"),
            _ => format!("Replace `{old}` with `{new}`"),
        };
        let location = self.workspace.location(sources, fix.span)?;
        Some(json!({
            "title": title,
            "kind": "quickfix",
            "diagnostics": [diagnostics::to_protocol(self.workspace, sources, diagnostic)],
            "isPreferred": diagnostic.prefers(fix),
            "edit": workspace_edit([(location, fix.replacement.clone())]),
        }))
    }
}

fn request_failed(message: String) -> RequestError {
    RequestError { code: ErrorCode::RequestFailed, message }
}

fn workspace_edit(edits: impl IntoIterator<Item = (Location, String)>) -> Value {
    let mut changes = BTreeMap::<_, Vec<_>>::new();
    for (Location { uri, range }, text) in edits {
        changes.entry(uri.as_str().to_owned()).or_default().push(TextEdit::new(range, text));
    }
    json!({ "changes": changes })
}
