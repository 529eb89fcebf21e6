//! What the header of a text file says, against what the deck uses; and what `check -v` reports.

use super::from_hdf5;
use crate::harness::Scratch;
use crate::imports::{add_mesh, add_variable, on_mesh, with_file};

const RIGOL: &str = "X,CH1,Start,Increment,\nSequence,Volt,-2e-6,1e-6,\n0,0,\n1,10,\n2,40,\n";

/// The code and the hints of each diagnostic.
fn found(scratch: &Scratch, keys: &str) -> Vec<String> {
    let diagnostics = scratch.check(format!("Table w {{ filename = \"w.csv\"; {keys} }}"));
    diagnostics.iter().map(|it| format!("{} {}", it["code"], it["hints"])).collect()
}

#[test]
fn the_keys_that_a_warning_gives_remove_it() {
    let scratch = Scratch::new();
    let map = "% Length unit: mm\n% x    y    es.normE (kV/m)\n0 0 1\n0 1 2\n";
    for (text, given, kept, wanted) in [
        ("Time (ns),U (kV)\n0,0\n9,1", "", "", "argument_unit = 1 ns; value_unit = 1 kV"),
        ("Time,A\n(ms),(V)\n\n0,0\n9,1", "argument_unit = 1 us", "", "argument_unit = 1 ms"),
        ("t (s),U (V)\n0,0\n9,1", "argument_unit = 1 ns", "", "argument_unit = 1 s"),
        ("0ms 0\n9ms 1", "argument_unit = 1 ms", "", "argument_unit = 1 s"),
        ("0,0 kV\n9,1 kV", "value_unit = 1e3", "", "value_unit = 1 V"),
        ("0,5%\n9,10%", "value_unit = 0.01", "", "value_unit = 1"),
        ("t U {kV}\n0 0\n9 1", "", "", "value_unit = 1 kV"),
        ("Vertical Units,mV\nTIME,CH1\n0,0\n9,1", "", "", "value_unit = 1 mV"),
        ("E (eV) | Q (m2)\n-----\n0\t0\n9\t1\n-----", "", "", "argument_unit = 1 eV"),
        (map, "", "columns = [0, 1, 2];", "argument_unit = 1 mm; value_unit = 1 kV/m"),
        ("z/mm t/ns U\n0 0 1\n0 1 2", "", "columns = [0, 1, 2];", "argument_unit = [1 mm, 1 ns]"),
        (RIGOL, "", "", "columns = [1]; argument_step = 1e-6 s; argument_start = -2e-6 s"),
        (RIGOL, "argument_step = 1 ns", "columns = [1];", "argument_step = 1e-6 s"),
        (
            "# Sample rate: 250 MS/s\n3\n4",
            "argument_step = 1 ns",
            "columns = [0];",
            "argument_step = 4e-9 s",
        ),
        ("# Shot 7 (dt = 2.5 ns) N = 2\n0 3\n1 4", "", "", "columns = [1]; argument_step = 2.5 ns"),
        (",t,U\n0,0.5,3\n1,0.7,4", "", "", "columns = [1, 2]"),
    ] {
        scratch.write("w.csv", text);
        let warnings = found(&scratch, &format!("{kept}{given}"));
        let hint = format!("write `{wanted}`");
        assert!(warnings.len() == 1 && warnings[0].contains(&hint), "{text}: {warnings:?}");
        assert_eq!(found(&scratch, &format!("{kept}{wanted}")), [""; 0], "{text}");
    }
}

#[test]
fn a_header_that_agrees_with_the_deck_gets_no_warning() {
    let scratch = Scratch::new();
    for (text, keys) in [
        ("time (s),U (V)\n0,0\n9,1", ""),
        ("time (s),U (V)\n0,0\n9,1", "value_unit = 1000 V"),
        ("t (ns),U (kV)\n0,0\n9,1", "argument_unit = 1e-9; value_unit = -10 kV"),
        ("t (ns),U (kV)\n0,0\n9,1", "argument_unit = 1; value_unit = 1000 V"),
        ("time\tV(g)\n0\t0\n9\t1", ""),
        ("Timebase,5 ns\nt,U\n0,0\n9,1", ""),
        ("Range,10 mV\n0,0\n9,1", ""),
        ("# gap 5 mm\n0 0 0\n9 1 1", "columns = [0, 2]"),
        ("Time step = 1 us\n0\n1", "columns = [0]; argument_step = 1 us"),
        // The setting is that of the screen.
        ("Horizontal Units,us\nSecond,Volt\n0,0\n9,1", ""),
        ("Sample Interval,2e-9\nTIME,CH1\n0,0\n2e-9,1", ""),
        (RIGOL, "argument_unit = 1 us"),
        ("Sample interval: 2\n0\n1", "columns = [0]; argument_step = 2 ns"),
    ] {
        scratch.write("w.csv", text);
        assert_eq!(found(&scratch, keys), [""; 0], "{text}");
    }
}

#[test]
fn a_verbose_check_says_what_was_read() {
    let scratch = with_file(|file| {
        add_mesh(file, [5, 3], 1.0);
        add_variable(file, "B", on_mesh(false, 3).mapv(|_| 2.0).view());
    });
    scratch.write("w.csv", "Shot 7\nTime,U\nns,kV\n20,0\n10,1.5\n10,-1\n0,0\nend");
    let text = "Table w { filename = \"w.csv\"; argument_unit = 1 ns; value_unit = 1 kV }\n";
    scratch.write("deck.vsd", text.to_owned() + &from_hdf5("dataset = \"B\"; component = 1"));
    let expected = "\
        Table w: 4 rows on lines 4 to 7 of `w.csv`; argument: column 0 (`Time (ns)`), from 0 ns to \
        20 ns; value: column 1 (`U (kV)`), from -1 kV to 1.5 kV; 1 jump\n\
        Table m: component 1 of `B` in `b.h5`, with 6 × 4 points; argument a: from 0 to 1; \
        argument b: from 0 to 1; value: from 2 to 2\n";
    let stdout = scratch.vsd(&["check", "-v", "deck.vsd"]).expect(0).stdout;
    assert!(stdout.starts_with(expected), "{stdout}");
    assert!(!scratch.vsd(&["check", "deck.vsd"]).expect(0).stdout.contains("Table"));
}
