//! Outputs, Fields and `stop_when`, with the readings that their formulas use.

use rustc_hash::FxHashMap;

use super::boundary_conditions;
use super::fields::DeclaredFields;
use super::grid::axis_named;
use super::lowerer::{Lowerer, collect_all};
use super::probes::point_in_grid;
use crate::compiler::expr::Operation;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks::NOT_ON_THIS_GRID;
use crate::diagnostic::source::Span;
use crate::language::check::elaborate::values::block_value::BlockId;
use crate::language::check::elaborate::values::dependencies::Dependency;
use crate::language::check::elaborate::values::reading::{
    ElaboratedReading, FieldName, ReadingKind,
};
use crate::language::check::elaborate::values::record::{Entry, EntryValue};
use crate::language::check::elaborate::values::value::{self, Content, Value};
use crate::language::check::resolve::symbols::declared_as;
use crate::language::schema::boundary_conditions::FACES;
use crate::language::schema::grid::{LOWER, NODES, UPPER};
use crate::language::schema::settings::STOP_WHEN;
use crate::language::schema::{BlockKind, Choice, Meaning};
use crate::language::syntax::Keyword;
use crate::model::dimension::Dimension;
use crate::model::results::{Body, DerivedField, Output, Place, PlaceAt, PlaceReduction, Reading};
use crate::model::{ConditionId, DielectricId, Formula, ProbeId, Results};
use crate::numerics::grid::{Face, Grid};

pub(super) fn lower(
    lowerer: &mut Lowerer,
    grid: Option<&Grid>,
    declared: &DeclaredFields,
) -> Option<Results> {
    let outputs = declarations(lowerer, Keyword::Output, |name, formulas, dimension| Output {
        name,
        formula: formulas[0],
        dimension,
    });
    let fields = declarations(lowerer, Keyword::Field, |name, components, dimension| {
        DerivedField { name, components, dimension }
    });
    let stop_when =
        lowerer.blocks().first(BlockKind::BasicSettings)?.written(&STOP_WHEN).map(Entry::formula);

    // The readings of the valid formulas are lowered in any case, so that they report their errors.
    let formulas = (outputs.iter().flatten().map(|output| output.formula))
        .chain(fields.iter().flatten().flat_map(|field| field.components.iter().copied()))
        .chain(stop_when.flatten());
    let is_used = used_readings(lowerer, formulas);
    let mut readings = ReadingLowerer::new(lowerer, grid?, declared);
    let used = lowerer.elaborated.evaluated.readings.iter().zip(is_used);
    let readings = collect_all(used.map(|(it, is_used)| {
        if is_used { readings.lower(lowerer, it).map(Some) } else { Some(None) }
    }));
    Some(Results {
        readings: readings?,
        outputs: outputs.into_iter().collect::<Option<_>>()?,
        fields: fields.into_iter().collect::<Option<_>>()?,
        stop_when: stop_when.map_or(Some(None), |condition| condition.map(Some))?,
    })
}

/// Builds each declaration from its name, its formulas and their dimension. `None` after a mistake.
fn declarations<T>(
    lowerer: &Lowerer,
    keyword: Keyword,
    build: impl Fn(String, Vec<Formula>, Option<Dimension>) -> T,
) -> Vec<Option<T>> {
    let built = declared_as(&lowerer.scope.symbols, keyword).map(|(id, symbol)| {
        let value = &lowerer.elaborated.evaluated.values[id.index()];
        let formula =
            |leaf: &Content| Some(Formula { root: leaf.scalar()?.node?, span: symbol.definition });
        let formulas = value.content.leaves().map(formula).collect::<Option<_>>()?;
        Some(build(symbol.name.clone(), formulas, reliable_dimension(lowerer, value)))
    });
    built.collect()
}

/// In a deck without units, a plain Parameter may stand for a length or a voltage. The natural
/// dimension of a formula that uses one would then be shown as a wrong unit.
fn reliable_dimension(lowerer: &Lowerer, value: &Value) -> Option<Dimension> {
    let dimension = value.content.inferred_dimension()?;
    let grid = lowerer.blocks().first(BlockKind::Grid)?;
    let nodes = grid.get(&NODES).and_then(|axes| axes.list()).unwrap_or_default();
    let corners = [&LOWER, &UPPER].into_iter().filter_map(|key| grid.get(key));
    let mut bounds = corners.chain(nodes).filter_map(|entry| entry.list()).flatten();
    let has_units =
        bounds.any(|bound| bound.operand().is_some_and(|it| it.dimension.stated().is_some()));
    if has_units || !value.dependencies.has(Dependency::Parameter) {
        dimension.known()
    } else {
        dimension.stated()
    }
}

/// For each reading, whether the formulas use it, directly or through reductions.
fn used_readings(lowerer: &Lowerer, formulas: impl Iterator<Item = Formula>) -> Vec<bool> {
    let (graph, readings) = (&lowerer.elaborated.graph, &lowerer.elaborated.evaluated.readings);
    let (mut is_used, mut is_seen) = (vec![false; readings.len()], vec![false; graph.len()]);
    let mut pending: Vec<_> = formulas.map(|formula| formula.root).collect();
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut is_seen[node.index()], true) {
            continue;
        }
        pending.extend(graph.operands(node));
        if let Operation::Input(input) = graph.operation(node) {
            is_used[input.number as usize] = true;
            pending.extend(readings[input.number as usize].kind.formula());
        }
    }
    is_used
}

/// Replaces the ids of blocks with those of the model.
struct ReadingLowerer<'r> {
    grid: &'r Grid,
    fields: &'r DeclaredFields<'r>,
    conditions: FxHashMap<BlockId, ConditionId>,
    dielectrics: FxHashMap<BlockId, DielectricId>,
    probes: FxHashMap<BlockId, ProbeId>,
    places: FxHashMap<value::Place, PlaceAt>,
}

impl<'r> ReadingLowerer<'r> {
    fn new(lowerer: &Lowerer, grid: &'r Grid, fields: &'r DeclaredFields) -> Self {
        let ids = |kind| lowerer.blocks().of_kind(kind).map(|block| block.id);
        Self {
            grid,
            fields,
            conditions: boundary_conditions::ids(lowerer.blocks()),
            dielectrics: ids(BlockKind::Dielectric).zip((0..).map(DielectricId::new)).collect(),
            probes: ids(BlockKind::Probe).zip((0..).map(ProbeId::new)).collect(),
            places: FxHashMap::default(),
        }
    }

    fn lower(&mut self, lowerer: &mut Lowerer, reading: &ElaboratedReading) -> Option<Reading> {
        let &ElaboratedReading { span, place_span, .. } = reading;
        let at = |root| Formula { root, span };
        let condition = |block| self.conditions.get(&block).copied();
        Some(match reading.kind {
            ReadingKind::Energy => Reading::Energy,
            ReadingKind::Probe(block) => Reading::Probe(*self.probes.get(&block)?),
            ReadingKind::Charge(block) => Reading::Charge(condition(block)?),
            ReadingKind::Potential(block) => Reading::Potential(condition(block)?),
            ReadingKind::Force { electrode, axis } => {
                Reading::Force { electrode: condition(electrode)?, axis }
            }
            ReadingKind::Field { field: FieldName::BuiltIn(field), component } => {
                Reading::Field { field, component }
            }
            ReadingKind::Field { field: FieldName::Block(block), component } => {
                Reading::Field { field: self.fields.of_block(block)?.id, component }
            }
            ReadingKind::Normal { axis } => Reading::Normal { axis },
            ReadingKind::ValueAt { formula, position } => {
                let position = point_in_grid(
                    lowerer,
                    self.grid,
                    "this position",
                    position.map(f64::from_bits),
                    |_| place_span,
                )?;
                Reading::ValueAt { formula: at(formula), position }
            }
            ReadingKind::OverPlace { reduction, formula, ref place } => {
                let place = self.place_at(lowerer, place, place_span)?;
                let is_axis =
                    matches!(place.place, Place::Face(face) if self.grid.is_symmetry_axis(face));
                if is_axis && reduction == PlaceReduction::Integral {
                    return lowerer.refuse(integral_over_axis(place_span));
                }
                Reading::OverPlace { reduction, formula: at(formula), place }
            }
            ReadingKind::OverTime { reduction, formula, start } => {
                Reading::OverTime { reduction, formula: at(formula), start: f64::from_bits(start) }
            }
        })
    }

    fn place_at(
        &mut self,
        lowerer: &mut Lowerer,
        place: &value::Place,
        span: Span,
    ) -> Option<PlaceAt> {
        if let Some(known) = self.places.get(place) {
            return Some(known.clone());
        }
        let lowered = match place {
            value::Place::Everywhere => Place::Everywhere,
            value::Place::Volume(body) => Place::Volume(self.body(lowerer, body, span)?),
            value::Place::Surface(body) => Place::Surface(self.body(lowerer, body, span)?),
            value::Place::Electrode(block) => Place::Electrode(*self.conditions.get(block)?),
            value::Place::Face(word) => {
                let Meaning::Face { axis, side, .. } = Choice::find(FACES, word)?.meaning else {
                    return None;
                };
                Place::Face(Face { axis: axis_named(lowerer, axis, "be a place", span)?, side })
            }
        };
        let lowered = PlaceAt { number: self.places.len(), place: lowered, span };
        self.places.insert(place.clone(), lowered.clone());
        Some(lowered)
    }

    fn body(&self, lowerer: &mut Lowerer, body: &value::Body, span: Span) -> Option<Body> {
        match body {
            value::Body::Shape(shape) => lowerer
                .named_shape(&Entry::written(span, EntryValue::Shape(shape.clone())))
                .map(Body::Shape),
            value::Body::Dielectric(block) => {
                self.dielectrics.get(block).copied().map(Body::Dielectric)
            }
        }
    }
}

fn integral_over_axis(span: Span) -> Diagnostic {
    Diagnostic::new(NOT_ON_THIS_GRID, span, "the axis r = 0 has no area to integrate over")
        .hint("for an integral along it, multiply `mean(f, lower_r)` by its length")
}
