//! The electric potential, Phi.

use rayon::prelude::*;

use super::boundary_nodes::Boundary;
use super::cut_edges::Terminal;
use super::sources::SourceTerms;
use super::values::Values;
use crate::numerics::grid::Array;
use crate::numerics::parallel::keep_owner;

/// Phi at the nodes, and at the points where conductors cut edges.
#[derive(Clone, Debug)]
pub(crate) struct Potential {
    pub nodes: Array,
    surface: Vec<f64>,
    /// Phi at the free nodes of the grid with its hidden layers, after a solve with Open faces.
    pub(super) extended: Option<Array>,
}

impl Potential {
    pub(crate) fn zero(boundary: &Boundary) -> Self {
        let surface = vec![0.0; boundary.surface.len()];
        Self { nodes: Array::filled(boundary.nodes(), 0.0), surface, extended: None }
    }

    #[inline]
    pub(super) fn at(&self, terminal: Terminal) -> f64 {
        match terminal {
            Terminal::Node(node) => self.nodes.values[node],
            Terminal::Surface(point) => self.surface[point],
        }
    }

    /// The fall in potential from one terminal to another.
    #[inline]
    pub(super) fn drop_across(&self, [from, to]: [Terminal; 2]) -> f64 {
        self.at(from) - self.at(to)
    }

    /// Sets the electrodes to their potentials, and each halo to its owner's values.
    pub(crate) fn impose(&mut self, boundary: &Boundary, sources: &SourceTerms) {
        for (electrode, values) in sources.potentials.iter().enumerate() {
            for (place, &terminal) in boundary.terminals(electrode).iter().enumerate() {
                match terminal {
                    Terminal::Node(node) => self.nodes.values[node] = values.at(place),
                    Terminal::Surface(point) => self.surface[point] = values.at(place),
                }
            }
        }
        boundary.partition.merge_halos(&mut self.nodes, keep_owner);
    }

    /// On this rank's nodes.
    pub(crate) fn largest_magnitude(&self) -> f64 {
        // Numbers that are not negative are ordered as their bits are, which compare faster.
        f64::from_bits(self.nodes.values.iter().map(|phi| phi.abs().to_bits()).max().unwrap_or(0))
    }

    /// That magnitude, and the first node that has it.
    pub(crate) fn extreme(&self) -> (f64, usize) {
        let largest = self.largest_magnitude();
        (largest, self.nodes.values.iter().position(|phi| phi.abs() == largest).unwrap_or(0))
    }

    /// Sets this to a weighted sum of other potentials.
    pub(crate) fn combine(&mut self, parts: &[(f64, &Self)]) {
        let nodes = parts.iter().map(|&(weight, part)| (weight, &part.nodes.values[..]));
        set_to_sum(&mut self.nodes.values, nodes);
        set_to_sum(&mut self.surface, parts.iter().map(|&(weight, it)| (weight, &it.surface[..])));
        let extended =
            parts.iter().filter_map(|&(weight, it)| Some((weight, it.extended.as_ref()?)));
        if let Some((_, first)) = extended.clone().next() {
            let sum = self.extended.get_or_insert_with(|| Array::filled(first.region, 0.0));
            set_to_sum(&mut sum.values, extended.map(|(weight, it)| (weight, &it.values[..])));
        }
    }

    pub(crate) fn divide(&mut self, by: f64) {
        self.values_mut().for_each(|value| *value /= by);
    }

    fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let extended = self.extended.iter_mut().flat_map(|array| &mut array.values);
        self.nodes.values.iter_mut().chain(&mut self.surface).chain(extended)
    }

    /// Moves the zero of potential. Only for sources whose electrodes all float.
    pub(crate) fn shift(&mut self, by: f64, sources: &mut SourceTerms) {
        for values in &mut sources.potentials {
            *values = Values::sum([&*values, &Values::Uniform(by)]);
        }
        self.values_mut().for_each(|value| *value += by);
    }
}

fn set_to_sum<'a>(sum: &mut [f64], parts: impl Iterator<Item = (f64, &'a [f64])> + Clone + Sync) {
    const CACHED_NODES: usize = 2048;
    sum.par_chunks_mut(CACHED_NODES).enumerate().for_each(|(chunk, sums)| {
        sums.fill(0.0);
        for (weight, part) in parts.clone() {
            for (sum, value) in sums.iter_mut().zip(&part[chunk * CACHED_NODES..]) {
                *sum += weight * value;
            }
        }
    });
}
