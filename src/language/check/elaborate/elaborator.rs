//! The recursion of elaboration: through expressions, the names in them, and calls of Functions.

use rustc_hash::FxHashMap;

use super::blocks::{deck, entries};
use super::elaborated::{Elaborated, Evaluated};
use super::evaluator::Evaluator;
use super::formulas::cycles::{Begun, EvaluationStack};
use super::formulas::functions::{self, CallCache, CallSite, Entered};
use super::formulas::{call_dimensions, declarations, lists, literals, names, operands, operators};
use super::shapes;
use super::state::environment::{Environment, RandomSites};
use super::state::formula_context::FormulaContext;
use super::state::side_tables::SideTables;
use super::tables::{ElaboratedTable, TableFiles};
use super::values::block::ElaboratedBlocks;
use super::values::value::Value;
use crate::compiler::expr::Builtin;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::Span;
use crate::language::check::resolve::scope::{Definition, Scope};
use crate::language::check::resolve::symbols::{
    Namespace, Reference, SymbolId, SymbolKind, Target, with_ids,
};
use crate::language::schema::{AllowedRange, Number, ShapeOperation, Type, Varies};
use crate::language::syntax::{Expr, ExprKind, Keyword, Name, Precedence};
use crate::model::dimension::Dimension;

/// The state of the stage. Each declaration is evaluated when it is first needed.
pub(crate) struct Elaborator<'a> {
    context: FormulaContext<'a>,
    side_tables: SideTables,
    stack: EvaluationStack,
    calls: CallCache,
    table_files: TableFiles,
    /// One for each symbol; opaque until it is evaluated.
    values: Vec<Value>,
    tables: FxHashMap<SymbolId, ElaboratedTable>,
    blocks: ElaboratedBlocks,
    /// How many of the supplied shapes had been made when the last block was read.
    supplied_to_blocks: usize,
}

impl<'a> Evaluator<'a> for Elaborator<'a> {
    fn evaluate(&mut self, expression: &Expr) -> Value {
        self.expression(expression)
    }

    fn context(&mut self) -> &mut FormulaContext<'a> {
        &mut self.context
    }

    fn side_tables(&mut self) -> &mut SideTables {
        &mut self.side_tables
    }
}

impl<'a> Elaborator<'a> {
    pub fn new(scope: &'a Scope<'a>, table_files: TableFiles) -> Self {
        Self {
            context: FormulaContext::new(scope),
            side_tables: SideTables::default(),
            stack: EvaluationStack::new(scope.symbols.len()),
            calls: CallCache::default(),
            table_files,
            values: vec![Value::OPAQUE; scope.symbols.len()],
            tables: FxHashMap::default(),
            blocks: ElaboratedBlocks::default(),
            supplied_to_blocks: 0,
        }
    }

    /// Reads the blocks, and then evaluates the declarations that none of them uses.
    pub fn elaborate_deck(&mut self) {
        self.blocks = deck::read_blocks(self);
        self.supplied_to_blocks = self.side_tables.supplied_shapes.len();
        for (id, symbol) in with_ids(&self.context.scope.symbols) {
            self.evaluate_symbol(id, symbol.span);
        }
    }

    pub fn finish(
        mut self,
        diagnostics: &mut Vec<Diagnostic>,
        references: &mut Vec<Reference>,
    ) -> Elaborated {
        diagnostics.append(&mut self.context.reporter.diagnostics);
        references.append(&mut self.context.reporter.references);
        let SideTables { axes, mut supplied_shapes, substitutions, .. } = self.side_tables;
        supplied_shapes.truncate(self.supplied_to_blocks);
        Elaborated {
            graph: self.context.graph,
            provenance: self.context.provenance,
            axes,
            supplied_shapes,
            evaluated: Evaluated {
                values: self.values,
                blocks: self.blocks,
                tables: self.tables,
                substitutions,
            },
        }
    }

    /// The value of a constant on the command line, and its dimension if it states one.
    pub fn constant(
        &mut self,
        label: &str,
        expression: &Expr,
        dimension: Option<Dimension>,
    ) -> Option<(f64, Option<Dimension>)> {
        let number = Number { dimension, range: AllowedRange::Any, varies: Varies::Never };
        let entry = entries::read_value(self, label, &Type::Number(number), expression);
        Some((entry.number()?, entry.operand()?.dimension.stated()))
    }

    /// All recursion passes through here, so this is where work is counted and the stack grows.
    pub fn expression(&mut self, expression: &Expr) -> Value {
        const STACK_RED_ZONE: usize = 256 << 10;
        const STACK_GROWTH: usize = 8 << 20;
        if !self.context.spend(1, expression.span) {
            return Value::OPAQUE;
        }
        let value = stacker::maybe_grow(STACK_RED_ZONE, STACK_GROWTH, || self.dispatch(expression));
        if self.context.spend(0, expression.span) { value } else { Value::OPAQUE }
    }

    fn dispatch(&mut self, expression: &Expr) -> Value {
        let span = expression.span;
        match &expression.kind {
            ExprKind::Error => Value::OPAQUE,
            ExprKind::Number(number) => literals::number(&mut self.context.graph, *number, span),
            ExprKind::Quantity { number, number_span, unit } => {
                literals::quantity(&mut self.context, *number, *number_span, unit)
            }
            ExprKind::Truth(truth) => literals::truth(&mut self.context.graph, *truth),
            ExprKind::String(text) => literals::string(text, span),
            ExprKind::Name(name) => self.name(name, span),
            ExprKind::List(entries) => lists::list(self, entries, span),
            ExprKind::Index { list, indices } => lists::index(self, list, indices),
            ExprKind::Parenthesized(inner) => self.expression(inner),
            ExprKind::Call { function, arguments } => self.call(function, arguments, span),
            ExprKind::Choice(block) => shapes::primitive(self, block, expression),
            ExprKind::Sign { negative: true, operand } => operators::minus(self, operand, span),
            ExprKind::Sign { negative: false, operand } => operators::plus(self, operand),
            ExprKind::Not { inverted: true, operand } => operators::not(self, operand, span),
            ExprKind::Not { inverted: false, operand } => operators::not_not(self, operand),
            ExprKind::Power { base, exponents } => operators::powers(self, base, exponents).into(),
            ExprKind::Chain { first, rest } => match rest[0].operator.precedence() {
                Precedence::Or | Precedence::And => operators::logic(self, first, rest),
                Precedence::Comparison => operators::comparisons(self, first, rest),
                Precedence::Sum | Precedence::Product => {
                    operators::arithmetic(self, first, rest).into()
                }
            },
        }
    }

    fn name(&mut self, name: &str, span: Span) -> Value {
        if let Some(argument) = names::argument(&mut self.context, name, span) {
            return argument;
        }
        let scope = self.context.scope;
        let Some(id) = scope.lookup_value(name, span) else {
            return names::undeclared(&mut self.context, name, span);
        };
        self.context.reporter.refer(span, Target::Symbol(id));
        let symbol = &scope.symbols[id];
        if !symbol.is_library && scope.is_poisoned(name) {
            return Value::OPAQUE;
        }
        let SymbolKind::Declared(keyword) = symbol.kind else {
            return self.context.reporter.fail(names::block_as_value(symbol, span));
        };
        if !self.evaluate_symbol(id, span) {
            return Value::OPAQUE;
        }
        names::declared(&mut self.context.provenance, keyword, &self.values[id.index()], span)
    }

    /// Evaluates a symbol's definition unless that is done, and says whether it has no mistake.
    fn evaluate_symbol(&mut self, id: SymbolId, used_at: Span) -> bool {
        let scope = self.context.scope;
        match self.stack.begin(id, used_at) {
            Begun::Now => {}
            Begun::Earlier { is_valid } => return is_valid,
            Begun::InCycle { position } => {
                self.stack.report_cycle(position, used_at, scope, &mut self.context.reporter);
                return false;
            }
        }
        // A declaration means the same wherever it is first used.
        let random_sites = RandomSites::default().within(&scope.symbols[id].name);
        let environment = Environment { random_sites, ..Environment::default() };
        let outer_environment = std::mem::replace(&mut self.context.environment, environment);
        let outer_frame = std::mem::take(&mut self.context.reporter.frame);
        self.evaluate_definition(id);
        self.context.environment = outer_environment;
        let frame = std::mem::replace(&mut self.context.reporter.frame, outer_frame);
        self.stack.end(id, &frame)
    }

    fn evaluate_definition(&mut self, id: SymbolId) {
        let scope = self.context.scope;
        match scope.definition(id) {
            Definition::Declaration(it) if it.keyword == Keyword::Function => {
                functions::check(self, it)
            }
            Definition::Declaration(it) => {
                self.values[id.index()] = declarations::value(self, it, scope.override_of(id));
            }
            Definition::Table(block) => {
                let files = self.table_files;
                let table = ElaboratedTable::read(self, &scope.symbols[id].name, block, files);
                self.tables.insert(id, table);
            }
            Definition::Block => {}
        }
    }

    fn call(&mut self, function: &Name, arguments: &[Expr], span: Span) -> Value {
        let (scope, name) = (self.context.scope, function.text.as_str());
        let call = CallSite { function, arguments, span };
        let reporter = &mut self.context.reporter;
        let called = if let Some(id) = scope.lookup(name, Namespace::Functions, function.span) {
            reporter.refer(function.span, Target::Symbol(id));
            self.call_symbol(id, call)
        } else if let Some(builtin) = Builtin::named(name) {
            reporter.refer(function.span, Target::Builtin(builtin));
            let fits = reporter.accept(call.check_arity(builtin.arity(), &[builtin.parameters]));
            fits.map(|()| call_dimensions::call(self, builtin, call))
        } else if let Some(operation) = ShapeOperation::find(name) {
            reporter.refer(function.span, Target::ShapeOperation(operation));
            let fits =
                reporter.accept(call.check_arity(operation.arity.clone(), operation.parameters));
            fits.map(|()| shapes::operation(self, operation, arguments, span))
        } else if scope.may_have_missed_function(function) {
            None
        } else {
            let error = self.context.suggester().unknown_function(function);
            self.context.reporter.refuse(error)
        };
        called.unwrap_or_else(|| {
            // The arguments may hold mistakes of their own.
            arguments.iter().for_each(|argument| drop(self.expression(argument)));
            Value::OPAQUE
        })
    }

    /// A call of a Function or a Table. `None` if the arguments have not been evaluated.
    fn call_symbol(&mut self, id: SymbolId, call: CallSite) -> Option<Value> {
        let scope = self.context.scope;
        let symbol = &scope.symbols[id];
        if !symbol.is_library && scope.is_poisoned(&symbol.name) {
            return None;
        }
        let is_valid = self.evaluate_symbol(id, call.function.span);
        let Definition::Declaration(declaration) = scope.definition(id) else {
            self.context.reporter.accept(self.tables.get(&id)?.check_arity(call))?;
            return is_valid.then(|| {
                let at: Vec<_> =
                    call.arguments.iter().map(|it| operands::number(self, it)).collect();
                self.tables[&id].call(&mut self.context, &symbol.name, &at, call)
            });
        };
        let count = declaration.parameters.as_ref()?.len();
        self.context.reporter.accept(call.check_arity(count..=count, &symbol.parameters))?;
        if !is_valid {
            return None;
        }
        let arguments: Vec<_> = call.arguments.iter().map(|it| self.expression(it)).collect();
        let body = match self.calls.enter(&mut self.context, id, declaration, &arguments) {
            Entered::Cached(result) => result,
            Entered::Body(caller) => {
                let value = self.expression(&declaration.value);
                self.calls.leave(&mut self.context, caller, value)
            }
        };
        Some(functions::call_value(&mut self.context, symbol, call, &arguments, body))
    }
}
