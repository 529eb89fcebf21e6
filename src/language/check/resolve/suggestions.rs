//! The errors for unknown names, functions and units, which suggest what may have been meant.

use super::scope::Scope;
use super::symbols::{Namespace, SymbolKind, Target};
use crate::compiler::expr::BUILTINS;
use crate::diagnostic::codes::{self, names};
use crate::diagnostic::source::Span;
use crate::diagnostic::{Diagnostic, Spelling, nearest_spelling};
use crate::language::load::library;
use crate::language::schema::boundary_conditions::FACES;
use crate::language::schema::results::RESULTS;
use crate::language::schema::{Choice, FIELDS, FUNCTIONS, SHAPE_OPERATIONS, SHAPES};
use crate::language::syntax::{Keyword, Name};
use crate::language::units::{self, is_unit};
use crate::language::wording::suggest;
use crate::numerics::grid::CoordinateSystem;

/// Names from other codes and from textbooks, with what the language calls each.
const SYNONYMS: &[(&[&str], &str)] = &[
    (&["eps0", "eps_0", "epsilon_0", "ε0", "ε_0"], "EPSILON0"),
    (&["mu_0", "µ0", "μ0"], "MU0"),
    (&["π"], "pi"),
    (&["time"], "t"),
    (&["heaviside", "Heaviside", "step"], "H"),
    (&["arcsin"], "asin"),
    (&["arccos"], "acos"),
    (&["arctan"], "atan"),
    (&["arctan2"], "atan2"),
    (&["random"], "rand"),
    (&["arange"], "range"),
    (&["length", "size"], "len"),
    (&["magnitude"], "norm"),
    (&["average"], "mean"),
    (&["std"], "deviation"),
    (&["integrate"], "integral"),
    (&["nodalE"], "ElectricField"),
];

/// Units that people write and the language lacks, with what to write instead.
const FOREIGN_UNITS: &[(&[&str], &str)] = &[
    (&["ohm", "ohms", "Ohms"], "Ohm"),
    (&["volt", "volts", "Volt", "Volts"], "V"),
    (&["sec", "second", "seconds"], "s"),
    (&["meter", "meters", "metre", "metres"], "m"),
    (&["micron", "microns"], "um"),
    (&["degree", "degrees"], "deg"),
    (&["radian", "radians"], "rad"),
    (&["in", "inches"], "inch"),
    (&["gauss", "Gauss"], "G"),
    (&["tesla", "Tesla"], "T"),
];

/// Bounds the names that are compared in looking for near ones. Without it, a deck with many
/// unknown names would take quadratic time.
#[derive(Default)]
pub(crate) struct SearchBudget {
    comparisons: usize,
}

impl SearchBudget {
    /// Whether a search among this many names can still be afforded.
    pub fn allows(&mut self, names: usize) -> bool {
        const MAX_COMPARISONS: usize = 2_000_000;
        self.comparisons += names;
        self.comparisons <= MAX_COMPARISONS
    }
}

/// The names that a deck can use everywhere, gathered when a search first needs them.
#[derive(Default)]
pub(crate) struct Candidates<'a> {
    values: Option<Vec<Spelling<'a>>>,
    functions: Option<Vec<Spelling<'a>>>,
    units: Option<Vec<Spelling<'static>>>,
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
        let near = self.nearest_name(name, Namespace::Values);
        let differs_in_case = near.as_ref().is_some_and(|near| near.eq_ignore_ascii_case(name));
        let hint = if let Some(module) = library::module_with_value(name) {
            return with_import(error, span, module.name);
        } else if self.scope.lookup(name, Namespace::Functions, span).is_some()
            || Target::built_in_function(name).is_some()
        {
            format!("`{name}` is a function, so it needs its arguments: `{name}(...)`")
        } else if name == "r" {
            "`r` is a coordinate only with `coordinate_system = cylindrical`; \
             here you can declare `SpaceTimeFunction r = hypot(x, y)`"
                .into()
        } else if Choice::find(FACES, name).is_some() {
            "only a whole face has a value; to reduce over others, name their Dirichlet block"
                .into()
        } else if name == "E" && !differs_in_case {
            "declare it, or write `ElectricField` for the electric field".into()
        } else if is_unit(name) && !differs_in_case {
            format!("a unit stands only after a number, as in `1 {name}`")
        } else if let Some(near) = near {
            return suggest(error, span, &near);
        } else if let Some(unit) =
            self.continues_unit(span).then(|| self.nearest_unit(name)).flatten()
        {
            format!("did you mean the unit `{unit}`?")
        } else if Choice::find(SHAPES, name).is_some() {
            format!("a shape needs its keys: `{name} {{ ... }}`")
        } else if FIELDS.iter().any(|field| field.word == name) {
            format!("`{name}` can be dumped and probed, but no formula can use it")
        } else {
            format!("declare it, as in `Parameter {name} = ...`")
        };
        error.hint(hint)
    }

    /// Whether the name at `span` directly follows a unit and an operator, as in `5 kV/cn`.
    fn continues_unit(&self, span: Span) -> bool {
        let before = self.scope.sources.snippet(Span { start: 0, end: span.start, ..span });
        let word = before
            .strip_suffix(['*', '/'])
            .and_then(|it| it.rsplit(|c: char| !c.is_alphabetic()).next());
        word.is_some_and(is_unit)
    }

    pub fn unknown_function(&mut self, function: &Name) -> Diagnostic {
        let Name { text: name, span } = function;
        let message = format!("unknown function `{name}`");
        let error = Diagnostic::new(names::UNKNOWN_FUNCTION, *span, message);
        let kind =
            self.scope.lookup_value(name, *span).map(|symbol| self.scope.symbols[symbol].kind);
        let hint = if kind == Some(SymbolKind::Declared(Keyword::SpaceTimeFunction)) {
            format!("a SpaceTimeFunction is used by its name alone, as `{name}`")
        } else if self.is_value_name(name, *span) {
            format!("`{name}` is a value; to multiply, write `{name}*(...)`")
        } else if let Some(module) = library::module_with_function(name) {
            return with_import(error, *span, module.name);
        } else if Choice::find(SHAPES, name).is_some() {
            format!("a shape takes keys in braces: `{name} {{ key = value }}`")
        } else if let Some(near) = self.nearest_name(name, Namespace::Functions) {
            return suggest(error, *span, &near);
        } else {
            format!("declare it, as in `Function {name}(a) = ...`")
        };
        error.hint(hint)
    }

    /// `number` is the number that the word follows, unless it stands in an annotation.
    pub fn unknown_unit(&mut self, word: &Name, number: Option<Span>) -> Diagnostic {
        let Name { text, span } = word;
        let error =
            Diagnostic::new(codes::units::UNKNOWN_UNIT, *span, format!("`{text}` is not a unit"));
        if let Some(number) = number.filter(|_| self.is_value_name(text, *span)) {
            let product = format!("{}*{text}", self.scope.quote(number));
            return error
                .label("only a unit may follow a number")
                .hint(format!("to multiply, write `{product}`"))
                .fix(number.to(*span), product);
        }
        match self.nearest_unit(text) {
            // No edit is offered, since `mV` for `MV` would silently be wrong by 1e9.
            Some(near) if near.eq_ignore_ascii_case(text) => {
                error.hint(format!("did you mean `{near}`? Units heed letter case"))
            }
            Some(near) => error.hint(format!("did you mean `{near}`?")),
            None => {
                let names = units::declared().iter().map(|unit| unit.name.as_str());
                let names = names.filter(|name| name.is_ascii()).collect::<Vec<_>>().join(" ");
                error.hint(format!("the units are `{names}`, most with prefixes from `f` to `T`"))
            }
        }
    }

    fn nearest_unit(&mut self, word: &str) -> Option<&'static str> {
        let foreign = FOREIGN_UNITS.iter().find(|(words, _)| words.contains(&word));
        foreign.map(|&(_, unit)| unit).or_else(|| {
            let all = || units::words().map(Spelling::of).collect();
            let units = self.candidates.units.get_or_insert_with(all);
            nearest_spelling(word, units.iter().take_while(|_| self.budget.allows(1)))
        })
    }

    fn nearest_name(&mut self, name: &str, namespace: Namespace) -> Option<String> {
        let is_callable = namespace == Namespace::Functions;
        let synonym = SYNONYMS.iter().find(|(others, _)| others.contains(&name));
        let is_function = |name| Target::built_in_function(name).is_some();
        if let Some((_, ours)) = synonym.filter(|it| is_function(it.1) == is_callable) {
            return Some((*ours).into());
        }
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

fn with_import(error: Diagnostic, span: Span, module: &str) -> Diagnostic {
    error
        .hint(format!("it is in the library: add `Import {module}` to the deck"))
        .fix(Span::new(span.file, 0..0), format!("Import {module}\n"))
}
