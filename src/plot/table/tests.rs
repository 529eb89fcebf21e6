//! Which columns go in which panel, and against what.

use super::*;
use crate::study::events::print_warnings;

/// The title of each panel's upright axis, with the points of its curves.
fn drawn(table: &[(&str, [f64; 2])]) -> Vec<(String, Vec<Vec<[f64; 2]>>)> {
    let request = Request { file: "t.csv".as_ref(), options: &PlotOptions::default() };
    let column =
        |&(name, values): &(&str, [f64; 2])| Column { name: name.into(), values: values.into() };
    let columns: Vec<_> = table.iter().map(column).collect();
    let figure = figure(request, &columns, &mut Watcher::new(&mut print_warnings)).unwrap();
    let contents = |panel: Panel| {
        (panel.axes[1].label.clone(), panel.curves.into_iter().map(|it| it.points).collect())
    };
    figure.panels.into_iter().map(contents).collect()
}

#[test]
fn a_history_has_a_panel_for_each_dimension_against_time() {
    let panels = drawn(&[
        ("step", [0.0, 1.0]),
        ("time", [0.0, 0.5]),
        ("a.charge", [1.0, 2.0]),
        ("a.potential", [5.0, 6.0]),
        ("b.charge", [3.0, 4.0]),
    ]);
    assert_eq!(panels.len(), 2);
    assert!(panels[0].0.starts_with("charge") && panels[1].0.starts_with("a.potential"));
    assert_eq!(panels[0].1, [[[0.0, 1.0], [0.5, 2.0]], [[0.0, 3.0], [0.5, 4.0]]]);
    assert_eq!(panels[1].1, [[[0.0, 5.0], [0.5, 6.0]]]);
}

#[test]
fn an_optimisation_shows_its_goal_and_then_its_variables_against_the_trial() {
    let panels = drawn(&[
        ("a", [3.0, 2.0]),
        ("b", [5.0, 4.0]),
        ("step", [0.0, 0.0]),
        ("time", [0.0, 0.0]),
        ("energy", [7.0, 8.0]),
        ("optimize.goal", [7.0, 8.0]),
        ("optimize.run", [0.0, 1.0]),
        ("optimize.failed", [0.0, 0.0]),
        ("optimize.allowed", [0.0, 1.0]),
    ]);
    let labels: Vec<&str> = panels.iter().map(|(label, _)| label.as_str()).collect();
    assert_eq!(labels, ["energy (J)", "a", "b"]);
    assert_eq!(panels[0].1, [[[0.0, 7.0]], [[1.0, 8.0]]], "the allowed trials are on top");
}

#[test]
fn a_sweep_shows_its_results_alone_whatever_its_parameter_is_called() {
    for [parameter, step, time] in [
        ["gap", "step", "time"],
        ["step", "history.step", "time"],
        ["time", "step", "history.time"],
    ] {
        let panels = drawn(&[
            (parameter, [3.0, 2.0]),
            (step, [9.0, 9.0]),
            (time, [1.0, 1.0]),
            ("energy", [7.0, 8.0]),
            ("sweep.run", [0.0, 1.0]),
            ("sweep.failed", [0.0, 0.0]),
        ]);
        assert_eq!(panels.len(), 1, "{parameter}");
        assert_eq!(panels[0].1, [[[2.0, 8.0], [3.0, 7.0]]]);
    }
}
