//! Magnetic fields from HDF5 files, in the forms that other programs write.

mod openpmd;
mod unusual_files;

use std::str::FromStr;

use hdf5::types::{FixedAscii, VarLenUnicode};
use hdf5::{Dataset, File, Group, H5Type, Location};
use ndarray::{Array3, ArrayView3};

use crate::harness::{Dump, GROUNDED, Scratch, unit_grid};

const CELLS: [usize; 2] = [5, 3];

pub fn field(component: usize, [x, y]: [f64; 2]) -> f64 {
    component as f64 + 30.0 * x - 60.0 * y * (1.0 + component as f64 * x)
}

pub fn sampled(x: &[f64], y: &[f64], components: usize) -> Array3<f64> {
    Array3::from_shape_fn([x.len(), y.len(), components], |(i, j, c)| field(c, [x[i], y[j]]))
}

/// The field on the unit square, at nodes or at the centres of cells.
pub fn on_mesh(centres: bool, components: usize) -> Array3<f64> {
    let [x, y] = CELLS.map(|cells| -> Vec<f64> {
        let (count, shift) = if centres { (cells, 0.5) } else { (cells + 1, 0.0) };
        (0..count).map(|i| (i as f64 + shift) / cells as f64).collect()
    });
    sampled(&x, &y, components)
}

pub fn set<T: H5Type>(object: &Location, name: &str, values: &[T]) {
    object.new_attr_builder().with_data(values).create(name).unwrap();
}

/// Padded with spaces, as Fortran does.
pub fn set_text(object: &Location, name: &str, text: &str) {
    set(object, name, &[FixedAscii::<24>::from_ascii(&format!("{text:24}")).unwrap()]);
}

pub fn add_mesh(parent: &Group, cells: [u64; 2], upper: f64) {
    let mesh = parent.create_group("lattice").unwrap();
    set_text(&mesh, "vsKind", "uniform");
    set(&mesh, "vsNumCells", &cells);
    set(&mesh, "vsLowerBounds", &[0.0_f32; 2]);
    set(&mesh, "vsUpperBounds", &[upper; 2]);
}

fn mark(dataset: Dataset) -> Dataset {
    set_text(&dataset, "vsType", "variable");
    set(&dataset, "vsMesh", &[VarLenUnicode::from_str("lattice").unwrap()]);
    dataset
}

pub fn add_variable<T: H5Type + Clone>(
    parent: &Group,
    name: &str,
    values: ArrayView3<T>,
) -> Dataset {
    let values = values.as_standard_layout();
    let builder = parent.new_dataset_builder().chunk([2, 2, 1]).deflate(1);
    mark(builder.with_data(&values).create(name).unwrap())
}

/// Creates the file without locking it. A process that another test starts at that moment would
/// inherit the lock and hold it.
fn create(scratch: &Scratch, name: &str) -> File {
    File::with_options().with_fapl(|it| it.file_locking(false)).create(scratch.path(name)).unwrap()
}

/// A scratch folder with the file `b.h5`.
pub fn with_file(write: impl FnOnce(&File)) -> Scratch {
    let scratch = Scratch::new();
    write(&create(&scratch, "b.h5"));
    scratch
}

fn with_values(values: Array3<f64>) -> Scratch {
    with_file(|file| {
        add_mesh(file, [5, 3], 1.0);
        add_variable(file, "B", values.view());
    })
}

fn deck(cells: &[usize], specification: &str) -> String {
    unit_grid(cells)
        + GROUNDED
        + &format!("ExternalField B {{ field_specification = {specification} }}")
}

fn importing(keys: &str) -> String {
    format!("import_h5_file {{ filename = \"b.h5\"; {keys} }}")
}

#[track_caller]
fn assert_is_the_field(dump: &Dump) {
    for component in 0..3 {
        assert!(dump.error(component, |[x, y, _]| field(component, [x, y])) < 1e-13);
    }
}

#[test]
fn every_index_order_gives_the_same_field_from_nodes_and_from_cells() {
    let orders = [
        ("compMinorC", [0, 1, 2]),
        ("compMinorF", [1, 0, 2]),
        ("compMajorC", [2, 0, 1]),
        ("compMajorF", [2, 1, 0]),
    ];
    for ((order, axes), centres) in orders.into_iter().flat_map(|o| [(o, false), (o, true)]) {
        let scratch = with_file(|file| {
            add_mesh(file, [5, 3], 1.0);
            let variable = add_variable(file, "B", on_mesh(centres, 3).permuted_axes(axes).view());
            set_text(&variable, "vsIndexOrder", order);
            set_text(&variable, "vsCentering", if centres { "nodal" } else { "zonal" });
        });
        assert_is_the_field(&scratch.run(deck(&CELLS, &importing(""))).field("B"));
    }
}

#[test]
fn an_old_file_of_scaled_integers_in_a_subgroup_is_read() {
    let scratch = with_file(|file| {
        let group = file.create_group("run").unwrap();
        group.link_hard("/run", "cycle").unwrap();
        let mesh = group.create_group("lattice").unwrap();
        set_text(&mesh, "vsKind", "uniformCartesian");
        set(&mesh, "numPhysCells", &[5_u8, 3]);
        set(&mesh, "lowerBounds", &[0_i16; 2]);
        set(&mesh, "upperBounds", &[1_i16; 2]);
        add_variable(&group, "B", on_mesh(false, 3).mapv(|b| (2.0 * b).round() as i16).view());
    });
    assert_is_the_field(&scratch.run(deck(&CELLS, &importing("scale = 0.5"))).field("B"));
}

#[test]
fn a_variable_and_its_components_are_picked() {
    let scratch = with_file(|file| {
        add_mesh(file, [5, 3], 1.0);
        add_variable(file, "E", on_mesh(true, 3).view());
        add_variable(file, "q", on_mesh(false, 9).view());
    });
    scratch.refuses(deck(&CELLS, &importing("")), &["`E`, `q`", "dataset"]);
    scratch.refuses(deck(&CELLS, &importing("dataset = \"q\"")), &["9 components"]);
    let picking = |last| importing(&format!("dataset = \"q\"; components = [7, 0, {last}]"));
    scratch.refuses(deck(&CELLS, &picking(9)), &["no component 9"]);
    let dump = scratch.run(deck(&CELLS, &picking(2))).field("B");
    assert!(dump.error(0, |[x, y, _]| field(7, [x, y])) < 1e-14);

    std::fs::rename(scratch.path("b.h5"), scratch.path("run_E_4.h5")).unwrap();
    let by_name = deck(&CELLS, "import_h5_file { filename = \"run_E_4.h5\" }");
    assert_is_the_field(&scratch.run(by_name).field("B"));
}

#[test]
fn a_window_moves_and_only_it_is_read() {
    let mut values = on_mesh(false, 3);
    values[[0, 3, 1]] = f64::NAN;
    let scratch = with_values(values.clone());
    scratch.refuses(deck(&CELLS, &importing("")), &["NaN", "[0, 3]"]);
    let moving = |upper: &str| {
        let source = "source_lower_bounds = [4, 1]";
        let target = format!("simulation_lower_bounds = [1, 5]; simulation_upper_bounds = {upper}");
        let keys = format!("filename = \"b.h5\"; {source}; {target}");
        deck(&[8, 8], &format!("import_h5_file_by_grid_index {{ {keys} }}"))
    };
    let mut expected = Array3::zeros([9, 9, 3]);
    expected.slice_mut(ndarray::s![1..3, 5..8, ..]).assign(&values.slice(ndarray::s![
        4..,
        1..,
        ..
    ]));
    assert_eq!(scratch.run(moving("[3, 8]")).field("B").values, expected.into_dyn());
    scratch.refuses(moving("[3, 9]"), &["2 × 3", "2 × 4"]);
    scratch.refuses(deck(&[8, 8], &importing("upper_bounds = [7, 2]")), &["6 × 4"]);
}

#[test]
fn a_rectilinear_mesh_is_interpolated_where_it_covers_the_grid() {
    let with_axes = |x: &[f64]| {
        with_file(|file| {
            let (mesh, y) = (file.create_group("lattice").unwrap(), [0.0, 0.1, 1.5]);
            set_text(&mesh, "vsKind", "rectilinear");
            set_text(&mesh, "vsAxis1", "heights");
            mesh.new_dataset_builder().with_data(x).create("axis0").unwrap();
            mesh.new_dataset_builder().with_data(&y).create("heights").unwrap();
            add_variable(file, "B", sampled(x, &y, 3).view());
        })
    };
    let deck = deck(&[7, 9], &importing("interpolate = true"));
    assert_is_the_field(&with_axes(&[-1.0, 0.2, 0.3, 1.0]).run(&deck).field("B"));
    with_axes(&[0.0, 0.2, 0.9]).refuses(&deck, &["does not cover", "900 mm"]);
    with_axes(&[0.0, 2.0, 1.0]).refuses(&deck, &["does not increase"]);
}

#[test]
fn values_that_land_elsewhere_get_a_warning() {
    for (upper, centering, word) in [(2.0, "nodal", "extent"), (1.0, "edge", "edges")] {
        let scratch = with_file(|file| {
            add_mesh(file, [5, 3], upper);
            set_text(&add_variable(file, "B", on_mesh(false, 3).view()), "vsCentering", centering);
        });
        let found = scratch.check(deck(&CELLS, &importing("")));
        assert!(found.len() == 1 && found[0]["code"] == "W0701", "{found:?}");
        assert!(found[0]["message"].as_str().unwrap().contains(word));
    }
}

#[test]
fn an_unsuitable_file_is_described() {
    let plain = deck(&CELLS, &importing(""));
    Scratch::new().refuses(&plain, &["b.h5", "does not exist"]);
    with_values(on_mesh(false, 3)).refuses(deck(&[6, 6], &importing("")), &["6 × 4", "7 × 7"]);
    with_values(on_mesh(false, 3)).refuses(deck(&[5], &importing("")), &["2-D", "1-D"]);
    with_values(Array3::zeros([6, 3, 3])).refuses(&plain, &["neither the nodes nor the cells"]);
    for (kind, word) in [("variableWithMesh", "particle file"), ("other", "`ions`")] {
        let scratch = with_file(|file| {
            set_text(
                &file.new_dataset::<f64>().shape([4, 6]).create("ions").unwrap(),
                "vsType",
                kind,
            );
        });
        scratch.refuses(&plain, &[word]);
    }
    let scratch = with_values(on_mesh(false, 3));
    let bytes = std::fs::read(scratch.path("b.h5")).unwrap();
    for (contents, word) in [(&bytes[..bytes.len() / 2], "truncated"), (b"x,y,B", "not an HDF5")] {
        scratch.write("b.h5", contents);
        scratch.refuses(&plain, &[word]);
    }
}

#[test]
fn an_enormous_file_gives_a_window_but_not_all_that_it_claims() {
    let scratch = with_file(|file| {
        add_mesh(file, [100_000_000; 2], 1.0);
        let builder = file.new_dataset::<f64>().chunk([8, 8, 3]).fill_value(2.5);
        mark(builder.shape([100_000_001, 100_000_001, 3]).create("B").unwrap());
    });
    scratch.refuses(deck(&CELLS, &importing("interpolate = true")), &["claims", "bytes"]);
    let dump = scratch.run(deck(&CELLS, &importing("upper_bounds = [6, 4]"))).field("B");
    assert_eq!(dump.error(2, |_| 2.5), 0.0);
}

#[test]
fn a_dump_imports_to_the_bit() {
    let scratch = Scratch::new();
    let functions = "function_defined { component_0 = exp(x*y - z); component_1 = -1/3 }";
    let run = scratch.run(deck(&[3, 4, 2], functions));
    let first = run.field("B");
    std::fs::copy(run.path("B_0.h5"), scratch.path("b.h5")).unwrap();
    assert_eq!(scratch.run(deck(&[3, 4, 2], &importing(""))).field("B").values, first.values);
}

/// The warnings for a file whose variable `describe` has given more attributes.
fn warnings(describe: impl FnOnce(&Dataset, &Group), keys: &str) -> Vec<String> {
    let scratch = with_file(|file| {
        add_mesh(file, [5, 3], 1.0);
        describe(
            &add_variable(file, "B", on_mesh(false, 3).view()),
            &file.group("lattice").unwrap(),
        );
    });
    scratch.check(deck(&CELLS, &importing(keys))).iter().map(ToString::to_string).collect()
}

#[test]
fn a_unit_other_than_tesla_is_warned_of_unless_scale_converts_it() {
    for (unit, keys, expected) in [
        ("T", "scale = 3", None),
        ("Tesla", "", None),
        ("Wb/m^2", "", None),
        ("mT", "", Some("`scale = 1e-3`")),
        ("gauss", "scale = 2e-4", None),
        ("A/m", "scale = MU0", None),
        ("V/m", "scale = 2", Some("V/m")),
        ("T,T,V/m", "components = [0, 1, 1]", None),
    ] {
        let found = warnings(|variable, _| set_text(variable, "units", unit), keys);
        assert_eq!(found.len(), usize::from(expected.is_some()), "{unit}: {found:?}");
        assert!(expected.is_none_or(|text| found[0].contains(text)), "{found:?}");
    }
}

#[test]
fn another_coordinate_system_and_an_offset_are_each_warned_of() {
    let found = warnings(
        |variable, mesh| {
            set(variable, "vsNodeOffset", &[0.5, 0.0, 0.0]);
            set_text(variable, "units", "G");
            set_text(mesh, "coordinateSystem", "cylindrical");
        },
        "",
    );
    let words = ["vsNodeOffset", "in G", "cylindrical"];
    assert!(words.iter().all(|word| found.iter().any(|it| it.contains(word))), "{found:?}");
    assert!(warnings(|variable, _| set(variable, "vsNodeOffset", &[0, 0]), "").is_empty());
}

#[test]
fn a_virtual_dataset_is_read_only_while_its_source_is_there() {
    let shape = [6, 4, 3];
    let scratch = with_file(|file| {
        add_mesh(file, [5, 3], 1.0);
        let builder = file.new_dataset::<f64>().shape(shape);
        mark(builder.virtual_map("source.h5", "B", shape, .., shape, ..).create("B").unwrap());
    });
    scratch.refuses(deck(&CELLS, &importing("")), &["source.h5", "does not exist"]);
    add_variable(&create(&scratch, "source.h5"), "other", on_mesh(false, 3).view());
    scratch.refuses(deck(&CELLS, &importing("")), &["source.h5", "no dataset"]);
    add_variable(&create(&scratch, "source.h5"), "B", on_mesh(false, 3).view());
    assert_is_the_field(&scratch.run(deck(&CELLS, &importing(""))).field("B"));
    #[cfg(target_os = "linux")]
    {
        let mut check = scratch.without_locks("check deck.vsd");
        assert!(
            String::from_utf8_lossy(&check.output().unwrap().stderr).contains("cannot be locked")
        );
        assert!(check.env("HDF5_USE_FILE_LOCKING", "FALSE").output().unwrap().status.success());
    }
}
