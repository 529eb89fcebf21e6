//! Reductions over the steps of a run, by the trapezoid rule, of one number or of one at each point.

use crate::model::results::TimeReduction;

/// A `start` within this many steps of a step is taken to be that step, so that rounding does not
/// decide whether the step counts.
const SAME_STEP: f64 = 1e-6;

pub(super) struct Accumulator {
    reduction: TimeReduction,
    time_step: f64,
    /// Counted in steps. It may lie between two.
    start: f64,
    /// The extreme so far, or the integral over the number of the step. A restart needs only this.
    pub state: Vec<f64>,
    /// The formula's values at the latest step.
    latest: Vec<f64>,
}

impl Accumulator {
    pub(super) fn new(reduction: TimeReduction, start: f64, time_step: f64) -> Self {
        let start = (start / time_step).max(0.0);
        let start = if (start - start.round()).abs() < SAME_STEP { start.round() } else { start };
        Self { reduction, time_step, start, state: Vec::new(), latest: Vec::new() }
    }

    /// Whether the result at this step depends on earlier steps.
    pub(super) fn looks_back_from(&self, step: u64) -> bool {
        self.start < step as f64
    }

    /// Takes the values of the step of a checkpoint, which the restored state already counts.
    pub(super) fn resume(&mut self, step: u64, values: Vec<f64>) {
        if self.looks_back_from(step) { self.latest = values } else { self.add(step, Some(values)) }
    }

    /// Takes the next step's values, or `None` if they are those of the step before.
    pub(super) fn add(&mut self, step: u64, values: Option<Vec<f64>>) {
        let previous = values.map(|values| std::mem::replace(&mut self.latest, values));
        self.state.resize(self.latest.len(), 0.0);
        let elapsed = step as f64 - self.start;
        let is_extreme = matches!(self.reduction, TimeReduction::Maximum | TimeReduction::Minimum);
        if is_extreme && elapsed < 1.0 {
            return self.state.clone_from(&self.latest);
        }
        if elapsed <= 0.0 {
            return;
        }
        // Where the start lies within this step, only the part after it counts.
        let part = elapsed.min(1.0);
        let pairs = previous.as_ref().unwrap_or(&self.latest).iter().zip(&self.latest);
        for (state, (&before, &now)) in self.state.iter_mut().zip(pairs) {
            *state = match self.reduction {
                TimeReduction::Maximum if now > *state || now.is_nan() => now,
                TimeReduction::Minimum if now < *state || now.is_nan() => now,
                TimeReduction::Maximum | TimeReduction::Minimum => *state,
                TimeReduction::Mean | TimeReduction::Integral => {
                    *state + part * (now + 0.5 * part * (before - now))
                }
            };
        }
    }

    /// The result at the latest step, which has this number.
    pub(super) fn result(&self, step: u64) -> Vec<f64> {
        let elapsed = step as f64 - self.start;
        let state = self.state.iter();
        match self.reduction {
            TimeReduction::Integral => state.map(|sum| sum * self.time_step).collect(),
            TimeReduction::Mean if elapsed <= 0.0 => self.latest.clone(),
            TimeReduction::Mean => state.map(|sum| sum / elapsed).collect(),
            TimeReduction::Maximum | TimeReduction::Minimum => self.state.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use TimeReduction::*;

    use super::*;

    /// The result at each step, with steps of 0.1 s.
    fn results(reduction: TimeReduction, start: f64, values: &[f64]) -> Vec<f64> {
        let mut accumulator = Accumulator::new(reduction, start, 0.1);
        let result = |(step, &value)| {
            accumulator.add(step, Some(vec![value]));
            accumulator.result(step)[0]
        };
        (0..).zip(values).map(result).collect()
    }

    #[test]
    fn a_ramp_is_integrated_exactly_from_any_start() {
        let ramp: Vec<_> = (0..8).map(|step| 0.1 * f64::from(step)).collect();
        for start in [0.0, 0.03, 0.2, 0.47, 5.0] {
            let [integral, mean] = [Integral, Mean].map(|it| results(it, start, &ramp));
            for (step, &time) in ramp.iter().enumerate() {
                let from = time.min(start);
                assert!((integral[step] - (time * time - from * from) / 2.0).abs() < 1e-15);
                assert!((mean[step] - (time + from) / 2.0).abs() < 1e-15);
            }
        }
    }

    #[test]
    fn extremes_begin_with_the_first_step_from_the_start() {
        let values = [9.0, -9.0, 8.0, 3.0, 1.0, 4.0, 2.0];
        for start in [0.25, 0.3, 0.1 + 0.2] {
            assert_eq!(results(Maximum, start, &values), [9.0, -9.0, 8.0, 3.0, 3.0, 4.0, 4.0]);
            assert_eq!(results(Minimum, start, &values), [9.0, -9.0, 8.0, 3.0, 1.0, 1.0, 1.0]);
        }
    }

    #[test]
    fn a_nan_counts_from_the_start_on_and_then_for_ever() {
        for reduction in [Mean, Integral, Maximum, Minimum] {
            let found = results(reduction, 0.1, &[f64::NAN, 1.0, 1.0, f64::NAN, 1.0, 1.0]);
            let is_nan: Vec<_> = found[1..].iter().map(|value| value.is_nan()).collect();
            assert_eq!(is_nan, [false, false, true, true, true], "{reduction:?}");
        }
    }
}
