//! Units in the cells of a text file, and the suffixes that may also be SPICE's.

use crate::harness::Scratch;

/// Checks the value halfway between the rows at 0 and 2, in SI, and the codes of the warnings.
#[track_caller]
fn assert_reads(text: &str, keys: &str, expected: f64, codes: &[&str]) {
    let scratch = Scratch::new();
    let deck = format!("Table w {{ filename = \"w.csv\"; {keys} }}");
    scratch.write("w.csv", text);
    let found: Vec<_> = scratch.check(&deck).iter().map(|it| it["code"].clone()).collect();
    assert_eq!(found, codes, "{text:?}");
    scratch.write("deck.vsd", deck);
    let printed = scratch.vsd(&["eval", "w(1)", "--deck", "deck.vsd"]).expect(0).stdout;
    let value: f64 = printed.split_whitespace().next().unwrap().parse().unwrap();
    assert!((value / expected - 1.0).abs() < 1e-12, "{text:?}: {printed}");
}

#[test]
fn a_unit_in_a_cell_converts_to_si() {
    for (unit, size) in [
        ("mT", 1e-3),
        (" T", 1.0),
        ("kG", 0.1),
        ("keV", 1.602_176_634e-16),
        ("cm", 0.01),
        (" Pa", 1.0),
        ("mbar", 100.0),
        (" K", 1.0),
        (" MV", 1e6),
        (" h", 3600.0),
        ("%", 0.01),
        ("uS", 1e-6),
    ] {
        assert_reads(&format!("0,10{unit}\n2,30{unit}"), "", 20.0 * size, &[]);
    }
    assert_reads("0cm\t10mT\n200cm\t30mT", "", 0.02, &[]);
}

#[test]
fn the_column_tells_a_unit_from_a_scale_factor() {
    for (text, keys, expected) in [
        ("x,B (T)\n0,0.8T\n2,1.2T", "", 1.0),
        ("x,T (K)\n0,10K\n2,30K", "", 20.0),
        ("x (m),U\n0m,10\n2m,30", "", 20.0),
        ("x,U (MV)\n0,1MV\n2,3MV", "", 2e6),
        ("0,0.8T\n2,1.2T", "value_unit = 1 T", 1.0),
        ("500mm,10\n1.5m,30", "", 20.0),
        ("500mm,10\n1.5m,30\n2m,0\n3m,0\n4m,0\n5m,0", "", 20.0),
        ("0,800mT\n2,1.2T", "", 1.0),
        ("x,U (V)\n0,10K\n2,30K", "", 2e4),
        ("0 10\n2000m 0.03k", "", 20.0),
        ("0 0\n2000m 2K\n3 0", "", 1e3),
    ] {
        assert_reads(text, keys, expected, &[]);
    }
}

#[test]
fn a_suffix_that_nothing_settles_gets_a_warning() {
    for (text, expected) in [
        ("0,0\n2,2T", 1e12),
        ("0,10K\n2,30K", 2e4),
        ("0m,10\n2000m,30", 20.0),
        ("0,10Pa\n2,30Pa", 20.0),
        ("x (m),U\n0m,10k\n2m,30k", 2e4),
        ("0,1000mT\n2,3", 2.0),
        ("0 10 mT\n2 30 mT", 20.0),
    ] {
        assert_reads(text, "", expected, &["W0707"]);
    }
    assert_reads("0 10 mT\n2 30 mT", "value_unit = 1 mT", 0.02, &[]);
}
