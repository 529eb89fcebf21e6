//! Unrolls the clauses of a comprehension, or the indices of a block.

use super::constants::not_finite;
use super::independence::not_constant;
use super::operands::{self, wrong_kind};
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, Label};
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::state::environment::LoopVariable;
use crate::language::check::elaborate::state::formula_context::FormulaContext;
use crate::language::check::elaborate::values::dependencies::Dependencies;
use crate::language::check::elaborate::values::value::{Content, Value};
use crate::language::check::resolve::symbols::Target;
use crate::language::syntax::{Binding, Clause, Expr};

/// It bounds the recursion, and the search for a name.
const MAX_CLAUSES: usize = 256;

pub(crate) struct Unrolled<T> {
    pub items: Vec<T>,
    /// Those of the lists and the conditions, which decide how many items there are.
    pub dependencies: Dependencies,
}

/// Calls `body` for each set of values that the clauses give their variables. `span` is all of the
/// repeated text. It gives `None` after the first mistake, or if a list or a condition is opaque.
///
/// If there is no such set, `body` is called once with opaque variables, only to check it.
pub(crate) fn unroll<'a, E: Evaluator<'a>, T>(
    evaluator: &mut E,
    clauses: &[Clause],
    span: Span,
    body: impl FnMut(&mut E) -> T,
) -> Option<Unrolled<T>> {
    let context = evaluator.context();
    let outer = context.environment.loop_variables.len();
    if outer + clauses.len() > MAX_CLAUSES {
        let message = format!("loops are nested past the limit of {MAX_CLAUSES} levels");
        return context.reporter.refuse(Diagnostic::new(names::TOO_LARGE, span, message));
    }
    let unrolled = Unrolled { items: Vec::new(), dependencies: Dependencies::NONE };
    let mut unroller = Unroller { clauses, span, body, outer, reached: 0, unrolled };
    let is_complete = unroller.unroll_from(evaluator, 0).is_some();
    evaluator.context().environment.loop_variables.truncate(outer);
    if unroller.unrolled.items.is_empty() {
        evaluator.without_effect(|evaluator| unroller.check_unreached(evaluator));
        evaluator.context().environment.loop_variables.truncate(outer);
    }
    is_complete.then_some(unroller.unrolled)
}

struct Unroller<'e, B, T> {
    clauses: &'e [Clause],
    span: Span,
    body: B,
    /// How many loop variables there are around these clauses.
    outer: usize,
    /// How many of the clauses have been evaluated at least once.
    reached: usize,
    unrolled: Unrolled<T>,
}

impl<B, T> Unroller<'_, B, T> {
    fn unroll_from<'a, E: Evaluator<'a>>(&mut self, evaluator: &mut E, next: usize) -> Option<()>
    where
        B: FnMut(&mut E) -> T,
    {
        let (span, outer) = (self.span, self.outer);
        let errors = evaluator.context().reporter.error_count;
        let Some(clause) = self.clauses.get(next) else {
            self.unrolled.items.push(noting_indices(evaluator, span, outer, &mut self.body));
            let context = evaluator.context();
            return (context.spend(1, span) && context.reporter.error_count == errors)
                .then_some(());
        };
        self.reached = self.reached.max(next + 1);
        match clause {
            Clause::If(condition) => {
                let (holds, dependencies) =
                    noting_indices(evaluator, span, outer, |it| filter(it, condition))?;
                self.unrolled.dependencies = self.unrolled.dependencies | dependencies;
                if holds { self.unroll_from(evaluator, next + 1) } else { Some(()) }
            }
            Clause::For(binding) => {
                let list = noting_indices(evaluator, span, outer, |it| list_of(it, binding));
                let Content::List(entries) = &list.content else { return None };
                self.unrolled.dependencies =
                    self.unrolled.dependencies | list.dependencies.of_length();
                let slot = declare(evaluator.context(), binding);
                for (position, entry) in entries.entries.iter().enumerate() {
                    let context = evaluator.context();
                    let value = context.narrowed(entry.clone(), list.dependencies);
                    let variable = &mut context.environment.loop_variables[slot];
                    (variable.value, variable.position) = (value, Some(position));
                    self.unroll_from(evaluator, next + 1)?;
                }
                evaluator.context().environment.loop_variables.pop();
                Some(())
            }
        }
    }

    /// Checks the body, and the clauses that no value reached.
    fn check_unreached<'a, E: Evaluator<'a>>(&mut self, evaluator: &mut E)
    where
        B: FnMut(&mut E) -> T,
    {
        for (position, clause) in self.clauses.iter().enumerate() {
            let is_unchecked = position >= self.reached;
            match clause {
                Clause::If(condition) if is_unchecked => drop(filter(evaluator, condition)),
                Clause::If(_) => {}
                Clause::For(binding) => {
                    if is_unchecked {
                        list_of(evaluator, binding);
                    }
                    declare(evaluator.context(), binding);
                }
            }
        }
        (self.body)(evaluator);
    }
}

/// Adds an opaque loop variable, and gives its position among them.
fn declare(context: &mut FormulaContext, Binding { variable, .. }: &Binding) -> usize {
    context.reporter.refer(variable.span, Target::LoopVariable(variable.span));
    let variables = &mut context.environment.loop_variables;
    variables.push(LoopVariable { name: variable.clone(), value: Value::OPAQUE, position: None });
    variables.len() - 1
}

/// A list, or an opaque value.
fn list_of<'a>(evaluator: &mut impl Evaluator<'a>, Binding { list, .. }: &Binding) -> Value {
    let value = evaluator.evaluate(list);
    if matches!(value.content, Content::List(_) | Content::Opaque) {
        return value;
    }
    let context = evaluator.context();
    let mut error = wrong_kind("a list", &value.content, list.span);
    if matches!(value.content, Content::Number(_)) {
        error = error
            .hint(format!("to count from 0, write `range({})`", context.scope.quote(list.span)));
    }
    context.reporter.fail(error)
}

/// Whether the condition of an `if` clause holds.
fn filter<'a>(
    evaluator: &mut impl Evaluator<'a>,
    condition: &Expr,
) -> Option<(bool, Dependencies)> {
    let test = operands::truth(evaluator, condition);
    let context = evaluator.context();
    let subject = "the condition of a list";
    match context.graph.as_constant(test.node?) {
        Some(value) if value.is_nan() => {
            context.reporter.refuse(not_finite(subject, value, condition.span, None))
        }
        Some(value) => Some((value != 0.0, test.dependencies)),
        None => {
            let error = not_constant(context, subject, test.dependencies, condition.span);
            context.reporter.refuse(
                error.hint("to choose at each point, write `if(condition, a, b)` as the entry"),
            )
        }
    }
}

/// Does `work`, and adds to each new diagnostic within `span` the values of the loop variables, from
/// the one at position `first` on. The reporter drops repeats, so these are the first such values.
pub(crate) fn noting_indices<'a, E: Evaluator<'a>, T>(
    evaluator: &mut E,
    span: Span,
    first: usize,
    work: impl FnOnce(&mut E) -> T,
) -> T {
    let known = evaluator.context().reporter.diagnostics.len();
    let result = work(evaluator);
    let context = evaluator.context();
    if context.reporter.diagnostics.len() > known {
        let labels = index_labels(context, &context.environment.loop_variables[first..]);
        let new = context.reporter.diagnostics[known..].iter_mut();
        for diagnostic in new.filter(|it| it.span.is_some_and(|at| span.contains(at))) {
            diagnostic.related.extend(labels.iter().cloned());
        }
    }
    result
}

/// A label for each variable that has a value.
pub(crate) fn index_labels(context: &FormulaContext, variables: &[LoopVariable]) -> Vec<Label> {
    let label = |LoopVariable { name, value, position }: &LoopVariable| {
        let position = (*position)?;
        let text = match value.in_written_unit(&context.graph) {
            Some(value) => format!("first seen at {} = {value}", name.text),
            None => format!("first seen at entry {position} of this list"),
        };
        Some(Label { span: name.span, text })
    };
    variables.iter().filter_map(label).collect()
}
