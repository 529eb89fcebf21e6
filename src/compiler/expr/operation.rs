//! The operations of the graph, and the value of each on plain numbers.
//!
//! A truth value is 1 or 0. A *step* here is the Heaviside function or a truth value, and not a time
//! step. By the *step-factor rule*, a product is 0 where a factor that is a step is 0, even if
//! another factor is NaN. Apart from that and a branch that is not taken, NaN passes through all.
//!
//! A new operation needs its value here, its derivative in `derivative.rs` and its bounds in
//! `interval/rules.rs`. If it is discontinuous, list it in [`Operation::jumps`]. Kernels call the
//! scalar function until it has a vector form in `kernel/vector/dispatch.rs`.
//!
//! Add variants at the end of their enum. Checkpoints store hashes of formulas, and those depend on
//! the order.

use super::{Dependence, Differentiated, Draw, LookupTable, special_functions};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    /// A number, by its bits.
    Constant(u64),
    /// A step that is constantly zero. Unlike a plain 0, it makes even a product with NaN zero.
    ClosedStep,
    Coordinate(usize),
    Time,
    Random(Draw),
    Unary(Unary),
    Binary(Binary),
    /// The second operand where the first is not zero, and otherwise the third.
    Select,
    /// One of the graph's tables, at the operands.
    Table(TableId),
    TableSlope(TableId, Differentiated),
    Input(Input),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableId {
    /// Its place among the graph's tables.
    pub number: u32,
    pub arity: u8,
    pub has_jumps: bool,
}

/// A value that whoever evaluates the formula supplies, such as a result of the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Input {
    pub number: u32,
    pub dependence: Dependence,
}

impl Operation {
    pub(crate) fn arity(self) -> usize {
        match self {
            Self::Unary(_) => 1,
            Self::Table(table) | Self::TableSlope(table, _) => table.arity.into(),
            Self::Binary(_) => 2,
            Self::Select => 3,
            _ => 0,
        }
    }

    /// The value, if it follows from those of the operands and from the `table` that is named.
    pub(crate) fn of(self, [a, b, c]: [f64; 3], table: Option<&LookupTable>) -> Option<f64> {
        Some(match self {
            Self::Constant(bits) => f64::from_bits(bits),
            Self::ClosedStep => 0.0,
            Self::Unary(unary) => unary.of(a),
            Self::Binary(binary) => binary.of(a, b),
            Self::Select => Self::select(a, b, c),
            Self::Table(_) => table?.value([a, b, c]),
            Self::TableSlope(_, differentiated) => table?.derivative([a, b, c], differentiated),
            Self::Coordinate(_) | Self::Time | Self::Random(_) | Self::Input(_) => return None,
        })
    }

    #[inline(always)]
    pub(crate) fn select(condition: f64, then: f64, otherwise: f64) -> f64 {
        match condition {
            0.0 => otherwise,
            _ if condition.is_nan() => condition,
            _ => then,
        }
    }

    /// Whether this is `H` or gives a truth value, so that the step-factor rule applies to it.
    pub(crate) fn is_step(self) -> bool {
        match self {
            Self::ClosedStep | Self::Unary(Unary::Heaviside | Unary::Not) => true,
            Self::Binary(Binary::And | Binary::Or) => true,
            Self::Binary(binary) => binary.is_comparison(),
            _ => false,
        }
    }

    /// Whether the value jumps, so that the last bit of an operand matters.
    pub(crate) fn jumps(self) -> bool {
        use Unary::*;
        self.is_step()
            || matches!(self, Self::Unary(Sign | Floor | Ceil | Round))
            || matches!(self, Self::Binary(Binary::Modulo) | Self::TableSlope(..))
            || matches!(self, Self::Table(table) if table.has_jumps)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Negate,
    Not,
    Abs,
    Sign,
    Heaviside,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Cbrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
    Erfc,
    /// The Bessel function of this order.
    BesselJ(u16),
    BesselI(u16),
    /// The complete elliptic integral, differentiated this many times.
    EllipticK(u16),
    EllipticE(u16),
}

impl Unary {
    #[inline(always)]
    pub(crate) fn of(self, a: f64) -> f64 {
        if a.is_nan() {
            return a;
        }
        match self {
            Self::Negate => -a,
            Self::Not => f64::from(a == 0.0),
            Self::Abs => a.abs(),
            Self::Sign => f64::from(a > 0.0) - f64::from(a < 0.0),
            Self::Heaviside => 0.5 * (f64::from(a > 0.0) + f64::from(a >= 0.0)),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round(),
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => libm::cbrt(a),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => libm::asinh(a),
            Self::Acosh if a < 1.0 => f64::NAN,
            Self::Acosh => libm::acosh(a),
            Self::Atanh => libm::atanh(a),
            Self::Erf => libm::erf(a),
            Self::Erfc => libm::erfc(a),
            Self::BesselJ(order) => libm::jn(order.into(), a),
            Self::BesselI(order) => special_functions::bessel_i(order, a),
            Self::EllipticK(derivatives) => special_functions::elliptic_k(derivatives, a),
            Self::EllipticE(derivatives) => special_functions::elliptic_e(derivatives, a),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Min,
    Max,
    Modulo,
    Atan2,
    Hypot,
    /// Zero where the first operand is zero, and otherwise the second: the step-factor rule.
    Gate,
    /// The first operand, unless only the second is finite. They are two forms of one derivative.
    Fallback,
}

impl Binary {
    pub(crate) fn is_comparison(self) -> bool {
        use Binary::*;
        matches!(self, Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual)
    }

    #[inline(always)]
    pub(crate) fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Gate if a == 0.0 => 0.0,
            Self::Gate => b,
            Self::Fallback if b.is_finite() && !a.is_finite() => b,
            Self::Fallback => a,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if b == 2.0 => a * a,
            Self::Power if a == f64::NEG_INFINITY && b.fract().abs() > 0.0 => f64::NAN,
            Self::Power => a.powf(b),
            Self::Less => f64::from(a < b),
            Self::LessEqual => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::GreaterEqual => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::NotEqual => f64::from(a != b),
            Self::And => f64::from(a != 0.0 && b != 0.0),
            Self::Or => f64::from(a != 0.0 || b != 0.0),
            Self::Min if b < a => b,
            Self::Max if b > a => b,
            Self::Min | Self::Max => a,
            Self::Modulo => a - (a / b).floor() * b,
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
        }
    }
}
