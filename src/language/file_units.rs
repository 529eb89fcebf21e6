//! The units that data files give for their own values.

use super::syntax::{self, ExprKind};
use super::units::{UnitValue, is_unit};
use crate::diagnostic::excerpt;
use crate::diagnostic::source::Sources;
use crate::model::dimension::Dimension;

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

/// From an attribute with one unit, or with one for each component. `None` if it says nothing, or
/// only that the values are in SI.
pub(crate) fn unit_of_component(attribute: &str, component: usize) -> Option<&str> {
    let mut each = attribute.split(',').map(|unit| unit.trim().trim_matches(['[', ']']));
    let unit = each.clone().nth(component).or(each.next())?;
    (!["", "si", "mks"].contains(&unit.to_lowercase().as_str())).then_some(unit)
}
