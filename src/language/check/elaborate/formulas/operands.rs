//! Expressions that must be a number or a truth value.

use crate::compiler::expr::NodeId;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::state::reporter::Reporter;
use crate::language::check::elaborate::values::dependencies::Dependencies;
use crate::language::check::elaborate::values::value::{Content, Operand, Value};
use crate::language::schema::BlockKind;
use crate::language::syntax::Expr;

/// A truth value, as [`Operand`] is a number.
pub(crate) struct TruthOperand {
    /// `None` if it was computed from something opaque.
    pub node: Option<NodeId>,
    pub dependencies: Dependencies,
}

impl From<TruthOperand> for Value {
    fn from(TruthOperand { node, dependencies }: TruthOperand) -> Self {
        Self { content: Content::Truth(node), dependencies }
    }
}

pub(crate) fn number<'a>(evaluator: &mut impl Evaluator<'a>, expression: &Expr) -> Operand {
    let value = evaluator.evaluate(expression);
    as_number(&mut evaluator.context().reporter, &value, expression.span)
}

pub(crate) fn as_number(reporter: &mut Reporter, value: &Value, span: Span) -> Operand {
    if let Some(scalar) = value.content.scalar() {
        let dependencies = value.dependencies;
        return Operand { node: scalar.node, dimension: scalar.dimension, dependencies, span };
    }
    let mut error = wrong_kind("a number", &value.content, span);
    if matches!(value.content, Content::List(_)) {
        error = error.hint(
            "take one entry with `list[0]`, each with `[f(a) for a in list]`, or `norm(list)`",
        );
    }
    reporter.report(error);
    Operand::opaque(span)
}

pub(crate) fn truth<'a>(evaluator: &mut impl Evaluator<'a>, expression: &Expr) -> TruthOperand {
    let Value { content, dependencies } = evaluator.evaluate(expression);
    TruthOperand { node: as_truth(evaluator.context(), &content, expression.span), dependencies }
}

pub(crate) fn as_truth(
    context: &mut FormulaContext,
    content: &Content,
    span: Span,
) -> Option<NodeId> {
    let error = match content {
        Content::Opaque => return None,
        Content::Truth(node) => return *node,
        other => wrong_kind("a truth value", other, span),
    };
    context.reporter.refuse(match (context.scope.quote(span), content) {
        ("0", _) => error.hint("write `false`").fix(span, "false"),
        ("1", _) => error.hint("write `true`").fix(span, "true"),
        (text, Content::Number(_)) => error.hint(format!("compare it, as in `{text} > 0`")),
        _ => error.hint("write `true`, `false` or a comparison"),
    })
}

pub(crate) fn wrong_kind(needed: &str, found: &Content, span: Span) -> Diagnostic {
    let description = found.description();
    let message = format!("{needed} is needed here, not {description}");
    let mut error = Diagnostic::new(names::WRONG_KIND, span, message).label(description);
    error.hints.extend(use_of_block(found));
    match found {
        Content::Shape(_) => error.hint(
            "combine shapes with `union(a, b)`, `difference(a, b)` or `intersection(a, b)`, \
             and move one with `translate(a, offset)`",
        ),
        Content::Text(_) => error.hint("a formula is written without quotes"),
        _ => error,
    }
}

/// How a block is used, for a message about one that is used in another way.
pub(crate) fn use_of_block(content: &Content) -> Option<String> {
    let Content::Block(block) = content else { return None };
    match block.kind {
        BlockKind::ExternalCircuit => {
            Some("its name alone may be a Dirichlet block's `value`".into())
        }
        BlockKind::Dirichlet | BlockKind::FloatingConductor => Some(format!(
            "an Output may use `{0}.charge`, `{0}.potential` and `{0}.force`",
            block.name
        )),
        _ => None,
    }
}
