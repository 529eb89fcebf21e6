//! The answer to each request.

use lsp_server::ErrorCode;
use lsp_types::{
    DocumentHighlightKind, FoldingRangeKind, Position, Range, TextDocumentSyncKind, TextEdit,
};
use serde_json::{Value, json};

use super::categories::{Presentation, TOKEN_TYPES};
use super::client_features::ClientFeatures;
use super::query::{Parameters, Query};
use super::workspace::{FileInDeck, Workspace};
use super::{assistance, convert, quick_fixes};
use crate::diagnostic::source::Span;
use crate::editor::analysis::{Category, Fold, FoldKind, Occurrence, OutlineEntry};

pub(super) struct RequestError {
    pub code: ErrorCode,
    pub message: String,
}

pub(super) type Reply = Result<Option<Value>, RequestError>;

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
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "foldingRangeProvider": true,
        "semanticTokensProvider": {
            "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": ["readonly"] },
            "full": true,
        },
        "documentFormattingProvider": true,
        "inlayHintProvider": true,
        "codeActionProvider": { "codeActionKinds": [quick_fixes::KIND] },
    })
}

pub(super) fn answer(
    workspace: &Workspace,
    client: &ClientFeatures,
    method: &str,
    parameters: Value,
) -> Reply {
    let handler: fn(&Query) -> Reply = match method {
        "textDocument/hover" => |query| Ok(query.hover()),
        "textDocument/completion" => |query| Ok(Some(query.completions())),
        "textDocument/signatureHelp" => |query| Ok(query.signature()),
        "textDocument/definition" => |query| Ok(query.definition()),
        "textDocument/references" => |query| Ok(Some(query.references())),
        "textDocument/prepareRename" => {
            |query| query.prepare_rename().map(Some).map_err(request_failed)
        }
        "textDocument/rename" => |query| query.rename().map(Some).map_err(request_failed),
        "textDocument/documentHighlight" => |query| Ok(Some(query.highlights())),
        "textDocument/foldingRange" => |query| Ok(Some(query.folding_ranges())),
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
    let found = workspace.deck_for(&parameters.text_document.uri);
    let Some(FileInDeck { deck, analysis, file }) = found else {
        return Ok(None);
    };
    let (text, lines) = (analysis.sources.text(file), analysis.sources.lines(file));
    let offset = |position| convert::offset(text, lines, position);
    let range = parameters.range.map_or(0..text.len(), |at| offset(at.start)..offset(at.end));
    let selection = Span::new(file, range);
    let offset = offset(parameters.position);
    handler(&Query {
        workspace,
        client,
        analysis,
        with_files: deck.with_files.as_ref(),
        fullest: deck.fullest_analysis().unwrap_or(analysis),
        file,
        offset,
        selection,
        parameters,
    })
}

impl Query<'_> {
    fn highlights(&self) -> Value {
        let highlight = |Occurrence { span, is_declaration }| {
            let kind = match is_declaration {
                true => DocumentHighlightKind::WRITE,
                false => DocumentHighlightKind::READ,
            };
            json!({ "range": self.range(span), "kind": kind })
        };
        self.analysis.occurrences(self.file, self.offset).into_iter().map(highlight).collect()
    }

    fn folding_ranges(&self) -> Value {
        let range = |Fold { first_line, last_line, kind }| {
            let kind = match kind {
                FoldKind::Code => FoldingRangeKind::Region,
                FoldKind::Comments => FoldingRangeKind::Comment,
                FoldKind::Imports => FoldingRangeKind::Imports,
            };
            json!({ "startLine": first_line, "endLine": last_line, "kind": kind })
        };
        self.analysis.folds(self.file).into_iter().map(range).collect()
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

    /// U+FFFD may stand for something else in the editor's text, so the edits go round each one.
    fn formatting(&self) -> Option<Value> {
        const UNKNOWN: char = char::REPLACEMENT_CHARACTER;
        let text = self.analysis.sources.text(self.file);
        let formatted = self.analysis.format(self.file)?;
        let (mut start, mut edits) = (0, Vec::new());
        for (old, new) in text.split(UNKNOWN).zip(formatted.split(UNKNOWN)) {
            if old != new {
                let range = self.range(Span::new(self.file, start..start + old.len()));
                edits.push(TextEdit::new(range, new.to_owned()));
            }
            start += old.len() + UNKNOWN.len_utf8();
        }
        Some(json!(edits))
    }
}

fn request_failed(message: String) -> RequestError {
    RequestError { code: ErrorCode::RequestFailed, message }
}
