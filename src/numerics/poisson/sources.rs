//! What drives the field at one instant: the charge and the boundary values.

use super::boundary_nodes::Boundary;
use super::surface_charge::SurfaceSources;
use super::values::Values;

#[derive(Clone, Debug)]
pub(crate) struct SourceTerms {
    /// The charge density at each node.
    pub density: Values,
    /// A uniform density on top of that, which neutralises a problem with no ground.
    pub background: f64,
    pub surface: SurfaceSources,
    /// For each electrode, the potential at its terminals.
    pub potentials: Vec<Values>,
    /// For each flux patch, the derivative of Phi along the patch's axis at its nodes.
    pub gradients: Vec<Values>,
}

impl SourceTerms {
    pub(crate) fn zero(boundary: &Boundary) -> Self {
        Self {
            density: Values::ZERO,
            background: 0.0,
            surface: SurfaceSources::default(),
            potentials: vec![Values::ZERO; boundary.electrode_count()],
            gradients: vec![Values::ZERO; boundary.flux_patches.len()],
        }
    }

    /// There must be at least one part.
    pub(crate) fn weighted_sum(parts: &[(f64, &Self)]) -> Self {
        let sum = |of: &dyn Fn(&Self) -> &Values| {
            Values::weighted_sum(parts.iter().map(|&(weight, part)| (weight, of(part))))
        };
        let surfaces: Vec<_> =
            parts.iter().map(|&(weight, part)| (weight, &part.surface)).collect();
        let Self { potentials, gradients, .. } = parts[0].1;
        Self {
            density: sum(&|part| &part.density),
            background: parts.iter().map(|(weight, part)| weight * part.background).sum(),
            surface: SurfaceSources::weighted_sum(&surfaces),
            potentials: (0..potentials.len()).map(|it| sum(&|part| &part.potentials[it])).collect(),
            gradients: (0..gradients.len()).map(|it| sum(&|part| &part.gradients[it])).collect(),
        }
    }

    pub(super) fn has_charge(&self) -> bool {
        !self.density.is_zero() || self.background != 0.0
    }

    #[inline]
    pub(super) fn density_at(&self, node: usize) -> f64 {
        self.density.at(node) + self.background
    }
}
