//! Places of small decks, against closed forms.

mod fields;
mod forces;
mod measures;
mod ranks;

use std::sync::Arc;

use super::{PlaceSampler, PointsId, SampledStep};
use crate::compiler::expr::Graph;
use crate::diagnostic::source::Sources;
use crate::language;
use crate::model::results::{Body, Place, PlaceAt};
use crate::model::{ConditionId, DielectricId, FieldId, Model, NamedShape};
use crate::numerics::grid::{Face, Point, Side};
use crate::numerics::parallel::Ranks;
use crate::setup::error::SimulationError;
use crate::setup::solids::SolidCache;
use crate::simulation::Stepper;

const GROUNDED: &str = "Dirichlet { surface = other_faces; value = 0 }\n";
const INSULATED: &str = "Neumann { surface = other_faces; value = 0 }\n";
const PLATES: &str = "Dirichlet low { surface = lower_x; value = 0 }\n\
    Dirichlet high { surface = upper_x; value = 1 }\n";
const CYLINDRICAL: &str = "BasicSettings { coordinate_system = cylindrical }\n";

/// From 0 to 1 along each axis.
fn unit_grid(cells: &[usize]) -> String {
    let [lower, upper] = [0, 1].map(|at| vec![at; cells.len()]);
    format!("Grid {{ lower = {lower:?}; upper = {upper:?}; cells = {cells:?} }}\n")
}

/// Lines that give a deck the places `shape` and `surface(shape)`.
fn with_shape(shape: &str) -> String {
    format!("Dielectric SHAPE {{ shape = {shape}; relative_permittivity = 1 }}\n")
}

#[track_caller]
fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    let error = (actual - expected) / if expected == 0.0 { 1.0 } else { expected };
    assert!(error.abs() <= tolerance, "{actual} is not {expected}: off by {error:.2e}");
}

struct Case {
    stepper: Stepper,
    sampler: PlaceSampler,
    shape: Option<NamedShape>,
}

fn checked(deck: &str) -> (Model, Arc<Graph>) {
    let mut sources = Sources::default();
    let root = sources.add("deck", deck);
    let checked = language::check(&mut sources, root, &[]);
    assert!(!checked.has_errors(), "{:#?}", checked.diagnostics);
    (Arc::unwrap_or_clone(checked.model.unwrap()), checked.graph)
}

impl Case {
    fn prepared(deck: &str, ranks: Ranks) -> Self {
        let (mut model, graph) = checked(deck);
        let shape = model.dielectrics.pop_if(|it| it.name.as_deref() == Some("SHAPE"));
        model.solver.options.stopping.tolerance = 1e-13;
        let stepper = Stepper::prepare(&Arc::new(model), &graph, ranks).unwrap();
        let Stepper { context, .. } = &stepper;
        let mut cache = SolidCache::new(&context.model, &graph);
        let sampler = PlaceSampler::new(context, &mut cache).unwrap();
        Self { stepper, sampler, shape: shape.map(|it| it.shape) }
    }

    fn solved(deck: &str) -> Self {
        let mut case = Self::prepared(deck, Ranks::alone());
        case.stepper.start().unwrap();
        case
    }

    fn electrode(&self, name: &str) -> Option<ConditionId> {
        let mut conditions = self.stepper.context.model.conditions.iter();
        conditions.position(|it| it.name.as_deref() == Some(name)).map(ConditionId::new)
    }

    /// A place by the words of a deck.
    fn place(&self, words: &str) -> Place {
        let model = &self.stepper.context.model;
        let body =
            |name| match model.dielectrics.iter().position(|it| it.name.as_deref() == Some(name)) {
                Some(number) => Body::Dielectric(DielectricId::new(number)),
                None => Body::Shape(self.shape.clone().unwrap()),
            };
        let mut faces = (0..3).flat_map(|axis| Side::BOTH.map(|side| Face { axis, side }));
        if let Some(face) = faces.find(|&face| model.grid.face_name(face) == words) {
            return Place::Face(face);
        }
        match (words, self.electrode(words), words.strip_prefix("surface(")) {
            ("", ..) => Place::Everywhere,
            (_, Some(electrode), _) => Place::Electrode(electrode),
            (.., Some(rest)) => Place::Surface(body(rest.trim_end_matches(')'))),
            _ => Place::Volume(body(words)),
        }
    }

    fn try_add(&mut self, place: &str) -> Result<PointsId, SimulationError> {
        let Stepper { context, electric, .. } = &self.stepper;
        let at = PlaceAt { number: 0, place: self.place(place), span: context.model.grid_span };
        let mut cache = SolidCache::new(&context.model, &context.graph);
        self.sampler.add_place(context, &mut cache, electric, &at)
    }

    fn step(&mut self) -> SampledStep<'_> {
        let Stepper { electric, external, .. } = &self.stepper;
        self.sampler.update(electric, self.stepper.instant());
        self.sampler.at_step(electric, external)
    }

    /// This rank's points of a set, with the fields there.
    fn read(&mut self, id: PointsId) -> Vec<Reading> {
        let step = self.step();
        let vector = |field| [0, 1, 2].map(|axis| step.read(id, field, axis));
        let (phi, e, d) =
            (step.read(id, FieldId::Phi, 0), vector(FieldId::EdgeE), vector(FieldId::D));
        let (points, numbers) = (step.points(id), step.points(id).numbers());
        let reading = |place: usize| Reading {
            number: numbers[place],
            at: points.positions[place],
            weight: points.weights[place],
            normal: points.normals.get(place).copied().unwrap_or_default(),
            phi: phi[place],
            e: e.each_ref().map(|it| it[place]),
            d: d.each_ref().map(|it| it[place]),
        };
        let readings = (0..points.len()).map(reading).collect();
        self.sampler.sets[id.0] = Default::default();
        readings
    }

    fn over(&mut self, place: &str) -> Vec<Reading> {
        let id = self.try_add(place).unwrap();
        self.read(id)
    }

    fn at(&mut self, position: Point) -> Option<Reading> {
        let id = self.sampler.add_position(&self.stepper.context, &self.stepper.electric, position);
        self.read(id).pop()
    }

    fn at_nodes(&mut self) -> Vec<Reading> {
        let Stepper { context, electric, .. } = &self.stepper;
        let id = self.sampler.add_nodes(context, electric, context.model.grid.nodes());
        self.read(id)
    }

    /// The volume or the area of a place, on this rank.
    fn size(&mut self, place: &str) -> f64 {
        let id = self.try_add(place).unwrap();
        self.sampler.points(id).weights.iter().sum()
    }

    fn force(&mut self, name: &str) -> Point {
        let (Stepper { context, electric, .. }, electrode) = (&self.stepper, self.electrode(name));
        let mut cache = SolidCache::new(&context.model, &context.graph);
        let id = self.sampler.add_force(context, &mut cache, electric, electrode.unwrap()).unwrap();
        self.step().forces()[id.index()]
    }
}

#[derive(Clone, Copy, Debug)]
struct Reading {
    number: u64,
    at: Point,
    weight: f64,
    normal: Point,
    phi: f64,
    e: Point,
    d: Point,
}

fn integral(readings: &[Reading], integrand: impl Fn(&Reading) -> f64) -> f64 {
    readings.iter().map(|it| it.weight * integrand(it)).sum()
}

/// NaN if any value is.
fn maximum(readings: &[Reading], value: impl Fn(&Reading) -> f64) -> f64 {
    let larger = |most: f64, value: f64| if value > most || value.is_nan() { value } else { most };
    readings.iter().map(value).fold(f64::NEG_INFINITY, larger)
}
