//! Warnings for numbers that a key accepts, but that look as other codes would take them.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks::OTHER_CONVENTION;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::inferred_dimension::Evidence;
use crate::language::check::elaborate::values::value::Operand;
use crate::language::schema::{dielectrics, shapes};
use crate::model::dimension::all_digits;

pub(super) fn warning(context: &FormulaContext, key: &str, given: Operand) -> Option<Diagnostic> {
    /// Far below any relative permittivity, and above any absolute one in F/m.
    const LEAST_RELATIVE_PERMITTIVITY: f64 = 1e-7;
    let value = context.graph.as_constant(given.node?)?;
    // A unit of the wrong dimension has an error of its own.
    if given.dimension.stated().is_some_and(|it| !it.is_none()) {
        return None;
    }
    let warning = |message| Diagnostic::new(OTHER_CONVENTION, given.span, message);
    if key == dielectrics::RELATIVE_PERMITTIVITY.name {
        (0.0 < value && value < LEAST_RELATIVE_PERMITTIVITY).then(|| {
            warning(format!("a relative permittivity of {value:.3e} looks like one in F/m"))
                .hint("give its ratio to the vacuum's, such as 2.1, without `EPSILON0`")
        })
    } else {
        let is_round = value.abs() > std::f64::consts::TAU && (2.0 * value).fract() == 0.0;
        let is_bare = given.dimension.evidence() == Evidence::Bare;
        (key == shapes::ANGLE.name && is_round && is_bare).then(|| {
            let value = all_digits(value);
            warning(format!("this angle is {value} radians, which is more than a whole turn"))
                .hint(format!("for degrees, write `{value} deg`, or multiply a formula by `1 deg`"))
        })
    }
}
