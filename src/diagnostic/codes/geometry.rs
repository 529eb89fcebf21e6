//! Codes E042x, W042x, E06xx and W06xx: shapes, permittivities and particles.

/// A deck with a grounded 1 m box of the given cells, followed by the given lines.
macro_rules! in_box {
    (1, $lines:expr) => {
        in_box!("Grid { lower = [0]; upper = [1]; cells = [10] }\n", $lines)
    };
    (2, $lines:expr) => {
        in_box!("Grid { lower = [0, 0]; upper = [1, 1]; cells = [10, 10] }\n", $lines)
    };
    (3, $lines:expr) => {
        in_box!("Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [8, 8, 8] }\n", $lines)
    };
    ($grid:literal, $lines:expr) => {
        concat!($grid, "Dirichlet { surface = other_faces; value = 0 }\n", $lines)
    };
}

/// A 3-D deck whose electrode is `part`.
macro_rules! with_part {
    ($($lines:literal),+) => {
        in_box!(3, concat!($($lines, "\n",)+ "Dirichlet { surface = part; value = 1 V }"))
    };
}

/// A 1-D deck with one proton, after some other lines.
macro_rules! with_proton {
    ($before:literal, $position:literal, $velocity:literal) => {
        in_box!(
            1,
            concat!(
                $before,
                "Particles ion {\n  charge = ELEMCHARGE; mass = PROTMASS\n  position = ",
                $position,
                "; velocity = ",
                $velocity,
                "\n}"
            )
        )
    };
}

/// A text STL file with some of the faces of a tetrahedron.
macro_rules! stl {
    ($([$($corner:literal),+])+) => {
        concat!(
            "solid\n",
            $("facet normal 0 0 0\nouter loop\n", $("vertex ", $corner, "\n",)+
              "endloop\nendfacet\n",)+
            "endsolid\n"
        )
    };
}

const CLOSED: (&str, &str) = (
    "closed.stl",
    stl!(["2 2 2", "2 7 2", "7 2 2"] ["2 2 2", "7 2 2", "2 2 7"]
         ["2 2 2", "2 2 7", "2 7 2"] ["7 2 2", "2 7 2", "2 2 7"]),
);
const OPEN: (&str, &str) = (
    "open.stl",
    stl!(["2 2 2", "2 7 2", "7 2 2"] ["2 2 2", "7 2 2", "2 2 7"] ["2 2 2", "2 2 7", "2 7 2"]),
);
const NESTED: (&str, &str) = (
    "nested.stl",
    stl!(["2 2 2", "2 7 2", "7 2 2"] ["2 2 2", "7 2 2", "2 2 7"]
         ["2 2 2", "2 2 7", "2 7 2"] ["7 2 2", "2 7 2", "2 2 7"]
         ["2 2 2", "2 5 2", "5 2 2"] ["2 2 2", "5 2 2", "2 2 5"]
         ["2 2 2", "2 2 5", "2 5 2"] ["5 2 2", "2 5 2", "2 2 5"]),
);

super::codes! {
    /// An STL file that is read with `sheet = true` is a surface with no inside. It can be a
    /// conductor, but no Dielectric can fill it, and taking it away from a shape would change
    /// nothing. Those need a closed surface.
    SHEET_HAS_NO_VOLUME = "E0420", "a sheet has no volume" {
        wrong: in_box!(3, "Shape part = stl { filename = \"open.stl\"; scale = 10 cm; sheet = true }\n\
            Dielectric { shape = part; relative_permittivity = 4 }"),
        right: in_box!(3, "Shape part = stl { filename = \"closed.stl\"; scale = 10 cm }\n\
            Dielectric { shape = part; relative_permittivity = 4 }"),
        files: [OPEN, CLOSED],
    }

    /// The grid sees a conductor only where it holds a node or crosses an edge. This part of a
    /// `union`, or this separate body of an STL file, fits between the grid's lines, so the field is
    /// solved as if it were not there. A `Refine` block gives it smaller cells.
    UNSEEN_PART = "W0421", "the grid does not see a part of a conductor" {
        wrong: in_box!(2, "Shape rod = sphere { center = [0.3, 0.5]; radius = 0.1 }\n\
            Shape wire = sphere { center = [0.65, 0.55]; radius = 0.03 }\n\
            Dirichlet { surface = union(rod, wire); value = 100 V }"),
        right: in_box!("Grid { lower = [0, 0]; upper = [1, 1]; cells = [100, 100] }\n",
            "Shape rod = sphere { center = [0.3, 0.5]; radius = 0.1 }\n\
            Shape wire = sphere { center = [0.65, 0.55]; radius = 0.03 }\n\
            Dirichlet { surface = union(rod, wire); value = 100 V }"),
    }

    /// Closed surfaces in an STL file share corners, and the file does not tell what is inside. One
    /// lies wholly within another, and does not face the other way as a cavity would. It is joined
    /// to the body if both face the same way, and is a cavity if their triangles face both ways. Or
    /// bodies whose triangles face both ways cannot be told apart, and their overlap is left empty.
    UNCLEAR_INSIDE = "W0422", "the inside of an STL surface is not certain" {
        wrong: with_part!("Shape part = stl { filename = \"nested.stl\"; scale = 10 cm }"),
        right: with_part!("Shape part = stl { filename = \"closed.stl\"; scale = 10 cm }"),
        files: [NESTED, CLOSED],
    }

    /// The grid sees a shape only where it holds a node or crosses an edge. This one lies outside
    /// the grid or fits between its lines, so the run would go on as if it were not there. The
    /// usual cause is a missing unit, or an STL file in millimetres without `scale = 1 mm`. On a
    /// 2-D grid, a 3-D shape must also meet the plane in which its section is taken.
    SHAPE_MISSES_GRID = "E0601", "a shape touches no node or edge" {
        wrong: with_part!("Shape part = sphere { center = [500, 500, 500]; radius = 200 }"),
        right: with_part!("Shape part = sphere { center = [0.5, 0.5, 0.5]; radius = 200 mm }"),
    }

    /// A shape may have 200,000 primitives and operations, with each use of another Shape counted
    /// anew. A chain of Shapes that each use the one before several times soon passes that.
    /// A pattern that repeats can be written as one `region`, with `mod`.
    TOO_MANY_PARTS = "E0602", "a shape has too many parts" {
        wrong: with_part!(
            "Shape a = sphere { center = [0.5, 0.5, 0.5]; radius = 0.2 }",
            "Shape b = union(a, a, a, a, a, a, a, a, a, a, a, a)",
            "Shape c = union(b, b, b, b, b, b, b, b, b, b, b, b)",
            "Shape d = union(c, c, c, c, c, c, c, c, c, c, c, c)",
            "Shape e = union(d, d, d, d, d, d, d, d, d, d, d, d)",
            "Shape part = union(e, e, e, e, e, e, e, e, e, e, e, e)"
        ),
        right: with_part!("Shape part = sphere { center = [0.5, 0.5, 0.5]; radius = 0.2 }"),
    }

    /// The file is missing, cut short, or not an STL file. Both the text form and the binary form
    /// are read. The name is relative to the deck that holds it.
    UNREADABLE_STL = "E0603", "an STL file cannot be read" {
        wrong: with_part!("Shape part = stl { filename = \"close.stl\"; scale = 10 cm }"),
        right: with_part!("Shape part = stl { filename = \"closed.stl\"; scale = 10 cm }"),
        files: [CLOSED],
    }

    /// Only a closed surface has an inside. The message gives a point on the rim of the hole,
    /// after `scale` and before any `translate` or `rotate`. Cracks as thin as rounding are
    /// closed silently, so this is a real hole. For a conductor of no thickness, such as a pad on a
    /// chip, write `sheet = true`.
    OPEN_SURFACE = "E0604", "an STL surface has a hole" {
        wrong: with_part!("Shape part = stl { filename = \"open.stl\"; scale = 10 cm }"),
        right: with_part!("Shape part = stl { filename = \"closed.stl\"; scale = 10 cm }"),
        files: [OPEN, CLOSED],
    }

    /// A region's condition must be true or false at every node. A comparison with the root or
    /// logarithm of a negative number is neither, and `and` and `or` do not hide that; `if` does.
    UNDEFINED_REGION = "E0605", "a region's condition has no value" {
        wrong: in_box!(2, "Shape part = region { inside = sqrt(x - 0.5) > y }\n\
            Dielectric { shape = part; relative_permittivity = 4 }"),
        right: in_box!(2, "Shape part = region { inside = if(x > 0.5, sqrt(x - 0.5) > y, false) }\n\
            Dielectric { shape = part; relative_permittivity = 4 }"),
    }

    /// A relative permittivity must be finite and above zero wherever it is used: a Dielectric's
    /// inside its shape, the background's outside them all, and neither inside a conductor.
    UNPHYSICAL_PERMITTIVITY = "E0606", "a permittivity is not a positive number" {
        wrong: in_box!(1, "PoissonSolver { relative_permittivity = 4 * H(x - 0.5) }"),
        right: in_box!(1, "PoissonSolver { relative_permittivity = 1 + 3 * H(x - 0.5) }"),
    }

    /// A reduction runs over what lies in the grid and outside conductors, and this place has no
    /// such part. The inside of a conductor holds no field: name its electrode to get its surface.
    EMPTY_PLACE = "E0607", "a reduction's place is empty" {
        wrong: in_box!(2, "Shape ball = sphere { center = [0.5, 0.5]; radius = 0.2 }\n\
            Dirichlet rod { surface = ball; value = 1 V }\n\
            Output stress = maximum(norm(ElectricField), ball)"),
        right: in_box!(2, "Shape ball = sphere { center = [0.5, 0.5]; radius = 0.2 }\n\
            Dirichlet rod { surface = ball; value = 1 V }\n\
            Output stress = maximum(norm(ElectricField), rod)"),
    }

    /// Each particle must start within the grid and outside the conductors, or on one of those
    /// surfaces, with a finite velocity below that of light. A position is always `[x, y, z]`, also
    /// on a cylindrical grid. `gauss` has no bounds, so `clamp` it where its tails reach a wall.
    IMPOSSIBLE_START = "E0610", "a particle cannot start like this" {
        wrong: with_proton!("", "[5, 0, 0]", "[0, 0, 0]"),
        right: with_proton!("", "[5 mm, 0, 0]", "[0, 0, 0]"),
    }

    /// The particles do not fit in memory. Each takes 56 bytes, and about 200 while it is dumped.
    TOO_MANY_PARTICLES = "E0611", "there are too many particles" {
        wrong: with_proton!("", "[0.5, 0, 0]; count = 1e15", "[0, 0, 0]"),
        right: with_proton!("", "[0.5, 0, 0]; count = 1000", "[0, 0, 0]"),
    }

    /// The field is so strong, for this charge, mass and time step, that a particle's momentum is
    /// no longer a finite number. Check the units of all three.
    MOMENTUM_OVERFLOW = "E0612", "a particle's momentum overflows" {
        wrong: with_proton!(
            "BackgroundChargeDensity { expression = 1e140 }\n", "[0.2, 0, 0]", "[0, 0, 0]"
        ),
        right: with_proton!(
            "BackgroundChargeDensity { expression = 1e-9 }\n", "[0.2, 0, 0]", "[0, 0, 0]"
        ),
    }

    /// With `dielectric_surfaces = sharp` the matrix is not symmetric, and conjugate gradients need
    /// one that is. Every other solver works.
    NEEDS_SYMMETRY = "E0640", "the solver cannot take sharp dielectric surfaces" {
        wrong: in_box!(2, "PoissonSolver { dielectric_surfaces = sharp; solver = cg }"),
        right: in_box!(2, "PoissonSolver { dielectric_surfaces = sharp }"),
    }

    /// A conductor overrides the wall where it covers it, and the rest of the wall keeps its own
    /// potential. The two are not joined, so a floating conductor on a grounded wall still floats.
    /// The field where they meet has no finite value, and their charges grow as the cells shrink.
    /// For a feedthrough, give the wall a Neumann patch around the conductor.
    TOUCHES_WALL = "W0601", "a conductor touches a wall of another potential" {
        wrong: in_box!(2, "Shape post = box { lower = [0.4, 0]; upper = [0.6, 0.5] }\n\
            Dirichlet { surface = post; value = 100 V }"),
        right: in_box!(2, "Shape post = box { lower = [0.4, 0.2]; upper = [0.6, 0.5] }\n\
            Dirichlet { surface = post; value = 100 V }"),
    }

    /// Every node lies inside one conductor, so there is no field to solve for. Usually the shape
    /// is in other units than the grid, or a `complement` is missing.
    FILLS_GRID = "W0602", "a conductor fills the whole grid" {
        wrong: in_box!(2, "Shape rod = sphere { center = [0.5, 0.5]; radius = 200 }\n\
            Dirichlet { surface = rod; value = 100 V }"),
        right: in_box!(2, "Shape rod = sphere { center = [0.5, 0.5]; radius = 200 mm }\n\
            Dirichlet { surface = rod; value = 100 V }"),
    }

    /// A shape is not repeated. What lies beyond a periodic face is lost, unless a shape holds the
    /// same place inside the opposite face.
    CUT_BY_JOIN = "W0603", "a periodic face cuts off a shape" {
        wrong: in_box!(2, "BasicSettings { periodic_directions = [x] }\n\
            Shape wire = sphere { center = [0, 0.5]; radius = 0.2 }\n\
            Dirichlet { surface = wire; value = 100 V }"),
        right: in_box!(2, "BasicSettings { periodic_directions = [x] }\n\
            Shape wire = sphere { center = [0, 0.5]; radius = 0.2 }\n\
            Dirichlet { surface = union(wire, translate(wire, [1, 0])); value = 100 V }"),
    }

    /// The two ends of a periodic axis are one place, and a formula that is otherwise smooth along
    /// that axis has different values at them. A formula with steps of its own gets no warning.
    JUMPS_AT_JOIN = "W0604", "a value jumps at a periodic join" {
        wrong: in_box!(2, "BasicSettings { periodic_directions = [x] }\n\
            Dirichlet { surface = upper_y; value = cos(5*x) }"),
        right: in_box!(2, "BasicSettings { periodic_directions = [x] }\n\
            Dirichlet { surface = upper_y; value = cos(2*pi*x) }"),
    }

    /// With fewer than ten steps to a turn about the magnetic field, a particle's phase and the
    /// radius of its orbit are wrong by several percent or more. Its energy stays right.
    UNRESOLVED_GYRATION = "W0610", "the time step does not resolve the gyration" {
        wrong: with_proton!(
            "BasicSettings { time_step = 100 ns; number_of_steps = 5 }\n\
             ExternalField { field_specification = function_defined { component_2 = 1 T } }\n",
            "[0.5, 0, 0]", "[1 km/s, 0, 0]"
        ),
        right: with_proton!(
            "BasicSettings { time_step = 1 ns; number_of_steps = 500 }\n\
             ExternalField { field_specification = function_defined { component_2 = 1 T } }\n",
            "[0.5, 0, 0]", "[1 km/s, 0, 0]"
        ),
    }

    /// A particle feels the field once a step. If it moves more than two cells in that time, it
    /// misses detail that the grid holds. It still stops at the first surface in its way.
    SEVERAL_CELLS_A_STEP = "W0611", "a particle crosses several cells in a step" {
        wrong: with_proton!(
            "BasicSettings { time_step = 400 us; number_of_steps = 2 }\n",
            "[0.1, 0, 0]", "[1 km/s, 0, 0]"
        ),
        right: with_proton!(
            "BasicSettings { time_step = 40 us; number_of_steps = 20 }\n",
            "[0.1, 0, 0]", "[1 km/s, 0, 0]"
        ),
    }
}
