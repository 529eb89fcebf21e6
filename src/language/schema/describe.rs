//! The schema in words, for messages, hovers and the reference pages.

use super::types::{AllowedRange, Choice, Declared, Key, KeyDefault, Length, Number, Type, Varies};
use crate::model::dimension::all_digits;

impl Type {
    /// Such as "a voltage (V), which may vary in space and time".
    pub fn description(&self) -> String {
        match self {
            Self::Number(number) => number.description(),
            Self::Whole(least) => format!("a whole number from {least}"),
            Self::Truth => "`true` or `false`".into(),
            Self::Condition => "a condition, which may vary in space".into(),
            Self::ResultCondition => "a condition, which may use results".into(),
            Self::Text => "a string".into(),
            Self::Path => "a file name in double quotes".into(),
            Self::Shape => "a Shape".into(),
            Self::Body => "a Shape, or the name of a Dielectric".into(),
            Self::Choice(choices) => {
                let words: Vec<_> = Choice::offered(choices).map(|choice| choice.word).collect();
                let lead = if words.len() == 1 { "" } else { "one of " };
                format!("{lead}`{}`", words.join("`, `"))
            }
            Self::List(entry, length) => {
                format!("a list {}, each {}", length.description(), entry.description())
            }
            Self::EachAxis(entry) => {
                format!("{}; or a list with one for each axis", entry.description())
            }
            Self::Several(entry) => format!("{}; or a list of those", entry.description()),
            Self::Declared(declared, otherwise) => {
                format!("the name of {}, or {}", declared.description(), otherwise.description())
            }
        }
    }
}

impl Number {
    fn description(self) -> String {
        let quantity = match self.dimension {
            Some(dimension) if dimension.is_none() => dimension.quantity(),
            Some(dimension) => format!("{} ({})", dimension.quantity(), dimension.unit()),
            None => "a number".into(),
        };
        let range = match self.range {
            AllowedRange::Any => "",
            AllowedRange::Positive => " above 0",
            AllowedRange::NotNegative => " of 0 or more",
            AllowedRange::NotZero => " other than 0",
        };
        let varies = match self.varies {
            Varies::Never => "",
            Varies::InTime => ", which may vary in time",
            Varies::InSpace => ", which may vary in space",
            Varies::InSpaceAndTime => ", which may vary in space and time",
            Varies::WithPotential => ", which may vary in space and time, and use `Phi`",
            Varies::ByParticle => ", which may use `rand` and `gauss`",
        };
        format!("{quantity}{range}{varies}")
    }
}

impl Length {
    fn description(self) -> String {
        match self {
            Self::Axes => "with an entry for each axis".into(),
            Self::AxesOrThree => "with an entry for each axis, or 3 for a 3-D shape".into(),
            Self::UpToThree => "of 1, 2 or 3 entries".into(),
            Self::Exactly(count) => format!("of {count} entries"),
            Self::AtLeast(count) => format!("of {count} or more entries"),
        }
    }
}

impl Declared {
    pub fn description(self) -> &'static str {
        match self {
            Self::Shape => "a Shape",
            Self::Circuit => "an ExternalCircuit",
            Self::Field => "a BackgroundChargeDensity, an ExternalField or a Field",
        }
    }
}

/// Help text in the style of a message: from a lower-case letter, and with no final stop.
fn inline_help(help: &str) -> String {
    let mut letters = help.trim_end_matches('.').chars();
    letters.next().into_iter().map(|first| first.to_ascii_lowercase()).chain(letters).collect()
}

impl Choice {
    pub fn inline_help(&self) -> String {
        inline_help(self.help)
    }
}

impl Key {
    pub fn inline_help(&self) -> String {
        inline_help(self.help)
    }

    /// What holds when the key is left out, as Markdown; `None` if it is required.
    pub fn default_description(&self) -> Option<String> {
        let value = match self.default {
            KeyDefault::Required => return None,
            KeyDefault::RequiredWithout(other) => {
                return Some(format!("required without `{other}`"));
            }
            KeyDefault::Means(meaning) => return Some(meaning.into()),
            KeyDefault::Number(value) => {
                let dimension = self.accepts.number().and_then(|number| number.dimension);
                let unit = dimension.filter(|_| value != 0.0).map(|found| found.unit());
                format!("{} {}", all_digits(value), unit.unwrap_or_default())
            }
            KeyDefault::Wholes(values) => format!("{values:?}"),
            KeyDefault::Truth(value) => value.to_string(),
            KeyDefault::EmptyText => "\"\"".into(),
            KeyDefault::Choice(meaning) => self.choice(meaning)?.word.into(),
        };
        Some(format!("`{}`", value.trim_end()))
    }
}
