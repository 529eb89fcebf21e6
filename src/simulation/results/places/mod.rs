//! The points at which a formula reads the fields of a step.
