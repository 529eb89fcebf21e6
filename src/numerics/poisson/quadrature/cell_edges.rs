//! Points on the edges of one cell, on each side of the surfaces there. They cost far less than the
//! cell's whole rule.

use super::cut_cell::CutCellRule;
use super::subject::{Body, Subject};
use super::survey::{Block, Surveyor};
use crate::numerics::grid::Index;
use crate::numerics::poisson::permittivity::Surfaces;
use crate::numerics::poisson::sample::Sample;
use crate::numerics::poisson::scene::Scene;

/// Which points are wanted of each stretch of an edge that lies outside conductors.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::numerics::poisson) enum EdgePoints {
    Ends,
    Middles,
}

pub(in crate::numerics::poisson) fn points_on_edges(
    scene: &Scene,
    surfaces: Surfaces,
    cell: Index,
    which: EdgePoints,
) -> Vec<Sample> {
    let (tracer, block) = (scene.tracer_with_steps(surfaces), Block::of_cell(&scene.grid, cell));
    let surveyor = Surveyor { tracer, subject: Subject::Volume(Body::All) };
    let mut rule = CutCellRule { surveyor, samples: Vec::new() };
    for axis in block.axes() {
        for (_, through) in block.edges(axis) {
            rule.add_stretches(&block, axis, through, f64::from(which == EdgePoints::Middles));
        }
    }
    let mut samples: Vec<Sample> = Vec::new();
    for sample in rule.samples.into_iter().map(|it| it.sample) {
        // Each corner is an end of several edges.
        if samples.iter().all(|known| known.viewpoint != sample.viewpoint) {
            samples.push(sample);
        }
    }
    samples
}
