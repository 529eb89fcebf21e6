//! Finds the minimum of a convex function along a line, from its derivative alone.

/// A point is near enough if its derivative is at most this fraction of that at the start.
const FLATNESS: f64 = 0.1;
const LONGEST: f64 = 64.0;
const MOST_TRIALS: usize = 40;

/// Tries a length of 1 first. A derivative that is not finite counts as beyond the minimum. Gives
/// `None` if the function does not fall at the start.
pub(super) fn minimum(derivative: impl Fn(f64) -> f64) -> Option<f64> {
    let first = Some(derivative(0.0)).filter(|&it| it < 0.0)?;
    let (mut before, mut beyond, mut length) = ((0.0, first), None, 1.0);
    for _ in 0..MOST_TRIALS {
        let slope = Some(derivative(length)).filter(|it| it.is_finite()).unwrap_or(f64::INFINITY);
        if slope.abs() <= -FLATNESS * first || (slope < 0.0 && length == LONGEST) {
            return Some(length);
        }
        if slope < 0.0 {
            before = (length, slope);
        } else {
            beyond = Some((length, slope));
        }
        length = match beyond {
            Some(beyond) => {
                // The secant alone would creep towards the foot of an exponential.
                let margin = 0.2 * (beyond.0 - before.0);
                secant(before, beyond).max(before.0 + margin).min(beyond.0 - margin)
            }
            None if slope > first => {
                secant((0.0, first), before).max(1.2 * length).min(4.0 * length)
            }
            None => 4.0 * length,
        }
        .min(LONGEST);
    }
    Some(before.0)
}

/// Where the line through two points is 0.
fn secant((a, at_a): (f64, f64), (b, at_b): (f64, f64)) -> f64 {
    a + (b - a) * (at_a / (at_a - at_b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_shortens_and_lengthens_a_step_and_stays_clear_of_overflow() {
        for root in [1e-3, 0.4, 1.0, 7.0] {
            let found = minimum(|length| (2e3 * (length - root)).exp() - 1.0).unwrap();
            assert!((found - root).abs() < 1e-4, "{found} for {root}");
        }
        assert_eq!(minimum(|length| length - 3.0), Some(3.0));
        assert_eq!(minimum(|length| length + 1.0), None);
    }
}
