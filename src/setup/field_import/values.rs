//! Reads the values of an import at the grid's nodes.

use super::placement::FieldImport;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::files;
use crate::formats::Unusable;
use crate::numerics::grid::{Array, IndexBox};

pub(super) fn read(import: &FieldImport, nodes: IndexBox) -> Result<[Array; 3], Diagnostic> {
    let FieldImport { file, map, grid, variable, components } = import;
    let mut arrays = [(); 3].map(|()| Array::filled(nodes, 0.0));
    let windows = import.windows()?;
    if windows.is_none() {
        import.check_cover()?;
    }
    let outcome = if let Some((source, target)) = windows {
        let moved = |axis: usize, index: usize| index - target.lower[axis] + source.lower[axis];
        variable.at_nodes(target.intersection(nodes), moved, components, &mut arrays)
    } else if import.is_revolved() {
        revolve(import, &mut arrays)
    } else {
        variable.at_positions(
            nodes,
            |axis, index| grid.axes[axis].node(index),
            components,
            &mut arrays,
        )
    };
    outcome.map_err(|error| map.unusable(error))?;
    let signs = [1.0, 1.0, if import.negates_last() { -1.0 } else { 1.0 }];
    for (array, sign) in arrays.iter_mut().zip(signs) {
        array.values.iter_mut().for_each(|value| *value *= sign * file.scale);
        if !array.values.iter().all(|value| value.is_finite()) {
            let text = "holds values that are not finite once they are scaled";
            return Err(map.about(files::UNUSABLE_FILE, text));
        }
    }
    Ok(arrays)
}

/// Fills the x, y and z components from an R-Z map, one plane of constant x at a time.
fn revolve(import: &FieldImport, arrays: &mut [Array; 3]) -> Result<(), Unusable> {
    let nodes = arrays[0].region;
    let [x, y, z] = import.grid.axes.each_ref();
    let plane = IndexBox {
        lower: [nodes.lower[2], nodes.lower[1], 0],
        upper: [nodes.upper[2], nodes.upper[1], 1],
    };
    let mut stored = [(); 3].map(|()| Array::filled(plane, 0.0));
    for i in nodes.range(0) {
        let radius = |j| x.node(i).hypot(y.node(j));
        let position = |axis, index| if axis == 0 { z.node(index) } else { radius(index) };
        import.variable.at_positions(plane, position, &import.components, &mut stored)?;
        for j in nodes.range(1) {
            // On the axis a symmetric field has no part across it.
            let [cos, sin] = [x.node(i), y.node(j)].map(|at| at / radius(j).max(f64::MIN_POSITIVE));
            for k in nodes.range(2) {
                let [axial, radial, around] = stored.each_ref().map(|it| it[[k, j, 0]]);
                let field = [radial * cos - around * sin, radial * sin + around * cos, axial];
                arrays.iter_mut().zip(field).for_each(|(array, value)| array[[i, j, k]] = value);
            }
        }
    }
    Ok(())
}
