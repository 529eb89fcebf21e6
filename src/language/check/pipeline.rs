//! The checker's entry points, which load a deck and run the three stages on it.

use std::sync::Arc;

use super::checked::Checked;
use super::elaborate::elaborator::Elaborator;
use super::elaborate::tables::TableFiles;
use super::elaborate::values::value::Value;
use super::lower::assemble::lower;
use super::resolve::resolver::resolve;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::{FileId, Sources};
use crate::formats::RunInfo;
use crate::language::load::loaded_deck::{EarlierParses, LoadedDeck};
use crate::language::load::overrides::{Override, Overrides};
use crate::language::syntax::Expr;
use crate::model::dimension::Dimension;
use crate::numerics::grid::CoordinateSystem;

/// Checks the deck in `root`, loading what it imports into `sources`.
pub(crate) fn check(sources: &mut Sources, root: FileId, overrides: &[Override]) -> Checked {
    check_with_outputs(sources, root, &overrides.to_vec().into(), Vec::new())
}

/// As [`check`], on a grid that may be refined, and with the names and formulas of further Outputs
/// after the deck's own.
pub(crate) fn check_with_outputs(
    sources: &mut Sources,
    root: FileId,
    overrides: &Overrides,
    outputs: Vec<(String, Expr)>,
) -> Checked {
    let mut deck = LoadedDeck::load(sources, root, &overrides.parameters);
    deck.refinement = overrides.refinement;
    outputs.into_iter().for_each(|(name, formula)| deck.add_output(name, formula));
    run_stages(deck, sources, TableFiles::Read, |_| ()).0
}

/// Checks a deck as a dump records it. The files that it names are read as they are now.
pub(crate) fn check_recorded(run: &RunInfo) -> (Checked, Sources) {
    let mut sources = Sources::default();
    let root = sources.add(&run.deck_path, &run.deck_text);
    let parameters = run.overrides.iter().filter_map(|text| text.parse().ok()).collect();
    let overrides = Overrides { parameters, refinement: run.refinement.unwrap_or(1.0) };
    (check_with_outputs(&mut sources, root, &overrides, Vec::new()), sources)
}

/// As [`check`], but quick enough for every keystroke: it reads no Table, and gives no model.
pub(crate) fn check_without_files(
    sources: &mut Sources,
    root: FileId,
    earlier: EarlierParses,
) -> Checked {
    let deck = LoadedDeck::reload(sources, root, earlier);
    run_stages(deck, sources, TableFiles::Skip, |_| ()).0
}

/// Texts from the command line, to be evaluated in a deck's scope.
pub(crate) struct Question {
    pub expression: FileId,
    /// Each must be a finite constant of its dimension. Its errors count as bad overrides.
    pub constants: Vec<(FileId, Dimension)>,
}

/// The values of a [`Question`]'s texts. They are complete only if there is no error.
pub(crate) struct Answer {
    pub value: Value,
    pub constants: Vec<f64>,
}

/// Checks a deck, which may lack the blocks that a solve needs, and answers a question about it.
pub(crate) fn evaluate(
    sources: &mut Sources,
    root: FileId,
    overrides: &[Override],
    question: &Question,
) -> (Checked, Answer) {
    let mut deck = LoadedDeck::load(sources, root, overrides);
    let expression = deck.parse_expression(sources, question.expression);
    let constants = question.constants.iter();
    let constants: Vec<_> =
        constants.map(|&(file, dimension)| (deck.parse_option(sources, file), dimension)).collect();
    let (mut checked, answer) = run_stages(deck, sources, TableFiles::Read, |elaborator| {
        let value = elaborator.without_results(&expression);
        let constants = constants.iter().filter_map(|(expression, dimension)| {
            let label = sources.path(expression.span.file).to_string_lossy();
            let (value, _) = elaborator.constant(&label, expression, Some(*dimension))?;
            Some(value)
        });
        Answer { value, constants: constants.collect() }
    });
    checked.excuse_missing_blocks();
    (checked, answer)
}

/// The SI value of a constant on the command line, with its dimension if it states one.
/// Diagnostics call the text `label`.
pub(crate) fn quantity(
    sources: &mut Sources,
    label: &str,
    text: &str,
    expected: Option<Dimension>,
) -> Result<(f64, Option<Dimension>), Vec<Diagnostic>> {
    let (empty_deck, file) = (sources.add(label, ""), sources.add(label, text));
    let mut deck = LoadedDeck::load(sources, empty_deck, &[]);
    let expression = deck.parse_expression(sources, file);
    let (checked, found) = run_stages(deck, sources, TableFiles::Read, |elaborator| {
        elaborator.constant(label, &expression, expected)
    });
    found.filter(|_| !checked.has_errors()).ok_or(checked.diagnostics)
}

/// Checks a loaded deck. `query` may evaluate further expressions in its scope.
///
/// # Panics
///
/// If a deck with blocks gives neither a model nor an error, which is a bug in the checker.
fn run_stages<T>(
    mut deck: LoadedDeck,
    sources: &Sources,
    table_files: TableFiles,
    query: impl FnOnce(&mut Elaborator) -> T,
) -> (Checked, T) {
    let mut diagnostics = std::mem::take(&mut deck.diagnostics);
    let mut references = Vec::new();

    let scope = resolve(&deck, sources, &mut diagnostics, &mut references);

    let mut elaborator = Elaborator::new(&scope, table_files);
    elaborator.elaborate_deck();
    let answer = query(&mut elaborator);
    let elaborated = elaborator.finish(&mut diagnostics, &mut references);

    let lowered = lower(&scope, &elaborated, &mut diagnostics);

    let is_valid = table_files == TableFiles::Read && !diagnostics.iter().any(Diagnostic::is_error);
    assert!(
        lowered.model.is_some() || !is_valid || !scope.describes_simulation(),
        "internal error: the checker gave neither a model nor an error for this deck"
    );
    let is_in_override = |found: &Diagnostic| {
        found.is_error() && found.span.is_some_and(|span| deck.is_override(span.file))
    };
    let checked = Checked {
        bad_override: diagnostics.iter().any(is_in_override),
        diagnostics,
        graph: Arc::new(elaborated.graph),
        model: lowered.model.filter(|_| is_valid).map(Arc::new),
        system: scope.system.unwrap_or(CoordinateSystem::Cartesian),
        axes: elaborated.axes,
        grid: lowered.grid,
        grid_span: lowered.grid_span,
        refinement: deck.refinement,
        settings: lowered.settings,
        symbols: scope.symbols,
        files: deck.files,
        references,
        evaluated: elaborated.evaluated,
    };
    (checked, answer)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::schema::{BlockKind, grid, settings};

    const DECK: &str = "Grid { lower = [0]; upper = [1]; cells = [4] }
                        Dirichlet { surface = other_faces; value = 0 }
                        Shape slab = box { lower = [0]; upper = [0.5] }
                        Dielectric { shape = slab; relative_permittivity = 2 }
                        Dielectric { shape = slab; relative_permittivity = 3 }";

    fn load() -> (LoadedDeck, Sources) {
        let mut sources = Sources::default();
        let root = sources.add("deck.vsd", DECK);
        (LoadedDeck::load(&mut sources, root, &[]), sources)
    }

    fn checked() -> Checked {
        let (deck, sources) = load();
        run_stages(deck, &sources, TableFiles::Read, |_| ()).0
    }

    #[test]
    fn each_block_and_each_use_of_a_shape_has_its_own_id() {
        let checked = checked();
        let mut ids: Vec<_> = checked.evaluated.blocks.iter().map(|block| block.id).collect();
        ids.sort();
        ids.dedup();
        assert_eq!(ids.len(), 6, "four that are written, and two defaults");
        let dielectrics = &checked.model.unwrap().dielectrics;
        assert_ne!(dielectrics[0].shape.id, dielectrics[1].shape.id);
    }

    #[test]
    #[should_panic(expected = "internal error: the checker gave neither a model nor an error")]
    fn no_model_and_no_error_is_an_internal_error() {
        let (mut deck, sources) = load();
        // The flag promises that a failed import was reported, so the stages give up silently.
        deck.is_partial = true;
        run_stages(deck, &sources, TableFiles::Read, |_| ());
    }

    #[test]
    #[should_panic(expected = "internal error: `time_step` is not a key of this block")]
    fn reading_a_key_of_another_block_is_an_internal_error() {
        let checked = checked();
        let record = checked.evaluated.blocks.first(BlockKind::Grid).unwrap();
        assert!(record.get(&grid::CELLS).is_some());
        record.get(&settings::TIME_STEP);
    }
}
