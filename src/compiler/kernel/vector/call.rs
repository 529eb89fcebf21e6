//! A call of a routine, and the scalar fallback that can run any of them.

use std::iter::repeat;
use std::sync::Arc;

use pulp::Arch;

use super::{CallOperand, Routine, Strip};
use crate::compiler::expr::{LookupTable, Operation};

pub(super) type EntryPoint = unsafe extern "C" fn(&Call, &Strip);

/// A routine with the slots of its operands and result.
pub(crate) struct Call {
    /// Runs the call on a strip, which must be valid for it.
    pub(super) entry: EntryPoint,
    pub(super) routine: Routine,
    pub(super) operands: [CallOperand; 3],
    pub(super) result: usize,
    pub(super) arch: Arch,
    pub(super) table: Option<Arc<LookupTable>>,
}

impl Call {
    fn operands(&self) -> &[CallOperand] {
        &self.operands[..self.routine.arity()]
    }

    /// Computes with the interpreter's functions each result whose address `is_wanted` accepts.
    ///
    /// # Safety
    /// The strip must be valid for this call.
    #[inline(never)]
    pub(super) unsafe fn run_scalar(&self, strip: &Strip, is_wanted: impl Fn(*const f64) -> bool) {
        let Some(operation) = self.routine.operation() else { return };
        for (row, node) in (0..strip.rows).flat_map(|row| repeat(row).zip(0..strip.len)) {
            // SAFETY: a valid strip has a number there for the result and for each operand.
            unsafe {
                let result = (*strip.slots.add(self.result)).row(row).add(node);
                if !is_wanted(result) {
                    continue;
                }
                let mut values = [0.0; 3];
                for (value, operand) in values.iter_mut().zip(self.operands()) {
                    let numbers = (*strip.slots.add(operand.slot)).row(row);
                    *value = *numbers.add(if operand.uniform { 0 } else { node });
                }
                *result = match operation {
                    Operation::Random(draw) => draw.at(values, strip.instant),
                    _ => operation.of(values, self.table.as_deref()).unwrap_or(f64::NAN),
                };
            }
        }
    }
}

/// # Safety
/// The strip must be valid for the call.
pub(super) unsafe extern "C" fn scalar_entry(call: &Call, strip: &Strip) {
    // SAFETY: the caller's promise.
    unsafe { call.run_scalar(strip, |_| true) }
}
