//! Emits the function for a list of statements: guards, calls of wide loops, and fused loops.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, F64X2, I64};
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use pulp::Arch;
use rustc_hash::FxHashMap;

use super::arithmetic::{Arithmetic, can_fuse};
use crate::compiler::kernel::statement::Statement;
use crate::compiler::kernel::vector::{
    Assignment, StridedRows, Strip, WideLoop, has_fused_multiply_add, lane_count,
};

/// The nodes in one of Cranelift's vectors, and so in one iteration of a fused loop.
pub(crate) const SHORTEST_STRIP: usize = 2;

const NUMBER_BYTES: i64 = size_of::<f64>() as i64;

/// Builds a function of one `&Strip`.
pub(super) fn build(
    function: &mut Function,
    reused: &mut FunctionBuilderContext,
    target: TargetFrontendConfig,
    statements: &[Statement],
    arch: Arch,
) {
    function.signature.params.push(AbiParam::new(I64));
    let mut builder = FunctionBuilder::new(function, reused);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let strip = builder.block_params(entry)[0];
    let mut emitter = Emitter { builder, strip, arch };
    statements.iter().for_each(|statement| emitter.statement(statement));
    emitter.builder.ins().return_(&[]);
    emitter.builder.seal_all_blocks();
    emitter.builder.finalize(target);
}

/// Whether a statement becomes a loop of Cranelift's own. That makes one pass, but has only 128-bit
/// vectors. The wider the processor's are, the more passes it must replace to be faster.
pub(crate) fn fuses(Statement { assignments, wide_loops, .. }: &Statement, arch: Arch) -> bool {
    let lanes = lane_count(arch);
    assignments.len() > 1
        && (lanes <= SHORTEST_STRIP || wide_loops.len() >= lanes)
        && assignments.iter().all(|assignment| can_fuse(assignment.routine))
}

/// Loads and stores need not be aligned to a whole vector.
fn flags() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

/// What is loaded before a fused loop starts, by slot.
struct LoopInputs {
    /// A vector for each uniform operand.
    uniform: FxHashMap<usize, Value>,
    /// A pointer to each row that is read from memory or written to it.
    rows: FxHashMap<usize, Value>,
}

struct Emitter<'a> {
    builder: FunctionBuilder<'a>,
    strip: Value,
    arch: Arch,
}

impl Emitter<'_> {
    fn statement(&mut self, statement: &Statement) {
        let Statement { assignments, escapes, wide_loops } = statement;
        if fuses(statement, self.arch) {
            return self.unless_zero(Assignment::shared_guard(assignments), |emitter| {
                emitter.each_row(|emitter, row| emitter.fused_loop(assignments, escapes, row));
            });
        }
        for (guard, wide_loop) in wide_loops {
            self.unless_zero(*guard, |emitter| emitter.call(wide_loop));
        }
    }

    fn unless_zero(&mut self, guard: Option<usize>, emit: impl FnOnce(&mut Self)) {
        let Some(guard) = guard else { return emit(self) };
        let [open, after] = [(); 2].map(|()| self.builder.create_block());
        let is_closed = self.is_zero(guard);
        self.builder.ins().brif(is_closed, after, &[], open, &[]);
        self.builder.switch_to_block(open);
        emit(self);
        self.builder.ins().jump(after, &[]);
        self.builder.switch_to_block(after);
    }

    fn call(&mut self, wide_loop: &WideLoop) {
        let mut signature = Signature::new(self.builder.func.signature.call_conv);
        signature.params = vec![AbiParam::new(I64); 2];
        let signature = self.builder.import_signature(signature);
        let [entry, argument] =
            wide_loop.addresses().map(|address| self.builder.ins().iconst(I64, address as i64));
        self.builder.ins().call_indirect(signature, entry, &[argument, self.strip]);
    }

    fn each_row(&mut self, emit: impl FnOnce(&mut Self, Value)) {
        let [body, after] = [(); 2].map(|()| self.builder.create_block());
        let row = self.builder.append_block_param(body, I64);
        let first = self.builder.ins().iconst(I64, 0);
        self.builder.ins().jump(body, &[first.into()]);
        self.builder.switch_to_block(body);
        emit(self, row);
        let next = self.builder.ins().iadd_imm_s(row, 1);
        let rows = self.field(offset_of!(Strip, rows));
        let has_more = self.builder.ins().icmp(IntCC::UnsignedLessThan, next, rows);
        self.builder.ins().brif(has_more, body, &[next.into()], after, &[]);
        self.builder.switch_to_block(after);
    }

    /// One loop along a row for all the assignments, which stores only the results that escape.
    fn fused_loop(&mut self, assignments: &[Assignment], escapes: &[bool], row: Value) {
        let LoopInputs { uniform: mut values, rows } = self.loop_inputs(assignments, escapes, row);
        let arithmetic = Arithmetic::new(&mut self.builder, has_fused_multiply_add(self.arch));
        let len = self.field(offset_of!(Strip, len));
        let [start, vector_bytes] = [0, SHORTEST_STRIP as i64 * NUMBER_BYTES]
            .map(|bytes| self.builder.ins().iconst(I64, bytes));
        let end = self.builder.ins().imul_imm_s(len, NUMBER_BYTES);
        let last = self.builder.ins().isub(end, vector_bytes);
        let [body, tail, after] = [(); 3].map(|()| self.builder.create_block());
        let offset = self.builder.append_block_param(body, I64);
        self.builder.ins().jump(body, &[start.into()]);

        self.builder.switch_to_block(body);
        for (assignment, &escapes) in assignments.iter().zip(escapes) {
            let mut operands = [offset; 3];
            for (value, operand) in operands.iter_mut().zip(assignment.operands()) {
                *value = *values.entry(operand.slot).or_insert_with(|| {
                    let address = self.builder.ins().iadd(rows[&operand.slot], offset);
                    self.builder.ins().load(F64X2, flags(), address, 0)
                });
            }
            let result = arithmetic.compute(&mut self.builder, assignment.routine, operands);
            let result = result.expect("only routines that can fuse share a statement");
            values.insert(assignment.result, result);
            if escapes {
                let address = self.builder.ins().iadd(rows[&assignment.result], offset);
                self.builder.ins().store(flags(), result, address, 0);
            }
        }
        let next = self.builder.ins().iadd(offset, vector_bytes);
        let fits = self.builder.ins().icmp(IntCC::UnsignedLessThanOrEqual, next, last);
        self.builder.ins().brif(fits, body, &[next.into()], tail, &[]);

        // What is left over is done by a last iteration that overlaps the one before.
        self.builder.switch_to_block(tail);
        let is_done = self.builder.ins().icmp(IntCC::Equal, next, end);
        self.builder.ins().brif(is_done, after, &[], body, &[last.into()]);
        self.builder.switch_to_block(after);
    }

    fn loop_inputs(
        &mut self,
        assignments: &[Assignment],
        escapes: &[bool],
        row: Value,
    ) -> LoopInputs {
        let mut uniform = FxHashMap::default();
        let mut rows = FxHashMap::default();
        for (assignment, &escapes) in assignments.iter().zip(escapes) {
            for operand in assignment.operands() {
                if operand.uniform {
                    uniform.entry(operand.slot).or_insert_with(|| {
                        let pointer = self.pointer(operand.slot, row);
                        let number = self.builder.ins().load(F64, flags(), pointer, 0);
                        self.builder.ins().splat(F64X2, number)
                    });
                } else if assignments.iter().all(|other| other.result != operand.slot) {
                    rows.entry(operand.slot).or_insert_with(|| self.pointer(operand.slot, row));
                }
            }
            if escapes {
                rows.insert(assignment.result, self.pointer(assignment.result, row));
            }
        }
        LoopInputs { uniform, rows }
    }

    fn field(&mut self, offset: usize) -> Value {
        self.builder.ins().load(I64, flags(), self.strip, offset as i32)
    }

    /// The field at offset `part` of a slot's [`StridedRows`].
    fn part(&mut self, slot: usize, part: usize) -> Value {
        let slots = self.field(offset_of!(Strip, slots));
        self.builder.ins().load(I64, flags(), slots, slot_offset(slot, part))
    }

    fn pointer(&mut self, slot: usize, row: Value) -> Value {
        let start = self.part(slot, offset_of!(StridedRows, start));
        let stride = self.part(slot, offset_of!(StridedRows, stride));
        let numbers = self.builder.ins().imul(stride, row);
        let bytes = self.builder.ins().imul_imm_s(numbers, NUMBER_BYTES);
        self.builder.ins().iadd(start, bytes)
    }

    /// Whether the first number of a slot is zero.
    fn is_zero(&mut self, slot: usize) -> Value {
        let start = self.part(slot, offset_of!(StridedRows, start));
        let number = self.builder.ins().load(F64, flags(), start, 0);
        let zero = self.builder.ins().f64const(0.0);
        self.builder.ins().fcmp(FloatCC::Equal, number, zero)
    }
}

fn slot_offset(slot: usize, part: usize) -> i32 {
    (slot * size_of::<StridedRows>() + part) as i32
}
