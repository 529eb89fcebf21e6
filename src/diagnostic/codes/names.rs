//! Codes E01xx: names, imports and dependence.

super::codes! {
    /// A formula uses a name that nothing declares. Names heed letter case. A name from a library
    /// module other than `units` and `constants` needs an `Import` of that module.
    UNKNOWN_NAME = "E0101", "a name is not declared" {
        wrong: "Constant radius = 2 mm\nConstant diameter = 2*raduis",
        right: "Constant radius = 2 mm\nConstant diameter = 2*radius",
    }

    /// A name is followed by `(`, but no built-in function, Function or Table has it. Functions
    /// and values have separate namespaces: a SpaceTimeFunction is used without brackets, and a
    /// value is multiplied with `*`.
    UNKNOWN_FUNCTION = "E0102", "a function is not declared" {
        wrong: "SpaceTimeFunction drive = 1 kV * sin(1e9*t)\nSpaceTimeFunction half = drive(t)/2",
        right: "SpaceTimeFunction drive = 1 kV * sin(1e9*t)\nSpaceTimeFunction half = drive/2",
    }

    /// A name has one meaning in a deck and all that it imports, wherever it is declared. Named
    /// blocks share their names with Constants, Parameters, SpaceTimeFunctions and Shapes, and
    /// Tables share theirs with Functions.
    DECLARED_TWICE = "E0103", "a name is declared twice" {
        wrong: "Parameter bias = 100 V\nParameter bias = 250 V",
        right: "Parameter bias = 100 V\nParameter peak = 250 V",
    }

    /// The coordinates and `t` cannot be declared, though a Function's arguments may hide them.
    /// A block may not take the name of a built-in field or of a column of the history (`step`,
    /// `time`, `energy`), since its own name is used in the results too.
    RESERVED_NAME = "E0104", "a name is taken by the language" {
        wrong: "Constant t = 0.5 mm",
        right: "Constant thickness = 0.5 mm",
    }

    /// Declarations are equations, not steps of a program: their order never matters, and each
    /// name has one value. So no definition may lead back to itself, and no Function may call
    /// itself.
    CYCLE = "E0105", "a definition depends on itself" {
        wrong: "Constant gap = pitch - width\nConstant width = 1 mm\nConstant pitch = width + gap",
        right: "Constant gap = 2 mm\nConstant width = 1 mm\nConstant pitch = width + gap",
    }

    /// A function is given more or fewer arguments than it takes. None has default arguments.
    ARGUMENT_COUNT = "E0106", "a call has the wrong number of arguments" {
        wrong: "SpaceTimeFunction angle = atan2(y/x)",
        right: "SpaceTimeFunction angle = atan2(y, x)",
    }

    /// A value is a number, a truth value, a string, a list or a shape, and most places take only
    /// one of these. A truth value counts as 1 or 0 in arithmetic, but a number never counts as a
    /// truth value. Lists of one length add and subtract, and a number multiplies or divides a list.
    WRONG_KIND = "E0107", "a value is of the wrong kind" {
        wrong: "Parameter bias = 5 V\nParameter polarity = if(bias, 1, -1)",
        right: "Parameter bias = 5 V\nParameter polarity = if(bias > 0, 1, -1)",
    }

    /// A Constant may use only Constants, and a Parameter or a Shape only Constants and
    /// Parameters. Each key says whether it may vary in space or in time. `rand` and `gauss` vary
    /// in both. The message follows the chain of names that leads to the cause.
    DEPENDENCE = "E0108", "a value varies where it must not" {
        wrong: "SpaceTimeFunction taper = 1 - x/2\nConstant scale = 3*taper",
        right: "SpaceTimeFunction taper = 1 - x/2\nSpaceTimeFunction scale = 3*taper",
    }

    /// The coordinates of a cylindrical deck are `z` and `r`. Nothing in it varies with the
    /// angle, so `x` and `y` have no meaning there.
    FOREIGN_COORDINATE = "E0109", "a cylindrical deck uses x or y" {
        wrong: "BasicSettings { coordinate_system = cylindrical }\n\
                Grid { lower = [0, 0]; upper = [1, 1]; cells = [8, 8] }\n\
                Dirichlet { surface = other_faces; value = z^2 - x^2/2 }",
        right: "BasicSettings { coordinate_system = cylindrical }\n\
                Grid { lower = [0, 0]; upper = [1, 1]; cells = [8, 8] }\n\
                Dirichlet { surface = other_faces; value = z^2 - r^2/2 }",
    }

    /// `Import` with a bare word loads a module of the library. A file of your own is named in
    /// double quotes, with its extension.
    UNKNOWN_MODULE = "E0110", "the library has no such module" {
        wrong: "Import waveform",
        right: "Import waveforms",
    }

    /// An index is a constant whole number, and counts the entries of a list from 0.
    BAD_INDEX = "E0111", "a list has no such entry" {
        wrong: "Constant size = [4 mm, 3 mm]\nConstant height = size[2]",
        right: "Constant size = [4 mm, 3 mm]\nConstant height = size[1]",
    }

    /// The second argument of `derivative` is a coordinate or `t`, and the first draws no random
    /// number.
    BAD_DERIVATIVE = "E0112", "a derivative has no meaning" {
        wrong: "Parameter k = 3\nSpaceTimeFunction slope = derivative(sin(k*x), k)",
        right: "Parameter k = 3\nSpaceTimeFunction slope = derivative(sin(k*x), x)",
    }

    /// `--set` and sweeps replace the value of a Parameter, once, with a value of the same kind.
    /// A Constant is fixed.
    BAD_SET = "E0113", "`--set` cannot replace this" {
        wrong: "# Run with --set gap=2mm\nConstant gap = 1 mm",
        right: "# Run with --set gap=2mm\nParameter gap = 1 mm",
    }

    /// A deck may hold 16 MiB of text, 256 levels of imports, and 1,000,000 operations once its
    /// Functions are inlined, its lists unrolled and equal parts shared. The last limit is mostly met
    /// by a very long `range`, or by definitions that each use the one before several times.
    TOO_LARGE = "E0114", "a deck is past a limit of size" {
        wrong: "Function f(a) = sin(sin(sin(sin(sin(sin(sin(sin(a))))))))\n\
                Function g(a) = f(f(f(f(f(f(f(f(a))))))))\n\
                Function h(a) = g(g(g(g(g(g(g(g(a))))))))\n\
                Function i(a) = h(h(h(h(h(h(h(h(a))))))))\n\
                Function j(a) = i(i(i(i(i(i(i(i(a))))))))\n\
                Function k(a) = j(j(j(j(j(j(j(j(a))))))))\n\
                SpaceTimeFunction deep = k(k(k(k(x))))",
        right: "Function f(a) = sin(sin(sin(sin(sin(sin(sin(sin(a))))))))\n\
                SpaceTimeFunction deep = f(f(f(f(x))))",
    }

    /// An Output is one number for each step, and `stop_when` is one condition. A reduction such as
    /// `maximum`, `integral` or `value_at` makes one number of a formula that varies in space.
    NEEDS_REDUCTION = "E0115", "an Output varies in space" {
        wrong: "Output stress = norm(ElectricField)",
        right: "Output stress = maximum(norm(ElectricField))",
    }

    /// A Dirichlet or FloatingConductor block has the results `charge`, `potential` and `force`.
    /// Nothing else has a name after a dot.
    UNKNOWN_MEMBER = "E0116", "there is no such result of an electrode" {
        wrong: "Grid { lower = [0]; upper = [1]; cells = [4] }\n\
                Dirichlet wall { surface = other_faces; value = x }\n\
                Output held = wall.chrage",
        right: "Grid { lower = [0]; upper = [1]; cells = [4] }\n\
                Dirichlet wall { surface = other_faces; value = x }\n\
                Output held = wall.charge",
    }

    /// `normal` is the direction of a surface. It has a value only in the formula of a reduction
    /// whose place is an electrode, an outer face or `surface(...)`.
    NO_SURFACE = "E0117", "`normal` is used off a surface" {
        wrong: "Output flux = integral(dot(D, normal))",
        right: "Output flux = integral(dot(D, normal), upper_x)",
    }

    /// Results, such as `Phi`, an electrode's charge or an Output, exist only after the solve. So
    /// only an Output, a Field or `stop_when` may use one, and nothing that feeds the solve, but
    /// for a BackgroundChargeDensity, which may use `Phi`. The message follows the chain of names
    /// that leads to it.
    USES_RESULT = "E0118", "a result is used before the solve" {
        wrong: "Output peak = maximum(Phi)\nParameter half = peak/2",
        right: "Output peak = maximum(Phi)\nOutput half = peak/2",
    }

    /// A deck may declare a name that the library or a built-in function has, so that no name
    /// added later can break it. Your files then use yours, and the library still uses its own.
    HIDES_LIBRARY = "W0101", "a declaration hides a name of the library" {
        wrong: "Constant PI = 3.14159\nConstant turn = 2*PI",
        right: "Constant turn = 2*PI",
    }

    /// `inv(a)` is `-a`, as it is in VSim, but it is easily read as `1/a`.
    INV_NEGATES = "W0102", "`inv` negates" {
        wrong: "SpaceTimeFunction decay = exp(inv(t))",
        right: "SpaceTimeFunction decay = exp(-t)",
    }

    /// Some keys take either one of your names or a word of their own, and those words ignore
    /// letter case. Where one spelling is both, your name wins.
    NAME_OVER_CHOICE = "W0103", "a name hides a word that a key takes" {
        wrong: "Grid { lower = [0]; upper = [1]; cells = [8] }\n\
                Neumann { surface = other_faces; value = 0 }\n\
                Shape lower_x = box { lower = [0]; upper = [0.25] }\n\
                Dirichlet { surface = lower_x; value = 1 }",
        right: "Grid { lower = [0]; upper = [1]; cells = [8] }\n\
                Neumann { surface = other_faces; value = 0 }\n\
                Shape plate = box { lower = [0]; upper = [0.25] }\n\
                Dirichlet { surface = plate; value = 1 }",
    }

    /// The arguments are `gauss(sigma, mean)`, in the order of VSim and not that of numpy. With a
    /// sigma of 0 every draw is the mean, so the two have probably been swapped.
    ZERO_SIGMA = "W0104", "`gauss` has a sigma of 0" {
        wrong: "SpaceTimeFunction noise = gauss(0, 1 mV)",
        right: "SpaceTimeFunction noise = gauss(1 mV, 0)",
    }
}
