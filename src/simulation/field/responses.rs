//! Numbers that are linear in the solution, so that a weighted sum of solutions has their weighted sum.

/// For each stored solution, the same list of numbers: the charges, say, or a field at some points.
pub(crate) struct Responses(Vec<Vec<f64>>);

impl FromIterator<Vec<f64>> for Responses {
    fn from_iter<T: IntoIterator<Item = Vec<f64>>>(each: T) -> Self {
        Self(each.into_iter().collect())
    }
}

impl Responses {
    /// The numbers of a weighted sum. Solutions beyond the last weight do not count.
    pub(crate) fn at(&self, weights: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.0.first().map_or(0, Vec::len)];
        for (weight, numbers) in weights.iter().zip(&self.0) {
            sums.iter_mut().zip(numbers).for_each(|(sum, number)| *sum += weight * number);
        }
        sums
    }
}
