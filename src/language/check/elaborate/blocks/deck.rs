//! Reads all the blocks of a deck, and adds the default ones.

use rustc_hash::FxHashMap;

use super::assertions;
use super::instances::{instances, read_keys, within};
use super::reader::default_record;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::diagnostic::source::Span;
use crate::diagnostic::wording::counted_as;
use crate::language::check::elaborate::evaluator::Evaluator;
use crate::language::check::elaborate::formulas::repetition::index_labels;
use crate::language::check::elaborate::state::environment::RandomSites;
use crate::language::check::elaborate::state::side_tables::Instance;
use crate::language::check::elaborate::values::block::{
    ElaboratedBlock, ElaboratedBlocks, Indices,
};
use crate::language::check::elaborate::values::record::Record;
use crate::language::check::resolve::scope::DeclaredBlock;
use crate::language::schema::{BlockKind, BlockSchema, grid};
use crate::numerics::grid::CoordinateSystem;

/// Reads the enabled blocks. The Grid comes first, since points and shapes need the number of axes.
pub(crate) fn read_blocks<'a>(
    evaluator: &mut impl Evaluator<'a>,
) -> (ElaboratedBlocks, DisabledBlocks<'a>) {
    let scope = evaluator.context().scope;
    let mut reader = DeckReader::default();
    reader.read_each(evaluator, |kind| kind == BlockKind::Grid);
    let grid = reader.blocks.first(BlockKind::Grid);
    // Messages about a block that is not written point here. A library needs none of them.
    let first = scope.blocks.iter().find(|block| block.schema.kind != BlockKind::Assert);
    let anchor = first.map(|first| grid.map_or(first.syntax.kind.span, |grid| grid.span));
    let axes = match (grid, anchor) {
        (Some(grid), _) => count_axes(grid, scope.system),
        (None, Some(anchor)) if !scope.may_have_missed_block(BlockKind::Grid) => {
            Err(missing_grid(anchor))
        }
        (None, _) => Ok(None),
    };
    evaluator.side_tables().axes = evaluator.context().reporter.accept(axes).flatten();

    reader.read_each(evaluator, |kind| kind == BlockKind::BasicSettings);
    reader.add_default(evaluator, BlockKind::BasicSettings, anchor);
    reader.read_each(evaluator, |kind| !matches!(kind, BlockKind::Grid | BlockKind::BasicSettings));
    reader.add_default(evaluator, BlockKind::PoissonSolver, anchor);
    (reader.blocks, reader.disabled)
}

/// They are checked last, so that the files which only they name are never opened.
#[derive(Default)]
pub(crate) struct DisabledBlocks<'a>(Vec<(DeclaredBlock<'a>, Instance)>);

impl<'a> DisabledBlocks<'a> {
    pub fn check(self, evaluator: &mut impl Evaluator<'a>) {
        for (block, instance) in self.0 {
            within(evaluator, block, &instance, |evaluator| read_keys(evaluator, block));
        }
    }
}

#[derive(Default)]
struct DeckReader<'a> {
    blocks: ElaboratedBlocks,
    disabled: DisabledBlocks<'a>,
    /// How many unnamed blocks of each kind have been read.
    unnamed: FxHashMap<&'static str, usize>,
}

impl<'a> DeckReader<'a> {
    fn read_each(
        &mut self,
        evaluator: &mut impl Evaluator<'a>,
        is_wanted: impl Fn(BlockKind) -> bool,
    ) {
        let declared = evaluator.context().scope.blocks.iter().enumerate();
        for (written, &block) in declared.filter(|(_, block)| is_wanted(block.schema.kind)) {
            let random_sites = self.random_sites(block);
            for instance in instances_of(evaluator, block) {
                if instance.is_enabled {
                    evaluator.context().environment.random_sites = random_sites(&instance.suffix());
                    self.read_instance(evaluator, block, written, instance);
                } else {
                    self.disabled.0.push((block, instance));
                }
            }
        }
    }

    /// The sites of each instance, by its suffix. Those of an unnamed block follow from its
    /// position among the unnamed ones of its kind.
    fn random_sites(&mut self, block: DeclaredBlock) -> impl Fn(&str) -> RandomSites + use<> {
        let word = block.schema.word;
        let name = block.syntax.name.as_ref().map(|name| name.text.clone());
        let name_or_number = name.unwrap_or_else(|| {
            self.unnamed.entry(word).and_modify(|count| *count += 1).or_insert(0).to_string()
        });
        move |suffix| {
            RandomSites::default().within(word).within(&format!("{name_or_number}{suffix}"))
        }
    }

    fn read_instance(
        &mut self,
        evaluator: &mut impl Evaluator<'a>,
        block: DeclaredBlock,
        written: usize,
        mut instance: Instance,
    ) {
        let DeclaredBlock { schema, syntax, symbol, .. } = block;
        let record = instance.record.take().unwrap_or_else(|| {
            within(evaluator, block, &instance, |evaluator| {
                let record = read_keys(evaluator, block);
                if schema.kind == BlockKind::Assert {
                    assertions::check(evaluator, syntax, &record);
                }
                record
            })
        });
        let context = evaluator.context();
        if let Some(first) = schema.is_single().then(|| self.blocks.first(schema.kind)).flatten() {
            return context.reporter.report(second_block(schema, record.span, first.span));
        }
        let suffix = instance.suffix();
        let name = syntax.name.as_ref().map(|name| format!("{}{suffix}", name.text));
        let indices = (!instance.indices.is_empty())
            .then(|| Indices { suffix, labels: index_labels(context, &instance.indices) });
        self.blocks.push(ElaboratedBlock {
            id: instance.id,
            kind: schema.kind,
            name,
            symbol,
            written: Some(written),
            indices,
            record,
        });
    }

    /// Stands in for an optional block that the deck leaves out.
    fn add_default(
        &mut self,
        evaluator: &mut impl Evaluator<'a>,
        kind: BlockKind,
        anchor: Option<Span>,
    ) {
        if let Some(anchor) = anchor.filter(|_| self.blocks.first(kind).is_none()) {
            let record =
                default_record(&mut evaluator.context().graph, BlockSchema::of(kind).keys, anchor);
            let id = evaluator.side_tables().block_ids.fresh();
            self.blocks.push(ElaboratedBlock {
                id,
                kind,
                name: None,
                symbol: None,
                written: None,
                indices: None,
                record,
            });
        }
    }
}

/// Those of a named block are made when its name is first evaluated, which may have been earlier.
fn instances_of<'a>(evaluator: &mut impl Evaluator<'a>, block: DeclaredBlock) -> Vec<Instance> {
    let Some(symbol) = block.symbol else { return instances(evaluator, block).0 };
    evaluator.evaluate_symbol(symbol, block.span);
    evaluator.side_tables().instances.remove(&symbol).unwrap_or_default()
}

/// The length that the Grid's lists share; `None` if none of them is valid.
fn count_axes(
    record: &Record,
    system: Option<CoordinateSystem>,
) -> Result<Option<usize>, Diagnostic> {
    let keys: &[_] = match record.get(&grid::NODES) {
        Some(_) => &[&grid::NODES],
        None => &[&grid::LOWER, &grid::UPPER, &grid::CELLS],
    };
    let lists = keys.iter().filter_map(|key| record.get(key));
    let lengths: Vec<_> =
        lists.filter_map(|entry| Some((entry.list()?.len(), entry.span))).collect();
    let Some(&(count, _)) = lengths.first() else { return Ok(None) };
    let error = if lengths.iter().any(|&(other, _)| other != count) {
        let message = "`lower`, `upper` and `cells` need the same number of entries";
        Diagnostic::new(blocks::LIST_LENGTH, record.span, message)
            .hint("each has one entry for each axis")
    } else if system == Some(CoordinateSystem::Cylindrical) && count != 2 {
        let message = format!("a cylindrical grid has 2 axes, but this one has {count}");
        Diagnostic::new(blocks::LIST_LENGTH, record.span, message).hint("write `[z, r]`")
    } else {
        return Ok(Some(count));
    };
    let entries = |count| counted_as(count, "entry", "entries");
    Err(lengths.into_iter().fold(error, |it, (count, at)| it.also(at, entries(count))))
}

fn missing_grid(span: Span) -> Diagnostic {
    Diagnostic::new(blocks::MISSING_GRID, span, "the deck has no Grid")
        .label("a file with blocks is a deck, which needs one")
        .hint("add `Grid { lower = [0]; upper = [1 cm]; cells = [100] }`, or the like")
}

fn second_block(schema: &BlockSchema, span: Span, first: Span) -> Diagnostic {
    Diagnostic::new(blocks::REPEATED, span, format!("a deck has only one {} block", schema.word))
        .label("this is a second")
        .also(first, "the first is here")
        .hint("move its keys into the first")
}
