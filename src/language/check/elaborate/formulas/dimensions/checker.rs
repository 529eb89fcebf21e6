//! Checks the dimensions of operands.

use std::fmt::Display;

use crate::compiler::expr::Graph;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::units;
use crate::language::check::elaborate::state::environment::Environment;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::Provenance;
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::{Operand, Value};
use crate::language::check::resolve::scope::Scope;
use crate::model::dimension::Dimension;

/// Past this many errors, a formula is no longer taken apart to find its cause.
const MAX_TRACED_ERRORS: usize = 200;

/// What the rules of dimensions read. They change nothing, and return their errors.
pub(crate) struct DimensionChecker<'a> {
    pub scope: &'a Scope<'a>,
    pub graph: &'a Graph,
    pub provenance: &'a Provenance,
    /// One for each symbol.
    pub values: &'a [Value],
    /// The arguments and loop variables around the operands.
    pub environment: Option<&'a Environment<'a>>,
    pub traces_errors: bool,
}

impl<'a> DimensionChecker<'a> {
    pub fn of(context: &'a FormulaContext) -> Self {
        let FormulaContext { scope, graph, provenance, values, environment, .. } = context;
        let traces_errors = context.reporter.error_count < MAX_TRACED_ERRORS;
        Self { scope, graph, provenance, values, environment: Some(environment), traces_errors }
    }

    /// The dimension that operands share. Of two that do not fit, `describe` gets the quantities
    /// and words the message.
    pub fn common(
        &self,
        operands: &[Operand],
        describe: impl FnOnce(&str, &str) -> String,
    ) -> Result<InferredDimension, Diagnostic> {
        InferredDimension::common(operands.iter().map(|it| it.dimension)).map_err(|positions| {
            let [left, right] = positions.map(|position| operands[position]);
            let message = describe(&left.dimension.quantity(), &right.dimension.quantity());
            self.mismatch(left, right, message)
        })
    }

    /// Blames the operand that states no dimension, or else the right one.
    fn mismatch(&self, left: Operand, right: Operand, message: String) -> Diagnostic {
        let (blamed, stated) =
            if left.dimension.stated().is_none() { (left, right) } else { (right, left) };
        let error = Diagnostic::new(units::MISMATCH, blamed.span, message)
            .label(blamed.dimension.quantity())
            .also(stated.span, stated.dimension.quantity());
        self.advise_on_pair(error, blamed, stated)
    }

    /// As [`Self::require`], for the key or function that is called `name`.
    pub fn require_for(
        &self,
        name: &str,
        needed: Dimension,
        operand: Operand,
    ) -> Result<(), Diagnostic> {
        self.require(format_args!("`{name}`"), needed, operand)
    }

    /// Refuses an operand that states another dimension than `subject` needs.
    pub fn require(
        &self,
        subject: impl Display,
        needed: Dimension,
        operand: Operand,
    ) -> Result<(), Diagnostic> {
        let Some(found) = operand.dimension.stated().filter(|&found| found != needed) else {
            return Ok(());
        };
        let (needed_name, found_name) = (needed.quantity(), found.quantity());
        let message = format!("{subject} needs {needed_name}, but this is {found_name}");
        let error = Diagnostic::new(units::WRONG_DIMENSION, operand.span, message);
        Err(self.advise(error.label(found_name), operand, needed.into()))
    }

    /// The dimension of `base` raised to `exponent`.
    pub fn power(&self, base: Operand, exponent: Operand) -> Result<InferredDimension, Diagnostic> {
        use InferredDimension::{Known, Unknown, Zero};
        self.require("an exponent", Dimension::NONE, exponent)?;
        let power = self.constant(exponent);
        let (dimension, evidence) = match base.dimension {
            Zero if power.is_some_and(|power| power > 0.0) => return Ok(Zero),
            Zero => return Ok(InferredDimension::PURE),
            Known(dimension, evidence) if !dimension.is_none() => (dimension, evidence),
            // The square of an angle is in no unit that anyone would write.
            Known(..) => return Ok(base.dimension.raised(0.into())),
            unchanged => return Ok(unchanged),
        };
        let raised = power.and_then(Dimension::exact_power).map(|it| base.dimension.raised(it));
        if let Some(raised @ Known(..)) = raised {
            return Ok(raised);
        }
        if !evidence.is_stated() || exponent.node.is_none() {
            return Ok(Unknown(evidence));
        }
        let quantity = dimension.quantity();
        let (needs, label) = match power {
            Some(_) => ("a simple fraction", "this is none"),
            None => ("constant", "this varies"),
        };
        let message = format!("the exponent of {quantity} must be {needs}");
        let error = Diagnostic::new(units::BAD_EXPONENT, exponent.span, message)
            .label(label)
            .hint(format!("first divide the base by {quantity}, to make it a pure number"))
            .also(base.span, quantity);
        Err(match self.unit_over_name(&[base]) {
            Some(word) => self.explain_unit_over_name(error, word),
            None => error,
        })
    }

    pub(super) fn constant(&self, operand: Operand) -> Option<f64> {
        self.graph.as_constant(operand.node?)
    }
}
