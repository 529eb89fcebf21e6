//! openPMD meshes, against fields that linear interpolation gives exactly.

use hdf5::types::{FixedAscii, VarLenUnicode};
use hdf5::{File, Group, H5Type, Location};
use ndarray::{ArrayD, Dimension};

use super::{deck, importing, set, set_text, with_file};
use crate::harness::{Dump, Scratch};

const CYLINDRICAL: &str = "BasicSettings { coordinate_system = cylindrical }\n";
const TESLA: [f64; 7] = [0.0, 1.0, -2.0, -1.0, 0.0, 0.0, 0.0];

fn linear(component: usize, [a, b, c]: [f64; 3]) -> f64 {
    let number = component as f64;
    1.0 + number + (2.0 + number) * a - 3.0 * b * (1.0 + a) + (5.0 - number) * c
}

/// A mesh from -1 m to 2 m along each axis, in millimetres, whose values are in gauss.
#[derive(Clone, Copy)]
struct Mesh {
    /// Those of the dataset's axes, each with the argument of `linear` that runs along it.
    axes: &'static [(&'static str, usize)],
    /// Each with the number that it has in `linear`.
    components: &'static [(&'static str, usize)],
    is_fortran: bool,
    /// From the numbers of a component and of an argument.
    position: fn(usize, usize) -> f64,
    /// The size of each azimuthal mode, for `thetaMode`.
    modes: &'static [f64],
}

const XYZ: &[(&str, usize)] = &[("x", 0), ("y", 1), ("z", 2)];
const CUBE: Mesh =
    Mesh { axes: XYZ, components: XYZ, is_fortran: false, position: |_, _| 0.0, modes: &[] };
const ROUND: Mesh = Mesh {
    axes: &[("r", 1), ("z", 0)],
    components: &[("r", 1), ("t", 2), ("z", 0)],
    position: |_, _| 0.5,
    modes: &[1.0, 0.0, 0.0],
    ..CUBE
};

impl Mesh {
    fn listed<T>(&self, of: impl Fn(&(&str, usize)) -> T) -> Vec<T> {
        let mut all: Vec<T> = self.axes.iter().map(of).collect();
        if self.is_fortran {
            all.reverse();
        }
        all
    }

    fn write(&self, file: &File, path: &str) -> Group {
        if file.attr("openPMD").is_err() {
            set_text(file, "openPMD", "1.1.0");
            set_text(file, "basePath", "/data/%T/");
            set_text(file, "meshesPath", "fields/");
        }
        let (record, cells) = (file.create_group(path).unwrap(), |argument: usize| 3 + argument);
        set_text(
            &record,
            "geometry",
            if self.modes.is_empty() { "cartesian" } else { "thetaMode" },
        );
        set_text(&record, "dataOrder", if self.is_fortran { "F" } else { "C" });
        set(&record, "axisLabels", &self.listed(|it| it.0.parse::<VarLenUnicode>().unwrap()));
        set(&record, "gridSpacing", &self.listed(|it| 3000.0 / cells(it.1) as f64));
        set(&record, "gridGlobalOffset", &self.listed(|_| -1000));
        set(&record, "gridUnitSI", &[1e-3]);
        for &(name, component) in self.components {
            let position = |argument| (self.position)(component, argument);
            let counts =
                self.axes.iter().map(|it| cells(it.1) + usize::from(position(it.1) == 0.0));
            let modes = (!self.modes.is_empty()).then_some(self.modes.len());
            let shape: Vec<_> = modes.into_iter().chain(counts).collect();
            let values = ArrayD::from_shape_fn(shape, |index| {
                let mut point = [0.0; 3];
                for (&(_, argument), &i) in self.axes.iter().rev().zip(index.slice().iter().rev()) {
                    point[argument] =
                        3.0 * (i as f64 + position(argument)) / cells(argument) as f64 - 1.0;
                }
                1e4 * linear(component, point) * modes.map_or(1.0, |_| self.modes[index[0]])
            });
            let dataset = record.new_dataset_builder().with_data(&values).create(name).unwrap();
            set(&dataset, "unitSI", &[1e-4]);
            set(&dataset, "position", &self.listed(|it| position(it.1)));
        }
        record
    }

    fn saved(&self) -> Scratch {
        with_file(|file| drop(self.write(file, "data/0/fields/B")))
    }
}

fn interpolated(cells: &[usize], keys: &str) -> String {
    deck(cells, &importing(&format!("interpolate = true; {keys}")))
}

#[track_caller]
fn assert_field(dump: &Dump, expected: impl Fn(usize, [f64; 3]) -> f64) {
    for component in 0..3 {
        let error = dump.error(component, |point| expected(component, point));
        assert!(error < 1e-12, "component {component}: {error:e}");
    }
}

#[track_caller]
fn assert_warns(scratch: &Scratch, deck: String, words: &str) {
    let found = scratch.check(deck);
    assert!(found.len() == 1 && found[0]["code"] == "W0702", "{found:?}");
    assert!(found[0].to_string().contains(words), "{found:?}");
}

/// Writes the deck that the hints of an error describe.
fn from_hints(error: &serde_json::Value, cells: &[usize]) -> String {
    let text = error["hints"].to_string().replace("\\\"", "\"");
    let code = || text.split('`').skip(1).step_by(2);
    let tables: Vec<_> = code().filter(|it| it.starts_with("Table")).collect();
    let field = code().find_map(|it| it.strip_prefix("field_specification = ")).unwrap();
    format!("{}\n{}", tables.join("\n"), deck(cells, field))
}

#[test]
fn every_axis_order_and_staggering_gives_the_same_field() {
    let positions: [fn(usize, usize) -> f64; 4] = [
        |_, _| 0.0,
        |_, _| 0.5,
        |it, axis| if it == axis { 0.0 } else { 0.5 },
        |_, axis| 0.25 * axis as f64,
    ];
    let orders = [XYZ, &[("z", 2), ("y", 1), ("x", 0)], &[("y", 1), ("z", 2), ("x", 0)]];
    for (number, position) in (0..6).zip(positions.into_iter().cycle()) {
        let scratch =
            Mesh { axes: orders[number % 3], is_fortran: number % 2 == 1, position, ..CUBE }
                .saved();
        assert_field(&scratch.run(interpolated(&[3, 2, 4], "")).field("B"), linear);
        let by_index = scratch.run(deck(&[3, 4, 5], &importing(""))).field("B");
        assert_field(&by_index, |it, point| linear(it, point.map(|at| 3.0 * at - 1.0)));
        let formulas = "function_defined { components = [a(x, y, z), b(x, y, z), c(x, y, z)] }";
        let tables = [("a", "component = 0"), ("b", "component = 1"), ("c", "dataset = \"B/z\"")]
            .map(|(name, keys)| format!("Table {name} {{ filename = \"b.h5\"; {keys} }}\n"));
        assert_field(
            &scratch.run(tables.concat() + &deck(&[3, 2, 4], formulas)).field("B"),
            linear,
        );
    }
    CUBE.saved().refuses(deck(&[6; 3], &importing("")), &["4 × 5 × 6", "interpolate = true"]);
}

#[test]
fn a_constant_component_has_its_value_and_a_missing_one_is_warned_of() {
    let scratch = with_file(|file| {
        let mesh = Mesh { axes: &[("x", 0)], components: &[("x", 0)], ..CUBE };
        let constant = mesh.write(file, "data/0/fields/B").create_group("z").unwrap();
        set(&constant, "value", &[7]);
        set(&constant, "shape", &[4]);
        set(&constant, "unitSI", &[0.5]);
    });
    let dump = scratch.run(interpolated(&[5], "")).field("B");
    assert_field(&dump, |it, point| [linear(0, point), 0.0, 3.5][it]);
    assert_warns(&scratch, interpolated(&[5], ""), "no component along y");
}

#[test]
fn a_staggered_constant_sets_the_count_of_nodes_as_a_stored_component_does() {
    let scratch = with_file(|file| {
        let mesh =
            Mesh { axes: &[("x", 0)], components: &[("y", 1)], position: |_, _| 0.5, ..CUBE };
        let constant = mesh.write(file, "data/0/fields/B").create_group("x").unwrap();
        set(&constant, "value", &[7]);
        set(&constant, "shape", &[3]);
    });
    let by_index = interpolated(&[2], "").replace("interpolate = true", "interpolate = false");
    assert!(scratch.run(by_index).field("B").nodes().all(|(_, field)| field[0] == 7.0));
}

#[test]
fn the_magnetic_record_is_the_default_but_an_iteration_must_be_picked() {
    let with_iterations = |numbers: &[u32]| {
        with_file(|file| {
            for number in numbers {
                set(
                    &CUBE.write(file, &format!("data/{number}/fields/coil")),
                    "unitDimension",
                    &TESLA,
                );
                let electric = CUBE.write(file, &format!("data/{number}/fields/E"));
                set(&electric, "unitDimension", &[1, 1, -3, -1, 0, 0, 0]);
            }
        })
    };
    let scratch = with_iterations(&[20]);
    assert_eq!(scratch.check(interpolated(&[2; 3], "")).len(), 0);
    assert_warns(&scratch, interpolated(&[2; 3], "dataset = \"E\""), "V/m");
    assert_warns(&scratch, interpolated(&[2; 3], "scale = 1 G"), "converts it again");
    let table = |keys| {
        format!("Table m {{ filename = \"b.h5\"; dataset = \"coil/x\"; {keys} }}\n")
            + &interpolated(&[2; 3], "")
    };
    assert_warns(&scratch, table("argument_unit = 1 mm"), "gridUnitSI");
    scratch.refuses(table("") + "\nConstant a = m(0, 0, 0) + 1 V", &["magnetic"]);

    let scratch = with_iterations(&[100, 20]);
    scratch.refuses(interpolated(&[2; 3], ""), &["iterations: `data/20/fields/coil`, `data/100/"]);
    assert_field(&scratch.run(interpolated(&[2; 3], "dataset = \"100/coil\"")).field("B"), linear);
}

#[test]
fn a_map_in_x_and_z_is_turned_into_the_grids_plane() {
    let scratch = Mesh { axes: &[("z", 2), ("x", 0)], ..CUBE }.saved();
    assert_warns(&scratch, interpolated(&[3, 3], ""), "x, z, -y are taken for x, y, z");
    let expected =
        |it: usize, [x, y, _]: [f64; 3]| [1.0, 1.0, -1.0][it] * linear([0, 2, 1][it], [x, 0.0, y]);
    assert_field(&scratch.run(interpolated(&[3, 3], "")).field("B"), expected);
    let error = scratch.refuses(interpolated(&[3; 3], ""), &["2-D", "3-D"]);
    let dump = scratch.run(from_hints(&error, &[3; 3])).field("B");
    assert_field(&dump, |it, [x, _, z]| linear(it, [x, 0.0, z]));
}

/// The field of [`ROUND`] about the z axis. It has no direction across the axis itself.
fn revolved(component: usize, [x, y, z]: [f64; 3]) -> f64 {
    let r = x.hypot(y);
    let [axial, radial, around] = [0, 1, 2].map(|it| linear(it, [z, r, 0.0]));
    [(radial * x - around * y) / r, (radial * y + around * x) / r, axial][component]
}

#[test]
fn mode_0_fills_an_r_z_grid_and_turns_about_the_axis_of_a_3d_one() {
    for axes in [ROUND.axes, &[("z", 0), ("r", 1)]] {
        let scratch = Mesh { axes, ..ROUND }.saved();
        let in_r_z = CYLINDRICAL.to_owned() + &interpolated(&[4, 3], "");
        assert_eq!(scratch.check(&in_r_z).len(), 0);
        assert_field(&scratch.run(in_r_z).field("B"), linear);
        assert_field(&scratch.run(interpolated(&[3, 4, 2], "")).field("B"), revolved);
    }
    let scratch = ROUND.saved();
    scratch.refuses(deck(&[3; 3], &importing("")), &["R-Z", "interpolate = true"]);
    let wide = "Grid { lower = [0, 0, 0]; upper = [2, 2, 1]; cells = [2, 2, 2] }
        Dirichlet { surface = other_faces; value = 0 }
        ExternalField { field_specification = import_h5_file { filename = \"b.h5\"; interpolate = true } }";
    let error = scratch.refuses(wide, &["does not cover", "its r runs", "hypot(x, y)"]);
    assert_field(&scratch.run(from_hints(&error, &[3; 3])).field("B"), revolved);

    let scratch = Mesh { modes: &[1.0, 0.0, 0.02], ..ROUND }.saved();
    assert_warns(&scratch, CYLINDRICAL.to_owned() + &interpolated(&[4, 3], ""), "2.0e-2");
}

#[test]
fn a_3d_map_in_an_r_z_grid_is_shown_as_tables() {
    let scratch = CUBE.saved();
    let error = scratch.refuses(CYLINDRICAL.to_owned() + &interpolated(&[3, 3], ""), &["3-D"]);
    let dump = scratch.run(CYLINDRICAL.to_owned() + &from_hints(&error, &[3, 3])).field("B");
    assert_field(&dump, |it, [z, r, _]| linear([2, 0, 1][it], [r, 0.0, z]));
}

#[test]
fn a_mesh_that_is_not_understood_is_refused_by_its_attribute() {
    for (name, value) in [("geometry", "spherical"), ("dataOrder", "K"), ("axisLabels", "x y t")] {
        let scratch = with_file(|file| {
            let record = CUBE.write(file, "data/0/fields/B");
            record.delete_attr(name).unwrap();
            set_text(&record, name, value);
        });
        scratch.refuses(interpolated(&[2; 3], ""), &[name]);
    }
}

#[derive(Clone, Copy, H5Type)]
#[repr(C)]
pub struct Complex {
    r: f64,
    i: f64,
}

fn field_mesh(describe: impl FnOnce(&Location)) -> Scratch {
    with_file(|file| {
        set_text(file, "openPMD", "2.0.0");
        set_text(file, "externalFieldPath", "/ExternalFieldPath/%T/");
        let mesh = file.create_group("ExternalFieldPath/1").unwrap();
        set_text(&mesh, "gridGeometry", "cylindrical");
        set(
            &mesh,
            "axisLabels",
            &["r", "theta", "z"].map(|it| FixedAscii::<5>::from_ascii(it).unwrap()),
        );
        set(&mesh, "gridSize", &[3, 1, 4]);
        set(&mesh, "gridSpacing", &[0.5, 0.0, 1.0]);
        set(&mesh, "gridOriginOffset", &[0.0, 0.0, -1.0]);
        set(&mesh, "gridLowerBound", &[0, 1, 0]);
        set(&mesh, "fieldScale", &[2.0]);
        describe(&mesh);
        for (name, component) in [("magneticField/z", 0), ("magneticField/r", 1)] {
            let values = ndarray::Array3::from_shape_fn([3, 1, 4], |(i, _, k)| Complex {
                r: linear(component, [k as f64 - 1.0, 0.5 * i as f64, 0.0]),
                i: 0.0,
            });
            mesh.new_dataset_builder().with_data(&values).create(name).unwrap();
        }
    })
}

#[test]
fn a_static_beam_physics_map_is_read_and_an_oscillating_one_is_refused() {
    let deck = CYLINDRICAL.to_owned() + &interpolated(&[4, 3], "");
    let scratch = field_mesh(|mesh| set(mesh, "harmonic", &[0]));
    assert_eq!(scratch.check(&deck).len(), 0);
    assert_field(&scratch.run(&deck).field("B"), |it, point| {
        [2.0, 2.0, 0.0][it] * linear(it, point)
    });
    for name in ["harmonic", "gridCurvatureRadius"] {
        field_mesh(|mesh| set(mesh, name, &[1])).refuses(&deck, &[name]);
    }
}
