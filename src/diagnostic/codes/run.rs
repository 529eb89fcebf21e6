//! Codes E04xx and E05xx: errors found on the grid or while running.

/// A deck of these lines, after a Grid of one dimension.
macro_rules! on_a_line {
    ($($line:literal),+) => {
        concat!("Grid { lower = [0]; upper = [1 m]; cells = [40] }", $("\n", $line),+)
    };
}

super::codes! {
    /// A formula gives NaN or infinity at a point and time where its value is used. The usual
    /// causes are a root or logarithm of a negative number, and a division by zero on a node.
    /// Limit the formula to where it holds, with `if(condition, a, b)` or a step factor: a
    /// product with `H(...)` or a comparison is 0 wherever that factor is.
    NOT_FINITE = "E0401", "a value is not finite on the grid" {
        wrong: on_a_line!(
            "Dirichlet { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1e-9 * sqrt(x - 0.5) }"
        ),
        right: on_a_line!(
            "Dirichlet { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1e-9 * H(x - 0.5) * sqrt(x - 0.5) }"
        ),
    }

    /// The fields, the solver and the particles need more memory than this process can get, or
    /// the grid has too few cells to give each MPI rank a box. Halving the cells along each of
    /// three axes takes an eighth of the memory. A device with an axis of symmetry needs only
    /// the two axes of a cylindrical grid.
    DOES_NOT_FIT = "E0402", "the grid does not fit the machine" {
        wrong: "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [40000, 40000, 40000] }\n\
            Dirichlet { surface = other_faces; value = 0 }",
        right: "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [40, 40, 40] }\n\
            Dirichlet { surface = other_faces; value = 0 }",
    }

    /// Conductors of two blocks share a point, which would need two potentials at once. A shape
    /// includes its surface, so conductors that only touch overlap too. Leave a gap between
    /// them, or make them one conductor by listing both shapes in one block. Dirichlet blocks
    /// whose values are the same formula may touch, except in `vsd capacitance` if one has a name.
    CONDUCTORS_OVERLAP = "E0403", "two conductors overlap" {
        wrong: on_a_line!(
            "Neumann { surface = other_faces; value = 0 }",
            "Shape left = box { lower = [0]; upper = [0.6 m] }",
            "Shape right = box { lower = [0.5 m]; upper = [1 m] }",
            "Dirichlet cathode { surface = left; value = 0 }",
            "Dirichlet anode { surface = right; value = 1 kV }"
        ),
        right: on_a_line!(
            "Neumann { surface = other_faces; value = 0 }",
            "Shape left = box { lower = [0]; upper = [0.4 m] }",
            "Shape right = box { lower = [0.5 m]; upper = [1 m] }",
            "Dirichlet cathode { surface = left; value = 0 }",
            "Dirichlet anode { surface = right; value = 1 kV }"
        ),
    }

    /// With no Dirichlet condition, Gauss's law has a solution only if the flux through the
    /// walls equals the charge inside. Ground a face, correct the charge, or ask for a uniform
    /// background that cancels the rest, as the ions of a periodic plasma do.
    UNBALANCED_CHARGE = "E0404", "charge and boundary flux do not balance" {
        wrong: on_a_line!(
            "Neumann { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1e-9 * x }"
        ),
        right: on_a_line!(
            "Neumann { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1e-9 * x }",
            "PoissonSolver { neutralizing_background = true }"
        ),
    }

    /// With no Dirichlet condition, charge and boundary flux must balance. Sampling on a grid
    /// leaves a small imbalance even where the formulas have none, so up to 1% is removed as a
    /// uniform background. `neutralizing_background = true` does that without a warning.
    IMBALANCE_REMOVED = "W0405", "a small net charge was removed" {
        wrong: on_a_line!(
            "Neumann { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1e-9 * (x - 0.499) }"
        ),
        right: on_a_line!(
            "Neumann { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1e-9 * (x - 0.5) }"
        ),
    }

    /// The time and memory of a sparse factorisation grow much faster than the grid, above all
    /// in three dimensions. The default solver gives the same answer at a cost that is
    /// proportional to the number of nodes.
    LARGE_DIRECT_SOLVE = "W0406", "the grid is large for the direct solve" {
        wrong: "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [64, 64, 64] }\n\
            Dirichlet { surface = other_faces; value = 0 }\n\
            PoissonSolver { solver = superlu }",
        right: "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [64, 64, 64] }\n\
            Dirichlet { surface = other_faces; value = 0 }",
    }

    /// A density is sampled at the nodes, and each value stands for a whole cell. A layer or a peak
    /// that is thinner than a cell gets far too much charge if it holds a node, and none if it does
    /// not. Its field further away is the same if it is made thicker and less dense.
    THIN_LAYER = "W0407", "a density has a peak thinner than a cell" {
        wrong: on_a_line!(
            "Dirichlet { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1 uC/m^3 * H(0.5 mm - abs(x - 0.51 m)) }"
        ),
        right: on_a_line!(
            "Dirichlet { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 10 nC/m^3 * H(50 mm - abs(x - 0.51 m)) }"
        ),
    }

    /// `vsd check` and the editor lay the deck out on its grid, in one process. A deck for a cluster
    /// does not fit, so they check only its text, its files, where its shapes lie, and its
    /// densities and external fields at a sample of the nodes. Past 100 TB it is error E0402.
    PARTLY_CHECKED = "W0408", "the deck is too large to check in full here" {
        wrong: "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [6000, 6000, 6000] }\n\
            Dirichlet { surface = other_faces; value = 0 }",
        right: "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [60, 60, 60] }\n\
            Dirichlet { surface = other_faces; value = 0 }",
    }

    /// The run will fill the disk and fail before its last step. A run looks at its output folder,
    /// and `vsd check` at the current one. Tracks and quotas are not counted.
    DISK_TOO_SMALL = "W0409", "the results will not fit on the disk" {
        wrong: on_a_line!(
            "Dirichlet { surface = other_faces; value = 0 }",
            "BasicSettings { number_of_steps = 1e14; steps_between_dumps = 1 }"
        ),
        right: on_a_line!(
            "Dirichlet { surface = other_faces; value = 0 }",
            "BasicSettings { number_of_steps = 1000; steps_between_dumps = 100 }"
        ),
    }

    /// An inductance rings with the electrode's own capacitance and any blocking one. With fewer
    /// than 20 steps to a period, the method damps that ringing much more than the resistance does.
    UNRESOLVED_RESONANCE = "W0410", "the time step does not resolve a circuit's resonance" {
        wrong: on_a_line!(
            "BasicSettings { time_step = 3 ns; number_of_steps = 10 }",
            "ExternalCircuit supply { voltage = 1 V; resistance = 5 Ohm; inductance = 1 uH }",
            "Dirichlet { surface = lower_x; value = supply }",
            "Dirichlet { surface = upper_x; value = 0 }"
        ),
        right: on_a_line!(
            "BasicSettings { time_step = 0.5 ns; number_of_steps = 60 }",
            "ExternalCircuit supply { voltage = 1 V; resistance = 5 Ohm; inductance = 1 uH }",
            "Dirichlet { surface = lower_x; value = supply }",
            "Dirichlet { surface = upper_x; value = 0 }"
        ),
    }

    /// A capacitance is between two conductors. Neumann and periodic walls let no field out, so
    /// they do not stand for open space, and a lone electrode within them takes no charge.
    NO_GROUND = "W0411", "a single electrode has no ground" {
        wrong: concat!("# Run `vsd capacitance`\n", on_a_line!(
            "Dirichlet plate { surface = lower_x; value = 1 V }",
            "Neumann { surface = other_faces; value = 0 }"
        )),
        right: concat!("# Run `vsd capacitance`\n", on_a_line!(
            "Dirichlet plate { surface = lower_x; value = 1 V }",
            "Dirichlet { surface = other_faces; value = 0 }"
        )),
    }

    /// Under MPI, hypre does the solve, and it lacks some of the methods and options that one
    /// process has. The message says what is used in their place. The stopping rule is the same.
    /// The examples differ only when they are started with `mpirun`.
    NO_COUNTERPART = "W0490", "hypre has no counterpart for a solver option" {
        wrong: on_a_line!(
            "Dirichlet { surface = other_faces; value = x }",
            "PoissonSolver { solver = tfqmr }"
        ),
        right: on_a_line!(
            "Dirichlet { surface = other_faces; value = x }",
            "PoissonSolver { solver = bicgstab }"
        ),
    }

    /// No iterate met the stopping rule within `max_iterations`, so the run ended without
    /// writing that step. The default solver and preconditioner need about 10 to 30 iterations
    /// on any grid; without a preconditioner the count grows with the cells along an axis.
    NOT_CONVERGED = "E0501", "the solver did not converge" {
        wrong: on_a_line!(
            "Dirichlet { surface = other_faces; value = x }",
            "PoissonSolver { solver = cg { max_iterations = 1 }; preconditioner = no_preconditioner }"
        ),
        right: on_a_line!(
            "Dirichlet { surface = other_faces; value = x }",
            "PoissonSolver { solver = cg }"
        ),
    }

    /// The residual cannot fall below the rounding error of 64-bit numbers. The solve stopped
    /// there, with a result as accurate as the machine allows. Loosen `tolerance`, or leave it
    /// out.
    STOPPED_AT_ROUNDING = "W0502", "the tolerance is below rounding" {
        wrong: on_a_line!(
            "Dirichlet { surface = other_faces; value = exp(x) }",
            "PoissonSolver { solver = cg { tolerance = 1e-30 } }"
        ),
        right: on_a_line!(
            "Dirichlet { surface = other_faces; value = exp(x) }",
            "PoissonSolver { solver = cg { tolerance = 1e-12 } }"
        ),
    }

    /// The equations have no solution that 64-bit numbers can hold: the deck's values are so
    /// large that the solve overflows, or a floating conductor faces no field, which leaves its
    /// potential open.
    UNSOLVABLE = "E0503", "the field cannot be computed" {
        wrong: on_a_line!(
            "Dirichlet { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1e305 }"
        ),
        right: on_a_line!(
            "Dirichlet { surface = other_faces; value = 0 }",
            "BackgroundChargeDensity { expression = 1e-5 }"
        ),
    }
}
