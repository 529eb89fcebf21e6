//! How each category of word is coloured, and marked in completions and outlines.

use lsp_types::{CompletionItemKind, SymbolKind};

use crate::editor::analysis::Category;

/// The legend of semantic tokens, which name their type by its index here.
pub(super) const TOKEN_TYPES: [&str; 9] = [
    "keyword",
    "class",
    "property",
    "enumMember",
    "variable",
    "parameter",
    "function",
    "type",
    "namespace",
];

pub(super) struct Presentation {
    token_type: &'static str,
    pub completion: CompletionItemKind,
    pub symbol: SymbolKind,
}

impl Presentation {
    pub fn of(category: Category) -> Self {
        use CompletionItemKind as Item;
        let (token_type, completion, symbol) = match category {
            Category::Keyword => ("keyword", Item::KEYWORD, SymbolKind::KEY),
            Category::Block => ("class", Item::CLASS, SymbolKind::STRUCT),
            Category::Key => ("property", Item::PROPERTY, SymbolKind::PROPERTY),
            Category::Choice => ("enumMember", Item::ENUM_MEMBER, SymbolKind::ENUM_MEMBER),
            Category::Constant => ("variable", Item::CONSTANT, SymbolKind::CONSTANT),
            Category::Variable => ("variable", Item::VARIABLE, SymbolKind::VARIABLE),
            Category::Argument => ("parameter", Item::VARIABLE, SymbolKind::VARIABLE),
            Category::Function => ("function", Item::FUNCTION, SymbolKind::FUNCTION),
            Category::Unit => ("type", Item::UNIT, SymbolKind::TYPE_PARAMETER),
            Category::Module => ("namespace", Item::MODULE, SymbolKind::MODULE),
            Category::File => ("namespace", Item::FILE, SymbolKind::FILE),
            Category::Folder => ("namespace", Item::FOLDER, SymbolKind::FILE),
        };
        Self { token_type, completion, symbol }
    }

    pub fn token_type_index(&self) -> u32 {
        TOKEN_TYPES.iter().position(|&name| name == self.token_type).unwrap_or_default() as u32
    }
}
