//! Tells the reader of a text file which units its cells may have.

use std::sync::LazyLock;

use super::column_units::{MULTIPLES, NamedUnit};
use super::source::TableSource;
use crate::formats::data_table::{Header, Unit};
use crate::language::file_units::FileUnit;
use crate::language::units::UnitValue;
use crate::model::dimension::Dimension;

/// The reader knows the dimension of each unit of one word by its SI unit.
const SI_UNITS: [&str; 19] = [
    "m", "s", "kg", "A", "K", "Hz", "N", "J", "W", "C", "V", "F", "Ohm", "Wb", "T", "H", "Pa",
    "m^3", "V*m^2",
];

/// The unit that one word after a number stands for. It is asked for each cell, so it must be quick.
pub(super) fn named(word: &str) -> Option<Unit> {
    let multiple = MULTIPLES.iter().find(|(name, ..)| *name == word);
    let (factor, symbol) = multiple.map_or((1.0, word), |&(_, factor, symbol)| (factor, symbol));
    let value = UnitValue::named(symbol)?;
    Some(unit(value.in_si(factor), value.dimension))
}

/// The unit that the header, or else the deck, states for the column at this position.
pub(super) fn stated(
    source: &TableSource,
    header: &Header,
    position: usize,
    arity: usize,
) -> Option<Unit> {
    let named = NamedUnit::of_column(header, position, position == arity);
    if let Some(scale) = named.and_then(|named| named.scale) {
        return Some(unit(scale.unit.size, scale.unit.dimension));
    }
    let entry = source.given_unit(position, arity)?;
    Some(unit(entry.number()?, entry.operand()?.dimension.stated().unwrap_or(Dimension::NONE)))
}

/// A dimension that no cell can have counts as none.
fn unit(size: f64, dimension: Dimension) -> Unit {
    static DIMENSIONS: LazyLock<[Option<Dimension>; SI_UNITS.len()]> =
        LazyLock::new(|| SI_UNITS.map(|symbol| Some(FileUnit::parse(symbol)?.dimension)));
    let position = DIMENSIONS.iter().position(|&it| it == Some(dimension));
    Unit { size, dimension: position.map_or("1", |at| SI_UNITS[at]) }
}
