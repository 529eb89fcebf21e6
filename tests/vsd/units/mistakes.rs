//! Each mistake of units is one error, whose advice gives the value that was meant.

use serde_json::Value;

use super::evaluated;
use crate::harness::{EPSILON0, Scratch, assert_close};

const CHARGE: f64 = 1.602176634e-19;
const BOLTZMANN: f64 = 1.380649e-23;

/// A deck of Constants, from their texts.
fn constants(texts: &str) -> String {
    texts.split("; ").map(|text| format!("Constant {text}\n")).collect()
}

fn with_first_edit(deck: &str, error: &Value) -> String {
    let fix = &error["fixes"][0];
    let [line, start, end] =
        ["line", "column", "end_column"].map(|key| fix[key].as_u64().unwrap() as usize - 1);
    let mut lines: Vec<Vec<char>> = deck.lines().map(|line| line.chars().collect()).collect();
    lines[line].splice(start..end, fix["replacement"].as_str().unwrap().chars());
    lines.iter().map(|line| line.iter().collect::<String>() + "\n").collect()
}

/// Each case has its Constants, what the hint shows, and the value of `a` after the first edit.
fn assert_mended(cases: &[(&str, &str, f64)]) {
    for &(texts, shown, meant) in cases {
        let deck = constants(texts);
        let error = Scratch::new().refuses(&deck, &[]);
        let hint = error["hints"][0].as_str().unwrap();
        assert!(hint.contains(&format!("`{shown}`")), "{texts}: {hint}");
        assert_close(evaluated(&with_first_edit(&deck, &error), "a").0, meant, 1e-3);
    }
}

#[test]
fn a_bare_number_gets_the_users_own_unit() {
    assert_mended(&[
        ("a = 5 cm + 3", "3 cm", 0.08),
        ("L = 2 inch; a = if(2*L > 3, 1, 0)", "3 inch", 1.0),
        ("a = sum([1 kV/cm, 3])", "3 kV/cm", 4e5),
        ("gap = 5; w = 2*gap; b = gap - 2 mm; a = w + 1 cm", "gap = 5 mm", 0.02),
        ("n = 4; pitch = 0.5; a = n*pitch + 1 mm", "pitch = 0.5 mm", 3e-3),
        ("a: V/m = 1 kV/0.005", "1 kV/0.005 m", 2e5),
        ("e = 1.6e-19; a: C/m^3 = e*1e10 cm^-3", "e = 1.6e-19 C", 1.6e-3),
    ]);
    Scratch::new()
        .refuses("Constant a = 5 cm + 0.01", &["`0.01 cm`", "`m` if the number is in SI"]);
}

#[test]
fn energy_temperature_and_voltage_are_told_apart() {
    let kelvin = CHARGE / BOLTZMANN;
    let debye = (EPSILON0 * 3.0 / (1e16 * CHARGE)).sqrt();
    assert_mended(&[
        ("Te = 3 eV; a: V = -3*Te", "-3*Te/ELEMCHARGE", -9.0),
        ("Te = 3 eV; a: K = Te", "Te/KB", 3.0 * kelvin),
        ("Te = 300 K; a: J = 2*Te", "2*KB*Te", 600.0 * BOLTZMANN),
        ("Te = 300 K; a: V = Te", "KB*Te/ELEMCHARGE", 300.0 / kelvin),
        ("U = 3 V; a: eV = U/3", "ELEMCHARGE*U/3", CHARGE),
        ("U = 1 keV; a: V = -U", "U = 1 kV", -1e3),
        ("U = 3 V; a: K = U + 1 V", "ELEMCHARGE*(U + 1 V)/KB", 4.0 * kelvin),
        ("Te = 3 eV; a = 2*Te + 1 V", "2*Te/ELEMCHARGE", 7.0),
        ("Te = 3 eV; a = exp(3 V/Te)", "3 V/(Te/ELEMCHARGE)", std::f64::consts::E),
        ("Te = 3 eV; a: J = KB*Te", "Te", 3.0 * CHARGE),
        ("a: J = KB*20 C", "KB*293.15 K", 293.15 * BOLTZMANN),
        (
            "Te = 3 V; n = 1e10/cc; d = sqrt(EPSILON0*Te/n)/ELEMCHARGE; a = 0 mm + 2*d",
            "d = sqrt(EPSILON0*ELEMCHARGE*Te/n)/ELEMCHARGE",
            2.0 * debye,
        ),
    ]);
}

#[test]
fn other_slips_name_their_factor() {
    assert_mended(&[
        ("n = 1e10/cc; a: C/m^3 = n", "ELEMCHARGE*n", 1e16 * CHARGE),
        ("n = 1e10 cm^3; a: C/m^3 = ELEMCHARGE*n", "n = 1e10 cm^-3", 1e16 * CHARGE),
        ("f = 1 MHz; a: s = 0.01*f", "0.01/f", 1e-8),
        ("v = 8 J/2 kg; a: m/s = 3*v", "v = sqrt(8 J/2 kg)", 6.0),
        ("Q = 1 nC; a: V = Q/2 m", "Q/EPSILON0/2 m", 0.5e-9 / EPSILON0),
        ("a: s = 2 nS", "2 ns", 2e-9),
        ("gap = 2 mm; E = 1 kV*gap; b = 2*E; a: V/m = b", "E = 1 kV/gap", 1e6),
        ("w = 2 mm; a = exp(4 mm^2/w)", "4 mm^2/w^2", std::f64::consts::E),
    ]);
    for (deck, shown) in [
        ("SpaceTimeFunction a = sin(2*pi*1 MHz)", "`2*pi*1 MHz*t`"),
        ("Constant T = 1 us\nSpaceTimeFunction a = sin(2*pi*T*t)", "`2*pi/T*t`"),
        ("Constant a: V = 10 kV/cm", "`10 kV/cm*distance`"),
        ("Constant p = 5 mTorr\nConstant a: m^-3 = p", "`p/(KB*300 K)`"),
        ("Constant E = 1 kV/2 mm\nConstant a = E > 50 MV", "`50 MV/m`"),
        ("Constant E = 2 kV\nSpaceTimeFunction a: V = -E*x", "`E = 2 kV/m`"),
        ("Constant a = 2x10^15 m^-3", "`2e15 m^-3`"),
        ("Constant a = 10 V + 5 %", "`5 % * (10 V)`"),
        ("Constant a: A = 2 mm * 1 V", "it lacks a factor in"),
        (
            "Function f(u, T) = exp(u/T)\nConstant Te = 3 eV\nConstant a = f(1 V, Te)",
            "`Te/ELEMCHARGE`",
        ),
        ("Import profiles\nConstant a = gaussian(1 mm, 3)", "`3 mm`"),
        ("Import waveforms\nSpaceTimeFunction a = triangle(t, 10 ns)", "`1/(10 ns)`"),
    ] {
        Scratch::new().refuses(deck, &[shown]);
    }
}

#[test]
fn a_far_cause_is_shown_once_with_all_its_uses() {
    let links: String = (0..12).map(|i| format!("v{} = 2*v{i}; ", i + 1)).collect();
    let deck = constants(&format!("v0 = 1 kV*2 mm*3 s; {links}a: V = v12; b: V = v12/2"));
    Scratch::new().refuses(deck, &["this makes `v0`", "the same goes for this"]);
    let deck = constants("Te = 3 eV; a: V = Te; b = exp(1 V/Te); c: s = Te");
    let errors = Scratch::new().check(deck);
    assert_eq!(errors.len(), 2, "{errors:#?}");
    assert!(errors[0].to_string().contains("1 V/(Te/ELEMCHARGE)"), "{errors:#?}");
}

#[test]
fn set_is_advised_in_the_decks_unit() {
    let scratch = Scratch::new();
    scratch.write("deck.vsd", "Parameter Te = 3 eV\nParameter size = [1 cm, 2 cm]");
    for (set, shown) in
        [("Te=4", "'Te=4 eV'"), ("Te=4 V", "`ELEMCHARGE*4 V`"), ("size=[1, 2]", "`[1, 2] * 1 cm`")]
    {
        let report = scratch.vsd(&["check", "deck.vsd", "--set", set]).stderr;
        assert!(report.contains(shown), "{report}");
    }
}

#[test]
fn a_unit_in_another_spelling_is_shown_in_ours() {
    let density = [
        "1e10 cm-3",
        "1e10 cm⁻³",
        "1e10 cm^{-3}",
        "1e10/cm3",
        "1e10 1/cm^3",
        "10^10/cm^3",
        "10^10 cm^-3",
    ];
    let others = [
        ("2 m3", "2 m^3", 2.0),
        ("5 V/m2", "5 V/m^2", 5.0),
        ("10 kV / cm / s", "10 kV/cm/s", 1e6),
        ("5 V m^-1", "5 V/m", 5.0),
        ("5 W/(m*K)", "5 W/m/K", 5.0),
        ("5/cm", "5 cm^-1", 500.0),
        ("1/s", "1 s^-1", 1.0),
        ("5*mm", "5 mm", 5e-3),
    ];
    for (typed, shown, meant) in
        density.map(|it| (it, "1e10 cm^-3", 1e16)).into_iter().chain(others)
    {
        assert_mended(&[(&format!("a = {typed}"), shown, meant)]);
    }
    for (typed, shown) in [
        ("1e10 cm^(-3)", "`1e10 cm^-3`"),
        ("1e10 cm^-3 s^-1", "`1e10 cm^-3/s`"),
        ("2 Torr ^2", "`2 Torr^2`"),
        ("1/T", "declare it"),
        ("1/2/cc", "`1/(2/cc)`"),
        ("20 °C", "`293.15 K`"),
        ("30°", "`30 deg`"),
    ] {
        Scratch::new().refuses(format!("Constant a = {typed}"), &[shown]);
    }
}

#[test]
fn a_remainder_is_never_read_as_a_percentage() {
    for typed in ["7 % 3", "7 %3", "7%3", "7 % -3", "7 % (3)", "7 % pi", "pi % 3", "7 % a comment"]
    {
        Scratch::new().refuses(format!("Constant a = {typed}"), &["mod(a, b)"]);
    }
}
