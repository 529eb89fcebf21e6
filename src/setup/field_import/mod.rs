//! Places a field from an HDF5 file on the grid, or says why it does not fit.
//!
//! `placement` decides which of the file's values go where, and `values` reads them. What a file
//! says that the import does not follow gives `warnings`. A map that no import fits can still be
//! used `as_tables`.

mod as_tables;
mod placement;
mod values;
mod warnings;

use placement::FieldImport;

use crate::diagnostic::Diagnostic;
use crate::model::FileImport;
use crate::numerics::grid::{Array, Grid, IndexBox};

/// The three components on a box of the grid's nodes, and any warnings.
pub(crate) fn import(
    file: &FileImport,
    grid: &Grid,
    nodes: IndexBox,
) -> Result<([Array; 3], Vec<Diagnostic>), Diagnostic> {
    let import = FieldImport::open(file, grid)?;
    Ok((values::read(&import, nodes)?, warnings::all(&import)))
}
