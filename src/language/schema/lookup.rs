//! Finds keys and choices in the schema. Their names ignore letter case.

use super::meaning::Meaning;
use super::shapes::SHAPES;
use super::types::{Choice, Declared, Key, KeyDefault, Number, Type};
use crate::diagnostic::nearest;

impl Type {
    /// The words that this type or its entries take.
    pub fn choices(&self) -> &'static [Choice] {
        match self {
            Self::Choice(choices) => choices,
            Self::Shape | Self::Body => SHAPES,
            Self::List(inner, _) | Self::Several(inner) | Self::Declared(_, inner) => {
                inner.choices()
            }
            _ => &[],
        }
    }

    /// The kind of declaration that it may name.
    pub fn declared(&self) -> Option<Declared> {
        if let Self::Declared(declared, _) = self { Some(*declared) } else { None }
    }

    /// The description of the numbers that this type or its entries take.
    pub fn number(&self) -> Option<Number> {
        match self {
            Self::Number(number) => Some(*number),
            Self::List(inner, _) | Self::EachAxis(inner) | Self::Declared(_, inner) => {
                inner.number()
            }
            _ => None,
        }
    }
}

impl Key {
    pub fn find(keys: &'static [Self], name: &str) -> Option<&'static Self> {
        keys.iter().find(|key| key.name.eq_ignore_ascii_case(name))
    }

    /// The key that `word` is a misspelling of, or else the only one whose name contains it.
    pub fn nearest(keys: &'static [Self], word: &str) -> Option<&'static Self> {
        if let Some(name) = nearest(word, keys.iter().map(|key| key.name)) {
            return Self::find(keys, name);
        }
        let word = word.to_lowercase();
        let mut containing = keys.iter().filter(|key| word.len() > 2 && key.name.contains(&word));
        containing.next().filter(|_| containing.next().is_none())
    }

    /// Whether it must be given, unless another key takes its place.
    pub fn is_required(&self) -> bool {
        matches!(self.default, KeyDefault::Required | KeyDefault::RequiredWithout(_))
    }

    /// The choice of this key that has this meaning.
    pub fn choice(&self, meaning: Meaning) -> Option<&'static Choice> {
        self.accepts.choices().iter().find(|choice| choice.meaning == meaning)
    }
}

impl Choice {
    pub fn find(choices: &'static [Self], word: &str) -> Option<&'static Self> {
        let spells = |spelling: &str| spelling.eq_ignore_ascii_case(word);
        choices.iter().find(|choice| spells(choice.word) || choice.short.is_some_and(spells))
    }

    pub fn is_whole_face(&self) -> bool {
        matches!(self.meaning, Meaning::Face { is_partial: false, .. })
    }

    /// The choices that are worth offering.
    pub fn offered(choices: &'static [Self]) -> impl Iterator<Item = &'static Self> {
        choices.iter().filter(|choice| choice.meaning != Meaning::Refused)
    }
}
