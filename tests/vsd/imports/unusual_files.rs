//! VizSchema files with flat or structured meshes and with links, and what keeps an intact file
//! from being read.

use hdf5::types::FixedAscii;
use hdf5::{File, H5Type};
use ndarray::{Array2, ArrayD, Axis, arr2};

use super::openpmd::Complex;
use super::*;

fn add_array<T: H5Type>(file: &File, values: &ArrayD<T>) {
    mark(file.new_dataset_builder().with_data(values).create("B").unwrap());
}

fn add_uniform(file: &File, cells: &[u8], upper: &[f64]) {
    let mesh = file.create_group("lattice").unwrap();
    set(&mesh, "vsNumCells", cells);
    set(&mesh, "vsLowerBounds", &vec![0.0; upper.len()]);
    set(&mesh, "vsUpperBounds", upper);
}

#[test]
fn a_third_axis_of_no_cells_or_of_one_value_is_left_out() {
    for (cells, thickness, centres) in
        [(0, 0.0, false), (0, 1.0, true), (1, 0.0, false), (1, 1.0, false), (1, 1.0, true)]
    {
        let flat = on_mesh(centres, 3);
        for values in [flat.clone().insert_axis(Axis(2)).into_dyn(), flat.into_dyn()] {
            let scratch = with_file(|file| {
                add_uniform(file, &[5, 3, cells], &[1.0, 1.0, thickness]);
                add_array(file, &values);
            });
            assert_is_the_field(&scratch.run(deck(&CELLS, &importing(""))).field("B"));
        }
    }
}

#[test]
fn a_structured_mesh_is_read_if_its_points_lie_along_an_axis() {
    let x = [0.0, 0.1, 0.7, 1.0];
    let with_points = |points: ArrayD<f64>| {
        with_file(|file| {
            let mesh = file.new_dataset_builder().with_data(&points).create("lattice").unwrap();
            set_text(&mesh, "vsKind", "structured");
            add_array(file, &sampled(&x, &[0.0], 3).remove_axis(Axis(1)).into_dyn());
        })
    };
    let deck = deck(&[7], &importing("interpolate = true"));
    for points in [
        ndarray::arr1(&x).into_dyn(),
        arr2(&x.map(|x| [x])).into_dyn(),
        arr2(&x.map(|x| [x, 2.0, 0.0])).into_dyn(),
    ] {
        assert_is_the_field(&with_points(points).run(&deck).field("B"));
    }
    with_points(arr2(&x.map(|x| [x, x * x])).into_dyn()).refuses(&deck, &["on a line"]);
}

#[test]
fn links_are_followed_and_a_missing_target_is_named() {
    let plain = deck(&CELLS, &importing(""));
    let scratch = with_file(|file| file.link_external("data.h5", "/run/coil", "B").unwrap());
    scratch.refuses(&plain, &["external link", "`data.h5`, which does not exist"]);
    drop(create(&scratch, "data.h5"));
    scratch.refuses(&plain, &["`data.h5`, which has no `run/coil`"]);
    {
        let group = create(&scratch, "data.h5").create_group("run").unwrap();
        add_mesh(&group, [5, 3], 1.0);
        add_variable(&group, "coil", on_mesh(false, 3).view());
    }
    assert_is_the_field(&scratch.run(&plain).field("B"));

    let scratch = with_file(|file| {
        let group = file.create_group("run").unwrap();
        add_mesh(&group, [5, 3], 1.0);
        add_variable(&group, "coil", on_mesh(false, 3).view());
        file.link_soft("run/coil", "B").unwrap();
        file.link_soft("/gone", "H").unwrap();
    });
    let picking = |name| deck(&CELLS, &importing(&format!("dataset = \"{name}\"")));
    for name in ["B", "run/coil"] {
        assert_is_the_field(&scratch.run(picking(name)).field("B"));
    }
    scratch.refuses(picking("H"), &["soft link to `gone`"]);
    assert_eq!(scratch.check(&plain)[0]["code"], "W0702");
}

#[track_caller]
fn assert_names_the_cause(scratch: Scratch, words: &[&str]) {
    let error = scratch.refuses(deck(&CELLS, &importing("")), words);
    assert!(!error.to_string().contains("damaged"), "{error}");
}

#[test]
fn a_number_type_and_four_dimensions_are_named() {
    fn of_type<T: H5Type>() -> Scratch {
        with_file(|file| {
            add_mesh(file, [5, 3], 1.0);
            mark(file.new_dataset::<T>().shape([6, 4, 3]).create("B").unwrap());
        })
    }
    assert_names_the_cause(of_type::<Complex>(), &["type is complex"]);
    assert_names_the_cause(of_type::<FixedAscii<4>>(), &["type is a string"]);
    assert_names_the_cause(of_type::<bool>(), &["type is boolean"]);
    let scratch = with_file(|file| {
        add_uniform(file, &[1; 4], &[1.0; 4]);
        add_array(file, &ArrayD::<f64>::zeros(vec![2; 4]));
    });
    assert_names_the_cause(scratch, &["four dimensions"]);
}

#[test]
fn a_missing_filter_is_named_by_its_number() {
    let scratch = Scratch::new();
    {
        // The earliest format has no checksum, so the filter's number can be changed in its bytes.
        let mut options = File::with_options();
        options.with_fapl(|it| it.file_locking(false).libver_earliest());
        let file = options.create(scratch.path("b.h5")).unwrap();
        add_mesh(&file, [5, 3], 1.0);
        add_variable(&file, "B", on_mesh(false, 3).view());
    }
    let mut bytes = std::fs::read(scratch.path("b.h5")).unwrap();
    let name = bytes.windows(7).position(|it| it == b"deflate").unwrap();
    bytes[name - 8..name - 6].copy_from_slice(&32015_u16.to_le_bytes());
    scratch.write("b.h5", bytes);
    assert_names_the_cause(scratch, &["zstd", "32015", "h5repack"]);
}

#[test]
fn particles_are_drawn_by_their_coordinates_whatever_the_labels() {
    let rows =
        Array2::from_shape_fn([9, 4], |(row, column)| (row.pow(column as u32 + 1) % 11) as f64);
    let picture = |describe: &dyn Fn(&Dataset), values: Array2<f64>, options: &[&str]| {
        let scratch = with_file(|file| {
            let values = values.as_standard_layout();
            let dataset = file.new_dataset_builder().with_data(&values).create("ions").unwrap();
            set_text(&dataset, "vsType", "variableWithMesh");
            describe(&dataset);
        });
        scratch.vsd(&[&["plot", "b.h5"], options].concat()).expect(0);
        std::fs::read(scratch.path("b.png")).unwrap()
    };
    for (labels, dimensions, [across, up]) in [
        ("i_x, i_y, i_px, i_py", 2, ["i_x", "i_y"]),
        ("z r uz ur", 2, ["z", "r"]),
        ("x,ux", 1, ["x", "ux"]),
        ("", 1, ["x", "1"]),
    ] {
        let describe = |dataset: &Dataset| {
            set_text(dataset, "vsLabels", labels);
            set(dataset, "vsNumSpatialDims", &[dimensions]);
        };
        let transposed = |dataset: &Dataset| {
            describe(dataset);
            set_text(dataset, "vsIndexOrder", "compMajorC");
        };
        let expected = picture(&describe, rows.clone(), &["--x", across, "--y", up]);
        assert!(picture(&transposed, rows.t().to_owned(), &[]) == expected, "{labels}");
    }
    let listed = |dataset: &Dataset| {
        set_text(dataset, "vsLabels", "a,b,c,d");
        set(dataset, "vsSpatialIndices", &[3, 1]);
    };
    assert!(
        picture(&listed, rows.clone(), &[]) == picture(&listed, rows, &["--x", "d", "--y", "b"])
    );
}
