//! The units that data files give for their own values.

use super::syntax::{self, ExprKind};
use super::units::{UnitValue, is_unit};
use crate::diagnostic::codes::files;
use crate::diagnostic::source::Sources;
use crate::diagnostic::{Diagnostic, excerpt};
use crate::formats::{InputFile, StatedUnit, Variable};
use crate::model::dimension::{Dimension, display_unit};

/// Names that other programs write out, in any letter case.
const SPELLED_OUT: [(&str, &str); 3] = [("tesla", "T"), ("gauss", "G"), ("volt", "V")];

#[derive(Clone, Copy)]
pub(crate) struct FileUnit {
    /// In SI.
    pub size: f64,
    pub dimension: Dimension,
}

impl FileUnit {
    /// A unit as a deck would write it after a number, such as `kV/mm`; `None` for any other text.
    pub fn parse(text: &str) -> Option<Self> {
        if text == "1" {
            return Some(Self { size: 1.0, dimension: Dimension::NONE });
        }
        let lower = text.to_lowercase();
        let is_spelled = |name| lower == name || lower.strip_suffix('s') == Some(name);
        let symbol = SPELLED_OUT.into_iter().find(|&(name, _)| is_spelled(name));
        let text = excerpt(symbol.map_or(text, |(_, symbol)| symbol));
        // A reciprocal is written as `1/m^3`.
        let (text, power) = text.strip_prefix("1/").map_or((&*text, 1), |rest| (rest, -1));
        let (file, mut errors) = (Sources::default().add("unit", ""), Vec::new());
        let parsed = syntax::parse_expression(file, &format!("1 {text}"), &is_unit, &mut errors);
        let ExprKind::Quantity { unit, .. } = &parsed.kind else { return None };
        let mut factors = unit.factors.clone();
        let first = factors.first_mut()?;
        first.power = first.power.checked_mul(power)?;
        let unit = UnitValue::product(&factors).filter(|_| errors.is_empty())?;
        Some(Self { size: unit.in_si(1.0), dimension: unit.dimension })
    }

    /// Whether `scale` seems meant to convert from this unit. It may also change the strength of
    /// a field, so it need only be nearer to the unit's size than to 1, on a logarithmic scale.
    pub fn is_converted_by(self, scale: f64) -> bool {
        (scale / self.size).abs().ln().abs() <= scale.abs().ln().abs()
    }
}

/// What a file says that one component of a variable is in.
pub(crate) struct ComponentUnit {
    pub text: String,
    /// `None` if the text is no known unit.
    pub unit: Option<FileUnit>,
}

impl ComponentUnit {
    pub fn of(variable: &Variable, component: usize) -> Option<Self> {
        Some(match &variable.unit {
            StatedUnit::Text(attribute) => {
                let text = unit_of_component(attribute, component)?;
                Self { text: text.to_owned(), unit: FileUnit::parse(text) }
            }
            StatedUnit::Si { powers, .. } => {
                let dimension = dimension_of((*powers)?)?;
                let unit = Some(FileUnit { size: 1.0, dimension });
                Self { text: display_unit(1.0, dimension).1, unit }
            }
        })
    }
}

/// From the powers of length, mass, time, current and temperature.
fn dimension_of(powers: [f64; 5]) -> Option<Dimension> {
    use Dimension as D;
    let mut factors =
        [D::LENGTH, D::MASS, D::TIME, D::CURRENT, D::TEMPERATURE].into_iter().zip(powers);
    factors.try_fold(D::NONE, |all, (base, power)| all.times(base.raised(D::exact_power(power)?)?))
}

/// Warns if the `size` of a key seems meant to convert values that their file has converted itself.
pub(crate) fn value_converted_twice(
    map: InputFile,
    variable: &Variable,
    key: &str,
    size: f64,
) -> Option<Diagnostic> {
    let StatedUnit::Si { factor, .. } = variable.unit else { return None };
    converted_twice(map, ("unitSI", factor), (key, size))
}

/// The same for any attribute of a file and key of a deck, each with its factor.
pub(crate) fn converted_twice(
    map: InputFile,
    (attribute, factor): (&str, f64),
    (key, size): (&str, f64),
) -> Option<Diagnostic> {
    let unit = FileUnit { size: factor, dimension: Dimension::NONE };
    let text = format!(
        "is converted to SI by its `{attribute}` of {factor:e}, and `{key}` converts it again"
    );
    (factor != 1.0 && unit.is_converted_by(size))
        .then(|| map.about(files::OTHER_QUANTITY, &text).hint(format!("leave out `{key}`")))
}

/// From an attribute with one unit, or with one for each component. `None` if it says nothing, or
/// only that the values are in SI.
fn unit_of_component(attribute: &str, component: usize) -> Option<&str> {
    let mut each = attribute.split(',').map(|unit| unit.trim().trim_matches(['[', ']']));
    let unit = each.clone().nth(component).or(each.next())?;
    (!["", "si", "mks"].contains(&unit.to_lowercase().as_str())).then_some(unit)
}
