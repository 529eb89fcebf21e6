//! One operation of a program, with the slots of its operands and result.

use super::Routine;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CallOperand {
    pub slot: usize,
    /// Whether one number stands for each whole row.
    pub uniform: bool,
    pub constant: Option<f64>,
}

impl CallOperand {
    pub(crate) fn varying(slot: usize) -> Self {
        Self { slot, uniform: false, constant: None }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Assignment {
    pub routine: Routine,
    pub operands: [CallOperand; 3],
    pub result: usize,
    /// Where the number in this slot is zero, nothing depends on the result.
    pub guard: Option<usize>,
    /// Whether this is a gate whose step is a guard, and so zero on all of a strip or on none of it.
    pub skips_rows: bool,
}

impl Assignment {
    /// An assignment that is computed on every strip.
    pub(crate) fn new(routine: Routine, operands: [CallOperand; 3], result: usize) -> Self {
        Self { routine, operands, result, guard: None, skips_rows: false }
    }

    pub(crate) fn operands(&self) -> &[CallOperand] {
        &self.operands[..self.routine.arity()]
    }

    /// The step of a gate that skips rows.
    pub(crate) fn guard_of_value(&self) -> Option<usize> {
        self.skips_rows.then_some(self.operands[0].slot)
    }

    /// The guard that all these have, if there is one.
    pub(crate) fn shared_guard(all: &[Self]) -> Option<usize> {
        all.first()?.guard.filter(|&guard| all.iter().all(|other| other.guard == Some(guard)))
    }
}
