//! Calls of the functions of results. Some of their arguments are read as keys are.

use super::blocks::entries::read_value;
use super::evaluator::Evaluator;
use super::formulas::functions::CallSite;
use super::formulas::reductions::{self, Reduced};
use super::values::value::Value;
use crate::language::schema::Key;
use crate::language::schema::functions::{POSITION, ResultFunction, START};

/// A call that has the right number of arguments.
pub(super) fn call<'a, E: Evaluator<'a>>(
    evaluator: &mut E,
    function: ResultFunction,
    call: CallSite,
) -> Value {
    let reduced = Reduced { call, formula: evaluator.evaluate_spanned(&call.arguments[0]) };
    let second = call.arguments.get(1);
    let read = |evaluator: &mut E, key: &Key| {
        second.map(|it| read_value(evaluator, key.name, &key.accepts, it))
    };
    let outcome = match function {
        ResultFunction::Surface => Some(reductions::surface(&reduced.formula)),
        ResultFunction::ValueAt => {
            let position = read(evaluator, &POSITION).and_then(|it| it.point());
            position.map(|position| reduced.at_point(evaluator.context(), position))
        }
        ResultFunction::OverPlace(reduction) => {
            let place = second.map(|it| evaluator.evaluate_spanned(it));
            Some(reduced.over_place(evaluator.context(), reduction, place.as_ref()))
        }
        ResultFunction::OverTime(reduction) => {
            let start = read(evaluator, &START).map_or(Some(0.0), |it| it.number());
            start.map(|start| reduced.over_time(evaluator.context(), reduction, start))
        }
    };
    outcome.and_then(|it| evaluator.context().reporter.accept(it)).unwrap_or(Value::OPAQUE)
}
