//! The transforms along one axis, to and from the waves of its [`Spectrum`].
//!
//! A wave is symmetric in its number and the node's, so both directions are the same sum. A complex
//! FFT of one period gives it for two real lines at once.

use std::ops::Range;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::spectrum::{Progression, Spectrum};

pub(super) struct Transform {
    pub spectrum: Spectrum,
    fft: Arc<dyn Fft<f64>>,
}

#[derive(Clone, Copy)]
pub(super) enum Direction {
    /// From values to their products with the waves.
    Forward,
    /// From amplitudes to values.
    Backward,
}

/// Parallel lines in an array. Entry `j` of line `n` is at `n * apart + j * stride`.
pub(super) struct Lines {
    pub numbers: Range<usize>,
    pub apart: usize,
    pub stride: usize,
}

/// One thread's work space.
#[derive(Default)]
pub(super) struct Buffers {
    signal: Vec<Complex64>,
    sums: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Transform {
    pub(super) fn new(spectrum: Spectrum) -> Self {
        Self { fft: FftPlanner::new().plan_fft_forward(spectrum.period), spectrum }
    }

    /// Transforms some lines in place. Entries that are not unknowns are left alone.
    pub(super) fn apply(
        &self,
        values: &mut [f64],
        Lines { numbers, apart, stride }: Lines,
        direction: Direction,
        Buffers { signal, sums, scratch }: &mut Buffers,
    ) {
        let Spectrum { ref unknowns, period, wave_numbers, cosine, sine, .. } = self.spectrum;
        let nodes = Progression { first: unknowns.start, step: 1 };
        let (from, to) = match direction {
            Direction::Forward => (nodes, wave_numbers),
            Direction::Backward => (wave_numbers, nodes),
        };
        // Every pair fills the same places of the signal, and the others stay 0.
        signal.clear();
        signal.resize(period, Complex64::ZERO);
        sums.resize(period + 1, Complex64::ZERO);
        scratch.resize(self.fft.get_immutable_scratch_len(), Complex64::ZERO);
        for number in numbers.clone().step_by(2) {
            // A line that is left over is paired with itself.
            let pair = [number, (number + 1).min(numbers.end - 1)];
            let [one, other] = pair.map(|number| number * apart + unknowns.start * stride);
            for position in 0..unknowns.len() {
                let at = position * stride;
                signal[from.at(position)] = Complex64::new(values[one + at], values[other + at]);
            }
            self.fft.process_immutable_with_scratch(signal, &mut sums[..period], scratch);
            sums[period] = sums[0];
            // This separates the sums of cosines and of sines, for the real and the imaginary line.
            for position in 0..unknowns.len() {
                let (own, mirror) = (sums[to.at(position)], sums[period - to.at(position)]);
                let (even, odd, at) = (own + mirror, own - mirror, position * stride);
                values[one + at] = cosine * even.re - sine * odd.im;
                values[other + at] = cosine * even.im + sine * odd.re;
            }
        }
    }
}
