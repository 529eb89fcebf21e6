//! What the user asks to be drawn, and the errors for what cannot be.

use std::path::{Path, PathBuf};

use crate::diagnostic::{Error, ErrorKind};
use crate::formats::Unusable;
use crate::language::Override;

/// Among the options that a picture allows, this stands for [`PlotOptions::more_files`].
pub(super) const SEVERAL_FILES: &str = "FILE...";

/// What a picture shows. An option that means nothing for the file is an error.
///
/// ```
/// use vsdeck::{Deck, PlotOptions, print_warnings};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let mut options = vsdeck::RunOptions::default();
/// # options.out = Some(folder.path().into());
/// let run = Deck::load("examples/coaxial_line.vsd", &[])?.run(&options, print_warnings)?;
/// let mut options = PlotOptions::default();
/// options.stretch = true;
/// let dump = run.summary.folder.join("coaxial_line_Phi_0.h5");
/// assert_eq!(vsdeck::plot(&dump, &options, print_warnings)?, dump.with_extension("png"));
/// # Ok::<(), vsdeck::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlotOptions {
    /// The PNG file to write. By default it lies beside the file that is drawn.
    pub out: Option<PathBuf>,
    /// The plane of a 3-D field, as `y` or `y=2mm`. By default it is half way along z.
    pub slice: Option<String>,
    /// One component of a vector, by axis or by number. By default the magnitude is drawn, with
    /// arrows.
    pub component: Option<String>,
    /// The variable to draw, in a file that has several.
    pub dataset: Option<String>,
    /// The column of a table or of particles that goes across.
    pub x: Option<String>,
    /// The columns that go up.
    pub y: Vec<String>,
    /// Whether to fill the picture, instead of drawing both axes to the same scale.
    pub stretch: bool,
    /// The part that is shown, as `z=0:5mm,r=:2mm`. An end that is left out stays as it is.
    pub window: Vec<String>,
    /// The ends of the colour bar, or of a curve's values, as `0:5kV/mm`.
    pub range: Option<String>,
    /// Whether to draw the magnitude of the values on a logarithmic scale.
    pub log: bool,
    /// The axes along which the mirror image is added. An empty list stands for `r`.
    pub mirror: Option<Vec<String>>,
    /// A line along which a field or a function is drawn as a curve, as `z` or `z,r=2mm`.
    pub line: Option<String>,
    /// More files of tracks or of particles, to be drawn in the same picture.
    pub more_files: Vec<PathBuf>,
    /// For a deck: the function or formula to draw, in place of the device.
    pub function: Option<String>,
    /// The time at which a function is drawn. By default it is when the function is largest.
    pub time: Option<String>,
    /// For a deck: pairs of a Parameter's name and the expression that it is given.
    pub parameters: Vec<(String, String)>,
    /// For a deck: how many times finer its grid is made.
    pub refine: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub file: &'a Path,
    pub options: &'a PlotOptions,
}

impl Request<'_> {
    /// Fails if an option was given that is not `allowed` for `subject`. `--window` always is.
    pub(super) fn allow_only(self, allowed: &[&str], subject: &str) -> Result<(), Error> {
        let options = self.options;
        if !options.more_files.is_empty() && !allowed.contains(&SEVERAL_FILES) {
            return Err(cannot_share(self.file));
        }
        let given = [
            ("--slice", options.slice.is_some()),
            ("--component", options.component.is_some()),
            ("--dataset", options.dataset.is_some()),
            ("--x", options.x.is_some()),
            ("--y", !options.y.is_empty()),
            ("--stretch", options.stretch),
            ("--range", options.range.is_some()),
            ("--log", options.log),
            ("--mirror", options.mirror.is_some()),
            ("--line", options.line.is_some()),
            ("--function", options.function.is_some()),
            ("--time", options.time.is_some()),
            ("--set", !options.parameters.is_empty()),
            ("--refine", options.refine.is_some()),
        ];
        let refused = given.iter().filter(|(name, is_given)| *is_given && !allowed.contains(name));
        let refused: Vec<&str> = refused.map(|&(name, _)| name).collect();
        refuse_if(!refused.is_empty(), &refused.join(" and "), subject)
    }

    pub(super) fn overrides(self) -> Vec<Override> {
        let to_override = |(name, expression)| Override { name, expression };
        self.options.parameters.iter().cloned().map(to_override).collect()
    }

    pub(super) fn unusable(self, reason: Unusable) -> Error {
        let file = self.file.display();
        match reason {
            Unusable::Contents(text) => Error::new(ErrorKind::Deck, format!("`{file}` {text}")),
            Unusable::Choice(text) => {
                Error::usage(format!("`{file}` {text}; pick one with --dataset"))
            }
        }
    }

    /// The file's name without its extension.
    pub(super) fn stem(self) -> String {
        self.file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

/// Fails if an option was given that means nothing for `subject`.
pub(super) fn refuse_if(given: bool, options: &str, subject: &str) -> Result<(), Error> {
    if given {
        Err(Error::usage(format!("{options} cannot be used with {subject}")))
    } else {
        Ok(())
    }
}

/// The error for a file that was given with others.
pub(super) fn cannot_share(file: &Path) -> Error {
    let file = file.display();
    Error::usage(format!("only tracks and particles can share a picture; draw `{file}` alone"))
}
