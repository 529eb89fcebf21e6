//! The errors for unknown names and functions, which suggest what may have been meant.

use super::scope::Scope;
use super::search_budget::SearchBudget;
use super::symbols::{Namespace, Symbol, SymbolKind, Target};
use super::unknown_units;
use crate::compiler::expr::BUILTINS;
use crate::diagnostic::codes::names;
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, Spelling, is_slip, nearest_spelling};
use crate::language::foreign_words::{self, Role};
use crate::language::load::library;
use crate::language::schema::boundary_conditions::FACES;
use crate::language::schema::results::RESULTS;
use crate::language::schema::{Choice, FIELDS, FUNCTIONS, SHAPE_OPERATIONS, SHAPES};
use crate::language::syntax::{Keyword, Name};
use crate::language::units::is_unit;
use crate::language::wording::suggest;
use crate::numerics::grid::CoordinateSystem;

/// The names that a deck can use everywhere, gathered when a search first needs them.
#[derive(Default)]
pub(crate) struct Candidates<'a> {
    values: Option<Vec<Spelling<'a>>>,
    functions: Option<Vec<Spelling<'a>>>,
}

/// Searches the names that are visible at one place in a deck.
pub(crate) struct Suggester<'a, 'here> {
    pub scope: &'a Scope<'a>,
    /// The arguments and loop variables around the place.
    pub locals: Vec<&'here str>,
    pub candidates: &'here mut Candidates<'a>,
    pub budget: &'here mut SearchBudget,
}

impl Suggester<'_, '_> {
    /// Whether this name would have a value at `span`.
    fn is_value_name(&self, name: &str, span: Span) -> bool {
        self.variable_names().contains(&name)
            || self.locals.contains(&name)
            || self.scope.lookup_value(name, span).is_some()
    }

    fn variable_names(&self) -> &'static [&'static str] {
        match self.scope.system {
            Some(CoordinateSystem::Cylindrical) => &["z", "r", "t"],
            _ => &["x", "y", "z", "t"],
        }
    }

    pub fn unknown_name(&mut self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::new(names::UNKNOWN_NAME, span, format!("unknown name `{name}`"))
            .label("not declared");
        if let Some(module) = library::module_with_value(name) {
            return with_import(error, span, module.name);
        }
        if let Some(id) = self.scope.lookup(name, Namespace::Functions, span) {
            return function_as_value(&self.scope.symbols[id], span);
        }
        let near = self.nearest_name(name, Namespace::Values);
        let near_own = near.as_ref().filter(|near| self.is_own_name(near, span));
        if let Some(near) = near_own.filter(|near| near.eq_ignore_ascii_case(name)) {
            return suggest(error, span, name, near).hint("names heed letter case");
        }
        let declare = format!("declare it, as in `Parameter {name} = ...`");
        if let Some(foreign) = foreign_words::find(Role::Value, name) {
            let is_hidden = foreign.row.ours.is_some_and(|ours| self.is_own_name(ours, span));
            let foreign = if near_own.is_some() || is_hidden { foreign.doubted() } else { foreign };
            let mut error = foreign.advise(error, span);
            error.hints.extend(near_own.map(|near| format!("the deck does declare `{near}`")));
            error
        } else if let Some(unit) = self.misspelt_unit(name, span) {
            error.hint(format!("did you mean the unit `{unit}`? If not, {declare}"))
        } else if let Some(hint) = self.use_in_another_role(name, span) {
            error.hint(hint)
        } else if let Some(near) = near.as_ref().filter(|near| is_slip(name, near)) {
            with_needed_import(suggest(error, span, name, near), self.missing_module(near, span))
        } else if let Some(near) = near_own.filter(|_| name.len() > 3) {
            suggest(error, span, name, near).hint(format!("if not, {declare}"))
        } else if let Some(near) = near_own.or(near.as_ref().filter(|_| name.len() != 2)) {
            error.hint(format!("{declare}, unless you mean `{near}`"))
        } else {
            error.hint(declare)
        }
    }

    /// Whether the user's own text declares this value.
    fn is_own_name(&self, name: &str, span: Span) -> bool {
        let declared = self.scope.lookup_value(name, span);
        declared.is_some_and(|id| !self.scope.symbols[id].is_library) || self.locals.contains(&name)
    }

    /// How to use a word that the language knows, though not as a value.
    fn use_in_another_role(&self, name: &str, span: Span) -> Option<String> {
        let lower = name.to_lowercase();
        let material = format!("eps_{lower}");
        let is_called = self.scope.sources.text(span.file)[span.range().end..].starts_with('[');
        Some(if Target::built_in_function(name).is_some() {
            format!("`{name}` is a function, so it needs its arguments: `{name}(...)`")
        } else if is_called && Target::built_in_function(&lower).is_some() {
            format!("a function takes round brackets: `{lower}(...)`")
        } else if name == "r" {
            "`r` is a coordinate only with `coordinate_system = cylindrical`; \
             here you can declare `SpaceTimeFunction r = hypot(x, y)`"
                .into()
        } else if Choice::find(FACES, name).is_some() {
            "only a whole face has a value; to reduce over others, name their Dirichlet block"
                .into()
        } else if let Some(unit) = unknown_units::symbol(name) {
            format!("a unit stands only after a number, as in `1 {unit}`; declare any other value")
        } else if let Some(module) = library::module_with_value(&material) {
            format!("its permittivity is `{material}`, after `Import {}`", module.name)
        } else if Choice::find(SHAPES, name).is_some() {
            format!("declare it; a shape needs its keys: `{name} {{ ... }}`")
        } else if FIELDS.iter().any(|field| field.word == name) {
            format!("`{name}` can be dumped and probed, but no formula can use it")
        } else {
            return None;
        })
    }

    /// The unit that was meant, if the name directly follows a unit and an operator, as in `5 kV/cn`.
    fn misspelt_unit(&mut self, name: &str, span: Span) -> Option<String> {
        let before = self.scope.sources.snippet(Span { start: 0, end: span.start, ..span });
        let word = before.strip_suffix('/')?.rsplit(|c: char| !c.is_alphabetic()).next()?;
        (is_unit(word) && !is_unit(name)).then(|| unknown_units::nearest(name, self.budget))?
    }

    pub fn unknown_function(&mut self, function: &Name) -> Diagnostic {
        let Name { text: name, span } = function;
        let message = format!("unknown function `{name}`");
        let error = Diagnostic::new(names::UNKNOWN_FUNCTION, *span, message);
        let declare = format!("declare it, as in `Function {name}(a) = ...`");
        if let Some(hint) = self.use_of_value(name, *span) {
            return error.hint(hint);
        } else if let Some(module) = library::module_with_function(name) {
            return with_import(error, *span, module.name);
        }
        let near = self.nearest_name(name, Namespace::Functions);
        let differs_in_case = near.as_ref().is_some_and(|near| near.eq_ignore_ascii_case(name));
        match (foreign_words::find(Role::Function, name), near) {
            (Some(foreign), _) if !differs_in_case || foreign.row.ours.is_some() => {
                foreign.advise(error, *span)
            }
            (_, Some(near)) if is_slip(name, &near) || differs_in_case => {
                let module = self.missing_module(&near, *span);
                with_needed_import(suggest(error, *span, name, &near), module)
            }
            (_, Some(near)) => error.hint(format!("{declare}, unless you mean `{near}`")),
            (_, None) => error.hint(declare),
        }
    }

    /// How to use a word that is called, but is no function.
    fn use_of_value(&self, name: &str, span: Span) -> Option<String> {
        let kind = self.scope.lookup_value(name, span).map(|id| self.scope.symbols[id].kind);
        Some(if kind == Some(SymbolKind::Declared(Keyword::SpaceTimeFunction)) {
            format!(
                "a SpaceTimeFunction is used by its name alone, as `{name}`; \
                 only a `Function` takes arguments"
            )
        } else if self.is_value_name(name, span) {
            format!(
                "`{name}` is a value: to multiply, write `{name}*(...)`; \
                 the entries of a list are `{name}[0]`, `{name}[1]` and so on"
            )
        } else if FIELDS.iter().any(|field| field.word == name) {
            format!("write plain `{name}`; for its value at one point, `value_at({name}, [...])`")
        } else {
            let keys = Choice::find(SHAPES, name)?.keys.iter().filter(|key| key.is_required());
            let keys: Vec<_> = keys.map(|key| format!("{} = ...", key.name)).collect();
            format!("a shape takes keys in braces: `{name} {{ {} }}`", keys.join("; "))
        })
    }

    /// The library module that has this name, if the deck has not imported it.
    fn missing_module(&self, name: &str, span: Span) -> Option<&'static str> {
        let namespaces = [Namespace::Values, Namespace::Functions];
        let is_known = namespaces.iter().any(|&it| self.scope.lookup(name, it, span).is_some());
        let module =
            library::module_with_value(name).or_else(|| library::module_with_function(name));
        module.filter(|_| !is_known).map(|module| module.name)
    }

    /// `number` is the number that the word follows, unless it stands in an annotation.
    pub fn unknown_unit(&mut self, word: &Name, number: Option<Span>) -> Diagnostic {
        match number.filter(|_| self.is_value_name(&word.text, word.span)) {
            Some(number) => unknown_units::name_after_number(self.scope.sources, word, number),
            None => unknown_units::explain(word, self.budget),
        }
    }

    fn nearest_name(&mut self, name: &str, namespace: Namespace) -> Option<String> {
        let is_callable = namespace == Namespace::Functions;
        if !self.budget.allows(self.scope.symbols.len()) {
            return None;
        }
        let (scope, variables) = (self.scope, self.variable_names());
        let (known, locals) = match namespace {
            Namespace::Functions => (&mut self.candidates.functions, &[][..]),
            Namespace::Values => (&mut self.candidates.values, &self.locals[..]),
        };
        let known = known.get_or_insert_with(|| global_names(scope, variables, is_callable));
        let locals: Vec<_> = locals.iter().copied().map(Spelling::of).collect();
        nearest_spelling(name, known.iter().chain(&locals)).map(str::to_owned)
    }
}

fn global_names<'a>(
    scope: &'a Scope,
    variables: &[&'a str],
    is_callable: bool,
) -> Vec<Spelling<'a>> {
    let declared = scope.symbols.iter().filter(|it| it.kind.is_callable() == is_callable);
    let mut names: Vec<_> = declared.map(|symbol| symbol.name.as_str()).collect();
    names.extend(library::exported_names(is_callable));
    if is_callable {
        names.extend(BUILTINS.iter().map(|builtin| builtin.name));
        names.extend(FUNCTIONS.iter().map(|function| function.name));
        names.extend(SHAPE_OPERATIONS.iter().map(|operation| operation.name));
    } else {
        names.extend(RESULTS.iter().map(|result| result.word));
        names.extend(variables);
    }
    names.into_iter().map(Spelling::of).collect()
}

/// The error for a Function or a Table that is used at `span` without a call.
fn function_as_value(symbol: &Symbol, span: Span) -> Diagnostic {
    let (name, kind) = (&symbol.name, symbol.kind.word());
    let hint = match symbol.kind {
        SymbolKind::Block(_) => {
            format!("call it, as `{name}(t)` for a waveform or `{name}(x, y)` for a map")
        }
        _ => format!(
            "call it, as `{name}({})`, or declare a value of this name",
            symbol.parameters.join(", ")
        ),
    };
    Diagnostic::new(names::UNKNOWN_NAME, span, format!("`{name}` is a {kind}, and not a value"))
        .label("this needs its arguments")
        .hint(hint)
}

fn with_import(error: Diagnostic, span: Span, module: &str) -> Diagnostic {
    error
        .hint(format!("it is in the library: add `Import {module}` to the deck"))
        .fix(Span::new(span.file, 0..0), format!("Import {module}\n"))
}

fn with_needed_import(mut error: Diagnostic, module: Option<&str>) -> Diagnostic {
    error.hints.extend(module.map(|module| format!("that one needs `Import {module}`")));
    error
}
