//! Codes E07xx: fields and Tables from files.

/// A deck whose run writes the file that the examples import.
const MAGNET: (&str, &str) = (
    "magnet.vsd",
    "Grid { lower = [0]; upper = [1 m]; cells = [10] }
Dirichlet { surface = other_faces; value = 0 }
ExternalField B { field_specification = function_defined { component_0 = 1 T } }
",
);

/// A deck with this Grid that imports a file with these keys.
macro_rules! importing {
    ($upper:literal, $cells:literal, $($key:literal),+) => {
        concat!(
            "Grid { lower = [0]; upper = [", $upper, "]; cells = [", $cells, "] }\n",
            "Dirichlet { surface = other_faces; value = 0 }\n",
            "ExternalField {\n    field_specification = import_h5_file {\n",
            $("        ", $key, "\n",)+
            "    }\n}",
        )
    };
}

/// A deck with a Table of these keys.
macro_rules! with_table {
    ($keys:literal) => {
        concat!(
            "Grid { lower = [0]; upper = [1 m]; cells = [10] }\n",
            "Table w { ",
            $keys,
            " }\n",
            "Dirichlet { surface = other_faces; value = w(t) }",
        )
    };
}

super::codes! {
    /// The file is missing, truncated or not HDF5; or it holds particles, no VizSchema variable or
    /// openPMD mesh, a curved mesh, or a value that is not finite. Or it is intact, but has four
    /// dimensions, a type that is no real number, a link that leads nowhere, or a compression filter
    /// that is not installed. The message says which. A file is looked for beside the deck that names it.
    UNUSABLE_FILE = "E0701", "a file holds no field to import" {
        wrong: importing!("1 m", 10, r#"filename = "magnet.vsd""#),
        right: importing!("1 m", 10, r#"filename = "magnet_output/magnet_B_0.h5""#),
        files: [MAGNET],
    }

    /// A magnetic field is three components of one variable. Where a file has several variables,
    /// `dataset` picks one; where the variable has more or fewer than three components,
    /// `components` picks three, counting from 0. A Table is one component, which `component` picks.
    UNCLEAR_VARIABLE = "E0702", "a variable or its components are not in the file" {
        wrong: importing!("1 m", 10, r#"filename = "magnet_output/magnet_B_0.h5""#, r#"dataset = "H""#),
        right: importing!("1 m", 10, r#"filename = "magnet_output/magnet_B_0.h5""#, r#"dataset = "B""#),
        files: [MAGNET],
    }

    /// With no bounds, the file must have as many nodes as the grid along each axis. Bounds count
    /// nodes from 0, leave out the upper one, and must lie in both arrays. On a graded grid the
    /// nodes that are copied must also be spaced like those that they go to. With
    /// `interpolate = true` any mesh will do that has the grid's dimensions and covers it, and in a
    /// 3-D deck so will an R-Z map. For any other, the hints show how to use it through Tables.
    MISFITTING_FIELD = "E0703", "an imported field does not fit the grid" {
        wrong: importing!("1 m", 25, r#"filename = "magnet_output/magnet_B_0.h5""#),
        right: importing!("1 m", 25, r#"filename = "magnet_output/magnet_B_0.h5""#, "interpolate = true"),
        files: [MAGNET],
    }

    /// The values are used at other positions than the file gives them. Either its mesh has the
    /// grid's shape but another extent or spacing, and `interpolate = true` would go by position;
    /// or it says that its values lie on edges or faces, or at a `vsNodeOffset`, and they are taken
    /// to lie on nodes. A Table follows edges and faces if the variable is a vector with an entry
    /// for each node.
    DISPLACED_FIELD = "W0701", "an imported field is moved" {
        wrong: importing!("0.5 m", 10, r#"filename = "magnet_output/magnet_B_0.h5""#),
        right: importing!("0.5 m", 10, r#"filename = "magnet_output/magnet_B_0.h5""#, "interpolate = true"),
        files: [MAGNET],
    }

    /// An imported field is taken to be in tesla, and in the grid's coordinate system, and the file
    /// says otherwise of itself. For another unit of a magnetic field, `scale` converts. For a
    /// Table, the file's unit is unknown or disagrees with `value_unit`. This is also the warning
    /// where a part of the file is left out, such as higher azimuthal modes, and where a key repeats
    /// a conversion that an openPMD file makes itself.
    OTHER_QUANTITY = "W0702", "an imported field has another unit or coordinate system" {
        wrong: importing!("1 m", 10, r#"filename = "magnet_output/magnet_Phi_0.h5""#, "components = [0, 0, 0]"),
        right: importing!("1 m", 10, r#"filename = "magnet_output/magnet_B_0.h5""#),
        files: [MAGNET],
    }

    /// A Table takes its numbers to be in SI unless `argument_unit` and `value_unit` say otherwise,
    /// whatever the header of its file says. Here the two disagree. A key may hold a gain, as in
    /// `value_unit = 10 kV`. To take the numbers as they are, write `value_unit = 1`. Cells with
    /// units of their own, such as `10 kV`, are already in SI, so a key must not scale them.
    UNUSED_UNIT = "W0703", "a Table does not use the unit in its file's header" {
        wrong: with_table!(r#"filename = "pulse.csv""#),
        right: with_table!(r#"filename = "pulse.csv"; argument_unit = 1 ns; value_unit = 1 kV"#),
        files: [("pulse.csv", "Time (ns),Voltage (kV)\n0,0\n10,1\n20,0\n")],
    }

    /// Some instruments number their samples, and give the time between them in the header. Read
    /// only the column of values, and give that time as `argument_step`. This is also the warning
    /// for an `argument_step` that differs from the header's, and for an index that is taken for
    /// the argument because `columns` is left out.
    UNUSED_STEP = "W0704", "a Table does not use the spacing of its file's samples" {
        wrong: with_table!(r#"filename = "trace.csv""#),
        right: with_table!(r#"filename = "trace.csv"; columns = [1]; argument_step = 2 ns"#),
        files: [("trace.csv", "Sample interval,2e-9\nSample,Volt\n0,0\n1,5\n2,0\n")],
    }

    /// A Table's data is the longest run of like rows in its file. A row that resembles them is not
    /// used: it has a cell that cannot be read, or it lies in another, shorter block. Mend it, or
    /// start the line with `#` to make it a comment.
    SKIPPED_ROW = "W0705", "a row that may be data is skipped" {
        wrong: with_table!(r#"filename = "typed.csv""#),
        right: with_table!(r#"filename = "mended.csv""#),
        files: [
            ("typed.csv", "time,voltage\nO,0\n1,5\n2,0\n"),
            ("mended.csv", "time,voltage\n0,0\n1,5\n2,0\n"),
        ],
    }

    /// A cell amid a Table's data is empty, or holds what an instrument writes for a reading out of
    /// range, such as `9.9E+37`, `OVLD`, `Inf` or `NaN`. The Table is interpolated across it, so a
    /// peak that was out of range is cut off.
    NO_READING = "W0706", "a Table's file lacks a reading" {
        wrong: with_table!(r#"filename = "clipped.csv""#),
        right: with_table!(r#"filename = "whole.csv""#),
        files: [("clipped.csv", "0,0\n1,9.9E+37\n2,0\n"), ("whole.csv", "0,0\n1,12.5\n2,0\n")],
    }

    /// Something in a Table's file has two meanings, and the likelier was taken: a mark that may
    /// stand between thousands, a comma that may be decimal, a suffix such as `M` or `T`, a blank
    /// line among samples, or an empty column. The message says which meaning, and
    /// `vsd check --verbose` shows the ranges that result.
    AMBIGUOUS_TABLE = "W0707", "a Table's file can be read in two ways" {
        wrong: with_table!(r#"filename = "capital.txt""#),
        right: with_table!(r#"filename = "small.txt""#),
        files: [("capital.txt", "0 0\n1M 5\n"), ("small.txt", "0 0\n1m 5\n")],
    }
}
