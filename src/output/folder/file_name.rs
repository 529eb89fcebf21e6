//! The names of a run's files.

use std::path::{Path, PathBuf};

use crate::formats::vtk::FIELD_EXTENSIONS;

/// The subfolder that an export goes to.
pub(crate) const VTK_FOLDER: &str = "vtk";

/// One of the files of a run. Checkpoints sort last and so are moved last, since they list which of
/// the other files are the run's own.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RunFile {
    History,
    /// With the name of the particles.
    Tracks(String),
    /// A field or a set of particles.
    Variable {
        name: String,
        dump: u64,
    },
    /// With the number of its dump.
    Checkpoint(u64),
}

impl RunFile {
    pub(super) fn file_name(&self, deck: &str) -> String {
        match self {
            Self::History => format!("{deck}_history.csv"),
            Self::Tracks(name) => format!("{deck}_{name}_tracks.csv"),
            Self::Variable { name, dump } => format!("{deck}_{name}_{dump}.h5"),
            Self::Checkpoint(dump) => format!("{deck}_{dump}.restart"),
        }
    }

    pub(super) fn from_file_name(file_name: &str, deck: &str) -> Option<Self> {
        let (stem, extension) =
            file_name.strip_prefix(deck)?.strip_prefix('_')?.rsplit_once('.')?;
        let file = match (stem.rsplit_once('_'), extension) {
            (None, "csv") => Self::History,
            (None, _) => Self::Checkpoint(stem.parse().ok()?),
            (Some((name, _)), "csv") => Self::Tracks(name.to_owned()),
            (Some((name, dump)), _) => {
                Self::Variable { name: name.to_owned(), dump: dump.parse().ok()? }
            }
        };
        (file.file_name(deck) == file_name).then_some(file)
    }

    /// What `vsd plot` and `vsd export` make of this file, relative to its folder.
    pub(super) fn derived(&self, deck: &str) -> Vec<PathBuf> {
        let file = PathBuf::from(self.file_name(deck));
        let (picture, vtk) = (file.with_extension("png"), Path::new(VTK_FOLDER));
        let of_dump = |dump| FIELD_EXTENSIONS.map(|it| vtk.join(format!("{deck}_{dump}.{it}")));
        let others = match self {
            Self::History => vec![picture, vtk.join(format!("{deck}.pvd"))],
            Self::Tracks(_) => vec![picture],
            Self::Variable { .. } => vec![picture, vtk.join(file.with_extension("vtp"))],
            Self::Checkpoint(_) => Vec::new(),
        };
        self.dump().into_iter().flat_map(of_dump).chain(others).collect()
    }

    pub(super) fn dump(&self) -> Option<u64> {
        match *self {
            Self::Variable { dump, .. } | Self::Checkpoint(dump) => Some(dump),
            Self::History | Self::Tracks(_) => None,
        }
    }
}
