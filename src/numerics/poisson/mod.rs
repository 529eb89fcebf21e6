//! The discrete Poisson equation, by finite volumes around the nodes.
//!
//! - The problem: `boundary_nodes` and `cut_edges` say where the electrodes are, `permittivity`
//!   averages the materials, and `operator` turns both into conductances and volumes.
//!   `sharp` refines that at curved dielectrics, with terms that `cross_fluxes` applies.
//!   `exterior` continues both beyond Open faces.
//! - A solve: `assembly` and `right_hand_side` build the linear system, with the terms of
//!   `boundary_conditions`, and `solver` hands it to a `backend`. `circuit` finds the potentials
//!   that are not given.
//! - Charge: `sources` holds it, with `surface_charge`. If it depends on Phi, `newton` repeats the
//!   solve with a `screening` term.
//! - What follows from a solution: `edge_fields`, `nodal_field`, `largest_field`, `integrals`, and
//!   `energy` with its `quadratic_form`.
//! - Between the nodes: `quadrature` lays each `sample` of a volume or a surface in the `scene`,
//!   and `point_fields` gives the field there, and the forces on electrodes.
//!
//! Everything works on one rank's box of nodes. A method is collective if it gives a total, or a
//! value in a halo.

mod assembly;
mod backend;
mod boundary_conditions;
mod boundary_nodes;
pub(crate) mod circuit;
mod conductances;
mod cross_fluxes;
mod cut_edges;
mod edge_fields;
mod energy;
mod exterior;
mod flux_face;
mod integrals;
mod interfaces;
mod junctions;
mod largest_field;
mod metric;
pub(crate) mod newton;
mod nodal_field;
mod operator;
pub(crate) mod permittivity;
mod point_fields;
mod potential;
mod quadratic_form;
mod quadrature;
mod right_hand_side;
mod sample;
mod scene;
mod screening;
mod sharp;
mod slanted_volumes;
mod solution;
mod solver;
mod sources;
mod surface_charge;
mod touching;
mod trace;
mod values;

pub(crate) use backend::{Backend, Forecast};
pub(crate) use boundary_nodes::{Boundary, FluxPatch, WallEdge};
pub(crate) use exterior::extended_partition;
pub(crate) use integrals::Balance;
pub(crate) use interfaces::{CrossedCells, Interfaces, Sides};
pub(crate) use largest_field::{Envelope, LargestField, Peak};
pub(crate) use nodal_field::{Interior, IrregularValues, NodalField, NodalValues};
pub(crate) use operator::{Permittivity, PoissonOperator};
pub(crate) use point_fields::{
    CellFields, CellStencils, Device, ForceStencils, PointFields, PointValues, SampleStencils,
    Snapshot, force_axes,
};
pub(crate) use potential::Potential;
pub(crate) use quadratic_form::QuadraticForm;
pub(crate) use quadrature::{
    Body, Quadrature, QuadratureBuilder, WeightedSample, is_resolved, point_number,
};
pub(crate) use sample::Sample;
pub(crate) use scene::Scene;
pub(crate) use screening::ElectrodeEdge;
pub(crate) use sharp::SharpSurfaces;
pub(crate) use solution::Solution;
pub(crate) use solver::PoissonSolver;
pub(crate) use sources::SourceTerms;
pub(crate) use surface_charge::{ChargedPoint, Deposition};
pub(crate) use touching::{Overlap, Touching};
pub(crate) use values::Values;

/// The permittivity of vacuum in F/m, from CODATA 2022.
pub(crate) const EPSILON0: f64 = 8.854_187_818_8e-12;
