//! Codes E07xx: fields and Tables from HDF5 files.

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

super::codes! {
    /// The file is missing, truncated or not HDF5; or it holds particles, no VizSchema variable,
    /// a mesh that is neither uniform nor rectilinear, or a value that is not finite. The message
    /// says what it holds instead. A file is looked for beside the deck that names it.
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
    /// `interpolate = true` any mesh will do that has the grid's dimensions and covers it.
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
    /// Table, the file's unit is unknown or disagrees with `value_unit`.
    OTHER_QUANTITY = "W0702", "an imported field has another unit or coordinate system" {
        wrong: importing!("1 m", 10, r#"filename = "magnet_output/magnet_Phi_0.h5""#, "components = [0, 0, 0]"),
        right: importing!("1 m", 10, r#"filename = "magnet_output/magnet_B_0.h5""#),
        files: [MAGNET],
    }
}
