//! The text that goes with a block, a key or a choice: its required keys, with a sample of each value.
//!
//! A word that has such text after it already is inserted alone.

use super::offer::{Completion, Snippet};
use super::request::Request;
use crate::language::schema::{BlockSchema, Choice, Key, KeyDefault, Length, Meaning, Type};
use crate::language::symbols::{Target, declared_as};
use crate::language::syntax::{Keyword, TokenKind};

impl Request<'_> {
    pub(super) fn offer_block(&self, block: &'static BlockSchema) -> Completion {
        let owner = Target::Block(block);
        let offer = self.deck.offer_target(block.word, owner);
        if self.cursor.precedes("{") || self.cursor.next_on_line().is_some_and(|it| it.text != ";")
        {
            return offer;
        }
        let laid_out = |[first, between, last]: [&str; 3]| {
            let mut snippet = Snippet::default();
            snippet.text(block.word);
            if block.needs_name() {
                snippet.text(" ").stop("name");
            }
            self.write_keys(snippet.text(" {").text(first), block.keys, owner, between);
            snippet.text(last).text("}");
            snippet
        };
        // Plain text keeps to one line, since older editors cannot insert a line break.
        let text = Some(laid_out([" ", "; ", " "]).with_samples().replace("{  }", "{}"));
        Completion { text, snippet: Some(laid_out(["\n  ", "\n  ", "\n"])), ..offer }
    }

    pub(super) fn offer_key(&self, key: &'static Key) -> Completion {
        let offer = self.deck.offer_target(key.name, Target::Key(key));
        let Some(owner) = self.cursor.context.owner.filter(|_| !self.cursor.precedes("=")) else {
            return offer;
        };
        let mut snippet = Snippet::default();
        self.write_key(&mut snippet, key, owner);
        if self.cursor.next_on_line().is_some_and(|next| next.kind == TokenKind::Name) {
            snippet.text(";");
        }
        // With no tab stop to select it, a sample would only have to be deleted.
        Completion { text: Some(format!("{} = ", key.name)), snippet: Some(snippet), ..offer }
    }

    /// One entry for each spelling.
    pub(super) fn offer_choice(&self, choice: &'static Choice) -> impl Iterator<Item = Completion> {
        let needs_braces = matches!(
            choice.meaning,
            Meaning::Primitive(_)
                | Meaning::Specification(_)
                | Meaning::Face { is_partial: true, .. }
        );
        choice.short.into_iter().chain([choice.word]).map(move |word| {
            let offer = self.deck.offer_target(word, Target::Choice(choice));
            if !needs_braces || self.cursor.precedes("{") {
                return offer;
            }
            let mut snippet = Snippet::default();
            self.write_choice(&mut snippet, choice);
            Completion { text: Some(snippet.with_samples()), snippet: Some(snippet), ..offer }
        })
    }

    fn write_choice(&self, snippet: &mut Snippet, choice: &'static Choice) {
        snippet.text(format!("{} {{ ", choice.word));
        self.write_keys(snippet, choice.keys, Target::Choice(choice), "; ");
        snippet.text(" }");
    }

    /// The required keys, or a tab stop if there are none.
    fn write_keys(&self, snippet: &mut Snippet, keys: &[Key], owner: Target, separator: &str) {
        let required: Vec<_> = keys.iter().filter(|key| key.is_required()).collect();
        if required.is_empty() {
            snippet.stop("");
        }
        for (position, key) in required.into_iter().enumerate() {
            self.write_key(snippet.text(if position > 0 { separator } else { "" }), key, owner);
        }
    }

    fn write_key(&self, snippet: &mut Snippet, key: &Key, owner: Target) {
        snippet.text(format!("{} = ", key.name));
        let has_default = !key.is_required()
            && !matches!(key.default, KeyDefault::Means(_) | KeyDefault::EmptyText);
        if let Some(default) = key.default_description().filter(|_| has_default) {
            snippet.stop(default.trim_matches('`'));
        } else {
            let is_far_end = key.name.contains("upper") || key.name.starts_with("end");
            self.write_value(snippet, &key.accepts, owner, is_far_end);
        }
    }

    /// The far end of a range gets a larger sample than the near one, so that the range is not empty.
    fn write_value(&self, snippet: &mut Snippet, accepts: &Type, owner: Target, is_far_end: bool) {
        let sample = match accepts {
            Type::Number(number) => number.example(is_far_end || number.dimension.is_none()),
            Type::Whole(least) => if *least > 0 || is_far_end { "10" } else { "0" }.into(),
            Type::Truth | Type::Condition | Type::ResultCondition => "true".into(),
            Type::Text | Type::Path => {
                snippet.text("\"").stop("").text("\"");
                return;
            }
            Type::Shape | Type::Body => {
                match declared_as(&self.deck.checked.symbols, Keyword::Shape).next() {
                    Some((_, shape)) => shape.name.clone(),
                    None => return self.write_choice(snippet, &accepts.choices()[0]),
                }
            }
            Type::Choice(choices) => {
                let possible = self.possible_choices(choices, Some(owner));
                let first = possible
                    .iter()
                    .find(|it| !matches!(it.meaning, Meaning::Face { is_partial: true, .. }));
                first.map_or("", |choice| choice.word).into()
            }
            Type::List(entry, length) => {
                snippet.text("[");
                for position in 0..self.sample_length(*length, owner) {
                    let is_later = position > 0 && matches!(length, Length::AtLeast(_));
                    snippet.text(if position > 0 { ", " } else { "" });
                    self.write_value(snippet, entry, owner, is_far_end || is_later);
                }
                snippet.text("]");
                return;
            }
            Type::EachAxis(inner) | Type::Several(inner) | Type::Declared(_, inner) => {
                return self.write_value(snippet, inner, owner, is_far_end);
            }
        };
        snippet.stop(sample);
    }

    fn sample_length(&self, length: Length, owner: Target) -> usize {
        let of_shape = match owner {
            Target::Choice(Choice { meaning: Meaning::Primitive(kind), .. }) => kind.dimensions(),
            _ => None,
        };
        match length {
            Length::Exactly(count) | Length::AtLeast(count) => count,
            Length::Axes | Length::AxesOrThree | Length::UpToThree => {
                of_shape.or(self.axes()).unwrap_or(1)
            }
        }
    }
}
