//! The floating-point type in which a preconditioner runs.

use std::ops::AddAssign;

/// `f32` or `f64`, with conversions from and to `f64`.
pub(super) trait Real:
    num_traits::Float + bytemuck::Pod + Default + AddAssign + Send + Sync
{
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
}

impl Real for f32 {
    /// Drops what is negligible beside 1, since arithmetic on subnormal numbers can be very slow.
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        let value = value as f32;
        if value.abs() < 1e-24 { 0.0 } else { value }
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self.into()
    }
}

impl Real for f64 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }
}
