//! Pictures of decks and of their results.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use crate::diagnostic::Error;
pub use crate::plot::PlotOptions;
use crate::study::events::{Event, Watcher};

/// Draws a deck (`.vsd`), a dump (`.h5`) or a table of results (`.csv`), as `vsd plot` does. Gives
/// the path of the PNG file. See [`PlotOptions`] for an example.
pub fn plot(
    file: impl AsRef<Path>,
    options: &PlotOptions,
    mut watch: impl FnMut(Event) -> ControlFlow<()>,
) -> Result<PathBuf, Error> {
    crate::plot::plot(file.as_ref(), options, &mut Watcher::new(&mut watch))
}
