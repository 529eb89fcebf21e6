//! The trait through which a rule evaluates its subexpressions, without importing the elaborator.

use super::state::formula_context::FormulaContext;
use super::state::side_tables::SideTables;
use super::values::value::{SpannedValue, Value};
use crate::diagnostic::source::Span;
use crate::language::check::resolve::symbols::SymbolId;
use crate::language::syntax::Expr;

/// What a rule needs if it has subexpressions. One that has none takes only the state it uses.
pub(crate) trait Evaluator<'a> {
    /// The value of an expression in the current environment. It is opaque after a mistake.
    fn evaluate(&mut self, expression: &Expr) -> Value;

    /// Evaluates a symbol's definition unless that is done, and says whether it has no mistake.
    fn evaluate_symbol(&mut self, id: SymbolId, used_at: Span) -> bool;

    fn context(&mut self) -> &mut FormulaContext<'a>;

    fn side_tables(&mut self) -> &mut SideTables;

    fn evaluate_spanned(&mut self, expression: &Expr) -> SpannedValue {
        SpannedValue { value: self.evaluate(expression), span: expression.span }
    }

    /// Does `work` as on text that has no effect, whose names and units alone must be right.
    fn without_effect<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context().reporter.frame.may_be_skipped, true);
        let result = work(self);
        self.context().reporter.frame.may_be_skipped = outer;
        result
    }
}
