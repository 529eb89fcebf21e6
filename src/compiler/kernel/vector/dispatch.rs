//! Finds the function that implements each routine, and says what it costs.
//!
//! A new vector function is listed in [`approximate_entry`]. An operation that is not listed here
//! falls back on the interpreter's scalar function.

use pulp::{Arch, Simd};

use super::call::{Call, EntryPoint, scalar_entry};
use super::lanes::Lanes;
use super::strip_loop::{LaneFunction, wide_entry};
use super::table::table_entry;
use super::{Assignment, Routine, can_accumulate, exponential, special, trigonometric};
use crate::compiler::expr::{Binary, Graph, Interval, Operation, Unary};

/// The entry point of the wide routine that computes `$value` from the named blocks.
macro_rules! wide {
    (partial: $partial:literal, |$($operand:ident),*| $value:expr) => {{
        const N: usize = [$(stringify!($operand)),*].len();
        struct This;
        impl LaneFunction<N> for This {
            const PARTIAL: bool = $partial;

            #[inline(always)]
            fn of<S: Simd>([$($operand),*]: [Lanes<S>; N]) -> Lanes<S> {
                $value
            }
        }
        wide_entry::<This, N> as EntryPoint
    }};
    (|$($operand:ident),*| $value:expr) => { wide!(partial: false, |$($operand),*| $value) };
}

/// As `wide!`, for a function that gives NaN where its method does not apply.
macro_rules! partial {
    (|$($operand:ident),*| $value:expr) => { wide!(partial: true, |$($operand),*| $value) };
}

impl Call {
    /// `graph` has the table that the routine reads, if it reads one.
    pub(crate) fn new(assignment: &Assignment, arch: Arch, graph: &Graph) -> Self {
        let &Assignment { routine, operands, result, .. } = assignment;
        let table = routine.operation().and_then(|operation| graph.table_of(operation)).cloned();
        Self { entry: entry_point(routine), routine, operands, result, arch, table }
    }
}

/// Roughly how many additions `operation` is worth.
pub(crate) fn cost(operation: Operation) -> f64 {
    match operation {
        Operation::Coordinate(_) | Operation::Input(_) => 0.0,
        Operation::Unary(Unary::Sqrt) | Operation::Binary(Binary::Divide | Binary::Modulo) => 6.0,
        _ if can_accumulate(Routine::Exact(operation), Interval::ANY, None)
            || exact_entry(operation).is_some() =>
        {
            1.0
        }
        _ if approximate_entry(operation).is_some() => 16.0,
        _ => 100.0,
    }
}

fn entry_point(routine: Routine) -> EntryPoint {
    use exponential::inverse_root_power;
    match routine {
        Routine::Copy | Routine::MultiplyAdd => unreachable!("an accumulator loop computes it"),
        Routine::InverseRootPower(1) => partial!(|a| inverse_root_power(a, 1)),
        Routine::InverseRootPower(3) => partial!(|a| inverse_root_power(a, 3)),
        Routine::InverseRootPower(5) => partial!(|a| inverse_root_power(a, 5)),
        Routine::InverseRootPower(7) => partial!(|a| inverse_root_power(a, 7)),
        Routine::InverseRootPower(_) => scalar_entry,
        Routine::Exact(Operation::Table(table)) => match table.arity {
            1 => table_entry::<1>,
            2 => table_entry::<2>,
            _ => table_entry::<3>,
        },
        Routine::Exact(operation) => exact_entry(operation).unwrap_or(scalar_entry),
        Routine::Approximate(operation) => {
            approximate_entry(operation).unwrap_or_else(|| entry_point(Routine::Exact(operation)))
        }
    }
}

/// The wide routines that round as the interpreter does, for what an accumulator loop cannot do.
fn exact_entry(operation: Operation) -> Option<EntryPoint> {
    /// Lets the Rust compiler vectorise the interpreter's own definitions.
    macro_rules! by_definition {
        ($($unary:ident)*; $($binary:ident)*) => {
            match operation {
                $(Operation::Unary(Unary::$unary) => wide!(|a| a.map(|a| Unary::$unary.of(a))),)*
                $(Operation::Binary(Binary::$binary) => {
                    wide!(|a, b| a.zip([b], |a, [b]| Binary::$binary.of(a, b)))
                })*
                _ => return None,
            }
        };
    }
    Some(match operation {
        Operation::Select => wide!(|c, a, b| c.zip([a, b], |c, [a, b]| Operation::select(c, a, b))),
        _ => by_definition!(
            Floor Ceil;
            Less LessEqual Greater GreaterEqual Equal NotEqual And Or Min Max Modulo Fallback
        ),
    })
}

/// The wide routines that come within a few units in the last place of the interpreter.
fn approximate_entry(operation: Operation) -> Option<EntryPoint> {
    Some(match operation {
        Operation::Unary(Unary::Exp) => partial!(|a| exponential::exp(a)),
        Operation::Unary(Unary::Ln) => partial!(|a| exponential::ln(a)),
        Operation::Unary(Unary::Log10) => partial!(|a| exponential::log10(a)),
        Operation::Unary(Unary::Sinh) => partial!(|a| exponential::sinh(a)),
        Operation::Unary(Unary::Cosh) => partial!(|a| exponential::cosh(a)),
        Operation::Unary(Unary::Tanh) => wide!(|a| exponential::tanh(a)),
        Operation::Unary(Unary::Sin) => partial!(|a| trigonometric::sin(a)),
        Operation::Unary(Unary::Cos) => partial!(|a| trigonometric::cos(a)),
        Operation::Unary(Unary::Tan) => partial!(|a| trigonometric::tan(a)),
        Operation::Unary(Unary::Asin) => partial!(|a| trigonometric::asin(a)),
        Operation::Unary(Unary::Acos) => partial!(|a| trigonometric::acos(a)),
        Operation::Unary(Unary::Atan) => partial!(|a| trigonometric::atan(a)),
        Operation::Unary(Unary::Erf) => wide!(|a| special::erf(a)),
        Operation::Unary(Unary::Erfc) => wide!(|a| special::erfc(a)),
        Operation::Unary(Unary::BesselJ(0)) => partial!(|a| special::bessel_j::<S, 0>(a)),
        Operation::Unary(Unary::BesselJ(1)) => partial!(|a| special::bessel_j::<S, 1>(a)),
        Operation::Binary(Binary::Power) => partial!(|a, b| exponential::pow(a, b)),
        Operation::Binary(Binary::Hypot) => partial!(|a, b| exponential::hypot(a, b)),
        Operation::Binary(Binary::Atan2) => partial!(|a, b| trigonometric::atan2(a, b)),
        _ => return None,
    })
}
