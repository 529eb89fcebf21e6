//! Well-formed HDF5 files whose VizSchema attributes the input chooses.
//!
//! The input is not used as the bytes of the file, since that would test only the HDF5 library.

use std::path::Path;

use hdf5::types::{FixedAscii, VarLenUnicode};
use hdf5::{File, H5Type, Location};

use crate::formats::Catalog;
use crate::numerics::grid::{Array, IndexBox};

const WORDS: [&str; 20] = [
    "variable",
    "variableWithMesh",
    "mesh",
    "/mesh",
    "../mesh",
    "B",
    "axis0",
    "uniform",
    "rectilinear",
    "structured",
    "nodal",
    "zonal",
    "edge",
    "compMinorC",
    "compMinorF",
    "compMajorC",
    "compMajorF",
    "",
    "/",
    "é\u{1b}",
];
const NUMBERS: [f64; 12] =
    [0.0, 1.0, 2.0, 3.0, 4.0, -1.0, 0.5, 5e-324, 1e18, f64::MAX, f64::INFINITY, f64::NAN];

/// The input as a stream of choices. A 0, and so also the end of the input, picks the valid one.
struct Choices<'a>(std::slice::Iter<'a, u8>);

impl Choices<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.0.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    /// Writes the attribute as `valid`, as some other value, or not at all.
    fn text(&mut self, object: &Location, name: &str, valid: &str) -> hdf5::Result<()> {
        let word = if self.below(2) == 0 { valid } else { WORDS[self.below(WORDS.len())] };
        match (self.below(8), FixedAscii::<24>::from_ascii(word)) {
            (0..4, Ok(fixed)) => write(object, name, &[fixed]),
            (0..6, _) => write(object, name, &Vec::from_iter(word.parse::<VarLenUnicode>())),
            (6, _) => write(object, name, &self.any_numbers()),
            _ => Ok(()),
        }
    }

    fn numbers(&mut self, object: &Location, name: &str, valid: &[f64]) -> hdf5::Result<()> {
        let numbers = if self.below(2) == 0 { valid.to_vec() } else { self.any_numbers() };
        match self.below(8) {
            0..4 => write(object, name, &numbers),
            4 => write(object, name, &Vec::from_iter(numbers.iter().map(|&it| it as i64))),
            5 => write(object, name, &Vec::from_iter(numbers.iter().map(|&it| it as u8))),
            6 => self.text(object, name, "3"),
            _ => Ok(()),
        }
    }

    fn any_numbers(&mut self) -> Vec<f64> {
        (0..self.below(6)).map(|_| NUMBERS[self.below(NUMBERS.len())]).collect()
    }
}

fn write<T: H5Type>(object: &Location, name: &str, values: &[T]) -> hdf5::Result<()> {
    let shape = if values.len() == 1 { vec![] } else { vec![values.len()] };
    object.new_attr::<T>().shape(shape).create(name)?.write_raw(values)
}

fn write_file(path: &Path, choices: &mut Choices) -> hdf5::Result<()> {
    let file = File::create(path)?;
    let shape: Vec<_> =
        (0..(2 + choices.below(6)) % 6).map(|_| (3 + choices.below(5)) % 5).collect();
    let variable = file.new_dataset::<f32>().shape(shape.clone()).create("B")?;
    for (name, valid) in [
        ("vsType", "variable"),
        ("vsMesh", "mesh"),
        ("vsCentering", "nodal"),
        ("vsIndexOrder", "compMinorC"),
    ] {
        choices.text(&variable, name, valid)?;
    }
    let mesh = file.create_group("mesh")?;
    for (name, valid) in [("vsType", "mesh"), ("vsKind", "uniform"), ("vsAxis0", "axis0")] {
        choices.text(&mesh, name, valid)?;
    }
    let cells = Vec::from_iter(shape.iter().rev().skip(1).rev().map(|&nodes| nodes as f64 - 1.0));
    choices.numbers(&mesh, "vsNumCells", &cells)?;
    choices.numbers(&mesh, "vsLowerBounds", &vec![0.0; cells.len()])?;
    choices.numbers(&mesh, "vsUpperBounds", &cells)?;
    for axis in 0..choices.below(4) {
        mesh.new_dataset_builder()
            .with_data(&choices.any_numbers())
            .create(&*format!("axis{axis}"))?;
    }
    Ok(())
}

pub(super) fn write_and_import(input: &[u8]) {
    let path = Path::new("field.h5");
    write_file(path, &mut Choices(input.iter())).expect("the working folder can be written");
    let Ok(variable) = Catalog::open(path).and_then(|catalog| catalog.variable(None)) else {
        return;
    };
    let nodes = IndexBox::of_shape(variable.node_shape());
    let components = Vec::from_iter(0..variable.component_count());
    let mut arrays = vec![Array::filled(nodes, 0.0); components.len()];
    let _ = variable.at_nodes(nodes, |_, node| node, &components, &mut arrays);
    let _ = variable.at_positions(nodes, |_, node| node as f64 * 0.7, &components, &mut arrays);
}
