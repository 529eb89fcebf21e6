//! Exponentials, logarithms, powers and the hyperbolic functions.
//!
//! `exp` takes a multiple of ln 2 off its argument by Cody-Waite reduction, in which the constant
//! is split into parts whose multiples are exact. `ln` takes off the binary exponent, and writes
//! the rest as an inverse hyperbolic tangent. What remains of each is a Chebyshev interpolant.
//! `pow` carries its logarithm in double-double arithmetic.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E, LOG10_E};
use std::ops::Range;

use pulp::Simd;

use super::coefficients::{EXP, LN, LN_2_PARTS};
use super::lanes::{Lanes, ROUNDER};

const EXPONENT_BIAS: f64 = 1023.0;
const MANTISSA_BITS: u32 = 52;

/// `exp` builds its power of two with this much added to the exponent, and scales the result back.
/// That lets the result be subnormal.
const HEADROOM: i32 = 64;

/// `exp` covers all arguments below this.
pub(super) const LARGEST_EXPONENT: f64 = 660.0;

/// The numbers whose inverse roots can be raised to any power that is needed.
pub(super) const MODERATE: Range<f64> = 1e-60..1e60;

/// Cody-Waite reduction: splits `x` into `k ln 2 + r`, and gives `2^(k + offset)` and `r`.
#[inline(always)]
fn reduce<S: Simd>(x: Lanes<S>, offset: i32) -> (Lanes<S>, Lanes<S>) {
    let rounder = ROUNDER + EXPONENT_BIAS + f64::from(offset);
    let biased = x.mul_add(LOG2_E, rounder);
    let k = biased - rounder;
    let r = k.mul_add(-LN_2_PARTS[1], k.mul_add(-LN_2_PARTS[0], x));
    (biased.map_bits(|bits| bits << MANTISSA_BITS), r)
}

/// `exp(x + correction)`, for a correction below the last bit of `x`.
#[inline(always)]
pub(super) fn corrected_exp<S: Simd>(x: Lanes<S>, correction: Option<Lanes<S>>) -> Lanes<S> {
    let (scale, mut r) = reduce(x.at_least(-750.0), HEADROOM);
    if let Some(correction) = correction {
        r = r + correction;
    }
    let mantissa = r.polynomial(&EXP).mul_add(r, 1.0).mul_add(r, 1.0);
    (mantissa * scale * 0.5f64.powi(HEADROOM)).only_if(x.below(LARGEST_EXPONENT))
}

#[inline(always)]
pub(super) fn exp<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    corrected_exp(x, None)
}

/// `exp(x) - 1`, for `x` from 0 to 700.
#[inline(always)]
fn exp_minus_one<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let (scale, r) = reduce(x, 0);
    scale.mul_add(r.polynomial(&EXP).mul_add(r * r, r), scale - 1.0)
}

#[inline(always)]
pub(super) fn tanh<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    // From 20 on, the result rounds to 1.
    let size = x.splat(20.0).when(x.splat(20.0).below(x.abs()), x.abs());
    let grown = exp_minus_one(size + size);
    (grown / (grown + 2.0)).times_sign_of(x)
}

#[inline(always)]
pub(super) fn sinh<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let grown = exp_minus_one(x.abs());
    ((grown + grown / (grown + 1.0)) * 0.5).times_sign_of(x).only_if(x.abs().below(700.0))
}

#[inline(always)]
pub(super) fn cosh<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let grown = exp(x.abs());
    grown.mul_add(0.5, x.splat(0.5) / grown)
}

/// Three terms of falling size that sum to `ln x`. The first two are exact.
#[inline(always)]
fn ln_terms<S: Simd>(x: Lanes<S>) -> [Lanes<S>; 3] {
    // x = 2^k (1 + f), with 1 + f between the square roots of 1/2 and 2.
    const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
    let shifted = x.map_bits(|bits| bits.wrapping_add(1f64.to_bits() - LOWEST));
    let k = (shifted.map_bits(|bits| bits >> MANTISSA_BITS) | ROUNDER) - (ROUNDER + EXPONENT_BIAS);
    let f = shifted.map_bits(|bits| (bits & ((1 << MANTISSA_BITS) - 1)) + LOWEST) - 1.0;
    // ln(1 + f) = 2 atanh(s), and 2s = f - fs.
    let s = f / (f + 2.0);
    let square = s * s;
    let rest = s.mul_add(square.polynomial(&LN).mul_add(square, -f), k * LN_2_PARTS[1]);
    let rest = rest.only_if(x.splat(f64::MIN_POSITIVE).below(x)).only_if(x.below(f64::MAX));
    [k * LN_2_PARTS[0], f, rest]
}

#[inline(always)]
pub(super) fn ln<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let [whole, fraction, rest] = ln_terms(x);
    whole + (fraction + rest)
}

#[inline(always)]
pub(super) fn log10<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    ln(x) * LOG10_E
}

/// `exp(exponent * ln base)`, with the logarithm and the product carried beyond 53 bits.
#[inline(always)]
pub(super) fn pow<S: Simd>(base: Lanes<S>, exponent: Lanes<S>) -> Lanes<S> {
    let [whole, fraction, rest] = ln_terms(base);
    let leading = whole + fraction;
    let trailing = (whole - leading) + fraction + rest;
    let logarithm = leading + trailing;
    let (product, lost) = exponent.exact_product(logarithm);
    let correction = exponent.mul_add((leading - logarithm) + trailing, lost);
    corrected_exp(product, Some(correction)).only_if(exponent.abs().below(16.5))
}

/// `x^(-n/2)`. It avoids the divider, which would take longer for a root and a quotient.
#[inline(always)]
pub(super) fn inverse_root_power<S: Simd>(x: Lanes<S>, n: u8) -> Lanes<S> {
    let power = moderate_inverse_root_power(x, n);
    power.only_if(x.splat(MODERATE.start).below(x)).only_if(x.below(MODERATE.end))
}

/// The same, for `x` that is [`MODERATE`] or NaN.
#[inline(always)]
pub(super) fn moderate_inverse_root_power<S: Simd>(x: Lanes<S>, n: u8) -> Lanes<S> {
    // The "fast inverse square root": halving and negating the exponent's bits gives the inverse
    // root within 3.5%.
    let guess = x.map_bits(|bits| 0x5fe6_eb50_c7b5_37a9_u64.wrapping_sub(bits >> 1));
    refine_inverse_root(x, refine_inverse_root(x, guess, 1), n)
}

/// `x^(-n/2)` from a rough inverse root: `root^n (1 + d)^(-n/2)` with `d = x root^2 - 1`, by four
/// terms of the binomial series.
#[inline(always)]
fn refine_inverse_root<S: Simd>(x: Lanes<S>, root: Lanes<S>, n: u8) -> Lanes<S> {
    let square = root * root;
    let residual = x.mul_add(square, -1.0);
    let mut power = root;
    for _ in 0..n / 2 {
        power = power * square;
    }
    let first = -0.5 * f64::from(n);
    let second = first * (first - 1.0) / 2.0;
    let series = residual.mul_add(second * (first - 2.0) / 3.0, second).mul_add(residual, first);
    (power * residual).mul_add(series, power)
}

#[inline(always)]
pub(super) fn hypot<S: Simd>(a: Lanes<S>, b: Lanes<S>) -> Lanes<S> {
    let square = a.mul_add(a, b * b);
    square.sqrt().only_if(a.splat(1e-290).below(square)).only_if(square.below(f64::MAX))
}
