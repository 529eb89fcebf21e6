//! Compares a table with the one on the page, or writes it there.

use std::fs;
use std::sync::Mutex;

use crate::harness::in_repository;

/// Tests run at once, and all of them rewrite the page.
static PAGE: Mutex<()> = Mutex::new(());

/// The table of this name stands below the line `<!-- table: name -->`.
pub(super) fn assert_current(name: &str, header: &str, rows: &[String]) {
    let rule = "|---".repeat(header.split('|').count()) + "|";
    let rows = rows.iter().map(|row| format!("| {row} |"));
    let table: Vec<_> = [format!("| {header} |"), rule].into_iter().chain(rows).collect();
    let (table, marker) = (table.join("\n"), format!("<!-- table: {name} -->\n"));

    let _alone = PAGE.lock();
    let path = in_repository("docs/internals/verification.md");
    let page = fs::read_to_string(&path).unwrap();
    let (before, rest) = page.split_once(&marker).expect("the page has a place for each table");
    let (saved, after) = rest.split_once("\n\n").expect("an empty line ends a table");
    if agree(saved, &table) {
        return;
    }
    assert!(
        std::env::var_os("UPDATE_DOCS").is_some(),
        "verification.md is stale: run `UPDATE_DOCS=1 cargo test --test vsd verification`\n{table}"
    );
    fs::write(&path, format!("{before}{marker}{table}\n\n{after}")).unwrap();
}

/// Machines round differently, so a decimal number may be off by one in its last digit.
fn agree(saved: &str, made: &str) -> bool {
    let is_near = |(a, b): (&str, &str)| {
        let both = decimal(a).zip(decimal(b));
        a == b || both.is_some_and(|(a, b)| (a.0 - b.0).abs() < 1.5 * a.1.max(b.1))
    };
    let [saved, made] = [saved, made].map(|text| text.split_whitespace());
    saved.clone().count() == made.clone().count() && saved.zip(made).all(is_near)
}

/// The value of a number with a decimal point, and that of a 1 in its last digit.
fn decimal(word: &str) -> Option<(f64, f64)> {
    let (digits, exponent) = word.split_once('e').unwrap_or((word, "0"));
    let decimals = digits.split_once('.')?.1.len() as i32;
    Some((word.parse().ok()?, 10f64.powi(exponent.parse::<i32>().ok()? - decimals)))
}

#[test]
fn a_table_is_stale_unless_only_last_digits_differ() {
    let saved = "| Wire | 40 | 9.9e-4 | 2.00 |";
    assert!(agree(saved, "| Wire | 40 | 1.0e-3 | 1.99 |"));
    for (old, new) in
        [("Wire", "Rod"), ("40", "41"), ("9.9", "9.7"), ("2.00", "2.02"), (" 2.00", "")]
    {
        assert!(!agree(saved, &saved.replace(old, new)), "{old} to {new}");
    }
}
