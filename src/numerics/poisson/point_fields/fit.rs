//! A polynomial fitted to the potentials on one side of a surface.
//!
//! At a slanted interface the two sides are *coupled*, since each knows one part of the field far
//! better than the other does. The stronger dielectric is fitted first, and gives the weaker its
//! potential along the interface. The weaker then gives the stronger its normal D.

use super::data::Data;
use super::least_squares::Factor;
use super::polynomial::{Basis, Polynomial, Terms};
use super::remote::Potentials;
use crate::numerics::grid::Point;

/// The weight of a condition on the interface over that of a node in the same place.
const INTERFACE_WEIGHT: f64 = 4.0;

/// A point of the interface between two coupled sides.
pub(super) struct Joint {
    /// In the units of the data.
    pub at: Point,
    /// A unit vector in those units, along which the derivative is the normal one.
    pub direction: Point,
    pub weight: f32,
    /// The weaker permittivity over the stronger.
    pub ratio: f64,
}

impl Joint {
    fn weight(&self) -> f64 {
        INTERFACE_WEIGHT * f64::from(self.weight)
    }

    fn slopes(&self, basis: Basis) -> Terms {
        basis.derivatives(self.at, self.direction, [0.0; 3])
    }
}

/// How a polynomial's coefficients follow from the potentials.
pub(super) struct Fit {
    basis: Basis,
    centre: Point,
    /// The side that is fitted first, which may be the only one.
    first: Data,
    factor: Factor,
    coupling: Option<Box<Coupling>>,
}

struct Coupling {
    joints: Vec<Joint>,
    weaker: Data,
    weaker_factor: Factor,
    /// For the stronger side's second fit, if that side is the one wanted.
    stronger_factor: Option<Factor>,
}

impl Fit {
    /// The data must not be empty.
    pub(super) fn new(basis: Basis, centre: Point, mut data: Data) -> Self {
        data.points.shrink_to_fit();
        let factor = data.normal_equations(basis).factorised(data.spreads(basis.dimensions));
        Self { basis, centre, first: data, factor, coupling: None }
    }

    pub(super) fn coupled(
        basis: Basis,
        centre: Point,
        [mut stronger, mut weaker]: [Data; 2],
        joints: Vec<Joint>,
        wants_stronger: bool,
    ) -> Self {
        stronger.points.shrink_to_fit();
        weaker.points.shrink_to_fit();
        let mut sums = weaker.normal_equations(basis);
        joints.iter().for_each(|joint| sums.add(&basis.values(joint.at), joint.weight()));
        let weaker_factor = sums.factorised(weaker.spreads(basis.dimensions));

        let spreads = stronger.spreads(basis.dimensions);
        let mut sums = stronger.normal_equations(basis);
        let factor = sums.factorised(spreads);
        let stronger_factor = wants_stronger.then(|| {
            joints.iter().for_each(|joint| sums.add(&joint.slopes(basis), joint.weight()));
            sums.factorised(spreads)
        });
        let coupling = Coupling { joints, weaker, weaker_factor, stronger_factor };
        Self { basis, centre, first: stronger, factor, coupling: Some(Box::new(coupling)) }
    }

    pub(super) fn polynomial(&self, potentials: &Potentials) -> Polynomial {
        let Self { basis, centre, .. } = *self;
        // Differences from one of the potentials keep a large common part out of the rounding.
        let base = potentials.at(self.first.points[0].source);
        let moments = self.first.moments(basis, potentials, base);
        let mut coefficients = self.factor.solve(&moments);
        if let Some(coupling) = &self.coupling {
            let of_weaker = coupling.weaker.moments(basis, potentials, base);
            coefficients = coupling.solve(basis, &coefficients, [moments, of_weaker]);
        }
        coefficients[0] += base;

        let weaker = self.coupling.iter().flat_map(|coupling| &coupling.weaker.points);
        let values = self.first.points.iter().chain(weaker).map(|it| potentials.at(it.source));
        let range = values.fold([base; 2], |[least, most], it| [least.min(it), most.max(it)]);
        Polynomial { basis, centre, coefficients, range }
    }
}

impl Coupling {
    /// `first` is the stronger side's own fit, and `moments` are those of each side's data.
    fn solve(&self, basis: Basis, first: &Terms, moments: [Terms; 2]) -> Terms {
        let [mut of_stronger, mut of_weaker] = moments;
        for joint in &self.joints {
            let row = basis.values(joint.at);
            basis.add_scaled(&mut of_weaker, joint.weight() * basis.dot(&row, first), &row);
        }
        let weaker = self.weaker_factor.solve(&of_weaker);
        let Some(factor) = &self.stronger_factor else { return weaker };
        for joint in &self.joints {
            let row = joint.slopes(basis);
            let slope = joint.ratio * basis.dot(&row, &weaker);
            basis.add_scaled(&mut of_stronger, joint.weight() * slope, &row);
        }
        factor.solve(&of_stronger)
    }
}
