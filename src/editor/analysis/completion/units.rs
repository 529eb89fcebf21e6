//! The units that may follow a number.

use super::offer::Completion;
use super::request::Request;
use crate::editor::analysis::context::WordRole;
use crate::language::symbols::Target;
use crate::language::syntax::{self, ExprKind, Token, TokenKind, UnitFactor};
use crate::language::units::{self, UnitValue, is_unit};
use crate::model::dimension::Dimension;

/// The lengths that are offered in the later words of a compound, as in `kV/cm`.
const USUAL_LENGTHS: [&str; 4] = ["m", "cm", "mm", "um"];

/// Stands for the word at the cursor while the rest of its unit is parsed.
const STAND_IN: &str = "m";

/// What is missing from a unit for it to have the dimension that is needed.
struct Gap {
    dimension: Dimension,
    /// Whether the unit goes on after the cursor, so that only one word can fill the gap.
    is_one_word: bool,
    /// Whether the word follows a `/`, so that only one word and its power can.
    is_divisor: bool,
    /// Whether the number counts something, and so can have no unit at all.
    follows_count: bool,
}

impl Request<'_> {
    pub(super) fn units(&self) -> Vec<Completion> {
        let gap = self.gap();
        if gap.as_ref().is_some_and(|gap| gap.follows_count) {
            return Vec::new();
        }
        let mut words = gap.map(|gap| gap.fillers()).unwrap_or_default();
        // With no one unit that fits, the user may be on the way to a longer one.
        if words.is_empty() {
            words = sorted(units::words()).into_iter().map(str::to_owned).collect();
        }
        self.offer_units(&words)
    }

    /// The units of volume, straight after a number and a `/`, as in `1e10/cm^3`.
    pub(super) fn volumes(&self) -> Vec<Completion> {
        let cursor = &self.cursor;
        let [.., number, slash] = cursor.before[..] else { return Vec::new() };
        let has_power = cursor.precedes("^") || cursor.precedes("**");
        let end = cursor.after.get(1).filter(|_| has_power).map_or(cursor.word.end, Token::end);
        let is_density =
            |needed: Dimension| needed.times(Dimension::VOLUME) == Some(Dimension::NONE);
        if number.kind != TokenKind::Number
            || slash.text != "/"
            || !self.expected(number.start, end).dimension.is_none_or(is_density)
        {
            return Vec::new();
        }
        let lengths = USUAL_LENGTHS
            .iter()
            .map(|it| if has_power { it.to_string() } else { format!("{it}^3") });
        let volumes = words_for(Dimension::VOLUME).into_iter().filter(|_| !has_power);
        self.offer_units(&lengths.chain(volumes.map(str::to_owned)).collect::<Vec<_>>())
    }

    fn offer_units(&self, units: &[String]) -> Vec<Completion> {
        let offer = |unit: &String| Completion {
            replaces: Some(self.word_span()),
            ..self.deck.offer_target(unit, Target::Unit)
        };
        units.iter().filter(|unit| !self.is_ambiguous(unit)).map(offer).collect()
    }

    /// `None` if any dimension will do.
    fn gap(&self) -> Option<Gap> {
        let cursor = &self.cursor;
        let is_exponent = |at: usize| {
            let mut earlier = cursor.before[..at].iter().rev().map(|token| token.text);
            matches!(earlier.find(|&it| !matches!(it, "-" | "+")), Some("^" | "**"))
        };
        let is_number =
            |&at: &usize| cursor.before[at].kind == TokenKind::Number && !is_exponent(at);
        let number = cursor.before[(0..cursor.before.len()).rev().find(is_number)?];
        let head = &cursor.text[number.start..cursor.word.start];
        let is_end = |c: char| c.is_whitespace() || ",;)]}#".contains(c);
        let tail = cursor.text[cursor.word.end..].split(is_end).next()?;
        let text = [head, STAND_IN, tail].concat();
        let mut parsed = &syntax::parse_expression(cursor.file, &text, &is_unit, &mut Vec::new());
        while let ExprKind::Chain { first, .. } = &parsed.kind {
            parsed = first;
        }
        let ExprKind::Quantity { unit, .. } = &parsed.kind else { return None };
        let length_after = unit.span.range().end.checked_sub(head.len() + STAND_IN.len())?;
        let expected = self.expected(number.start, cursor.word.end + length_after);
        let is_own = |factor: &UnitFactor| factor.word.span.range().start == head.len();
        let (own, others): (Vec<_>, Vec<_>) = unit.factors.iter().cloned().partition(is_own);
        let power = own.first()?.power;
        let missing = expected.dimension?.over(UnitValue::product(&others)?.dimension)?;
        if missing.is_none() && !others.is_empty() {
            return None;
        }
        let dimension = missing.raised(Dimension::exact_power(1.0 / f64::from(power))?)?;
        Some(Gap {
            dimension,
            is_one_word: length_after > 0,
            is_divisor: power < 0,
            follows_count: expected.is_whole_number,
        })
    }

    /// Whether a word of the unit, other than the first after the number, is also the user's name.
    fn is_ambiguous(&self, unit: &str) -> bool {
        let is_first = self.cursor.role == WordRole::Unit;
        let is_declared = |word| match self.visible.value(word) {
            Some(Target::Symbol(id)) => self.deck.checked.symbols[id].kind.is_formula(),
            _ => self.is_local(word),
        };
        unit.split(['*', '/', '^']).skip(usize::from(is_first)).any(is_declared)
    }
}

impl Gap {
    fn fillers(&self) -> Vec<String> {
        let mut fillers: Vec<_> =
            words_for(self.dimension).into_iter().map(str::to_owned).collect();
        let si = self.dimension.unit();
        let is_compound = si.contains(['*', '/']);
        if !self.is_one_word
            && self.dimension.has_whole_powers()
            && !(is_compound && self.is_divisor)
        {
            fillers.extend(variants(&si));
        }
        fillers
    }
}

/// A unit of more than one word or with a power, such as `V/m`, in other sizes too: `kV/cm`.
fn variants(si: &str) -> Vec<String> {
    let Some((first, rest)) = si.find(['*', '/', '^']).map(|at| si.split_at(at)) else {
        return Vec::new();
    };
    let firsts = UnitValue::named(first).map(|unit| words_for(unit.dimension)).unwrap_or_default();
    let rests = match rest.strip_prefix("/m").filter(|it| it.is_empty() || it.starts_with('^')) {
        Some(power) => USUAL_LENGTHS.map(|length| format!("/{length}{power}")).to_vec(),
        None => vec![rest.to_owned()],
    };
    rests.iter().flat_map(|rest| firsts.iter().map(move |first| format!("{first}{rest}"))).collect()
}

fn words_for(dimension: Dimension) -> Vec<&'static str> {
    sorted(
        units::words()
            .filter(|it| UnitValue::named(it).is_some_and(|it| it.dimension == dimension)),
    )
}

/// The shortest first, which puts a unit before its prefixed forms, and `Ohm` before its symbol.
fn sorted(words: impl Iterator<Item = &'static str>) -> Vec<&'static str> {
    let mut words: Vec<_> = words.collect();
    words.sort_by_key(|word| (!word.is_ascii(), word.chars().count(), *word));
    words
}
