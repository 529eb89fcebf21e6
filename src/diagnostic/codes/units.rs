//! Codes E02xx: units and dimensions.

super::codes! {
    /// The terms of a sum, the sides of a comparison, the branches of `if` and the entries of a
    /// list must have one dimension, once any of them states a unit. A bare number beside a stated
    /// quantity is a pure number; only a literal 0 fits everything.
    MISMATCH = "E0201", "two quantities do not fit" {
        wrong: "Constant gap = 2 mm\nConstant pitch = gap + 0.5",
        right: "Constant gap = 2 mm\nConstant pitch = gap + 0.5 mm",
    }

    /// A key, an annotation or a function needs one dimension, and the value states another.
    /// Functions such as `sin` and `exp` take pure numbers. A formula with no unit anywhere in it
    /// is read in SI and is never refused.
    WRONG_DIMENSION = "E0202", "a value has the wrong dimension" {
        wrong: "Constant width = 3 mm\nSpaceTimeFunction bump = exp(-x^2/width)",
        right: "Constant width = 3 mm\nSpaceTimeFunction bump = exp(-x^2/width^2)",
    }

    /// Only a unit may follow a number. To multiply by a name, write `*`. Units heed letter case:
    /// `mV` is a millivolt and `MV` a megavolt.
    UNKNOWN_UNIT = "E0203", "a word after a number is not a unit" {
        wrong: "SpaceTimeFunction slope = 2 x",
        right: "SpaceTimeFunction slope = 2*x",
    }

    /// Units have a namespace of their own, so a later word of a compound such as `5 V/T` may be
    /// both a unit and one of your names. And a unit binds tighter than any operator, so `1/2 deg`
    /// would divide by two degrees, and `n/2/cc` by a density. Brackets say which reading is meant.
    AMBIGUOUS_UNIT = "E0204", "a unit can be read in two ways" {
        wrong: "Constant T = 2 us\nConstant slew = 5 V/T",
        right: "Constant T = 2 us\nConstant slew = (5 V)/T",
    }

    /// The unit after a declared name is a check, and never scales the value. Over a formula with
    /// no units, which is read in SI, it must be a unit of size 1 such as `m` or `V`.
    ANNOTATION_SCALES = "E0205", "an annotation would have to scale a value" {
        wrong: "Parameter gap: mm = 5",
        right: "Parameter gap: mm = 5 mm",
    }

    /// The dimension of a power must be known before the run. So a base that states a dimension
    /// needs an exponent that is constant and a simple fraction.
    BAD_EXPONENT = "E0206", "an exponent leaves the dimension open" {
        wrong: "Constant radius = 2 mm\nSpaceTimeFunction growth = radius^t",
        right: "Constant radius = 2 mm\nSpaceTimeFunction growth = (radius / 1 mm)^t",
    }

    /// Results have a natural dimension, which fits anywhere as long as no unit is written. An
    /// annotation that names another dimension is therefore accepted, but the formula most likely
    /// lacks a factor, or has a plain number where a length or the like is meant.
    UNEXPECTED_DIMENSION = "W0207", "a result does not have the dimension that its annotation states" {
        wrong: "Output stress: V/m = maximum(Phi)",
        right: "Output stress: V/m = maximum(norm(ElectricField))",
    }
}
