//! What the pictures of decks, functions and results hold, before it is turned into pixels.

use super::particles::{self, ParticleSet};
use super::render::{Figure, Panel};
use super::request::Request;
use super::{PlotOptions, figure};
use crate::formats::{Column, Particles};
use crate::study::events::{Watcher, print_warnings};

const SQUARE: &str = "Grid { lower = [0, 0]; upper = [1, 1]; cells = [10, 10] }\n";
const ONE_MICROSECOND: &str = "BasicSettings { time_step = 10 ns; number_of_steps = 100 }\n";

fn drawn(deck: &str, options: &PlotOptions) -> Figure {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("deck.vsd");
    std::fs::write(&file, deck).unwrap();
    std::fs::write(folder.path().join("product.csv"), "1,0,0\n1,4,4\n3,0,0\n3,4,12\n").unwrap();
    let (request, mut watch) = (Request { file: &file, options }, print_warnings);
    figure(request, &mut Watcher::new(&mut watch)).unwrap()
}

fn of_function(name: &str) -> PlotOptions {
    PlotOptions { function: Some(name.into()), ..Default::default() }
}

fn legend(panel: &Panel) -> Vec<&str> {
    panel.legend.iter().map(|entry| entry.text.as_str()).collect()
}

#[track_caller]
fn assert_follows(panel: &Panel, range: [f64; 2], truth: impl Fn(f64) -> f64) {
    let points = &panel.curves[0].points;
    let ends = [points[0][0], points[points.len() - 1][0]];
    assert!((0..2).all(|end| (ends[end] - range[end]).abs() <= 1e-12 * range[1]), "{ends:?}");
    assert!(points.iter().all(|&[at, value]| (value - truth(at)).abs() < 1e-9));
}

#[test]
fn a_function_of_time_is_drawn_over_the_run_or_the_window() {
    let deck = format!("{ONE_MICROSECOND}{SQUARE}Function ramp(t) = 3 kV * t / 1 us");
    let figure = drawn(&deck, &of_function("ramp"));
    assert_eq!((&*figure.title, &*figure.panels[0].axes[1].label), ("ramp(t)", "ramp(t) (kV)"));
    assert_follows(&figure.panels[0], [0.0, 1e-6], |t| 3e9 * t);
    let later = PlotOptions { window: vec!["t=2us:5us".into()], ..of_function("ramp(t) / 1 kV") };
    assert_follows(&drawn(&deck, &later).panels[0], [2e-6, 5e-6], |t| 3e6 * t);
}

#[test]
fn a_function_of_space_and_time_is_drawn_where_and_when_it_is_largest() {
    let deck = format!(
        "{ONE_MICROSECOND}{SQUARE}SpaceTimeFunction f = x * sin(pi * y) * sin(2 * pi * t / 100 ns)"
    );
    let wave = |t: f64| (std::f64::consts::TAU * t / 1e-7).sin();
    let figure = drawn(&deck, &of_function("f"));
    assert_eq!(figure.title, "f at t = 25 ns");
    assert_eq!(figure.panels[1].remarks, ["below: at x = 1 m, y = 500 mm"]);
    assert_follows(&figure.panels[1], [0.0, 1e-6], wave);
    let map = &figure.panels[0].map.as_ref().unwrap().samples;
    assert!((map[[map.nrows() / 4, map.ncols() / 2]] - 0.25).abs() < 1e-9);

    let (line, time) = (Some("y=0.5".into()), Some("10 ns".into()));
    let figure = drawn(&deck, &PlotOptions { line, time, ..of_function("f") });
    assert_eq!((&*figure.title, figure.panels.len()), ("f at y = 500 mm, t = 10 ns", 1));
    assert_follows(&figure.panels[0], [0.0, 1.0], |x| x * wave(1e-8));
    let figure =
        drawn(&deck, &PlotOptions { line: Some("x=0.2,y=0.5".into()), ..of_function("f") });
    assert_follows(&figure.panels[0], [0.0, 1e-6], |t| 0.2 * wave(t));
}

#[test]
fn a_table_is_drawn_over_its_own_arguments() {
    let deck = r#"Table m { filename = "product.csv"; columns = [0, 1, 2]
                            argument_unit = 1 mm; value_unit = 1 V }"#;
    let panel = drawn(deck, &of_function("m")).panels.remove(0);
    assert_eq!(panel.axes.each_ref().map(|axis| &*axis.label), ["a (mm)", "b (mm)"]);
    assert_eq!(panel.map.unwrap().scale.range(), [0.0, 12.0]);
    let figure = drawn(deck, &PlotOptions { line: Some("b=1mm".into()), ..of_function("m") });
    assert_eq!(figure.title, "m(a, b) at b = 1 mm");
    assert_follows(&figure.panels[0], [1e-3, 3e-3], |a| a / 1e-3);
}

#[test]
fn a_list_of_three_is_a_vector() {
    let figure = drawn(&format!("{SQUARE}SpaceTimeFunction v = x * [3, 4, 0]"), &of_function("v"));
    let map = figure.panels[0].map.as_ref().unwrap();
    assert!(map.arrows.is_some() && (map.scale.range()[1] - 5.0).abs() < 1e-12);
}

#[test]
fn the_legend_gives_each_condition_and_says_what_is_open_or_out_of_view() {
    let deck = "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [10, 10, 10] }
        Dirichlet floor { surface = [lower_x, lower_z]; value = 2 kV }
        Dirichlet lid { surface = box { lower = [0.9, -1, -1]; upper = [2, 0.55, 2] }; value = t * 1 V/s }
        FloatingConductor bead { surface = sphere { center = [0.5, 0.5, 0.8]; radius = 0.1 } }
        Neumann { surface = [lower_y, upper_y, upper_z]; value = 0 }
        Dielectric glass { shape = sphere { center = [0.3, 0.4, 0.5]; radius = 0.2 }; relative_permittivity = 4 }";
    let panel = drawn(deck, &PlotOptions::default()).panels.remove(0);
    let expected = [
        "glass: ε = 4",
        "floor: 2 kV",
        "lid: t * 1 V/s",
        "bead: floating (not in view)",
        "Neumann: gradient 0 V/m",
        "no condition",
    ];
    assert_eq!(legend(&panel), expected);
    let assert_at = |text: &str, room: [f64; 4]| {
        let found = panel.labels.iter().find(|label| label.text == text).unwrap().room;
        let agrees = |(found, wanted): (&f64, f64)| (found - wanted).abs() < 1e-9;
        assert!(found.as_flattened().iter().zip(room).all(agrees), "{text}: {found:?}");
    };
    assert_at("glass", [0.1, 0.5, 0.2, 0.6]);
    assert_at("no condition", [1.0, 1.0, 0.55, 1.0]);
}

#[test]
fn a_thousand_rings_take_one_line_of_the_legend_and_a_few_labels() {
    let deck = "BasicSettings { coordinate_system = cylindrical }
        Grid { lower = [-1, 0]; upper = [1000, 4]; cells = [10010, 40] }
        Neumann { surface = other_faces; value = 0 }
        Dirichlet rings[i in range(1000)] { surface = sphere { center = [i, 2]; radius = 0.2 }; value = i * 1 V }";
    let number = |name: &str| name.strip_prefix("rings[")?.strip_suffix(']')?.parse().ok();
    let labelled = |panel: &Panel| -> Vec<usize> {
        panel.labels.iter().filter_map(|it| number(&it.text)).collect()
    };
    let panel = drawn(deck, &PlotOptions::default()).panels.remove(0);
    assert_eq!(legend(&panel)[1..], ["rings[0] … rings[999]: 0 V, 1 V … 999 V", "axis"]);
    assert_eq!(labelled(&panel), [0, 999, 100, 200, 300, 400, 500, 600, 700, 800, 900]);
    let closer = PlotOptions { window: vec!["z=40.5:43.5".into()], ..Default::default() };
    assert_eq!(labelled(&drawn(deck, &closer).panels[0]), [41, 43, 42]);
}

#[test]
fn another_programs_particles_are_drawn_by_their_first_two_columns() {
    let column = |name: &str| Column { name: name.into(), values: vec![1.0, 2.0] };
    let columns = ["ion_x", "ion_y", "ion_px"].map(column).into();
    let request = Request { file: "a.h5".as_ref(), options: &PlotOptions::default() };
    let particles = Particles { name: "ion".into(), columns, coordinates: vec![0, 1] };
    let sets = vec![ParticleSet::dump(request.file, particles, None)];
    let figure = particles::figure(request, sets, &mut Watcher::new(&mut print_warnings)).unwrap();
    assert_eq!(figure.panels[0].axes.each_ref().map(|axis| &*axis.label), ["ion_x", "ion_y"]);
}

/// Its Outputs have names that suggest other dimensions, and one has a value only at first.
const WITH_RESULTS: &str = "BasicSettings { time_step = 1; number_of_steps = 2 }
    Grid { lower = [0]; upper = [1 mm]; cells = [4] }
    Dirichlet { surface = lower_x; value = 0 }
    Dirichlet { surface = upper_x; value = 2 V }
    Probe p[i in range(1, 3)] { field = Phi; position = [i * 0.25 mm] }
    Output total_charge = maximum(norm(ElectricField))
    Output time_left = sqrt(1 - t / 1 s) * p[1]
    Field root = sqrt(Phi / 1 V - 0.75) * 1 mA";

fn folder_of_a_run() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let (file, out) = (folder.path().join("deck.vsd"), Some(folder.path().into()));
    std::fs::write(&file, WITH_RESULTS).unwrap();
    let deck = crate::Deck::load(file, &[]).unwrap();
    deck.run(&crate::RunOptions { out, ..Default::default() }, print_warnings).unwrap();
    folder
}

#[test]
fn outputs_come_first_in_the_units_of_the_deck_and_what_is_not_finite_is_left_out() {
    let (folder, mut watch) = (folder_of_a_run(), print_warnings);
    let mut draw = |name: &str| {
        let request = Request { file: &folder.path().join(name), options: &PlotOptions::default() };
        figure(request, &mut Watcher::new(&mut watch)).unwrap().panels
    };
    let history = draw("deck_history.csv");
    let labels: Vec<&str> = history.iter().map(|panel| &*panel.axes[1].label).collect();
    assert_eq!(labels, ["total_charge (kV/m)", "time_left (V)", "energy (nJ)", "p (V)"]);
    assert_eq!(legend(&history[3]), ["p[0]", "p[1]"]);
    assert!(history[1].curves[0].points[2][1].is_nan());

    let field = draw("deck_root_0.h5").remove(0);
    assert_eq!(field.axes[1].label, "root (mA)");
    let [first, .., last] = field.curves[0].points[..] else { panic!("no points") };
    assert!(first[1].is_nan() && (last[1] - 1.25_f64.sqrt() * 1e-3).abs() < 1e-9);
}
