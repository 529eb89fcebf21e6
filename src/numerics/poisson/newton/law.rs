//! The density as a function of Phi at each node, and what is read off it directly.

use super::state::{State, potentials};

/// Where the law has no value at the first guess, these potentials are tried, with either sign.
const TRIED_VOLTS: [f64; 5] = [1e-3, 1.0, 1e3, 1e6, 1e9];

/// Each method takes the offsets of some nodes and a potential for each. A value need not be finite.
pub(crate) trait ChargeLaw: Sync {
    fn densities(&self, nodes: &[usize], phi: &[f64]) -> Vec<f64>;

    /// The derivatives of those in Phi.
    fn slopes(&self, nodes: &[usize], phi: &[f64]) -> Vec<f64>;
}

/// A line through a node's present potential.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tangent {
    pub density: f64,
    /// Minus the slope. It is eps_0 over the square of the Debye length.
    pub screening: f64,
}

impl Tangent {
    /// A finite line that does not rise. A steep one is turned about the point at which it has the
    /// `present` density.
    pub(super) fn usable(self, present: f64, steepest: f64) -> Self {
        let Self { density, screening } = self;
        if !density.is_finite() {
            Self { density: present, screening: 0.0 }
        } else if !screening.is_finite() || screening < 0.0 {
            Self { density, screening: 0.0 }
        } else if screening > steepest {
            Self {
                density: present + (density - present) / screening * steepest,
                screening: steepest,
            }
        } else {
            self
        }
    }
}

pub(super) fn tangents(law: &dyn ChargeLaw, nodes: &[usize], phi: &[f64]) -> Vec<Tangent> {
    let values = law.densities(nodes, phi).into_iter().zip(law.slopes(nodes, phi));
    values.map(|(density, slope)| Tangent { density, screening: -slope }).collect()
}

/// For each node, a potential at which the law has a value, or else NaN.
pub(super) fn anchors(law: &dyn ChargeLaw, nodes: &[usize], guess: &[State]) -> Vec<f64> {
    let tried = TRIED_VOLTS.into_iter().flat_map(|volts| [volts, -volts]);
    let mut anchors = vec![f64::NAN; nodes.len()];
    for phi in [potentials(guess)].into_iter().chain(tried.map(|volts| vec![volts; nodes.len()])) {
        for ((anchor, density), &phi) in
            anchors.iter_mut().zip(law.densities(nodes, &phi)).zip(&phi)
        {
            if anchor.is_nan() && density.is_finite() {
                *anchor = phi;
            }
        }
        if !anchors.iter().any(|anchor| anchor.is_nan()) {
            break;
        }
    }
    anchors
}

/// How far each density is from all that the law gives within `accuracy` of its potential. This
/// measure suits a steep law and a step as well as a gentle one.
pub(super) fn misses(
    law: &dyn ChargeLaw,
    nodes: &[usize],
    states: &[State],
    accuracy: f64,
) -> Vec<f64> {
    let around = [0.0, -accuracy, accuracy].map(|by| {
        law.densities(nodes, &states.iter().map(|state| state.phi + by).collect::<Vec<_>>())
    });
    let miss = |(site, &State { density, .. }): (usize, &State)| {
        let here = around[0][site];
        if !here.is_finite() || !density.is_finite() {
            return f64::INFINITY;
        }
        let finite = || around.iter().map(|values| values[site]).filter(|it| it.is_finite());
        let nearest = density.clamp(finite().fold(here, f64::min), finite().fold(here, f64::max));
        (density - nearest).abs() - 8.0 * f64::EPSILON * here.abs()
    };
    states.iter().enumerate().map(miss).collect()
}
