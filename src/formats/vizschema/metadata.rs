//! What every file of a run carries beside its data: the mesh, the time, and how it was made.

use hdf5::{Dataset, Extents, File, Group};

use super::mesh;
use crate::formats::h5;
use crate::numerics::grid::{Axis, CoordinateSystem, Grid, Point};

/// The latest format. Increase it when a release writes files that an earlier one would misread.
pub(in crate::formats) const FORMAT_VERSION: u32 = 2;

/// A file gets the earliest format that can hold it. Format 2 added the rectilinear mesh.
const UNIFORM_FORMAT: u32 = 1;

const SOFTWARE: &str = "vsd";
const MESH: &str = "mesh";
const LIMITS: &str = "limits";
const TIME: &str = "time";
const RUN_INFO: &str = "runInfo";
const EXPRESSIONS: &str = "vsVars";

/// What is needed to repeat a run.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct RunInfo {
    /// Absolute, so that `vsd plot` finds the files that the deck names.
    pub deck_path: String,
    pub deck_text: String,
    /// Each `--set`, as `NAME=EXPR`.
    pub overrides: Vec<String>,
    /// The factor of `--refine`, unless it is 1.
    pub refinement: Option<f64>,
}

/// The metadata to write with a file's data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp<'a> {
    pub grid: &'a Grid,
    pub run: &'a RunInfo,
    pub step: u64,
    pub time: f64,
}

/// The name of a group of metadata. It gets an underscore if the variable has the same name.
fn group_name(group: &str, variable: &str) -> String {
    if group == variable { format!("{group}_") } else { group.to_owned() }
}

impl Stamp<'_> {
    /// Writes the groups of a file whose one variable is called `variable`.
    pub(super) fn write(&self, file: &File, variable: &str) -> hdf5::Result<()> {
        let create = |group| file.create_group(&group_name(group, variable));
        self.write_mesh(&create(MESH)?)?;

        let time = create(TIME)?;
        h5::set_texts(&time, &[("vsType", "time")])?;
        h5::set_number(&time, "vsTime", self.time)?;
        write_counts(&time, "vsStep", Extents::Scalar, &[self.step])?;

        let run = create(RUN_INFO)?;
        let format = if self.grid.is_uniform() { UNIFORM_FORMAT } else { FORMAT_VERSION };
        h5::set_number(&run, "format", format as i32)?;
        self.run.refinement.map_or(Ok(()), |factor| h5::set_number(&run, "refine", factor))?;
        let texts = [
            ("vsType", "runInfo"),
            ("vsSoftware", SOFTWARE),
            ("vsSwVersion", env!("CARGO_PKG_VERSION")),
            ("deckPath", &self.run.deck_path),
            ("deck", &self.run.deck_text),
            ("set", &self.run.overrides.join("\n")),
        ];
        h5::set_texts(&run, &texts)
    }

    /// Writes the groups of a checkpoint. Its mesh always has the attributes of a uniform one, without
    /// which a reader of format 1 would take the file for damaged, and not for one of a later format.
    pub(in crate::formats) fn write_for_restart(
        &self,
        file: &File,
        name: &str,
    ) -> hdf5::Result<()> {
        self.write(file, name)?;
        match self.grid.is_uniform() {
            true => Ok(()),
            false => self.write_uniform_axes(&file.group(&Self::mesh_name(name))?),
        }
    }

    /// The lower and the upper corner of the grid, with 0 along the axes that it lacks.
    pub(super) fn corners(&self) -> [Point; 2] {
        let axes = self.grid.axes.each_ref();
        [axes.map(|axis| axis.lower), axes.map(|axis| axis.upper)]
    }

    /// The same in the Cartesian coordinates that particles have.
    pub(super) fn cartesian_corners(&self) -> [Point; 2] {
        match (self.grid.system, self.corners()) {
            (CoordinateSystem::Cartesian, corners) => corners,
            (CoordinateSystem::Cylindrical, [[bottom, ..], [top, radius, _]]) => {
                [[-radius, -radius, bottom], [radius, radius, top]]
            }
        }
    }

    pub(super) fn mesh_name(variable: &str) -> String {
        group_name(MESH, variable)
    }

    pub(super) fn axis_labels(&self) -> String {
        self.grid.system.axis_names()[..self.grid.dimensions].join(",")
    }

    fn axes(&self) -> impl Iterator<Item = &Axis> {
        self.grid.axes[..self.grid.dimensions].iter()
    }

    fn write_mesh(&self, mesh: &Group) -> hdf5::Result<()> {
        let system = match self.grid.system {
            CoordinateSystem::Cartesian => "cartesian",
            CoordinateSystem::Cylindrical => "cylindrical",
        };
        let texts = [
            ("vsType", "mesh"),
            ("vsKind", if self.grid.is_uniform() { "uniform" } else { "rectilinear" }),
            ("vsAxisLabels", &self.axis_labels()),
            ("coordinateSystem", system),
        ];
        h5::set_texts(mesh, &texts)?;
        h5::set_numbers(mesh, "periodic", self.axes().map(|axis| i32::from(axis.periodic)))?;
        h5::set_number(mesh, "transverseSize", self.grid.transverse)?;
        if self.grid.is_uniform() { self.write_uniform_axes(mesh) } else { self.write_nodes(mesh) }
    }

    /// VisIt refuses a mesh whose bounds have more entries than its counts of cells.
    fn write_uniform_axes(&self, mesh: &Group) -> hdf5::Result<()> {
        let cells: Vec<u64> = self.axes().map(|axis| axis.cells as u64).collect();
        write_counts(mesh, "vsNumCells", cells.len().into(), &cells)?;
        h5::set_numbers(mesh, "vsStartCell", self.axes().map(|_| 0_i32))?;
        h5::set_numbers(mesh, "vsLowerBounds", self.axes().map(|axis| axis.lower))?;
        h5::set_numbers(mesh, "vsUpperBounds", self.axes().map(|axis| axis.upper))
    }

    /// There are no bounds or counts beside the nodes, so a script that expects equal cells fails
    /// rather than put the values in the wrong places.
    fn write_nodes(&self, mesh: &Group) -> hdf5::Result<()> {
        let coordinates = self.grid.coordinates(self.grid.nodes());
        for (number, nodes) in coordinates[..self.grid.dimensions].iter().enumerate() {
            let name = format!("axis{number}");
            mesh.new_dataset_builder().with_data(nodes).create(name.as_str())?;
            h5::set_texts(mesh, &[(&format!("vsAxis{number}"), &name)])?;
        }
        Ok(())
    }
}

/// Writes the box that holds a variable, and points the variable at that and at the time.
pub(super) fn link(dataset: &Dataset, variable: &str, corners: [Point; 2]) -> hdf5::Result<()> {
    let [time, limits] = [TIME, LIMITS].map(|group| group_name(group, variable));
    let group = dataset.file()?.create_group(&limits)?;
    h5::set_texts(&group, &[("vsType", "limits"), ("vsKind", "Cartesian")])?;
    h5::set_numbers(&group, "vsLowerBounds", corners[0])?;
    h5::set_numbers(&group, "vsUpperBounds", corners[1])?;
    h5::set_texts(dataset, &[("vsTimeGroup", &time), ("vsLimits", &limits)])
}

/// VisIt reads each component of a variable as a scalar. This writes the expression that joins the
/// components with these labels into a vector called `name`.
pub(super) fn define_vector(
    file: &File,
    variable: &str,
    name: &str,
    labels: &[impl AsRef<str>],
) -> hdf5::Result<()> {
    // VisIt turns the brackets of an indexed block's name into underscores.
    let in_visit = |name: &str| name.replace(['[', ']'], "_");
    let components: Vec<_> =
        labels.iter().map(|it| format!("<{}>", in_visit(it.as_ref()))).collect();
    let definition = format!("{{{}}}", components.join(", "));
    let group = file.create_group(&group_name(EXPRESSIONS, variable))?;
    let name = group_name(&in_visit(name), "vsType");
    h5::set_texts(&group, &[("vsType", "vsVars"), (&name, &definition)])
}

/// VisIt expects 32-bit integers, so counts are wider only where they must be.
fn write_counts(group: &Group, name: &str, shape: Extents, counts: &[u64]) -> hdf5::Result<()> {
    let attribute = if counts.iter().all(|&count| i32::try_from(count).is_ok()) {
        group.new_attr::<i32>()
    } else {
        group.new_attr::<i64>()
    };
    attribute.shape(shape).create(name)?.write_raw(counts)
}

/// A [`Stamp`] as read back from one of our files.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub format: u32,
    pub grid: Grid,
    pub run: RunInfo,
    pub step: u64,
    pub time: f64,
}

impl Header {
    /// `None` for a file that another program wrote.
    pub(crate) fn read(file: &File) -> Option<Self> {
        let open =
            |group| file.group(group).or_else(|_| file.group(&group_name(group, group))).ok();
        let (run, time) = (open(RUN_INFO)?, open(TIME)?);
        h5::text(&run, "vsSoftware").filter(|software| software == SOFTWARE)?;
        Some(Self {
            format: h5::number(&run, "format")? as u32,
            grid: read_grid(&open(MESH)?)?,
            run: RunInfo {
                deck_path: h5::text(&run, "deckPath")?,
                deck_text: h5::text(&run, "deck")?,
                overrides: h5::text(&run, "set")?.lines().map(str::to_owned).collect(),
                refinement: h5::number(&run, "refine").filter(|it| it.is_finite() && *it > 0.0),
            },
            step: h5::number(&time, "vsStep")? as u64,
            time: h5::number(&time, "vsTime")?,
        })
    }
}

fn read_grid(mesh: &Group) -> Option<Grid> {
    let axes: Vec<_> = mesh::axes(mesh).ok()?.into_iter().collect::<Option<_>>()?;
    let system = match h5::text(mesh, "coordinateSystem")?.as_str() {
        "cylindrical" => CoordinateSystem::Cylindrical,
        _ => CoordinateSystem::Cartesian,
    };
    Some(Grid { transverse: h5::number(mesh, "transverseSize")?, ..Grid::new(system, &axes) })
}
