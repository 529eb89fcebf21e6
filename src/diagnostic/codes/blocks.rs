//! Codes E03xx: blocks, their keys, and boundary conditions.

/// A whole deck of a grid with grounded walls and these lines.
macro_rules! deck {
    ($grid:literal, $($line:literal),+) => {
        concat!($grid, "\nDirichlet { surface = other_faces; value = 0 }", $("\n", $line),+)
    };
}

macro_rules! in_1d {
    ($($line:literal),+) => { deck!("Grid { lower = [0]; upper = [1]; cells = [8] }", $($line),+) };
}

macro_rules! in_2d {
    ($($line:literal),+) => {
        deck!("Grid { lower = [0, 0]; upper = [1, 1]; cells = [8, 8] }", $($line),+)
    };
}

super::codes! {
    /// A block starts with one of the kinds that the reference lists. Their letter case is free.
    UNKNOWN_BLOCK = "E0301", "there is no such kind of block" {
        wrong: in_1d!("Dirichelt { surface = upper_x; value = 1 kV }"),
        right: in_1d!("Dirichlet { surface = upper_x; value = 1 kV }"),
    }

    /// No key is ever ignored, so one that a block does not have is an error. Some keys belong to a
    /// choice, and go in its braces.
    UNKNOWN_KEY = "E0302", "a block has no such key" {
        wrong: in_1d!("PoissonSolver { tolerance = 1e-6 }"),
        right: in_1d!("PoissonSolver { solver = automatic { tolerance = 1e-6 } }"),
    }

    /// Order never decides between two values. So a key stands once in its block, a word once in
    /// its list, and Grid, BasicSettings and PoissonSolver once in a deck.
    REPEATED = "E0303", "something is given twice" {
        wrong: in_1d!("BasicSettings { time_step = 1 ns; time_step = 2 ns }"),
        right: in_1d!("BasicSettings { time_step = 2 ns }"),
    }

    /// A key with no default must be given. A block that the results or other blocks refer to must
    /// have a name.
    MISSING_KEY = "E0304", "a block lacks a key or a name" {
        wrong: in_1d!("Dirichlet { surface = upper_x }"),
        right: in_1d!("Dirichlet { surface = upper_x; value = 1 kV }"),
    }

    /// A file with blocks is a deck, and needs a Grid. A file with none is a library; Tables and
    /// Shapes do not count as blocks.
    MISSING_GRID = "E0305", "a deck has no Grid" {
        wrong: "Dirichlet { surface = other_faces; value = 0 }",
        right: concat!(
            "Grid { lower = [0]; upper = [1]; cells = [8] }\n",
            "Dirichlet { surface = other_faces; value = 0 }\n"
        ),
    }

    /// This key takes one of a fixed set of words, written without quotes. Their letter case is
    /// free.
    UNKNOWN_CHOICE = "E0306", "a key does not take this word" {
        wrong: in_1d!("PoissonSolver { solver = conjugate_gradients }"),
        right: in_1d!("PoissonSolver { solver = conjugate_gradient }"),
    }

    /// The value has the right dimension, but no meaning here: a size that is not positive, bounds
    /// in the wrong order, a point outside the grid, or a count that is not within 1e-9 of a whole
    /// number.
    OUT_OF_RANGE = "E0307", "a value is out of range" {
        wrong: concat!(
            "Grid { lower = [0]; upper = [1 cm]; cells = [1 cm / 3 mm] }\n",
            "Dirichlet { surface = other_faces; value = 0 }\n"
        ),
        right: concat!(
            "Grid { lower = [0]; upper = [1 cm]; cells = [round(1 cm / 3 mm)] }\n",
            "Dirichlet { surface = other_faces; value = 0 }\n"
        ),
    }

    /// A formula may pass through infinity or NaN, but the final value of a key must be finite. The
    /// message points at the innermost part that is not.
    NOT_FINITE = "E0308", "a constant value is not finite" {
        wrong: in_1d!("Parameter frequency = 0", "BasicSettings { time_step = 1/frequency/40 }"),
        right: in_1d!(
            "Parameter frequency = 1 MHz",
            "BasicSettings { time_step = 1/frequency/40 }"
        ),
    }

    /// A list of coordinates has one entry for each dimension of the grid, in the order `[x, y, z]`
    /// or `[z, r]`. Only the vectors of particles always have three.
    LIST_LENGTH = "E0309", "a list has the wrong length" {
        wrong: in_2d!("Probe middle { position = [0.5, 0.5, 0] }"),
        right: in_2d!("Probe middle { position = [0.5, 0.5] }"),
    }

    /// Faces, periodic directions, `depth`, `area` and some shapes exist only on some grids. A
    /// periodic face and the axis r = 0 are no boundary, and take no condition.
    NOT_ON_THIS_GRID = "E0310", "the grid has no place for this" {
        wrong: in_1d!("Dirichlet { surface = upper_y; value = 1 kV }"),
        right: in_1d!("Dirichlet { surface = upper_x; value = 1 kV }"),
    }

    /// There is no default boundary condition. Each node of the boundary needs a condition, a
    /// conductor, periodicity or the axis. `other_faces` covers all that is left.
    UNCOVERED = "E0311", "part of the boundary has no condition" {
        wrong: concat!(
            "Grid { lower = [0]; upper = [1]; cells = [8] }\n",
            "Dirichlet { surface = lower_x; value = 0 }\n"
        ),
        right: concat!(
            "Grid { lower = [0]; upper = [1]; cells = [8] }\n",
            "Dirichlet { surface = lower_x; value = 0 }\n",
            "Neumann { surface = other_faces; value = 0 }\n"
        ),
    }

    /// On one face each of these overrides those before it: full Dirichlet, full Neumann, partial
    /// Dirichlet, partial Neumann. Between two of one rank nothing decides. A partial face includes
    /// its lower bound and not its upper one, so two parts may share a bound.
    OVERLAP = "E0312", "two conditions of one rank overlap" {
        wrong: in_2d!(
            "Dirichlet { surface = partial_lower_x { upper_y = 0.7 }; value = 1 }",
            "Dirichlet { surface = partial_lower_x { lower_y = 0.5 }; value = 2 }"
        ),
        right: in_2d!(
            "Dirichlet { surface = partial_lower_x { upper_y = 0.5 }; value = 1 }",
            "Dirichlet { surface = partial_lower_x { lower_y = 0.5 }; value = 2 }"
        ),
    }

    /// A partial face takes the nodes from its lower bound up to, but without, its upper one. If
    /// that is none, the condition would do nothing: widen it, or use more cells.
    EMPTY_SURFACE = "E0313", "a surface holds no node" {
        wrong: in_2d!(
            "Dirichlet { surface = partial_lower_x { lower_y = 0.4; upper_y = 0.5 }; value = 1 }"
        ),
        right: in_2d!(
            "Dirichlet { surface = partial_lower_x { lower_y = 0.3; upper_y = 0.5 }; value = 1 }"
        ),
    }

    /// A circuit feeds exactly one electrode, whose Dirichlet block gives the circuit's name as its
    /// `value`. One electrode may have several surfaces.
    CIRCUIT_WIRING = "E0314", "a circuit does not feed one electrode" {
        wrong: in_1d!(
            "ExternalCircuit supply { voltage = 1 kV; resistance = 50 Ohm }",
            "Dirichlet anode { surface = upper_x; value = 1 kV }"
        ),
        right: in_1d!(
            "ExternalCircuit supply { voltage = 1 kV; resistance = 50 Ohm }",
            "Dirichlet anode { surface = upper_x; value = supply }"
        ),
    }

    /// An InitialCondition gives the solver's first iterate for `Phi`, or replaces a named
    /// background density or external field at step 0. All other fields follow from the solve.
    COMPUTED_FIELD = "E0315", "a computed field has an InitialCondition" {
        wrong: in_1d!("InitialCondition { field = ChargeDensity; expression = 1 nC/m^3 }"),
        right: in_1d!("BackgroundChargeDensity { expression = 1 nC/m^3 }"),
    }

    /// An import either copies nodes by their indices, within bounds, or resamples the whole grid
    /// by position. Here the file is replaced by a formula, which needs neither.
    CONFLICTING_KEYS = "E0316", "two keys cannot be used together" {
        wrong: in_1d!(
            "ExternalField { field_specification = import_h5_file {",
            "  filename = \"coil.h5\"; interpolate = true; upper_bounds = [4]",
            "} }"
        ),
        right: in_1d!(
            "ExternalField { field_specification = function_defined { component_0 = 1 T } }"
        ),
    }

    /// A Table's file holds one long run of rows with numbers in the chosen columns, and a lone
    /// argument increases or decreases throughout. A file that could be read in two ways is refused,
    /// such as one with two runs of like length. It is looked for beside the deck that names it.
    BAD_TABLE = "E0317", "a Table's file cannot be used" {
        wrong: "Table pulse { filename = \"pulse.csv\"; columns = [1, 0] }",
        right: "Table pulse { filename = \"pulse.csv\"; columns = [0, 1] }",
        files: [("pulse.csv", "time,voltage\n0,0\n1,5\n2,0\n")],
    }

    /// An Assert states what a deck takes for granted, so that a value from `--set`, a sweep or an
    /// edit which breaks that is refused before the run.
    FAILED_ASSERTION = "E0318", "the condition of an Assert is false" {
        wrong: "Parameter pitch = 2 mm\nParameter thickness = 3 mm\n\
                Assert { condition = thickness < pitch; message = \"the rings would touch\" }",
        right: "Parameter pitch = 8 mm\nParameter thickness = 3 mm\n\
                Assert { condition = thickness < pitch; message = \"the rings would touch\" }",
    }

    /// A block with `enabled = false` is not part of the simulation, so it has no results and no
    /// key can name it. The branch of `if` that is not taken may still mention it.
    DISABLED = "E0319", "a disabled block is used" {
        wrong: in_1d!(
            "Parameter probed = false",
            "Probe middle { position = [5 mm]; enabled = probed }",
            "Output seen = middle"
        ),
        right: in_1d!(
            "Parameter probed = false",
            "Probe middle { position = [5 mm]; enabled = probed }",
            "Output seen = if(probed, middle, 0)"
        ),
    }

    /// BasicSettings, Grid and PoissonSolver appear at most once, and a Table is called like a
    /// function. So none of them takes indices.
    NOT_REPEATABLE = "E0320", "this kind of block cannot be indexed" {
        wrong: "Grid [i in range(2)] { lower = [0]; upper = [1]; cells = [4] }\n\
                Dirichlet { surface = other_faces; value = 0 }",
        right: "Grid { lower = [0]; upper = [1]; cells = [4] }\n\
                Dirichlet { surface = other_faces; value = 0 }",
    }

    /// Where a Dirichlet and a Neumann condition of the same extent overlap, the Neumann one wins,
    /// whatever their order. A partial face over a whole one is usual, and gets no warning.
    OVERRIDDEN = "W0301", "a condition overrides another" {
        wrong: in_1d!(
            "Dirichlet { surface = [lower_x, upper_x]; value = 1 }",
            "Neumann { surface = upper_x; value = 0 }"
        ),
        right: in_1d!(
            "Dirichlet { surface = lower_x; value = 1 }",
            "Neumann { surface = upper_x; value = 0 }"
        ),
    }

    /// Whether a field varies in time is inferred from its formulas. `time_dependent = false`
    /// overrides that, and keeps the values of t = 0 for the whole run.
    FROZEN = "W0302", "a field that varies in time is frozen" {
        wrong: in_1d!(
            "ExternalField { field_specification = function_defined {",
            "  component_2 = 1 T * cos(1e6*t); time_dependent = false",
            "} }"
        ),
        right: in_1d!(
            "ExternalField { field_specification = function_defined {",
            "  component_2 = 1 T * cos(1e6*t)",
            "} }"
        ),
    }

    /// `superlu` factorises the matrix and does not iterate, so there is nothing for a
    /// preconditioner to speed up. And `stop_when` cannot shorten a run that takes no steps.
    NO_EFFECT = "W0303", "an option has no effect" {
        wrong: in_1d!("PoissonSolver { solver = superlu; preconditioner = multigrid }"),
        right: in_1d!("PoissonSolver { solver = cg; preconditioner = multigrid }"),
    }

    /// The names of fields and particles become parts of file names. File systems on macOS and
    /// Windows mostly ignore letter case, so there two such dumps would be one file.
    SAME_FILE_NAME = "W0304", "two dumps differ only in letter case" {
        wrong: in_1d!("BackgroundChargeDensity chargeDensity { expression = 1 nC/m^3 }"),
        right: in_1d!("BackgroundChargeDensity ions { expression = 1 nC/m^3 }"),
    }

    /// Without `time_step` each step is 1 s long, which is far too long for most inputs that vary
    /// with time, circuits and particles. If 1 s is meant, say so.
    NO_TIME_STEP = "W0305", "the deck takes steps but sets no time step" {
        wrong: "BasicSettings { number_of_steps = 100 }\n\
            Grid { lower = [0]; upper = [1 m]; cells = [10] }\n\
            Dirichlet { surface = other_faces; value = 1 V * sin(2*pi * 13.56 MHz * t) }",
        right: "BasicSettings { number_of_steps = 100; time_step = 1 ns }\n\
            Grid { lower = [0]; upper = [1 m]; cells = [10] }\n\
            Dirichlet { surface = other_faces; value = 1 V * sin(2*pi * 13.56 MHz * t) }",
    }

    /// In a cylindrical deck the components of a vector are z, r and phi, but the `_b` Functions of
    /// the `magnets` module give x, y and z. On the axis, a field can point only along z.
    CARTESIAN_VECTOR = "W0306", "a vector in a cylindrical deck looks Cartesian" {
        wrong: in_2d!(
            "BasicSettings { coordinate_system = cylindrical }",
            "Import magnets",
            "SpaceTimeFunction b = loop_b(r, 0, z, 1 kA, 2 m)",
            "ExternalField { field_specification = function_defined { components = b } }"
        ),
        right: in_2d!(
            "BasicSettings { coordinate_system = cylindrical }",
            "Import magnets",
            "SpaceTimeFunction b = loop_b(r, 0, z, 1 kA, 2 m)",
            "ExternalField { field_specification = function_defined { components = [b[2], b[0], b[1]] } }"
        ),
    }

    /// The number is accepted, but it looks as if it were meant in another code's convention. A
    /// permittivity is relative to that of vacuum, and an angle without a unit is in radians.
    OTHER_CONVENTION = "W0307", "a number looks as if it were in another unit" {
        wrong: "Shape bar = box { lower = [0, 0]; upper = [2, 1] }\nShape turned = rotate(bar, 45)",
        right: "Shape bar = box { lower = [0, 0]; upper = [2, 1] }\nShape turned = rotate(bar, 45 deg)",
    }
}
