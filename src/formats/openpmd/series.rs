//! Finds the records of all the iterations in a file.

use hdf5::{File, Group, Location};

use crate::formats::h5::{self, joined, last_name};

/// Those of length, mass, time, current and temperature in the tesla.
const TESLA: [f64; 5] = [0.0, 1.0, -2.0, -1.0, 0.0];

#[derive(Clone)]
pub(in crate::formats) struct Record {
    pub path: String,
    /// The name and the path of each component. A scalar's one has no name.
    pub(super) components: Vec<(String, String)>,
    /// The path of the group that describes a BeamPhysics field mesh.
    pub(super) field_mesh: Option<String>,
}

impl Record {
    /// Whether it is a vector that has the dimension of B, or else no dimension and the name of B.
    pub fn is_magnetic(&self, file: &File) -> bool {
        let is_vector = self.components.iter().all(|(name, _)| !name.is_empty());
        let is_named = ["B", "magneticField"].contains(&last_name(&self.path));
        is_vector && self.powers(file).map_or(is_named, |powers| powers == TESLA)
    }

    /// Each component of a vector, as a scalar.
    pub fn scalars(&self) -> impl Iterator<Item = Self> {
        self.components.iter().filter(|(name, _)| !name.is_empty()).map(|(_, path)| Self {
            path: path.clone(),
            components: vec![(String::new(), path.clone())],
            field_mesh: self.field_mesh.clone(),
        })
    }

    /// From `unitDimension`. Libraries write zeros there unless they are told otherwise, so those say
    /// nothing.
    pub(super) fn powers(&self, file: &File) -> Option<[f64; 5]> {
        let holder = holder_of(file, &self.components.first()?.1, "unitDimension")?;
        let powers = *h5::numbers(&holder, "unitDimension")?.first_chunk()?;
        (powers != [0.0; 5]).then_some(powers)
    }
}

/// A group or a dataset.
pub(super) fn object(file: &File, path: &str) -> Option<Location> {
    let group = file.group(path).map(|group| Location::clone(&group));
    group.or_else(|_| file.dataset(path).map(|dataset| Location::clone(&dataset))).ok()
}

/// The component at `path` if it has this attribute, or else its record if that has.
pub(super) fn holder_of(file: &File, path: &str, attribute: &str) -> Option<Location> {
    let mut places = [path, path.rsplit_once('/')?.0].into_iter().filter_map(|it| object(file, it));
    places.find(|place| place.attr(attribute).is_ok())
}

/// None if the file does not follow openPMD.
pub(in crate::formats) fn records(file: &File) -> Vec<Record> {
    if file.attr("openPMD").is_err() {
        return Vec::new();
    }
    let base = h5::text(file, "basePath").unwrap_or_else(|| "/data/%T/".to_owned());
    let meshes = h5::text(file, "meshesPath").unwrap_or_else(|| "meshes".to_owned());
    let mut records = Vec::new();
    for iteration in expanded(file, &base) {
        let group = joined(&iteration, &meshes);
        let found: Vec<_> =
            members(file, &group).into_iter().map(|it| record(file, it, None)).collect();
        let vectors = vectors_of_scalars(&found);
        records.extend(found.into_iter().chain(vectors));
    }
    for mesh in h5::text(file, "externalFieldPath").iter().flat_map(|it| expanded(file, it)) {
        let found = members(file, &mesh).into_iter();
        records.extend(found.map(|path| record(file, path, Some(mesh.clone()))));
    }
    records
}

/// For an openPMD file that has no records. It is worded to follow the file's name.
pub(in crate::formats) fn what_is_held_instead(file: &File) -> Option<String> {
    file.attr("openPMD").ok()?;
    let particles =
        if file.attr("particlesPath").is_ok() { "; its particles are not read" } else { "" };
    Some(format!("is an openPMD file with no mesh under its `meshesPath`{particles}"))
}

/// The path of each iteration, in the order of their numbers, which `%T` stands for.
fn expanded(file: &File, pattern: &str) -> Vec<String> {
    let Some((parent, rest)) = pattern.split_once("%T") else { return vec![joined(pattern, "")] };
    let numbered = |path: String| Some((last_name(&path).parse::<u64>().ok()?, path));
    let mut found: Vec<_> = members(file, parent).into_iter().filter_map(numbered).collect();
    found.sort();
    match found.is_empty() {
        // A series in the `variableBased` encoding has no group for its iteration.
        true => vec![joined(parent, rest)],
        false => found.into_iter().map(|(_, path)| joined(&path, rest)).collect(),
    }
}

fn members(file: &File, path: &str) -> Vec<String> {
    let group = file.group(if path.is_empty() { "/" } else { path });
    let names = group.as_ref().map_or(Ok(Vec::new()), Group::member_names).unwrap_or_default();
    names.iter().map(|name| joined(path, name)).collect()
}

/// A dataset and a constant have no members, and are scalars.
fn record(file: &File, path: String, field_mesh: Option<String>) -> Record {
    let named = |member: String| (last_name(&member).to_owned(), member);
    let mut components: Vec<_> = members(file, &path).into_iter().map(named).collect();
    if components.is_empty() {
        components.push((String::new(), path.clone()));
    }
    Record { path, components, field_mesh }
}

/// Some codes write a vector `B` as the scalars `Bx`, `By` and `Bz`.
fn vectors_of_scalars(records: &[Record]) -> Vec<Record> {
    let find = |path: &str| records.iter().find(|record| record.path == path);
    let vector = |last: &Record| {
        let start = last.path.strip_suffix('z').filter(|start| !start.ends_with('/'))?;
        let component = |name: &str| {
            let scalar =
                find(&format!("{start}{name}")).filter(|it| it.components[0].0.is_empty())?;
            Some((name.to_owned(), scalar.path.clone()))
        };
        let all = |names: [&str; 3]| names.into_iter().map(component).collect::<Option<Vec<_>>>();
        let components = all(["x", "y", "z"]).or_else(|| all(["r", "t", "z"]))?;
        let path = start.trim_end_matches('_').to_owned();
        find(&path).is_none().then_some(Record { path, components, field_mesh: None })
    };
    records.iter().filter_map(vector).collect()
}
