//! The truncated law, which is level where the law itself would trap an iterate.
//!
//! Some laws rise up to a potential at which they have no value: cold ions pile up where they are
//! stopped. An iterate that overshoots into that range is driven further in, although the solution
//! lies outside it. So the law is held at its value from where that last rise begins.

use std::sync::Arc;

use super::law::ChargeLaw;
use super::sites::Sites;

/// The end of the law is sought within this many times the largest potential.
const REACH: f64 = 1e3;
/// A search places a potential to 2^-HALVINGS of its range.
const HALVINGS: i32 = 52;

/// For each of the rank's nodes, the range of potentials in which the law holds. It is cheap to clone.
#[derive(Clone)]
pub(super) struct Truncation(Arc<Vec<[f64; 2]>>);

impl Truncation {
    /// The law has a value at each site's anchor. `size` is the largest magnitude of Phi.
    pub(super) fn find(law: &dyn ChargeLaw, sites: &Sites, anchors: &[f64], size: f64) -> Self {
        let mut ranges = vec![[f64::NEG_INFINITY, f64::INFINITY]; sites.all_nodes];
        for (end, reach) in [-REACH * size, REACH * size].into_iter().enumerate() {
            let found = sites.map(|part| {
                starts_of_last_rise(law, &sites.nodes[part.clone()], &anchors[part], reach)
            });
            for (&node, start) in sites.nodes.iter().zip(found) {
                ranges[node][end] = start.unwrap_or(ranges[node][end]);
            }
        }
        Self(Arc::new(ranges))
    }

    pub(super) fn of(self, law: &dyn ChargeLaw) -> impl ChargeLaw {
        Truncated { law, truncation: self }
    }
}

struct Truncated<'a> {
    law: &'a dyn ChargeLaw,
    truncation: Truncation,
}

impl Truncated<'_> {
    fn clamped(&self, nodes: &[usize], phi: &[f64]) -> Vec<f64> {
        let ranges = nodes.iter().map(|&node| self.truncation.0[node]);
        ranges.zip(phi).map(|([lower, upper], phi)| phi.max(lower).min(upper)).collect()
    }
}

impl ChargeLaw for Truncated<'_> {
    fn densities(&self, nodes: &[usize], phi: &[f64]) -> Vec<f64> {
        self.law.densities(nodes, &self.clamped(nodes, phi))
    }

    fn slopes(&self, nodes: &[usize], phi: &[f64]) -> Vec<f64> {
        let clamped = self.clamped(nodes, phi);
        let slopes = self.law.slopes(nodes, &clamped).into_iter().zip(clamped).zip(phi);
        slopes.map(|((slope, clamped), &phi)| if clamped == phi { slope } else { 0.0 }).collect()
    }
}

/// For each node, the last potential at which the law falls, on the way from its anchor to where it
/// has no value. `None` if the law does not end within `reach`, or falls up to its end, or never falls.
fn starts_of_last_rise(
    law: &dyn ChargeLaw,
    nodes: &[usize],
    anchors: &[f64],
    reach: f64,
) -> Vec<Option<f64>> {
    let has_value =
        |phi: &[f64]| law.densities(nodes, phi).iter().map(|it| it.is_finite()).collect();
    let falls = |phi: &[f64]| law.slopes(nodes, phi).iter().map(|&it| it < 0.0).collect::<Vec<_>>();
    let moved = |phi: &[f64], by: f64| phi.iter().map(|phi| phi + by).collect::<Vec<_>>();
    let farthest = moved(anchors, reach);
    let goes_on: Vec<bool> = has_value(&farthest);
    if goes_on.iter().all(|&it| it) {
        return vec![None; nodes.len()];
    }
    let ends = bisect(anchors.to_vec(), farthest, has_value);
    // Going back from the end in ever longer strides finds the last range in which the law falls.
    let mut falling = vec![f64::NAN; nodes.len()];
    for halvings in (0..HALVINGS).rev() {
        let tried = moved(&ends, -reach * 0.5_f64.powi(halvings));
        for ((found, falls), phi) in falling.iter_mut().zip(falls(&tried)).zip(tried) {
            if falls && found.is_nan() {
                *found = phi;
            }
        }
    }
    let is_exempt = falls(&ends).into_iter().zip(goes_on).map(|(falls, goes_on)| falls || goes_on);
    let starts = bisect(falling, ends, falls).into_iter().zip(is_exempt);
    starts.map(|(start, is_exempt)| (!is_exempt && start.is_finite()).then_some(start)).collect()
}

/// For each node, the last potential at which `holds` is true, going from `inside` to `outside`.
fn bisect(
    mut inside: Vec<f64>,
    mut outside: Vec<f64>,
    holds: impl Fn(&[f64]) -> Vec<bool>,
) -> Vec<f64> {
    for _ in 0..HALVINGS {
        let middles: Vec<f64> = inside.iter().zip(&outside).map(|(a, &b)| a.midpoint(b)).collect();
        for (node, holds) in holds(&middles).into_iter().enumerate() {
            *if holds { &mut inside[node] } else { &mut outside[node] } = middles[node];
        }
    }
    inside
}
