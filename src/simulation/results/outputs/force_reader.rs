//! Reads the forces on electrodes, step after step.
//!
//! A force is quadratic in the field. So that of any weighted sum of solutions follows from those of
//! each solution alone and of each pair: `F(a + b) = F(a) + F(b) +` a term that is bilinear.

use super::site::Layout;
use crate::simulation::field::responses::Responses;
use crate::simulation::results::fields::StepFields;
use crate::simulation::results::places::SampledStep;

/// Each pair costs as much as a step over the grid, so a larger basis would need many steps to pay.
const MOST_SOLUTIONS: usize = 8;

#[derive(Default)]
pub(super) struct ForceReader {
    /// The term of each of the [`pairs`], for solutions that are scaled to a size of 1.
    responses: Option<Responses>,
}

impl ForceReader {
    /// The three components of each force that is read. This is collective.
    pub(super) fn read(&mut self, layout: &Layout, fields: StepFields) -> Vec<f64> {
        let StepFields { electric, external, .. } = fields;
        let Some(weights) = electric.weights().filter(|it| it.len() <= MOST_SOLUTIONS) else {
            return components(layout, layout.sampler.at_step(electric, external));
        };
        let sizes = electric.sizes_of_basis();
        let product = |(i, j): (usize, usize)| weights[i] * sizes[i] * weights[j] * sizes[j];
        let products: Vec<f64> = pairs(weights.len()).map(product).collect();
        self.responses.get_or_insert_with(|| terms(layout, fields)).at(&products)
    }
}

/// Each solution with itself, and with each before it.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

fn terms(layout: &Layout, StepFields { electric, external, .. }: StepFields) -> Responses {
    let sizes = electric.sizes_of_basis();
    let of_sum = |members: &[usize]| {
        let weight = |it: usize| {
            if members.contains(&it) && sizes[it] > 0.0 { sizes[it].recip() } else { 0.0 }
        };
        let weights: Vec<f64> = (0..sizes.len()).map(weight).collect();
        layout.sampler.in_sum(electric, external, &weights, |step| components(layout, step))
    };
    let alone: Vec<_> = (0..sizes.len()).map(|it| of_sum(&[it])).collect();
    let term = |(i, j): (usize, usize)| {
        if i == j {
            return alone[i].clone();
        }
        let together = of_sum(&[i, j]).into_iter().enumerate();
        together.map(|(entry, force)| force - alone[i][entry] - alone[j][entry]).collect()
    };
    pairs(sizes.len()).map(term).collect()
}

fn components(layout: &Layout, step: SampledStep) -> Vec<f64> {
    let all = step.forces();
    layout.forces.iter().flat_map(|it| all[it.index()]).collect()
}
