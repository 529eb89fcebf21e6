//! Dimensional analysis: checks the dimensions of operands, and words the errors.

use std::fmt::Display;

use crate::compiler::expr::Graph;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::units;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::{Dependency, Provenance};
use crate::language::check::elaborate::values::inferred_dimension::InferredDimension;
use crate::language::check::elaborate::values::value::Operand;
use crate::language::check::resolve::scope::Scope;
use crate::language::check::resolve::symbols::Symbol;
use crate::language::syntax::Name;
use crate::model::dimension::{Dimension, display_unit};

/// What the rules of dimensions read. They change nothing, and return their errors.
pub(crate) struct DimensionChecker<'a> {
    pub scope: &'a Scope<'a>,
    pub graph: &'a Graph,
    pub provenance: &'a Provenance,
    /// Those of the Function around the operands.
    pub parameters: &'a [Name],
}

impl<'a> DimensionChecker<'a> {
    pub fn of(context: &'a FormulaContext) -> Self {
        let FormulaContext { scope, graph, provenance, environment, .. } = context;
        Self { scope, graph, provenance, parameters: environment.parameters }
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
            self.explain_units(self.mismatch(left, right, message), &[left, right])
        })
    }

    /// Blames the operand that states no dimension, or else the right one.
    fn mismatch(&self, left: Operand, right: Operand, message: String) -> Diagnostic {
        let (blamed, stated) =
            if left.dimension.stated().is_none() { (left, right) } else { (right, left) };
        let error = Diagnostic::new(units::MISMATCH, blamed.span, message)
            .label(blamed.dimension.quantity())
            .also(stated.span, stated.dimension.quantity());
        let lacks_unit = blamed.dimension == InferredDimension::PURE;
        let Some(dimension) = stated.dimension.stated().filter(|_| lacks_unit) else {
            return error;
        };
        let (_, unit) = display_unit(self.constant(stated).unwrap_or(1.0), dimension);
        let text = self.scope.quote(blamed.span);
        error.hint(match text.parse::<f64>() {
            Ok(_) => format!("write its unit too, as in `{text} {unit}`"),
            Err(_) => format!("`{text}` has no unit; give it one, or multiply by `1 {unit}`"),
        })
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
        let hint = match needed.over(found) {
            _ if needed.is_none() => format!("divide it by {found_name} to cancel its unit"),
            Some(factor) if found.is_none() => {
                format!("its units cancel; multiply it by a value in {}", factor.unit())
            }
            _ => format!("{needed_name} is in {}, and this is in {}", needed.unit(), found.unit()),
        };
        let error = Diagnostic::new(units::WRONG_DIMENSION, operand.span, message);
        let mut error = error.label(found_name).hint(hint);
        if let Some(symbol) = self.symbol_named_by(operand) {
            error = error.also(symbol.definition, format!("`{}` gets its unit here", symbol.name));
        }
        Err(self.explain_units(error, &[operand]))
    }

    /// The user's declaration, if the operand is only its name.
    fn symbol_named_by(&self, operand: Operand) -> Option<&Symbol> {
        let name = self.scope.sources.snippet(operand.span);
        let is_argument = self.parameters.iter().any(|parameter| parameter.text == name);
        let symbol = &self.scope.symbols[self.scope.lookup_value(name, operand.span)?];
        (!is_argument && !symbol.is_library).then_some(symbol)
    }

    /// Points out a word that was read as a unit where the user may have meant their own name.
    fn explain_units(&self, error: Diagnostic, operands: &[Operand]) -> Diagnostic {
        const MAX_LINKS_FOLLOWED: usize = 1000;
        let chain = |it: &Operand| {
            self.provenance
                .chain(it.dependencies, Dependency::UnitOverName)
                .take(MAX_LINKS_FOLLOWED)
        };
        let Some(span) = operands.iter().find_map(|operand| chain(operand).last()) else {
            return error;
        };
        let word = self.scope.quote(span);
        error
            .also(span, format!("after a number, `{word}` is the unit and not your `{word}`"))
            .hint(format!("to multiply by your `{word}`, write `*` before it"))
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
        Err(self.explain_units(error, &[base]))
    }

    fn constant(&self, operand: Operand) -> Option<f64> {
        self.graph.as_constant(operand.node?)
    }
}
