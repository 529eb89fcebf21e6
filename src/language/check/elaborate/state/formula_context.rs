//! The state that the rules for formulas work on.

use super::budget::Budget;
use super::environment::Environment;
use super::reporter::Reporter;
use crate::compiler::expr::{Graph, NodeId};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::values::dependencies::{Dependencies, Provenance};
use crate::language::check::elaborate::values::reading::Readings;
use crate::language::check::elaborate::values::value::{Content, Value};
use crate::language::check::resolve::scope::Scope;
use crate::language::check::resolve::search_budget::SearchBudget;
use crate::language::check::resolve::suggestions::{Candidates, Suggester};

pub(crate) struct FormulaContext<'a> {
    pub scope: &'a Scope<'a>,
    pub environment: Environment<'a>,
    pub reporter: Reporter,
    pub graph: Graph,
    /// One for each symbol; opaque until it is evaluated.
    pub values: Vec<Value>,
    pub provenance: Provenance,
    pub readings: Readings,
    pub budget: Budget,
    pub search_budget: SearchBudget,
    candidates: Candidates<'a>,
}

impl<'a> FormulaContext<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Self {
        Self {
            scope,
            environment: Environment::default(),
            reporter: Reporter::default(),
            graph: Graph::default(),
            values: vec![Value::OPAQUE; scope.symbols.len()],
            provenance: Provenance::default(),
            readings: Readings::default(),
            budget: Budget::default(),
            search_budget: SearchBudget::default(),
            candidates: Candidates::default(),
        }
    }

    pub fn suggester(&mut self) -> Suggester<'a, '_> {
        let locals = self.environment.locals().collect();
        Suggester {
            scope: self.scope,
            locals,
            candidates: &mut self.candidates,
            budget: &mut self.search_budget,
        }
    }

    /// Whether the text here is evaluated once: it is in no Function, and is not repeated.
    pub fn has_single_value(&self) -> bool {
        let is_in_function =
            self.reporter.frame.is_inlining || self.environment.is_checking_function;
        !is_in_function && self.environment.loop_variables.is_empty()
    }

    /// A part or a function of values that have `dependencies`. A number keeps only those that its
    /// node shows, so that `[1, x][0]` does not vary.
    pub fn narrowed(&self, content: Content, dependencies: Dependencies) -> Value {
        let dependence =
            content.scalar().and_then(|it| it.node).map(|it| self.graph.dependence(it));
        Value {
            content,
            dependencies: dependence.map_or(dependencies, |it| dependencies.limited_to(it)),
        }
    }

    /// Adds to the graph, counting the operations that are new.
    pub fn build<T>(&mut self, make: impl FnOnce(&mut Graph) -> T) -> T {
        let before = self.graph.len();
        let made = make(&mut self.graph);
        self.budget.operations += self.graph.len() - before;
        made
    }

    pub fn constant_of(&self, node: Option<NodeId>) -> Option<f64> {
        self.graph.as_constant(node?)
    }

    /// Counts steps of work at `span`, and says whether elaboration may go on.
    pub fn spend(&mut self, steps: usize, span: Span) -> bool {
        self.budget.steps += steps;
        if self.budget.is_over_limit() {
            self.exhaust_budget(span);
        }
        !self.budget.is_exhausted
    }

    /// Gives up on all formulas, with one error.
    pub fn exhaust_budget(&mut self, span: Span) {
        if !std::mem::replace(&mut self.budget.is_exhausted, true) {
            let message = "the deck grows past the limit of 1,000,000 operations";
            let error = Diagnostic::new(names::TOO_LARGE, span, message)
                .label("the limit is passed here")
                .hint("each entry of a list counts, and so does each call of a Function")
                .hint("a definition that uses the one before it twice doubles the work each time");
            self.reporter.report(error);
        }
    }
}
