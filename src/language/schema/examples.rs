//! Values that show the form of what a key takes, for quick fixes and snippets.

use super::types::{AllowedRange, Choice, Key, Length, Number, Type};

impl Key {
    /// Such as `radius = 1 m`, on a grid of this many axes.
    pub fn example(&self, axes: usize) -> String {
        format!("{} = {}", self.name, self.accepts.example(axes))
    }
}

impl Type {
    fn example(&self, axes: usize) -> String {
        match self {
            Self::Number(number) => number.example(false),
            Self::Whole(_) => "10".into(),
            Self::Truth | Self::Condition | Self::ResultCondition => "true".into(),
            Self::Text | Self::Path => "\"\"".into(),
            Self::Shape | Self::Body | Self::Choice(_) => Choice::offered(self.choices())
                .next()
                .map_or_else(String::new, |it| it.example(axes)),
            Self::List(entry, length) => {
                let count = match *length {
                    Length::Axes | Length::AxesOrThree | Length::UpToThree => axes,
                    Length::Exactly(count) | Length::AtLeast(count) => count,
                };
                format!("[{}]", vec![entry.example(axes); count].join(", "))
            }
            Self::EachAxis(inner) | Self::Several(inner) | Self::Declared(_, inner) => {
                inner.example(axes)
            }
        }
    }
}

impl Number {
    /// 0 in the SI unit, or 1 if the key or the caller avoids zero.
    pub fn example(self, avoids_zero: bool) -> String {
        let may_be_zero = matches!(self.range, AllowedRange::Any | AllowedRange::NotNegative);
        let unit = self.dimension.map(|it| it.unit()).unwrap_or_default();
        format!("{} {unit}", u8::from(avoids_zero || !may_be_zero)).trim_end().into()
    }
}

impl Choice {
    fn example(&self, axes: usize) -> String {
        let required = self.keys.iter().filter(|key| key.is_required());
        match required.map(|key| key.example(axes)).collect::<Vec<_>>().join("; ").as_str() {
            "" => self.word.into(),
            keys => format!("{} {{ {keys} }}", self.word),
        }
    }
}
