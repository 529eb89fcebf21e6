//! The words that may stand at the cursor.

use super::Analysis;
use super::context::{CursorContext, SyntaxContext, WordRole, for_each_word};
use super::word::{Category, WordMeaning};
use crate::compiler::expr::BUILTINS;
use crate::diagnostic::source::{FileId, Span};
use crate::language::library::MODULES;
use crate::language::schema::functions::FunctionKind;
use crate::language::schema::results::{ELECTRODE_RESULTS, RESULTS};
use crate::language::schema::{
    BLOCKS, BlockKind, Choice, Declared, FUNCTIONS, Key, SHAPE_OPERATIONS, Type, Varies,
};
use crate::language::symbols::{SymbolKind, Target};
use crate::language::syntax::Keyword;
use crate::language::units;

pub(crate) struct Completion {
    pub word: String,
    pub category: Category,
    pub help: String,
}

type Candidates<'a> = Vec<(&'a str, WordMeaning)>;

impl Analysis {
    /// The likeliest come first. The editor narrows them to what has been typed.
    pub fn completions(&self, file: FileId, offset: usize) -> Vec<Completion> {
        let cursor = CursorContext::at(file, self.sources.text(file), self.items(file), offset);
        let Some(CursorContext { role: Some(role), context, item }) = cursor else {
            return Vec::new();
        };
        let candidates = match role {
            WordRole::NewName
            | WordRole::NewArgument
            | WordRole::NewLoopVariable
            | WordRole::ClauseWord => Vec::new(),
            WordRole::Member => ELECTRODE_RESULTS
                .iter()
                .map(|it| (it.word, WordMeaning::Target(Target::Member(it))))
                .collect(),
            WordRole::ItemStart => item_starts(),
            WordRole::Module => (MODULES.iter().filter(|module| !module.is_always_loaded()))
                .map(|module| (module.name, WordMeaning::Module(module)))
                .collect(),
            WordRole::Key => self.missing_keys(Span::new(file, item), &context),
            WordRole::Unit => units(),
            WordRole::UnitOrValue => [units(), self.formula(&context)].concat(),
            WordRole::Value | WordRole::Choice | WordRole::Function => match context.accepts {
                Some(accepts) => self.values(accepts, &context),
                None => self.formula(&context),
            },
        };
        let complete = |(word, meaning): (&str, _)| Completion {
            word: word.to_owned(),
            category: self.category(meaning),
            help: self.help(word, meaning),
        };
        candidates.into_iter().map(complete).collect()
    }

    /// The keys that the block or choice at the cursor lacks, before the cursor and after it.
    fn missing_keys(&self, item: Span, context: &SyntaxContext) -> Candidates<'_> {
        let text = self.sources.text(item.file);
        let mut given = Vec::new();
        for_each_word(item.file, text, item.range(), |span, role, there| {
            let has_value = || text[span.range().end..].trim_start().starts_with('=');
            if role == WordRole::Key && there.block_start == context.block_start && has_value() {
                given.extend(Key::find(context.keys, &text[span.range()]).map(|key| key.name));
            }
        });
        let missing = context.keys.iter().filter(|key| !given.contains(&key.name));
        missing.map(|key| (key.name, WordMeaning::Target(Target::Key(key)))).collect()
    }

    /// What may start a value of this type.
    fn values(&self, accepts: &Type, context: &SyntaxContext) -> Candidates<'_> {
        let choices = Choice::offered(accepts.choices())
            .map(|choice| (choice.word, WordMeaning::Target(Target::Choice(choice))));
        let shapes = || self.symbols(|kind| kind == SymbolKind::Declared(Keyword::Shape));
        match accepts {
            Type::Choice(_) => choices.collect(),
            Type::List(entry, _) | Type::Several(entry) => self.values(entry, context),
            Type::Truth | Type::ResultCondition => {
                let words = ["true", "false"].map(|word| (word, WordMeaning::Truth));
                [words.to_vec(), self.formula(context)].concat()
            }
            Type::Shape => {
                let operations = SHAPE_OPERATIONS.iter().map(|operation| {
                    (operation.name, WordMeaning::Target(Target::ShapeOperation(operation)))
                });
                // Operations take offsets and angles too.
                let numbers = context.call.map(|_| self.formula(context));
                shapes()
                    .into_iter()
                    .chain(choices)
                    .chain(operations)
                    .chain(numbers.unwrap_or_default())
                    .collect()
            }
            Type::Body => {
                let names = self.symbols(|kind| kind == SymbolKind::Block(BlockKind::Dielectric));
                [names, self.values(&Type::Shape, context)].concat()
            }
            Type::Declared(declared, otherwise) => {
                let names = match declared {
                    Declared::Shape => shapes(),
                    Declared::Circuit => {
                        self.symbols(|kind| kind == SymbolKind::Block(BlockKind::ExternalCircuit))
                    }
                    Declared::Field => self.symbols(SymbolKind::is_field),
                };
                [names, self.values(otherwise, context)].concat()
            }
            _ => self.formula(context),
        }
    }

    /// The names that a formula may use.
    fn formula(&self, context: &SyntaxContext) -> Candidates<'_> {
        let locals = context
            .locals()
            .map(|(name, target)| (self.sources.snippet(name), WordMeaning::Target(target)));
        let variables =
            self.variables().iter().map(|&name| (name, WordMeaning::Target(Target::Coordinate)));
        let builtins =
            BUILTINS.iter().map(|it| (it.name, WordMeaning::Target(Target::Builtin(it))));
        let functions = FUNCTIONS
            .iter()
            .filter(|it| context.may_use_results || matches!(it.kind, FunctionKind::List(_)));
        let functions = functions.map(|it| (it.name, WordMeaning::Target(Target::Function(it))));
        let varies = context.accepts.and_then(Type::number).map(|number| number.varies);
        let is_allowed = |word| word == "Phi" && varies == Some(Varies::WithPotential);
        let results = RESULTS.iter().filter(|it| context.may_use_results || is_allowed(it.word));
        let results = results.map(|it| (it.word, WordMeaning::Target(Target::Result(it))));
        // Blocks and shapes are the owners and the places of results.
        let symbols = self.symbols(|kind| {
            context.may_use_results
                || kind.is_callable()
                || kind.is_formula() && !kind.is_declared_result()
        });
        locals
            .chain(symbols)
            .chain(variables)
            .chain(results)
            .chain(builtins)
            .chain(functions)
            .collect()
    }

    /// The visible symbols of some kinds, the user's first.
    fn symbols(&self, is_wanted: impl Fn(SymbolKind) -> bool) -> Candidates<'_> {
        let symbols = &self.checked.symbols;
        let mut ids: Vec<_> = self.visible().ids().collect();
        ids.retain(|&id| is_wanted(symbols[id].kind));
        ids.sort_by_key(|&id| (symbols[id].is_library, id));
        ids.into_iter()
            .map(|id| (&*symbols[id].name, WordMeaning::Target(Target::Symbol(id))))
            .collect()
    }
}

fn item_starts() -> Candidates<'static> {
    let keywords = Keyword::ALL.map(|keyword| (keyword.as_str(), WordMeaning::Keyword(keyword)));
    let blocks = BLOCKS.iter().map(|kind| (kind.word, WordMeaning::Target(Target::Block(kind))));
    keywords.into_iter().chain([("Import", WordMeaning::ImportKeyword)]).chain(blocks).collect()
}

fn units() -> Candidates<'static> {
    let mut words: Vec<_> = units::words().collect();
    words.sort_by_key(|word| (word.chars().count(), *word));
    words.into_iter().map(|word| (word, WordMeaning::Target(Target::Unit))).collect()
}
