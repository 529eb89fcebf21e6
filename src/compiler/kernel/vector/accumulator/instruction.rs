//! The instructions of the accumulator machine, and their operands.
//!
//! Jumping to an instruction takes longer than an addition does. So an operand can itself do the
//! work that is commonest on a grid: combine a row with a uniform number, and take steps of that.

use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Opcode {
    Load,
    /// Copies the accumulator to the operand.
    Store,
    /// The same, as the last instruction.
    Finish,
    Negate,
    Abs,
    Sqrt,
    Exp,
    Tanh,
    /// The power of minus half this odd number.
    InverseRoot(u8),
    Add,
    Subtract,
    Multiply,
    Divide,
    Gate,
    /// `a*b + c`
    MultiplyAdd,
}

impl Opcode {
    /// The odd number of an inverse root.
    pub(super) const fn halves(self) -> u8 {
        if let Self::InverseRoot(halves) = self { halves } else { 0 }
    }

    /// Whether this is an elementary function, which the vector mathematics computes.
    pub(super) const fn is_function(self) -> bool {
        matches!(self, Self::Exp | Self::Tanh | Self::InverseRoot(_))
    }
}

/// A value that is the same all along a row.
#[derive(Clone, Copy, Debug)]
pub(super) enum Uniform {
    Number(f64),
    Slot(usize),
}

/// Even NaN equals itself here.
impl PartialEq for Uniform {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.to_bits() == b.to_bits(),
            (Self::Slot(a), Self::Slot(b)) => a == b,
            _ => false,
        }
    }
}

/// The argument of a step: a row to which some terms are added in turn.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct StepArgument {
    pub row: usize,
    pub terms: SmallVec<[Uniform; MAX_TERMS]>,
}

pub(super) const MAX_TERMS: usize = 3;

impl StepArgument {
    /// Only a step that is alone in its operand can have so many terms.
    pub(super) fn is_long(&self) -> bool {
        self.terms.len() == MAX_TERMS
    }
}

/// A number of each kind that a step tells apart: negative, zero, positive and NaN.
pub(super) const SIGNS: [f64; 4] = [-1.0, 0.0, 1.0, f64::NAN];

/// A value for each of the [`SIGNS`] of a second argument, and within that for each of the first.
pub(super) type Levels = [[f64; 4]; 4];

/// A function of the signs of one or two arguments, such as `1 + 2*H(a)*H(b)`.
#[derive(Clone, Debug)]
pub(super) struct Steps {
    pub arguments: SmallVec<[StepArgument; 2]>,
    pub levels: Levels,
}

/// An operand. Each `usize` is the slot of a row.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Uniform(Uniform),
    Row(usize),
    Sum(usize, Uniform),
    Product(usize, Uniform),
    Steps(Box<Steps>),
}

/// How an operand is read. A *held* one finds its row in the accumulator, and not in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mode {
    Held,
    Uniform,
    Row,
    Sum,
    Product,
    Step,
    LongStep,
    TwoSteps,
    HeldSum,
    HeldProduct,
    HeldStep,
}

impl Source {
    pub(super) fn reads(&self, slot: usize) -> bool {
        match *self {
            Self::Uniform(_) => false,
            Self::Row(row) | Self::Sum(row, _) | Self::Product(row, _) => row == slot,
            Self::Steps(ref steps) => steps.arguments.iter().any(|argument| argument.row == slot),
        }
    }

    /// `held` is the slot whose value is in the accumulator. Two steps never read that.
    pub(super) fn mode(&self, held: Option<usize>) -> Mode {
        let [in_memory, in_accumulator] = match self {
            Self::Uniform(_) => return Mode::Uniform,
            Self::Steps(steps) if steps.arguments.len() == 2 => return Mode::TwoSteps,
            Self::Row(_) => [Mode::Row, Mode::Held],
            Self::Sum(..) => [Mode::Sum, Mode::HeldSum],
            Self::Product(..) => [Mode::Product, Mode::HeldProduct],
            Self::Steps(steps) if steps.arguments[0].is_long() => [Mode::LongStep, Mode::HeldStep],
            Self::Steps(_) => [Mode::Step, Mode::HeldStep],
        };
        if held.is_some_and(|held| self.reads(held)) { in_accumulator } else { in_memory }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Instruction {
    pub opcode: Opcode,
    pub sources: SmallVec<[Source; 3]>,
    /// The slot of the value that it leaves in the accumulator.
    pub result: usize,
}

impl Instruction {
    pub(super) fn unary(opcode: Opcode, source: Source, result: usize) -> Self {
        Self { opcode, sources: smallvec::smallvec![source], result }
    }

    pub(super) fn reads(&self, slot: usize) -> bool {
        self.sources.iter().any(|source| source.reads(slot))
    }
}
