//! The forms of instruction for which code is built: an opcode, with a mode for each operand.

use super::instruction::Mode::{self, Held as A, Row as R, Uniform as U, *};
use super::instruction::Opcode::{self, *};

macro_rules! forms {
    ($($opcode:expr => $([$($mode:ident)*])*;)*) => {
        &[$($(($opcode, &[$($mode),*]),)*)*]
    };
}

/// A form is known by its place here. A is the accumulator, U a uniform value and R a row. Operands
/// that commute are sorted by mode.
///
/// Every `Load` must be here, and so must every form that has an A and no modes but those three.
/// The others only save a `Load`.
pub(super) const FORMS: &[(Opcode, &[Mode])] = forms! {
    Load => [A] [U] [R] [Sum] [Product] [Step] [LongStep] [TwoSteps] [HeldSum] [HeldProduct] [HeldStep];
    Store => [R];
    Finish => [R];
    Negate => [A];
    Abs => [A];
    Sqrt => [A] [Sum];
    Exp => [A] [HeldProduct];
    Tanh => [A];
    InverseRoot(1) => [A] [Sum];
    InverseRoot(3) => [A] [Sum];
    InverseRoot(5) => [A] [Sum];
    InverseRoot(7) => [A] [Sum];
    Add => [A A] [A U] [A R] [R R] [A Sum] [R Sum] [A Step] [U Step] [R Step] [U TwoSteps] [U Product];
    Subtract => [A A] [A U] [A R] [U A] [R A] [U R];
    Multiply => [A A] [A U] [A R] [R R] [A Sum] [U Sum] [R Sum] [Sum Sum] [R Product]
        [A Step] [U Step] [R Step] [Sum Step] [U TwoSteps] [R TwoSteps];
    Divide => [A A] [A U] [A R] [U A] [R A] [A Sum] [U Sum] [R Sum] [Sum A] [Sum Sum];
    Gate => [A A] [A U] [A R] [U A] [R A];
    MultiplyAdd => [A A A] [A A U] [A A R] [A U A] [A U U] [A U R] [A R A] [A R U] [A R R]
        [U U A] [U R A] [R R A] [U R U] [U R R] [U R Sum] [U R Product] [R R U] [R R R]
        [A U Product] [U Sum A] [U Sum U] [U Sum R] [U Sum Product]
        [Sum Sum A] [Sum Sum U] [Sum Sum R] [A Step U] [U Step U] [U Step A] [U Step R] [R Step U]
        [U TwoSteps U];
};

pub(super) fn find(opcode: Opcode, modes: &[Mode]) -> Option<u8> {
    FORMS.iter().position(|&form| form == (opcode, modes)).map(|place| place as u8)
}

pub(super) const fn opcode(form: u8) -> Opcode {
    FORMS[form as usize].0
}

/// The mode of an operand. `None` if the form has no such operand.
pub(super) const fn mode(form: u8, position: usize) -> Option<Mode> {
    let modes = FORMS[form as usize].1;
    if position < modes.len() { Some(modes[position]) } else { None }
}

pub(super) const fn has_steps(form: u8) -> bool {
    matches!(mode(form, 0), Some(Step | LongStep | TwoSteps | HeldStep))
        || matches!(mode(form, 1), Some(Step | TwoSteps))
}

/// Whether a form has a loop of its own: it needs nothing from the accumulator, and is cheap enough
/// for jumps to matter.
pub(super) const fn can_stand_alone(form: u8) -> bool {
    const fn is_held(mode: Option<Mode>) -> bool {
        matches!(mode, Some(A | HeldSum | HeldProduct | HeldStep))
    }
    let is_excluded = matches!(opcode(form), Store | Finish) || opcode(form).is_function();
    !(is_excluded || is_held(mode(form, 0)) || is_held(mode(form, 1)) || is_held(mode(form, 2)))
}

/// A jump table: runs `$code` with the constant `$FORM` equal to `$form`, which must be a place in
/// [`FORMS`]. A new form needs one more number here.
macro_rules! switch {
    ($form:expr, |$FORM:ident| $code:expr) => {
        switch!($form, |$FORM| $code,
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27
            28 29 30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55
            56 57 58 59 60 61 62 63 64 65 66 67 68 69 70 71 72 73 74 75 76 77 78 79 80 81 82 83
            84 85 86 87 88 89 90 91 92 93 94 95 96 97 98 99 100 101 102 103 104 105 106)
    };
    ($form:expr, |$FORM:ident| $code:expr, $($place:literal)*) => {{
        const _: () = assert!([$($place),*].len() == super::forms::FORMS.len());
        match $form {
            $($place => {
                const $FORM: u8 = $place;
                $code
            })*
            _ => std::hint::unreachable_unchecked(),
        }
    }};
}
pub(super) use switch;
