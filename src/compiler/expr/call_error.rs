//! Why a call of a built-in function cannot be built.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CallError {
    /// The number of arguments is not one that the function takes.
    Arity,
    /// The second argument of `derivative` is neither a coordinate nor `t`.
    NotAVariable,
    /// The first argument of `derivative` holds a random number.
    RandomDerivative,
    /// The first argument of `derivative` holds an input that varies with the second.
    InputDerivative,
}
