//! The units, how they are written, and how values keep them.

mod mistakes;

use crate::harness::{Scratch, assert_close};

/// What `vsd eval` prints for a formula in the scope of a deck.
#[track_caller]
fn evaluated(deck: &str, formula: &str) -> (f64, String) {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", deck);
    let output = scratch.vsd(&["eval", "--deck", "deck.vsd", "--", formula]).expect(0).stdout;
    let (number, unit) = output.trim().split_once(' ').unwrap_or((output.trim(), ""));
    (number.parse().unwrap(), unit.to_owned())
}

#[test]
fn units_have_their_sizes() {
    let torr = 101_325.0 / 760.0;
    for (formula, value, unit) in [
        ("5 mTorr", 5e-3 * torr, "Pa"),
        ("1 atm - 1013 hPa", 25.0, "Pa"),
        ("1 bar / 1 mbar", 1e3, ""),
        ("1 N/m^2", 1.0, "J/m^3"),
        ("100 Td * 1e16/cc", 1e3, "V/m"),
        ("2 kDa / 1 amu", 2e3, ""),
        ("1 V/\u{c5} + 1 V/\u{212b} + 1 V/angstrom", 3e10, "V/m"),
        ("25 % * 8 + 50%-10%", 2.4, ""),
        ("sum([5 % for i in range(2) if 1 % < 1 and true])", 0.1, ""),
        ("-1e10 / cm**3", -1e16, "m^-3"),
        ("1e16/m^3/s * 1 s", 1e16, "m^-3"),
        ("2e10/cc / 1e10/cm^3", 2.0, ""),
        ("1 V/m / 2 V/Torr/cm", torr / 200.0, "Pa"),
    ] {
        let (actual, actual_unit) = evaluated("", formula);
        assert_close(actual, value, 1e-14);
        assert_eq!(actual_unit, unit, "{formula}");
    }
}

#[test]
fn a_declared_name_comes_before_a_unit_that_gives_way() {
    let deck = "Constant bar = 4; Constant Da = 2; Constant m = 10; Constant cc = 5; Constant s = 3
        Function f(Torr) = 6 V/Torr";
    for (formula, value) in [
        ("2 V/bar", 0.5),
        ("2 V/bar^0.5", 1.0),
        ("2 V/bar ^2*s", 0.375),
        ("1/2 V/bar", 0.125),
        ("1 cm/Da", 0.005),
        ("f(3)", 2.0),
        ("sum([6 V/atm for atm in [2, 3]])", 5.0),
        ("1e3/m^3", 1.0),
        ("10/cc", 2.0),
    ] {
        assert_close(evaluated(deck, formula).0, value, 1e-14);
    }
}

#[test]
fn formatting_and_showing_keep_the_value() {
    let scratch = Scratch::new();
    let deck = "Constant bar=4\nParameter a:%=50%-10%+5%*2\nConstant b=2 V/bar^0.5*1e10/cc/1 Torr";
    scratch.write("deck.vsd", deck);
    let shown = scratch.vsd(&["show", "deck.vsd"]).expect(0).stdout;
    scratch.vsd(&["fmt", "deck.vsd"]).expect(0);
    let formatted = scratch.read("deck.vsd");
    assert!(formatted.contains("a: % = 50 % - 10 % + 5 %*2"), "{formatted}");
    for name in ["a", "b"] {
        assert_eq!(evaluated(&formatted, name), evaluated(deck, name));
        assert_eq!(evaluated(&shown, name), evaluated(deck, name));
    }
}

#[test]
fn a_value_keeps_the_unit_that_was_written() {
    let declarations = "Parameter Te = 3 eV; Parameter gap = 2 cm; Parameter field = 10 kV/cm
        Function twice(a) = 2*a
        Parameter stress: kV/mm = 1 MV/m; Parameter checked: m = 4 mil";
    let cases = [
        ("2*Te", "6 eV"),
        ("twice(abs(-Te)) + 1e-19 J * 0", "6 eV"),
        ("max(Te, 1 eV) * gap / 1 mm", "60 eV"),
        ("if(true, 60 deg/2, 0)", "30 deg"),
        ("sum([0, 2 mTorr, 3 mTorr])", "5 mTorr"),
        ("2 * 1e10/cm^3", "2e10 cm^-3"),
        ("field * 50 %", "5 kV/cm"),
        ("field * 4 mm", "4 kV"),
        ("20 kV / gap", "10 kV/cm"),
        ("sqrt(gap^2 * 4)", "4 cm"),
        ("2 * 10 %", "20 %"),
        ("200 * 50 %", "100"),
        ("1/(10 MHz)", "100 ns"),
        ("2 mA * 1 kOhm", "2 V"),
        ("Te/ELEMCHARGE", "3 V"),
        ("stress", "1 kV/mm"),
        ("checked", "4 mil"),
    ];
    let asserts = cases.map(|(formula, _)| format!("\nAssert {{ condition = {formula} < 0 }}"));
    let errors = Scratch::new().check(declarations.to_owned() + &asserts.concat());
    assert_eq!(errors.len(), cases.len(), "{errors:#?}");
    for (error, (formula, shown)) in errors.iter().zip(cases) {
        assert_eq!(error["labels"][0]["message"], format!("this is false: `{formula}` is {shown}"));
    }
}

#[test]
fn gauss_is_a_standard_normal_by_default() {
    let draw = |call: &str| evaluated(&format!("SpaceTimeFunction f = {call}"), "f").0;
    let standard = draw("gauss(1, 0)");
    assert_ne!(standard, 0.0);
    assert_eq!([draw("gauss()"), draw("gauss(2 V)")], [standard, 2.0 * standard]);
    Scratch::new().refuses("SpaceTimeFunction f = gauss() + 1 V", &["a pure number"]);
}
