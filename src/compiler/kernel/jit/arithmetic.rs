//! The operations that fused loops compute inline, with the interpreter's rules for NaN.
//!
//! A comparison gives all ones or all zeros in each lane. All ones is a NaN, so a bitwise `or`
//! with "is unordered" passes NaN on.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::F64X2;
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Value};
use cranelift_frontend::FunctionBuilder;

use crate::compiler::expr::{Binary, Operation, Unary};
use crate::compiler::kernel::vector::Routine;

/// What a fused loop can compute.
#[derive(Clone, Copy)]
enum FusedOperation {
    Add,
    Subtract,
    Multiply,
    MultiplyAdd,
    Divide,
    Sqrt,
    Negate,
    Abs,
    Heaviside,
    Compare(FloatCC),
    /// The second operand where it compares like this with the first, and otherwise the first.
    Extreme(FloatCC),
    And,
    Or,
    Gate,
    Select,
}

fn fused_operation(routine: Routine) -> Option<FusedOperation> {
    Some(match (routine, routine.operation()) {
        (Routine::MultiplyAdd, _) => FusedOperation::MultiplyAdd,
        (_, Some(Operation::Unary(Unary::Sqrt))) => FusedOperation::Sqrt,
        (_, Some(Operation::Select)) => FusedOperation::Select,
        (_, Some(Operation::Unary(Unary::Negate))) => FusedOperation::Negate,
        (_, Some(Operation::Unary(Unary::Abs))) => FusedOperation::Abs,
        (_, Some(Operation::Unary(Unary::Heaviside))) => FusedOperation::Heaviside,
        (_, Some(Operation::Binary(binary))) => match binary {
            Binary::Add => FusedOperation::Add,
            Binary::Subtract => FusedOperation::Subtract,
            Binary::Multiply => FusedOperation::Multiply,
            Binary::Divide => FusedOperation::Divide,
            Binary::Less => FusedOperation::Compare(FloatCC::LessThan),
            Binary::LessEqual => FusedOperation::Compare(FloatCC::LessThanOrEqual),
            Binary::Greater => FusedOperation::Compare(FloatCC::GreaterThan),
            Binary::GreaterEqual => FusedOperation::Compare(FloatCC::GreaterThanOrEqual),
            Binary::Equal => FusedOperation::Compare(FloatCC::Equal),
            Binary::NotEqual => FusedOperation::Compare(FloatCC::NotEqual),
            Binary::Min => FusedOperation::Extreme(FloatCC::LessThan),
            Binary::Max => FusedOperation::Extreme(FloatCC::GreaterThan),
            Binary::And => FusedOperation::And,
            Binary::Or => FusedOperation::Or,
            Binary::Gate => FusedOperation::Gate,
            _ => return None,
        },
        _ => return None,
    })
}

pub(crate) fn can_fuse(routine: Routine) -> bool {
    fused_operation(routine).is_some()
}

/// The constants that the operations need, made once before a loop.
pub(super) struct Arithmetic {
    zero: Value,
    half: Value,
    one: Value,
    has_fma: bool,
}

impl Arithmetic {
    pub(super) fn new(builder: &mut FunctionBuilder, has_fma: bool) -> Self {
        let [zero, half, one] = [0.0, 0.5, 1.0].map(|value| {
            let number = builder.ins().f64const(value);
            builder.ins().splat(F64X2, number)
        });
        Self { zero, half, one, has_fma }
    }

    /// `None` for a routine that cannot be fused.
    pub(super) fn compute(
        &self,
        builder: &mut FunctionBuilder,
        routine: Routine,
        [a, b, c]: [Value; 3],
    ) -> Option<Value> {
        let operation = fused_operation(routine)?;
        Some(match operation {
            FusedOperation::Add => builder.ins().fadd(a, b),
            FusedOperation::Subtract => builder.ins().fsub(a, b),
            FusedOperation::Multiply => builder.ins().fmul(a, b),
            FusedOperation::MultiplyAdd => self.multiply_add(builder, a, b, c),
            FusedOperation::Divide => builder.ins().fdiv(a, b),
            FusedOperation::Sqrt => builder.ins().sqrt(a),
            FusedOperation::Negate => builder.ins().fneg(a),
            FusedOperation::Abs => builder.ins().fabs(a),
            FusedOperation::Heaviside => {
                let [above, reached] = [FloatCC::GreaterThan, FloatCC::GreaterThanOrEqual]
                    .map(|order| keep_if(builder, self.half, order, a, self.zero));
                let step = builder.ins().fadd(above, reached);
                or_nan(builder, step, a, a)
            }
            FusedOperation::Compare(order) => {
                let truth = keep_if(builder, self.one, order, a, b);
                or_nan(builder, truth, a, b)
            }
            FusedOperation::Extreme(order) => {
                let is_second = mask(builder, order, b, a);
                let extreme = builder.ins().bitselect(is_second, b, a);
                or_nan(builder, extreme, a, b)
            }
            FusedOperation::And | FusedOperation::Or => {
                let [first, second] = [a, b]
                    .map(|side| keep_if(builder, self.one, FloatCC::NotEqual, side, self.zero));
                let truth = match operation {
                    FusedOperation::And => builder.ins().band(first, second),
                    _ => builder.ins().bor(first, second),
                };
                or_nan(builder, truth, a, b)
            }
            FusedOperation::Gate => keep_if(builder, b, FloatCC::NotEqual, a, self.zero),
            FusedOperation::Select => {
                let holds = mask(builder, FloatCC::NotEqual, a, self.zero);
                let branch = builder.ins().bitselect(holds, b, c);
                or_nan(builder, branch, a, a)
            }
        })
    }

    /// Rounds as the wide loops do.
    fn multiply_add(&self, builder: &mut FunctionBuilder, a: Value, b: Value, c: Value) -> Value {
        if self.has_fma {
            return builder.ins().fma(a, b, c);
        }
        let product = builder.ins().fmul(a, b);
        builder.ins().fadd(product, c)
    }
}

fn mask(builder: &mut FunctionBuilder, order: FloatCC, a: Value, b: Value) -> Value {
    let bits = builder.ins().fcmp(order, a, b);
    builder.ins().bitcast(F64X2, MemFlagsData::new().with_endianness(Endianness::Little), bits)
}

/// `value` where `a` and `b` are in this order, and zero elsewhere.
fn keep_if(
    builder: &mut FunctionBuilder,
    value: Value,
    order: FloatCC,
    a: Value,
    b: Value,
) -> Value {
    let holds = mask(builder, order, a, b);
    builder.ins().band(value, holds)
}

/// `value`, or NaN where `a` or `b` is.
fn or_nan(builder: &mut FunctionBuilder, value: Value, a: Value, b: Value) -> Value {
    let is_nan = mask(builder, FloatCC::Unordered, a, b);
    builder.ins().bor(value, is_nan)
}
