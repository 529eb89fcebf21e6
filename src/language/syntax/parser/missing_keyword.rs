//! The error for `name = value`, and the keyword that its value calls for.

use rustc_hash::FxHashMap;

use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::language::syntax::{Item, ItemKind, Keyword, Token};

/// The keyword of each name so far. It is filled only once a keyword is missing.
#[derive(Default)]
pub(super) struct DeclaredKeywords {
    by_name: FxHashMap<String, Keyword>,
    items_read: usize,
}

impl DeclaredKeywords {
    /// `tokens` start with the name at `span`, and follow the `items`.
    pub fn explain(&mut self, items: &[Item], span: Span, tokens: &[Token]) -> Diagnostic {
        self.read(items);
        let (name, value) = (excerpt(tokens[0].text), &tokens[2..]);
        if self.by_name.contains_key(&name) {
            let message = format!("`{name}` is declared already, and keeps its one value");
            return Diagnostic::new(codes::NOT_A_DECLARATION, span, message)
                .hint("change its declaration, or declare the new value under another name");
        }
        let message = format!("`{name}` is declared without a keyword");
        let error = Diagnostic::new(codes::NOT_A_DECLARATION, span, message)
            .label("expected a keyword before this");
        if value.first().is_some_and(|first| matches!(first.text, "lambda" | "@")) {
            return error.hint(format!("write `Function {name}(a, b) = formula`"));
        }
        let keyword = self.keyword_for(value);
        self.by_name.insert(name.clone(), keyword);
        let (word, start) = (keyword.as_str(), Span { end: span.start, ..span });
        let error =
            error.hint(format!("write `{word} {name} = ...`")).propose(start, format!("{word} "));
        match keyword {
            Keyword::Constant => {
                error.hint("or `Parameter`, to allow `--set`").propose(start, "Parameter ")
            }
            _ => error,
        }
    }

    fn read(&mut self, items: &[Item]) {
        for item in items.iter().skip(self.items_read) {
            if let ItemKind::Declaration(it) = &item.kind
                && it.keyword != Keyword::Function
            {
                self.by_name.insert(it.name.text.clone(), it.keyword);
            }
        }
        self.items_read = items.len();
    }

    /// The first keyword, from Constant on, that may use all that `value` does.
    fn keyword_for(&self, value: &[Token]) -> Keyword {
        use Keyword::{Constant, Field, Output, Parameter, Shape, SpaceTimeFunction};
        let needed = |token: &Token| {
            self.by_name.get(token.text).copied().or(match token.text {
                "{" => Some(Shape),
                "." | "energy" | "maximum" | "minimum" | "integral" | "value_at" => Some(Output),
                "Phi" | "ElectricField" | "ChargeDensity" => Some(Field),
                "x" | "y" | "z" | "r" | "t" | "rand" | "gauss" => Some(SpaceTimeFunction),
                _ => None,
            })
        };
        let needed: Vec<_> = value.iter().filter_map(needed).collect();
        let strongest_first = [Output, Field, Shape, SpaceTimeFunction, Parameter];
        strongest_first.into_iter().find(|it| needed.contains(it)).unwrap_or(Constant)
    }
}
