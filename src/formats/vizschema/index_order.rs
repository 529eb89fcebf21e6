//! The four orders in which a dataset may have its axes.

use hdf5::Location;

use crate::formats::h5::{self, quoted};
use crate::formats::variable::DatasetAxis;

#[derive(Clone, Copy)]
pub(super) struct IndexOrder {
    pub name: &'static str,
}

impl IndexOrder {
    /// The error is worded to follow the dataset's name and a comma.
    pub fn of(dataset: &Location) -> Result<Self, String> {
        const NAMES: [&str; 4] = ["compMinorC", "compMinorF", "compMajorC", "compMajorF"];
        let given = h5::text(dataset, "vsIndexOrder").unwrap_or_else(|| NAMES[0].to_owned());
        let name = NAMES.into_iter().find(|name| name.eq_ignore_ascii_case(&given));
        Ok(Self {
            name: name.ok_or_else(|| format!("in the unknown index order {}", quoted(&given)))?,
        })
    }

    pub fn has_components_first(self) -> bool {
        self.name.starts_with("compMajor")
    }

    pub fn is_fortran(self) -> bool {
        self.name.ends_with('F')
    }

    /// The axes of a dataset, from those of its mesh.
    pub fn layout(self, space: &[DatasetAxis], has_components: bool) -> Vec<DatasetAxis> {
        let mut layout = space.to_vec();
        if self.is_fortran() {
            layout.reverse();
        }
        if has_components {
            let place = if self.has_components_first() { 0 } else { space.len() };
            layout.insert(place, DatasetAxis::Component);
        }
        layout
    }
}
