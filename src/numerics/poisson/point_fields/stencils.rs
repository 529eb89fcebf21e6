//! How the field at each of a list of samples follows from the potentials.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::cell_fits::CellFits;
use super::fit::Fit;
use super::neighbourhood::{Device, Neighbourhood, Node};
use super::polynomial::Polynomial;
use super::remote::Potentials;
use crate::numerics::poisson::sample::Sample;

/// The fits that a thread applies at least.
const CHUNK: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Method {
    /// Away from surfaces, the field at the nodes is interpolated.
    Interpolated,
    /// `is_divided` is false where surfaces only touch the cell, so that Phi can be interpolated.
    Fitted {
        fit: u32,
        is_divided: bool,
    },
    InConductor,
}

pub(crate) struct SampleStencils {
    pub(super) methods: Vec<Method>,
    /// There are none for a field that never changes.
    fits: Vec<Fit>,
    /// What the fits gave when they were last applied, with the number of that snapshot.
    last: Mutex<(u64, Arc<Vec<Polynomial>>)>,
}

/// The samples of a list that need a fit, each with its cell and its place in the list.
pub(super) struct FittedSamples<'a> {
    samples: &'a [Sample],
    by_cell: Vec<(Node, usize)>,
}

impl<'a> FittedSamples<'a> {
    pub(super) fn new(samples: &'a [Sample], needs_fit: impl Fn(&Sample) -> bool + Sync) -> Self {
        let is_fitted =
            |(_, it): &(usize, &Sample)| it.filling.conductor.is_none() && needs_fit(it);
        let fitted = samples.par_iter().enumerate().with_min_len(16 * CHUNK).filter(is_fitted);
        let mut by_cell: Vec<_> = fitted.map(|(place, it)| (it.cell(), place)).collect();
        by_cell.par_sort_unstable();
        Self { samples, by_cell }
    }

    fn groups(&self) -> impl Iterator<Item = &[(Node, usize)]> {
        self.by_cell.chunk_by(|a, b| a.0 == b.0)
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Node> {
        self.groups().map(|group| group[0].0)
    }

    /// With the potentials of a field that never changes, each fit is applied at once and dropped,
    /// since it is far larger than its polynomial.
    pub(super) fn stencils(
        &self,
        device: Device,
        neighbourhood: &Neighbourhood,
        fixed: Option<&Potentials>,
    ) -> SampleStencils {
        let in_cell = |group: &&[(Node, usize)]| {
            let mut cell = CellFits::new(device, neighbourhood, group[0].0);
            let numbers: Vec<_> =
                group.iter().map(|&(_, place)| cell.fit_for(&self.samples[place])).collect();
            let (is_divided, fits) = (cell.is_divided(), cell.into_fits());
            let (fits, polynomials) = match fixed {
                Some(it) => (Vec::new(), fits.iter().map(|fit| fit.polynomial(it)).collect()),
                None => (fits, Vec::new()),
            };
            (numbers, is_divided, fits, polynomials)
        };
        let unfitted = |sample: &Sample| match sample.filling.conductor {
            Some(_) => Method::InConductor,
            None => Method::Interpolated,
        };
        let mut methods: Vec<_> = self.samples.iter().map(unfitted).collect();
        let (groups, mut fits, mut polynomials) = (Vec::from_iter(self.groups()), vec![], vec![]);
        let found: Vec<_> = groups.par_iter().map(in_cell).collect();
        for (group, (numbers, is_divided, kept, applied)) in groups.iter().zip(found) {
            let first = fits.len() + polynomials.len();
            for (&(_, place), number) in group.iter().zip(numbers) {
                let fitted = |number| Method::Fitted { fit: (first + number) as u32, is_divided };
                methods[place] = number.map_or(Method::InConductor, fitted);
            }
            fits.extend(kept);
            polynomials.extend(applied);
        }
        SampleStencils { methods, fits, last: Mutex::new((0, Arc::new(polynomials))) }
    }
}

impl SampleStencils {
    /// The polynomial of each fit, for the snapshot of this number.
    pub(super) fn polynomials(&self, potentials: &Potentials, number: u64) -> Arc<Vec<Polynomial>> {
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        // The lock is not held meanwhile, since a waiting thread may take on other work.
        if !self.fits.is_empty() && last().0 != number {
            let fits = self.fits.par_iter().with_min_len(CHUNK);
            let polynomials = fits.map(|fit| fit.polynomial(potentials)).collect();
            *last() = (number, Arc::new(polynomials));
        }
        last().1.clone()
    }
}
