//! A component of a record, and what its attributes say of each axis of its array.

use hdf5::{File, Location};

use super::series::object;
use crate::formats::h5::{self, Numbers, RealPart, Unusable};
use crate::formats::variable::{Component, DatasetAxis, Positions, Storage};
use crate::numerics::grid::{Axis, CoordinateSystem};

/// An array that claims more values along one axis is refused.
const MAX_COUNT: usize = 1_000_000_000_000;

pub(super) enum Values {
    Stored(Numbers),
    Constant(f64),
}

pub(super) struct RecordComponent {
    /// The dataset, or the group that stands for a constant one.
    pub object: Location,
    pub values: Values,
}

impl RecordComponent {
    /// With `may_be_complex`, only the real parts are read.
    pub fn open(file: &File, path: &str, may_be_complex: bool) -> Result<Self, Unusable> {
        let Some(object) = object(file, path) else {
            return Err(h5::why_absent(file, path));
        };
        let values = match file.dataset(path) {
            Ok(dataset) if may_be_complex => Values::Stored(Numbers::real_parts(dataset, path)?),
            Ok(dataset) => Values::Stored(Numbers::real(dataset, path)?),
            Err(_) => {
                let complex = || object.attr("value").ok()?.read_scalar::<RealPart>().ok();
                let real_part = || complex().filter(|_| may_be_complex).map(|it| it.r);
                let value = h5::number(&object, "value").or_else(real_part);
                let reason = "which is neither a dataset nor a constant with a real `value`";
                Values::Constant(value.ok_or_else(|| Unusable::of(path, reason))?)
            }
        };
        Ok(Self { object, values })
    }
}

/// An attribute's numbers, or `default` if there is no such attribute.
pub(super) fn numbers_or(object: &Location, name: &str, default: f64) -> Result<Vec<f64>, String> {
    if object.attr(name).is_err() {
        return Ok(vec![default]);
    }
    let numbers = h5::numbers(object, name).filter(|it| !it.is_empty());
    let numbers = numbers.filter(|numbers| numbers.iter().all(|number| number.is_finite()));
    numbers.ok_or_else(|| format!("has no finite numbers in `{name}`"))
}

/// The number of the direction with this label, in the order x, y, z or z, r, phi.
pub(super) fn direction(system: CoordinateSystem, label: &str) -> Option<usize> {
    let label = label.to_lowercase();
    let label = if ["t", "theta"].contains(&label.as_str()) { "phi" } else { &label };
    system.axis_names().iter().position(|&name| name == label)
}

/// The labels of the axes. Some programs write them as one string.
pub(super) fn axis_labels(mesh: &Location) -> Option<Vec<String>> {
    let all = h5::texts(mesh, "axisLabels")?.join(" ");
    let words = all.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    Some(words.filter(|word| !word.is_empty()).map(str::to_owned).collect())
}

/// One axis of a component's array. Its values lie at `origin + (index + position) * spacing`.
pub(super) struct ArrayAxis {
    /// `None` for the axis of azimuthal modes.
    pub direction: Option<usize>,
    pub count: usize,
    pub origin: f64,
    pub spacing: f64,
    pub position: f64,
}

/// How a component's array lies in space. Errors are worded to follow "whose mesh".
pub(super) struct ArrayMesh {
    pub system: CoordinateSystem,
    /// In the order of the dataset's axes.
    pub axes: Vec<ArrayAxis>,
    /// What the file's own lengths were multiplied by.
    pub length_factor: f64,
    /// Multiplies the values, as `unitSI` does too.
    pub scale: f64,
    pub caveats: Vec<String>,
}

impl ArrayMesh {
    /// The directions along which there are several values, in increasing order.
    pub fn extended(&self) -> Vec<usize> {
        let is_extended = |&direction: &usize| self.along(direction).is_some_and(|it| it.count > 1);
        (0..3).filter(is_extended).collect()
    }

    /// Whether the two differ no more than staggered components do.
    pub fn is_like(&self, other: &Self) -> bool {
        let mut pairs = self.axes.iter().zip(&other.axes);
        self.extended() == other.extended() && pairs.all(|(a, b)| a.count.abs_diff(b.count) <= 1)
    }

    pub fn along(&self, direction: usize) -> Option<&ArrayAxis> {
        self.axes.iter().find(|axis| axis.direction == Some(direction))
    }

    /// As part of a variable whose axes run along `directions`. Its entries along the component axis
    /// are its azimuthal modes.
    pub fn component(
        &self,
        values: &Values,
        factor: f64,
        directions: &[usize],
    ) -> Result<Component, String> {
        let role = |axis: &ArrayAxis| match axis.direction {
            Some(direction) => {
                let number = directions.iter().position(|&it| it == direction);
                number.map_or(DatasetAxis::Flat, DatasetAxis::Space)
            }
            None => DatasetAxis::Component,
        };
        let storage = match values {
            Values::Stored(numbers) => {
                let layout = self.axes.iter().map(role).collect();
                Storage::Dataset { numbers: numbers.clone(), layout, factor }
            }
            Values::Constant(value) => Storage::Constant(factor * value),
        };
        if self.axes.iter().any(|axis| axis.count == 0) {
            return Err("holds no values".to_owned());
        }
        let positions = |&direction: &usize| {
            self.along(direction).ok_or("differs from one component to the next")?.positions()
        };
        Ok(Component {
            storage,
            positions: directions.iter().map(positions).collect::<Result<_, _>>()?,
        })
    }
}

impl ArrayAxis {
    fn positions(&self) -> Result<Positions, String> {
        let Self { count, origin, spacing, position, .. } = *self;
        let (first, shift) = (position.floor(), position - position.floor());
        let cells = count - usize::from(shift == 0.0);
        let [lower, upper] = [first, first + cells as f64].map(|node| origin + node * spacing);
        if !(lower < upper && (upper - lower).is_finite() && count <= MAX_COUNT) {
            return Err(format!("has an axis of {count} values, {spacing:?} apart"));
        }
        Ok(Positions { mesh: Axis::new(lower, upper, cells), shift })
    }
}
