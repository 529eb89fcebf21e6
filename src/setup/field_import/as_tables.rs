//! The Tables and the formulas that give a map's field on a grid of any coordinate system.

use crate::formats::Variable;
use crate::model::FileImport;
use crate::numerics::grid::CoordinateSystem::{Cartesian, Cylindrical};
use crate::numerics::grid::Grid;

/// The declarations of three Tables, of the components with these numbers, and a hint that uses them.
pub(super) fn hints(
    file: &FileImport,
    grid: &Grid,
    variable: &Variable,
    numbers: [usize; 3],
) -> [String; 2] {
    let system =
        variable.system.unwrap_or(if variable.axes.len() == 3 { Cartesian } else { grid.system });
    let names = system.axis_names().map(|axis| format!("b{axis}"));
    let held = || {
        (0..3)
            .filter(|&it| numbers[it] < variable.component_count() && !variable.lacks(numbers[it]))
    };
    let (path, dataset) = (file.path.display(), variable.path.trim_start_matches('/'));
    let declaration = |it: usize| {
        let keys =
            format!("filename = \"{path}\"; dataset = \"{dataset}\"; component = {}", numbers[it]);
        format!("`Table {} {{ {keys} }}`", names[it])
    };

    let [x, y, z] =
        [0, 1, 2].map(|axis| if axis < grid.dimensions { grid.axis_name(axis) } else { "0" });
    let radius = format!("hypot({x}, {y})");
    // An R-Z grid stands for the half plane y = 0.
    let coordinates = match (system, grid.system) {
        (Cylindrical, Cartesian) => [z, &radius, "0"],
        (Cartesian, Cylindrical) => ["r", "0", "z"],
        _ => [x, y, z],
    };
    let arguments: Vec<_> = variable.directions.iter().map(|&it| coordinates[it]).collect();
    let scale = if file.scale == 1.0 { String::new() } else { format!("{:e}*", file.scale) };
    let [a, b, c] = [0, 1, 2].map(|it| match held().any(|other| other == it) {
        true => format!("{scale}{}({})", names[it], arguments.join(", ")),
        false => "0".to_owned(),
    });
    let [cos, sin] = ["cos", "sin"].map(|function| format!("{function}(atan2({y}, {x}))"));
    let components = match (system, grid.system) {
        (Cylindrical, Cartesian) => format!("{b}*{cos} - {c}*{sin}, {b}*{sin} + {c}*{cos}, {a}"),
        (Cartesian, Cylindrical) => format!("{c}, {a}, {b}"),
        _ => format!("{a}, {b}, {c}"),
    };
    [
        held().map(declaration).collect::<Vec<_>>().join(", "),
        format!(
            "then write `field_specification = function_defined {{ components = [{components}] }}`"
        ),
    ]
}
