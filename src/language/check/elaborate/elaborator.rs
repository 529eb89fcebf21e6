//! The recursion of elaboration: through expressions, the names in them, and calls of Functions.

use rustc_hash::FxHashMap;

use super::blocks::{deck, entries, instances};
use super::elaborated::{Elaborated, Evaluated};
use super::evaluator::Evaluator;
use super::formulas::cycles::{Begun, EvaluationStack};
use super::formulas::functions::{self, CallCache, CallSite, Entered};
use super::formulas::independence::forbidden_dependency;
use super::formulas::{
    call_dimensions, declarations, list_functions, lists, literals, names, operands, operators,
    selection,
};
use super::state::environment::{Environment, RandomSites};
use super::state::formula_context::FormulaContext;
use super::state::side_tables::SideTables;
use super::tables::{ElaboratedTable, TableFiles};
use super::values::block::{ElaboratedBlocks, WrittenBlock};
use super::values::dependencies::Dependency;
use super::values::value::Value;
use super::{result_functions, shapes};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::Span;
use crate::language::check::resolve::scope::{Definition, Scope};
use crate::language::check::resolve::symbols::{Namespace, Reference, SymbolId, Target, with_ids};
use crate::language::foreign_words::{self, Role};
use crate::language::schema::functions::FunctionKind;
use crate::language::schema::{AllowedRange, Number, Type, Varies};
use crate::language::syntax::{Expr, ExprKind, Keyword, Name, Precedence};
use crate::model::dimension::Dimension;

/// The state of the stage. Each declaration is evaluated when it is first needed.
pub(crate) struct Elaborator<'a> {
    context: FormulaContext<'a>,
    side_tables: SideTables,
    stack: EvaluationStack,
    calls: CallCache,
    table_files: TableFiles,
    tables: FxHashMap<SymbolId, ElaboratedTable>,
    blocks: ElaboratedBlocks,
    /// How many of the supplied shapes had been made when the last block or Output was read.
    supplied_in_use: usize,
}

impl<'a> Evaluator<'a> for Elaborator<'a> {
    fn evaluate(&mut self, expression: &Expr) -> Value {
        self.expression(expression)
    }

    fn evaluate_symbol(&mut self, id: SymbolId, used_at: Span) -> bool {
        self.evaluate_once(id, used_at)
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
            tables: FxHashMap::default(),
            blocks: ElaboratedBlocks::default(),
            supplied_in_use: 0,
        }
    }

    /// Elaborates what the simulation uses, and then the rest, which is only checked.
    pub fn elaborate_deck(&mut self) {
        let symbols = || with_ids(&self.context.scope.symbols);
        let (all, results) = (symbols(), symbols().filter(|(_, it)| it.kind.is_declared_result()));
        let (blocks, disabled) = deck::read_blocks(self);
        self.blocks = blocks;
        for (id, symbol) in results {
            self.evaluate_symbol(id, symbol.span);
        }
        self.supplied_in_use = self.side_tables.supplied_shapes.len();
        disabled.check(self);
        for (id, symbol) in all {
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
        let SideTables { axes, mut supplied_shapes, substitutions, block_ids, .. } =
            self.side_tables;
        supplied_shapes.truncate(self.supplied_in_use);
        let written = self.context.scope.blocks.iter();
        let written = written.map(|it| WrittenBlock {
            kind: it.schema.kind,
            symbol: it.symbol,
            span: it.span,
        });
        Elaborated {
            graph: self.context.graph,
            provenance: self.context.provenance,
            axes,
            supplied_shapes,
            evaluated: Evaluated {
                values: self.context.values,
                blocks: self.blocks,
                written_blocks: written.collect(),
                field_ids: block_ids.fields,
                readings: self.context.readings.list,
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

    /// The value of an expression from the command line, which is wanted before any solve.
    pub fn without_results(&mut self, expression: &Expr) -> Value {
        let value = self.expression(expression);
        if !value.uses_result() {
            return value;
        }
        let FormulaContext { scope, provenance, reporter, .. } = &mut self.context;
        let error = forbidden_dependency(
            scope,
            provenance,
            "this expression",
            value.dependencies,
            Dependency::Result,
        );
        reporter.fail(error.hint("`vsd run` prints each Output"))
    }

    /// All recursion passes through here, so this is where work is counted and the stack grows.
    fn expression(&mut self, expression: &Expr) -> Value {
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
            ExprKind::Comprehension { entry, clauses } => {
                lists::comprehension(self, entry, clauses, span)
            }
            ExprKind::Selection { whole, selectors } => selection::select(self, whole, selectors),
            ExprKind::Parenthesized(inner) => self.expression(inner),
            ExprKind::Call { function, arguments } => self.call(function, arguments, span),
            ExprKind::Choice(block) => shapes::primitive(self, block, expression),
            ExprKind::Sign { negative, operand } => operators::sign(self, *negative, operand, span),
            ExprKind::Not { inverted: true, operand } => operators::not(self, operand, span),
            ExprKind::Not { inverted: false, operand } => operators::not_not(self, operand),
            ExprKind::Power { base, exponents } => operators::powers(self, base, exponents).into(),
            ExprKind::Chain { first, rest } => match rest[0].operator.precedence() {
                Precedence::Or | Precedence::And => operators::logic(self, first, rest),
                Precedence::Comparison => operators::comparisons(self, first, rest),
                Precedence::Sum | Precedence::Product => operators::arithmetic(self, first, rest),
            },
        }
    }

    fn name(&mut self, name: &str, span: Span) -> Value {
        if let Some(local) = names::local(&mut self.context, name, span) {
            return local;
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
        if !self.evaluate_symbol(id, span) {
            return Value::OPAQUE;
        }
        names::declared(&mut self.context, id, span)
    }

    fn evaluate_once(&mut self, id: SymbolId, used_at: Span) -> bool {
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
                self.context.values[id.index()] =
                    declarations::value(self, it, scope.override_of(id));
                if it.keyword == Keyword::Field {
                    self.side_tables.block_ids.add_field(id, &self.context.values[id.index()]);
                }
            }
            Definition::Table(block) => {
                let files = self.table_files;
                let table = ElaboratedTable::read(self, &scope.symbols[id].name, block, files);
                self.tables.insert(id, table);
            }
            Definition::Block(position) => {
                let (value, instances) = instances::named(self, scope.blocks[position]);
                self.context.values[id.index()] = value;
                self.side_tables.instances.insert(id, instances);
            }
        }
    }

    fn call(&mut self, function: &Name, arguments: &[Expr], span: Span) -> Value {
        let (scope, name) = (self.context.scope, function.text.as_str());
        let call = CallSite { function, arguments, span };
        let declared = scope.lookup(name, Namespace::Functions, function.span).map(Target::Symbol);
        let called = if let Some(target) = declared.or_else(|| Target::built_in_function(name)) {
            self.context.reporter.refer(function.span, target);
            self.call_target(target, call)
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

    /// `None` if the arguments have not been evaluated.
    fn call_target(&mut self, target: Target, call: CallSite) -> Option<Value> {
        let reporter = &mut self.context.reporter;
        let advise = |error| match foreign_words::find(Role::Arguments, &call.function.text) {
            Some(foreign) => foreign.hint(error),
            None => error,
        };
        Some(match target {
            Target::Symbol(id) => self.call_symbol(id, call)?,
            Target::Builtin(builtin)
                if matches!(builtin.name, "min" | "max") && call.arguments.len() == 1 =>
            {
                call_dimensions::extreme_entry(self, builtin, call)
            }
            Target::Builtin(builtin) => {
                reporter.accept(
                    call.check_arity(builtin.arity(), &[builtin.parameters]).map_err(advise),
                )?;
                call_dimensions::call(self, builtin, call)
            }
            // A Function of this name that could not be read is not the built-in one.
            Target::Function(_) if self.context.scope.may_have_missed_function(call.function) => {
                return None;
            }
            Target::Function(function) => {
                reporter.accept(
                    call.check_arity(function.arity.clone(), function.parameters).map_err(advise),
                )?;
                match function.kind {
                    FunctionKind::List(function) => list_functions::call(self, function, call),
                    FunctionKind::Result(function) => result_functions::call(self, function, call),
                }
            }
            Target::ShapeOperation(operation) => {
                reporter.accept(
                    call.check_arity(operation.arity.clone(), operation.parameters).map_err(advise),
                )?;
                shapes::operation(self, operation, call.arguments, call.span)
            }
            _ => return None,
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
