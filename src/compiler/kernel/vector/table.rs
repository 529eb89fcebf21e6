//! Reads a table over a strip, locating an argument only once for a row along which it is uniform.

use super::{Call, Strip};
use crate::compiler::expr::TablePosition;

/// Gives the interpreter's values, to the bit.
///
/// # Safety
/// The strip must be valid for the call, which must have `N` operands.
pub(super) unsafe extern "C" fn table_entry<const N: usize>(call: &Call, strip: &Strip) {
    let Some(table) = call.table.as_deref() else { return };
    let is_uniform: [bool; N] = std::array::from_fn(|n| call.operands[n].uniform);
    for row in 0..strip.rows {
        // SAFETY: a valid strip has this row of the result and of each operand.
        unsafe {
            let numbers = |slot: usize| (*strip.slots.add(slot)).row(row);
            let operands: [_; N] = std::array::from_fn(|n| numbers(call.operands[n].slot));
            let (result, mut located) = (numbers(call.result), [Some(TablePosition::default()); 3]);
            for node in 0..strip.len {
                for n in 0..N {
                    if node == 0 || !is_uniform[n] {
                        located[n] = table.locate(n, *operands[n].add(node));
                    }
                }
                *result.add(node) = match located {
                    [Some(a), Some(b), Some(c)] => table.interpolate([a, b, c]),
                    _ => f64::NAN,
                };
            }
        }
    }
}
