//! The public API gives what the command line gives, and can be watched and cancelled.

use std::ops::ControlFlow::{self, Break, Continue};

use vsdeck::{
    Deck, DumpSeries, Error, ErrorKind, Event, Function, GridFunction, Interrupt, PlotOptions,
    RunOptions, SampleOptions, Simulation, Summary, SweepOptions, Variation, print_warnings,
};

use crate::harness::{EPSILON0, Scratch, assert_close, read_csv};

/// A uniform field that rises with time, and a grain that it accelerates.
const RAMP: &str = "Parameter rate = 1 V/s
    BasicSettings { time_step = 0.1 s; number_of_steps = 8; steps_between_dumps = 4 }
    Grid { lower = [0]; upper = [2 m]; cells = [8] }
    SpaceTimeFunction drive = rate*t
    Dirichlet cathode { surface = lower_x; value = 0 }
    Dirichlet anode { surface = upper_x; value = drive }
    Particles grain { charge = 1 C; mass = 1 kg; position = [1, 0, 0]; velocity = [0, 0, 0] }";

fn saved_ramp() -> (Scratch, Deck) {
    let scratch = Scratch::new();
    scratch.write("ramp.vsd", RAMP);
    let deck = Deck::load(scratch.path("ramp.vsd"), &[]).unwrap();
    (scratch, deck)
}

fn into(scratch: &Scratch, folder: &str) -> RunOptions {
    let mut options = RunOptions::default();
    options.out = Some(scratch.path(folder));
    options
}

fn cancel_at_first_progress(event: Event) -> ControlFlow<()> {
    if matches!(event, Event::Progress { done: 1, .. }) { Break(()) } else { Continue(()) }
}

#[test]
fn the_released_signatures_stay_and_the_types_cross_threads() {
    fn is_send<T: Send>() {}
    fn is_shared<T: Send + Sync + 'static>() {}
    is_send::<Simulation<'static>>();
    is_send::<GridFunction>();
    is_shared::<Deck>();
    is_shared::<Function>();
    is_shared::<Error>();
    is_shared::<Summary>();
    let simulate: for<'a> fn(&'a Deck) -> Result<Simulation<'a>, Error> = Deck::simulate;
    let deck = Deck::from_text(RAMP, &[]).unwrap();
    assert_eq!(simulate(&deck).and_then(Simulation::advance).unwrap().step(), 1);
}

#[test]
fn a_simulation_outlives_its_deck_and_gives_fields_history_and_particles() {
    let mut simulation = Deck::from_text(RAMP, &[("rate", "2 V/s")]).unwrap().start().unwrap();
    simulation.advance_by(5).unwrap();
    assert_close(simulation.field("Phi").unwrap().values[4], 0.5, 1e-9);
    assert_close(simulation.history("anode.charge").unwrap(), EPSILON0 / 2.0, 1e-9);
    let columns = simulation.history_columns();
    assert_eq!(columns[..4], ["step", "time", "energy", "cathode.charge"]);
    assert!(columns.iter().all(|column| simulation.history(column).is_some()));
    // The acceleration is -t, which the leapfrog integrates exactly for the velocity.
    assert_close(simulation.particles("grain").unwrap()["vx"][0], -0.125, 1e-9);
    assert!(simulation.particles("sand").is_none() && simulation.history("gap").is_none());
}

#[test]
fn nothing_can_be_read_or_stepped_after_a_failed_step() {
    let deck = RAMP.replace("rate*t", "1 V * sqrt(1 - t / 0.25 s)");
    let mut simulation = Deck::from_text(&deck, &[]).unwrap().start().unwrap();
    assert_eq!(simulation.advance_by(8).unwrap_err().kind(), ErrorKind::Deck);
    assert_eq!(simulation.step(), 3);
    assert!(simulation.field("Phi").is_none() && simulation.history("energy").is_none());
    assert!(simulation.particles("grain").is_none());
    assert_eq!(simulation.advance_by(1).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_cancelled_simulation_goes_on_to_the_history_of_a_run() {
    let (scratch, deck) = saved_ramp();
    let mut simulation = deck.start_recording(print_warnings).unwrap();
    let cancelled = simulation.finish(|event| match event {
        Event::Step { step: 3, last_step: 8 } => Break(()),
        _ => Continue(()),
    });
    assert_eq!((cancelled.unwrap_err().kind(), simulation.step()), (ErrorKind::Cancelled, 3));
    assert_close(simulation.history("anode.potential").unwrap(), 0.3, 1e-12);
    simulation.advance_by(2).unwrap();
    simulation.finish(print_warnings).unwrap();

    let run = deck.run(&into(&scratch, "out"), print_warnings).unwrap();
    assert_eq!(simulation.recorded_history(), Some(run.read_history().unwrap()));
    let [in_memory, written] = [simulation.summary().unwrap(), run.summary].map(|it| it.to_json());
    assert_eq!(in_memory["largest_field"], written["largest_field"]);
    assert!(in_memory["output"].is_null() && deck.start().unwrap().recorded_history().is_none());
}

#[test]
fn an_interrupt_ends_the_solves_of_its_own_deck_only() {
    let (deck, interrupt) = (Deck::from_text(RAMP, &[]).unwrap(), Interrupt::default());
    let finer = deck.interruptible(&interrupt).refined(2.0).unwrap();
    assert!(finer.capacitance(print_warnings).is_ok());
    interrupt.raise();
    assert_eq!(finer.capacitance(print_warnings).unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(deck.capacitance(print_warnings).is_ok());
}

#[test]
fn plain_numbers_in_si_get_the_unit_of_their_parameter() {
    let gaps = |value| Deck::from_text("Parameter gaps = [1 mm]", &[("gaps", value)]);
    let parameters = gaps("[0.5, 2] in SI").unwrap().parameters();
    assert_eq!(parameters, [("gaps".to_owned(), serde_json::json!([0.5, 2.0]))]);
    for wrong in ["[0.5]", "[5 V] in SI", "[5 deg] in SI", "5 in SI"] {
        assert_eq!(gaps(wrong).unwrap_err().kind(), ErrorKind::Usage, "{wrong}");
    }
}

#[test]
fn a_function_refuses_arrays_parts_and_orders_that_do_not_fit() {
    let function = Function::from_text("x + 10*y").unwrap();
    assert!(function.evaluate_arrays([&[1.0; 3], &[1.0], &[0.0], &[0.0]], &mut [0.0; 2]).is_err());
    let (mut grid, mut part) = (function.on_grid(&[1.0, 2.0], &[3.0, 4.0], &[0.0]), [0.0; 2]);
    grid.fill_part([0..2, 1..2, 0..1], 0.0, &mut part).unwrap();
    assert_eq!(part, [41.0, 42.0]);
    assert!(grid.fill_part([0..2, 2..3, 0..1], 0.0, &mut part).is_err());
    assert!(function.reordered([0, 0, 1, 2]).is_none());
    assert!(Function::from_text("rand()").unwrap().reordered([1, 0, 2, 3]).is_none());
}

#[test]
fn preflight_finds_what_only_the_grid_shows() {
    let deck = Deck::from_text(&RAMP.replace("rate*t", "1 V*s / t"), &[]).unwrap();
    let error = deck.preflight().unwrap_err();
    assert_eq!((error.kind(), error.messages().len()), (ErrorKind::Deck, 1));
    assert!(Deck::from_text(RAMP, &[]).unwrap().preflight().unwrap().is_empty());
}

#[test]
fn a_cancelled_run_restarts_to_the_results_of_the_command_line() {
    let (scratch, deck) = saved_ramp();
    let mut options = into(&scratch, "resumed");
    let mut steps = Vec::new();
    let mut watch = |event: Event| {
        let Event::Step { step, last_step: 8 } = event else { return Continue(()) };
        steps.push(step);
        if steps.len() == 4 { Break(()) } else { Continue(()) }
    };
    let stopped = deck.run(&options, &mut watch).unwrap();
    assert!(stopped.summary.was_cancelled);
    assert_eq!(
        (stopped.summary.steps, stopped.summary.dumps, stopped.simulation.step()),
        (3, 2, 3)
    );
    options.restart = true;
    let resumed = deck.run(&options, &mut watch).unwrap().summary;
    assert_eq!((resumed.restarted_from, resumed.was_cancelled), (Some(3), false));
    assert_eq!(steps, [0, 1, 2, 3, 3, 4, 5, 6, 7, 8]);

    let whole = scratch.vsd(&["run", "ramp.vsd", "--out", "whole", "--json"]).expect(0).json();
    // Both go through text, since serde_json's parser may round the last digit.
    let resumed: serde_json::Value = resumed.to_json().to_string().parse().unwrap();
    for key in ["steps", "energy", "electrodes", "largest_field", "hits"] {
        assert_eq!(resumed[key], whole[key], "{key}");
    }
    for table in ["ramp_history.csv", "ramp_grain_tracks.csv"] {
        assert_eq!(
            scratch.read(&format!("resumed/{table}")),
            scratch.read(&format!("whole/{table}"))
        );
    }
}

#[test]
fn a_sweep_tells_of_each_run_and_goes_on_after_one_fails() {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", RAMP.replace("rate*t", "1 V * sqrt(1 - rate*t / 1 V)"));
    let mut options = SweepOptions::default();
    options.out = Some(scratch.path("sweep"));
    options.vary = vec![Variation::new("rate", ["2 V/s", "1 V/s"])];
    let mut told = Vec::new();
    let watch = |event: Event| {
        match event {
            Event::RunStarted { values, .. } => told.push(values.to_owned()),
            Event::RunEnded { error, .. } => told.push(format!("{:?}", error.map(Error::kind))),
            _ => {}
        }
        Continue(())
    };
    let summary = vsdeck::sweep(scratch.path("deck.vsd"), &[], &options, watch).unwrap();
    assert_eq!(told, ["rate = 2 V/s", "Some(Deck)", "rate = 1 V/s", "None"]);
    assert_eq!(summary.failed, [(0, ErrorKind::Deck)].into());
    assert_close(read_csv(&summary.table)["anode.potential"][1], 0.2_f64.sqrt(), 1e-12);

    options.vary = vec![Variation::new("rate", [""; 0])];
    let refused = vsdeck::sweep(scratch.path("deck.vsd"), &[], &options, print_warnings);
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn jobs_without_steps_can_be_cancelled_and_then_write_nothing() {
    let (scratch, deck) = saved_ramp();
    let path = scratch.path("ramp.vsd");
    let mut sample = SampleOptions::default();
    sample.steps = 3;
    sample.out = Some(scratch.path("drive.h5"));
    let mut sweep = SweepOptions::default();
    sweep.vary = vec!["rate = 1 V/s, 2 V/s".parse().unwrap()];
    sweep.out = Some(scratch.path("sweep"));
    let folder = deck.run(&into(&scratch, "out"), print_warnings).unwrap().summary.folder;
    let series = DumpSeries::find(&folder, print_warnings).unwrap();
    for error in [
        deck.capacitance(cancel_at_first_progress).unwrap_err(),
        vsdeck::sample(&path, &[], "drive", &sample, cancel_at_first_progress).unwrap_err(),
        vsdeck::sweep(&path, &[], &sweep, cancel_at_first_progress).unwrap_err(),
        series[0].export(cancel_at_first_progress).unwrap_err(),
    ] {
        assert_eq!((error.kind(), &*error.to_string()), (ErrorKind::Cancelled, "cancelled"));
    }
    assert!(
        ["drive.h5", "sweep", "out/vtk/ramp.pvd"].iter().all(|name| !scratch.path(name).exists())
    );
}

#[test]
fn a_picture_is_that_of_the_command_line() {
    let (scratch, deck) = saved_ramp();
    deck.run(&into(&scratch, "out"), print_warnings).unwrap();
    let mut options = PlotOptions::default();
    options.y = vec!["anode.charge".into()];
    let picture =
        vsdeck::plot(scratch.path("out/ramp_history.csv"), &options, print_warnings).unwrap();
    scratch
        .vsd(&["plot", "out/ramp_history.csv", "--y", "anode.charge", "--out", "own.png"])
        .expect(0);
    assert!(std::fs::read(picture).unwrap() == std::fs::read(scratch.path("own.png")).unwrap());

    options.slice = Some("z".into());
    let refused = vsdeck::plot(scratch.path("out/ramp_history.csv"), &options, print_warnings);
    assert_eq!(refused.unwrap_err().kind(), ErrorKind::Usage);
}
