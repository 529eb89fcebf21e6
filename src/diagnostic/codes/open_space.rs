//! Codes E067x: free space beyond Open faces.

/// A deck of these lines, over a ground plane in free space.
macro_rules! over_ground {
    ($($line:literal),+) => {
        concat!(
            "Grid { lower = [0, 0]; upper = [1 m, 1 m]; cells = [10, 10] }\n",
            "Dirichlet { surface = lower_y; value = 0 }\n",
            "Open { surface = other_faces }",
            $("\n", $line),+
        )
    };
}

super::codes! {
    /// Whatever touches an Open face goes straight on beyond it. The potential of a floating
    /// conductor, or of one that a circuit feeds, follows from its capacitance, and that of an
    /// endless conductor is infinite.
    ENDLESS_CONDUCTOR = "E0670", "a floating or fed conductor touches an Open face" {
        wrong: over_ground!(
            "FloatingConductor bar { surface = box { lower = [0.4 m, 0.3 m]; upper = [1 m, 0.5 m] } }"
        ),
        right: over_ground!(
            "FloatingConductor bar { surface = box { lower = [0.4 m, 0.3 m]; upper = [0.8 m, 0.5 m] } }"
        ),
    }

    /// Whatever touches an Open face goes straight on beyond it. Between endless electrodes at
    /// different potentials, and at an endless Neumann wall whose value is not 0, the field never
    /// dies away, and its energy is infinite. `energy`, and the charges of the electrodes that go on,
    /// then count only what lies in the grid. The field itself is right, with one exception. In 3-D
    /// and R-Z an endless wire has no definite field against infinity alone, so it needs a ground
    /// that goes on with it.
    ENDLESS_FIELD = "W0671", "the field goes on for ever beyond an Open face" {
        wrong: over_ground!(
            "Dirichlet { surface = box { lower = [0.4 m, 0.3 m]; upper = [1 m, 0.5 m] }; value = 1 V }"
        ),
        right: over_ground!(
            "Dirichlet { surface = box { lower = [0.4 m, 0.3 m]; upper = [0.8 m, 0.5 m] }; value = 1 V }"
        ),
    }

    /// Beyond an Open face the solver knows only what lies in the face, and continues that at right
    /// angles. A cone goes on as a rod, and a ball that just reaches the face grows an endless wire
    /// or plane. Leave at least a cell between the face and a conductor that is meant to end.
    BENT_AT_OPEN_FACE = "W0672", "a conductor meets an Open face at a slant" {
        wrong: over_ground!(
            "Dirichlet { surface = sphere { center = [0.7 m, 0.5 m]; radius = 0.3 m }; value = 0 }"
        ),
        right: over_ground!(
            "Dirichlet { surface = sphere { center = [0.5 m, 0.5 m]; radius = 0.3 m }; value = 0 }"
        ),
    }
}
