//! Charge that lies on surfaces, as a term of the equation.
//!
//! A surface is covered with the points of its quadrature, so its total does not depend on the grid.
//! `shares` divides the charge of each point among the nodes and conductors around it. On a sharp
//! dielectric surface, `grid_lines` does.

mod grid_lines;
mod point;
mod shares;

use std::sync::Arc;

use grid_lines::MovedCharges;
pub(crate) use point::ChargedPoint;
use rayon::prelude::*;
use shares::{Recipient, Shares};

use super::EPSILON0;
use super::boundary_nodes::Boundary;
use super::permittivity::Surfaces;
use super::scene::Scene;
use super::values::Values;
use crate::numerics::grid::{Array, IndexBox, Point};

/// Where the charge of each point goes. It holds until the permittivity changes.
#[derive(Default)]
pub(crate) struct Deposition {
    /// Sorted by the line across their cell on which they lie.
    points: Arc<Vec<ChargedPoint>>,
    shares: Vec<Shares>,
    /// Whether dielectric surfaces are sharp.
    is_sharp: bool,
    moved: Option<MovedCharges>,
}

impl Deposition {
    pub(crate) fn new(
        mut points: Vec<ChargedPoint>,
        boundary: &Boundary,
        scene: &Scene,
        surfaces: Surfaces,
        is_sharp: bool,
    ) -> Self {
        points.sort_by_key(ChargedPoint::line);
        let mut deposition = Self { points: Arc::new(points), is_sharp, ..Self::default() };
        deposition.share_again(boundary, scene, surfaces);
        deposition
    }

    /// Call when the permittivity has changed. This is collective.
    pub(crate) fn share_again(&mut self, boundary: &Boundary, scene: &Scene, surfaces: Surfaces) {
        let shares = |point| Shares::of(point, boundary, scene, surfaces);
        self.shares = self.points.par_iter().map(shares).collect();
        let Self { points, shares, is_sharp, moved } = self;
        *moved = is_sharp.then(|| MovedCharges::new(points, shares, &boundary.partition, surfaces));
    }

    /// `densities` has those of each surface at its points. This is collective.
    pub(crate) fn deposit(&self, boundary: &Boundary, densities: &[Values]) -> SurfaceSources {
        let density = |point: &ChargedPoint| densities[point.surface].at(point.place);
        let densities: Vec<f64> = self.points.iter().map(density).collect();
        let mut sources = SurfaceSources {
            on_electrodes: vec![0.0; boundary.electrode_count()],
            ..SurfaceSources::default()
        };
        for ((point, shares), density) in self.points.iter().zip(&self.shares).zip(&densities) {
            let charge = density * point.fraction * point.area;
            for &(recipient, share) in &shares.parts {
                match recipient {
                    Recipient::Node(node) => sources.on_nodes.push((node, share * charge)),
                    Recipient::Electrode(it) => sources.on_electrodes[it] += share * charge,
                }
            }
        }
        if let Some(moved) = &self.moved {
            let charge =
                |it: usize| densities[it] * self.points[it].fraction * self.points[it].area;
            moved.deposit(charge, |node, charge| match boundary.owner(node) {
                None => sources.on_nodes.push((node, charge)),
                Some(electrode) => sources.on_electrodes[electrode] += charge,
            });
        }
        SurfaceSources { points: self.points.clone(), densities, ..sources }
    }

    /// Between the nodes, each charge adds a tent-shaped potential that is 0 at the ends of its
    /// line. The nodes do not see its energy, which is of first order in the size of a cell.
    ///
    /// This gives this rank's part of it, for the charges of `one` in the potential of `other`.
    pub(super) fn energy_within_cells(&self, one: &SurfaceSources, other: &SurfaceSources) -> f64 {
        if [one, other].iter().any(|it| it.densities.iter().all(|&density| density == 0.0)) {
            return 0.0;
        }
        let (mut sum, mut first) = (0.0, 0);
        for on_line in self.points.chunk_by(|one, next| one.line() == next.line()) {
            let numbers = first..first + on_line.len();
            let strength = |sources: &SurfaceSources, number: usize| {
                let ChargedPoint { fraction, area, slant, .. } = self.points[number];
                sources.densities[number] * fraction * (area * slant).sqrt()
            };
            for (a, b) in numbers.clone().flat_map(|a| numbers.clone().map(move |b| (a, b))) {
                let elastance = self.shares[a].gap.mutual_elastance(&self.shares[b].gap);
                sum += strength(one, a) * strength(other, b) * elastance;
            }
            first = numbers.end;
        }
        0.5 * sum / EPSILON0
    }
}

/// This rank's surface charge at one instant, in coulombs.
#[derive(Clone, Debug, Default)]
pub(crate) struct SurfaceSources {
    /// By the offsets of free nodes, which may repeat.
    on_nodes: Vec<(usize, f64)>,
    /// What lies within a cell of each electrode and is counted with it, so that the nodes' flux out
    /// of the electrode includes it.
    on_electrodes: Vec<f64>,
    points: Arc<Vec<ChargedPoint>>,
    /// At each of the points, in C/m².
    densities: Vec<f64>,
}

impl SurfaceSources {
    /// Each part must be empty, or come from the same deposition.
    pub(super) fn weighted_sum(parts: &[(f64, &Self)]) -> Self {
        let mut sum = Self::default();
        for &(weight, part) in parts.iter().filter(|(_, part)| !part.on_electrodes.is_empty()) {
            let add = |sums: &mut Vec<f64>, values: &[f64]| {
                sums.resize(values.len(), 0.0);
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            };
            add(&mut sum.on_electrodes, &part.on_electrodes);
            add(&mut sum.densities, &part.densities);
            sum.on_nodes.extend(part.on_nodes.iter().map(|&(node, it)| (node, weight * it)));
            sum.points.clone_from(&part.points);
        }
        sum
    }

    /// The sum of the densities of the surfaces that pass through a fractional index in this rank's
    /// cells. Each is taken from its nearest point, which is less than a cell away.
    pub(crate) fn density_at(&self, index: Point) -> f64 {
        let around = IndexBox {
            lower: index.map(|at| (at - 0.5) as usize),
            upper: index.map(|at| (at + 0.5) as usize + 1),
        };
        let in_cell = |cell| {
            let first = self.points.partition_point(|it| it.cell < cell);
            (first..self.points.len()).take_while(move |&it| self.points[it].cell == cell)
        };
        let near = |number: usize| {
            let point = &self.points[number];
            Some((point.surface, point.distance_along_surface(index)?, self.densities[number]))
        };
        let mut found: Vec<_> = around.indices().flat_map(in_cell).filter_map(near).collect();
        found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        found.dedup_by_key(|(surface, ..)| *surface);
        found.iter().map(|(.., density)| density).sum()
    }

    pub(super) fn add_to_right_hand_side(&self, rhs: &mut Array) {
        for &(node, charge) in &self.on_nodes {
            rhs.values[node] += charge / EPSILON0;
        }
    }

    pub(super) fn subtract_from_fluxes(&self, fluxes: &mut [f64]) {
        fluxes.iter_mut().zip(&self.on_electrodes).for_each(|(flux, charge)| *flux -= charge);
    }

    /// The sum of all the charges, each taken through `counted`.
    pub(super) fn total(&self, counted: fn(f64) -> f64) -> f64 {
        let on_nodes = self.on_nodes.iter().map(|&(_, charge)| charge);
        on_nodes.chain(self.on_electrodes.iter().copied()).map(counted).sum()
    }
}
