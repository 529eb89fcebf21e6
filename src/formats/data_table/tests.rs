//! Tables in the forms that instruments and spreadsheets save.

mod samples;

use super::error::TableError;
use super::{DataTable, TextTable, Units, reader};

/// With no units but SPICE's. The others are tested through decks.
fn parse(text: &str, columns: &[usize]) -> Result<TextTable, TableError> {
    reader::parse(text, columns, &Units { named: |_| None, stated: &|_, _| None })
}

/// The table, and all its doubts as one text.
#[track_caller]
fn read(text: &str, columns: &[usize]) -> (DataTable, String) {
    let table = parse(text, columns).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    let doubts: Vec<_> = table.doubts.into_iter().map(|doubt| doubt.message).collect();
    (table.data, doubts.join("; "))
}

#[track_caller]
fn assert_sure(text: &str, columns: &[usize], expected: &DataTable) {
    assert_eq!(read(text, columns), (expected.clone(), String::new()), "{text:?}");
}

#[track_caller]
fn assert_doubted(text: &str, columns: &[usize], expected: &DataTable, words: &str) {
    let (table, doubts) = read(text, columns);
    assert!(table == *expected && doubts.contains(words), "{text:?}: {table:?}, {doubts}");
}

fn curve(arguments: &[f64], values: &[f64]) -> DataTable {
    DataTable { axes: vec![arguments.into()], values: values.into() }
}

#[test]
fn separators_and_notations_give_the_same_numbers() {
    let expected = curve(&[-0.5, 2.0], &[7.25, 1500.0]);
    for text in [
        "-0.5,7.25\n2,1500",
        "2031 run 4\rPoints,2\r\rt (s), U (V)\r-.5 , 7.25,\r,,\r+2, 1.5e3,\r",
        "sep=;\r\nZeit;Spannung, gemessen\r\n-0,5;7,25\r\n;\r\n2;1,5E+03\r\n",
        "\"t\";\"U\"\n\"-0.5\";\"7.25\"\n\"2\";\"1500\"\n",
        "# t, U; raw\n  \u{2212}0.5 \t 7.25  # first; of two\n\n# pause\n  2   1.5D3\n",
        "t,U,note\n-0.5,7.25, \"rising, 3\"\n2,1500\n",
        "-0.5,\t7.25\n2,\t1500",
        "\t-0.5,7.25\n\t2,1500",
        "t\tU\n-0,5\t7,25\n2\t1500",
        "-0,5 7,25\n2 1500,0",
        "\"-0,5\",\"7,25\"\n2,1500",
        "-0,5;7,25\n2;1.500,0",
        "-0,5;7,25\n2;1\u{202f}500",
        "-0.5,7.25\n2,\"1,500.00\"",
        "-0.5|7.25\n2|1'500",
        "-500m 7250000u\n2 1.5K",
        "-500ms 7.25V\n2s 0.0015MEGV",
        "-500M 7.25\n2 0.0015Meg",
        "-0.5 s\t7250 mV\n2 s\t1.5 kV",
        "-5.00000-1 0.725+001\n0.2d1 1.5Q3",
        "2,1500\n-0.5,7.25",
        "-0.5\t\t7.25\n2\t\t1500",
        "-0.5000000\t7.25\n2\t\t1500",
        "\t-0.5\t7.25\n\t2\t1500",
        "-0.5 7.25\n2\t1500",
        "-0.5,7.25;\n2,1500;",
        "-0.5 7.25;\n2 1500",
        "-5.0E-01SECS,+7.25E+03mVDC\n+2.0E+00SECS,+1.5E+03VDC",
        "-1,\n-0.5,7.25\n-0.5,7.25\n2,1500\n3,--",
    ] {
        assert_sure(text, &[0, 1], &expected);
    }
    for (text, columns) in [
        ("Record Length,2,,-0.5,7.25,\n,,,2,1500,\n", [3, 4]),
        ("Length\t2\t\t-0.5\t7.25\t\n\t\t\t2\t1500\t\n", [3, 4]),
        ("a,-0.5,7.25,5V\nb,2,1500", [1, 2]),
        ("0,-0.5,7.25\n1,2,1500\n\nMean,,753", [1, 2]),
        ("n\tt\tU\n\t0\t-0.5\t7.25\n\t1\t2\t1500", [1, 2]),
        ("7.25 0 -0.5\n1500 0 2", [2, 0]),
        ("t\ta\tunused\tU\tb\n-0.5\t1\t\t7.25\t9\n2\t1\t\t1500\t9", [0, 3]),
        ("-0.5\t\t7.25\t9\n2\t1\t1500\t", [0, 2]),
        ("12 Mar 10:11\t-0.5\t7.25\n12 Mar 10:12\t2\t1500", [1, 2]),
        ("2031-03-12 10:11\t-0.5\t7.25\n2031-03-12 10:12\t2\t1500", [2, 3]),
        ("Temp,21.5\n,-0.5,7.25\n,2,1500\nMean,2\nMax,3\nMin,1", [1, 2]),
        ("Rate\t5\t5\nGain\t1\t1\nX\tt\tU\n\t-0.5\t7.25\n\t2\t1500", [1, 2]),
    ] {
        assert_sure(text, &columns, &expected);
    }
}

#[test]
fn the_data_is_found_whatever_surrounds_it() {
    let expected = curve(&[0.0, 1.0, 2.0], &[5.0, 6.0, 8.0]);
    for (above, below) in [
        ("2031 run 5\n", "end of data"),
        ("Points 3\nGain 2\nRate 10\nDelay 0\n", "\nMean 6.3\nMax 8"),
        ("3\n", "-----"),
        ("3 1 1 2\n1 X [MM]\n2 V [VOLT]\n0\n", ""),
        ("Date,12,3\nTime,10,11\nUser,7,7\nRun,1,2\n", "Sum 3 19"),
    ] {
        assert_sure(&format!("{above}0 5\n1 6\n2 8\n{below}"), &[0, 1], &expected);
    }
    assert_sure("t U\n---\n0 5\n1 6\n\nt U\n---\n2 8", &[0, 1], &expected);
    for (text, words) in [
        ("t,U\nO,4\n0,5\n1,6\n2,8", "line 2 is skipped, since column 0 holds `O`"),
        ("t,U\nzero,4\n0,5\n1,6\n2,8", "line 2 is skipped"),
        ("0,5\n1,6\n2,8\n3,high", "line 4 is skipped, since column 1 holds `high`"),
        ("0,5\npause\n1,6\n2,8", "line 2 is skipped: `pause`"),
        ("0,5\n1,6\n2,8\n3", "line 4 is skipped, since column 1 is missing"),
        ("0,5,1\n1,6,1\n2,8,1\n3,9", "line 4 is skipped"),
        ("0,5\n1,6\n2,8\n\nPeaks\n0,1\n1,2", "the 2 rows from line 6 are skipped"),
        ("7,1\n\n0,5\n1,6\n2,8", "line 1 is skipped"),
        ("0,1\n0.0,5\n1.0,6\n2.0,8", "line 1 is skipped"),
        ("0,1\n0,5\n1,6\n2,8", "line 1 is skipped"),
        ("0,5\n1,6\n2,8\nabout 3,9", "line 4 is skipped"),
        ("0 5\n1 6\n2 8\n3mil 9", "line 4 is skipped"),
        ("3 2\n0 5\n1 6\n2 8", "line 1 is skipped"),
        ("-1,2\nt,U\n0,5\n1,6\n2,8", "line 1 is skipped"),
        ("0,5\n1,6\n2,8\n\nt,I\n3,1\n4,1", "the 2 rows from line 6 are skipped"),
        ("0,5\n0.5,\n1,6\n2,8", "line 2 has no reading"),
    ] {
        assert_doubted(text, &[0, 1], &expected, words);
    }
    assert_doubted("1,0,5\n2,1,6\n3,2,8\nSum,3,19", &[1, 2], &expected, "line 4 is skipped");
    assert_doubted("a,0,5\nb,1,6\nc,2,8\nSum,3,19", &[1, 2], &expected, "line 4 is skipped");
    let series = "p1,0,1\np2,1,1\np3,2,1\np4,3,1\n\n1,0,5\n2,1,6\n3,2,8";
    assert_doubted(series, &[1, 2], &expected, "line 1 is skipped");
}

#[test]
fn an_unreadable_row_amid_the_data_is_refused() {
    for row in ["0.5,high", "0.5,1.2.3", "0.5"] {
        let error = parse(&format!("0,5\n{row}\n1,6\n2,8"), &[0, 1]).unwrap_err();
        assert_eq!(error.line, Some(2), "{error}");
    }
}

#[test]
fn a_mark_is_no_reading() {
    let expected = curve(&[0.0, 2.0], &[1.0, 3.0]);
    for mark in [
        "9.9E+37",
        "-9.91e37",
        "1E+38",
        "+9.90000E+37",
        "OVLD",
        "-Inf",
        "nan",
        "1e999",
        "#N/A",
        "****",
        "+9.9E+37VDC",
        "9.9E+37mV",
        "O.L",
        "9.9999E+99",
    ] {
        assert_doubted(&format!("0,1\n1,{mark}\n2,3"), &[0, 1], &expected, "line 2 has no reading");
        assert_doubted(&format!("0 1\n2 3\n4 {mark}"), &[0, 1], &expected, "line 3 has no reading");
        assert_doubted(&format!("1\n{mark}\n3"), &[0], &expected, "line 2 has no reading");
        assert_doubted(&format!("{mark},7\n0,1\n2,3"), &[0, 1], &expected, "line 1");
    }
    assert_doubted("t,U\n---,---\n0,1\n1,---\n2,3", &[0, 1], &expected, "line 4 has no reading");
    assert_sure("0,1e37\n1,9.9e37", &[0, 1], &curve(&[0.0, 1.0], &[1e37, 9.9e37]));
}

#[test]
fn a_guess_at_a_number_is_never_silent() {
    for (text, values, words) in [
        ("0\t0.5\n1\t1,500", [0.5, 1500.0], "comma in `1,500` is taken to mark thousands"),
        ("0;0,5\n1;1.500", [0.5, 1500.0], "point in `1.500` is taken to mark thousands"),
        ("0\t900\n1\t1 500", [900.0, 1500.0], "space in `1 500`"),
        ("0 1\n1 2M", [1.0, 2e-3], "milli"),
        ("0 1m\n1 2M", [1e-3, 2e6], "mega"),
    ] {
        assert_doubted(text, &[0, 1], &curve(&[0.0, 1.0], &values), words);
    }
    assert_sure("0;1,500\n1;2,250", &[0, 1], &curve(&[0.0, 1.0], &[1.5, 2.25]));
    assert_sure("0,0\t1,500\n1,0\t2,250", &[0, 1], &curve(&[0.0, 1.0], &[1.5, 2.25]));
}

#[test]
fn a_repeated_argument_is_a_jump() {
    let step = curve(&[0.0, 1.0, 1.0, 2.0], &[0.0, 0.0, 5.0, 6.0]);
    assert_sure("0,0\n1,0\n1,5\n2,6", &[0, 1], &step);
    assert_sure("2,6\n1,5\n1,0\n0,0", &[0, 1], &step);
    assert_doubted("0,0\n1,0\n1,3\n1,5\n2,6", &[0, 1], &step, "line 3 is skipped");
    let pairs = curve(&[0.0, 0.0, 1.0, 1.0], &[0.0, 1.0, 0.0, 1.0]);
    assert_doubted("0,0,7\n0,1,8\n1,0,9\n1,1,9", &[0, 1], &pairs, "each is read as a jump");
    let axes = vec![vec![0.0, 1.0, 1.0], vec![0.0, 2.0]];
    let map = DataTable { axes, values: vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.0] };
    assert_sure("0 0 1\n0 2 2\n1 0 3\n1 2 4\n1 0 5\n1 2 6", &[0, 1, 2], &map);
    assert_sure("1 0 5\n1 0 3\n0 0 1\n1 2 6\n1 2 4\n0 2 2", &[0, 1, 2], &map);
}

#[test]
fn anything_ambiguous_or_invalid_is_refused() {
    for (text, words) in [
        ("t,U\n0,1\n2,3\n1,4", "line 4: the arguments must increase"),
        ("0,0\n1,1\n2,4\n1,2\n0,1", "line 4: the arguments must increase"),
        ("0,1\n1,2\n\n0,3\n1,4", "two blocks of data: 2 rows from line 1, and 2 rows from line 4"),
        ("t\tU\nStep 1\n0\t1\n1\t2\n2\t2\nStep 2\n0\t3\n1\t4\n1.5\t4\n2\t5", "two blocks"),
        ("0 0 1\n0 1 1\n0 2 1\n1 0 1\n1 1 1\n1 2 1", "three rows or more"),
        ("0,1\n1,high\n2,low", "line 2: column 1 holds `high`, and most rows"),
        ("t,U\n0.5,1,200\n3,1,500", "line 2: this row is wider than the header"),
        ("t,U\n0,0,1,5\n1,0,2,5", "line 2: this row is wider than the header"),
        ("0,5, 1,5\n1,5, 2,5", "line 1: it is ambiguous which of these commas"),
        ("0,1\n1,2,5", "line 2: this row has 3 columns"),
        ("0 1 2\n1 3\n2 4 5\n3 4 5", "line 2: this row has 2 columns"),
        ("0\t900\n1\t1,500", "line 2: the comma in `1,500` may be decimal"),
        ("0;900\n1;1.500", "line 2: the point in `1.500` may be decimal"),
        ("0\t1.5\n1\t2,5", "line 2: `2,5` has a decimal comma, but `1.5` on line 1"),
        ("0 0\n+1u 1\n+2u 5", "line 2: to SPICE, `+1u` is a time after"),
        ("t;U\n0,5;\n1,5;", "no row has numbers"),
        ("0,1V\n1,2A", "line 2: `2A` is another kind of quantity than `1V` on line 1"),
        ("t,U\n", "no row has numbers in columns 0 and 1"),
    ] {
        let error = parse(text, &[0, 1]).expect_err(text).to_string();
        assert!(error.contains(words), "{text:?}: {error}");
    }
    assert!(parse("0,5\n1,25", &[0]).unwrap_err().message.contains("decimal"));
    assert!(parse("0,1\n1,2\n\n0,3\n1,4", &[1]).unwrap_err().message.contains("two blocks"));
    assert!(parse("Size,1,Count,3\nt,U\n0,1\n1,2\n2,3", &[1, 3]).is_err());
}

#[test]
fn columns_that_may_be_miscounted_are_named() {
    let expected = curve(&[0.0, 1.0], &[5.0, 6.0]);
    assert_doubted("0 5 6 7 8 9\n1 6 0 0 0 0", &[0, 1], &expected, "though it has 6 columns");
    assert_doubted("0\t\t5\t9\n1\t\t6\t9", &[0, 2], &expected, "column 1 is empty");
    assert_doubted("t\ta\tb\n0\t\t5\n1\t6", &[0, 1], &expected, "(`a`) is empty on line 2");
    assert_doubted("t\ta\tb\n0\t\t5\n1\t\t6", &[0, 1], &expected, "column 1 (`a`) is empty");
}

#[test]
fn a_map_is_the_same_in_any_order_and_form() {
    let axes = vec![vec![0.0, 0.3], vec![-1.0, 2.0, 5.0]];
    let expected = DataTable { axes, values: vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.5] };
    for text in [
        "x,y,V\n0,-1,1\n0,2,2\n0,5,3\n0.3,-1,4\n0.3,2,5\n0.3,5,6.5\nMean,2,3.6",
        "0.3 5 6.5\n-0 5 3\n\n0.3 2 5\n0 2 2\n\n0.3 -1 4\n0 -1 1\n",
        "% Dimension: 2\n% Nodes: 6\n% x y V\n0 2 2\n0 5 3\n0.3 -1 4\n0.3 2 5\n0.3 5 6.5\n0 -1 1",
        "x\ty\tV\r\n0\t-1\t1\r\n0\t2\t2\r\n0\t5\t3\r\n0,3\t-1\t4\r\n0,3\t2\t5\r\n0,3\t5\t6,5\r\n",
        "2 3\n0 2 2\n0 5 3\n0.3 -1 4\n0.3 2 5\n0.3 5 6.5\n0 -1 1",
        "x = 0\n0 -1 1\n0 2 2\n0 5 3\n\nx = 0.3\n0.3 -1 4\n0.3 2 5\n0.3 5 6.5",
        "0,-1,1\n1e-17,2,2\n0,5,3\n0.30000000000000004,-1,4\n0.3,2,5\n0.30000001,5,6.5",
    ] {
        assert_sure(text, &[0, 1, 2], &expected);
    }
    let with_gap = "0 -1 1\n0 2 NaN\n0 5 3\n0.3 -1 4\n0.3 2 5\n0.3 5 6.5";
    assert_doubted(with_gap, &[0, 1, 2], &expected, "line 2 has no reading");
    let logarithmic = read("0,1e-9,1\n0,1e-8,2\n0,1e3,3", &[0, 1, 2]).0;
    assert_eq!(logarithmic.axes, [vec![0.0], vec![1e-9, 1e-8, 1e3]]);
}

#[test]
fn a_missing_or_repeated_point_is_named() {
    for (text, message) in [
        ("0,0,1\n0,2,1\n1.5,2,1", "no row gives the point (1.5, 0)"),
        ("0,0,1\n0,2,1\n1,0,1", "no row gives the point (1, 2)"),
        ("0,0,1\n1e-17,2,1\n1,0,1", "no row gives the point (1, 2)"),
        ("0,0,1\n0,2,1\n1,0,1\n0,2,7", "line 4: the point (0, 2) is already given on line 2"),
        (
            "0,0,1\n0,2,1\n1,2,1\n1,O,1",
            "line 4: column 1 holds `O`, and no row gives the point (1, 0)",
        ),
    ] {
        assert_eq!(parse(text, &[0, 1, 2]).unwrap_err().to_string(), message);
    }
    let scattered: String = (0..5000).map(|row| format!("{row} {row} {row} 1\n")).collect();
    assert!(parse(&scattered, &[0, 1, 2, 3]).unwrap_err().message.contains("(0, 0, 1)"));
}

#[test]
fn the_header_names_the_chosen_columns() {
    for header in [
        "x (mm)\tAnode U (kV)",
        "# x (mm) Anode U (kV)",
        "% x (mm)      Anode U (kV)",
        "x (mm), Anode U (kV)\n--------",
        "\"x (mm)\" \"Anode U (kV)\"",
        "x (mm) | Anode U (kV)",
        "Column 1: x (mm)\nColumn 2: Anode U (kV)",
    ] {
        let table = parse(&format!("{header}\n0 1\n1 2"), &[1, 0]).unwrap();
        assert_eq!(table.header.headings, [["Anode U (kV)", "x (mm)"]], "{header:?}");
    }
}

/// Cells, separators and line ends at random: whatever is read must be a table.
#[test]
fn no_text_gives_a_table_that_cannot_be_used() {
    const PIECES: [&str; 24] = [
        "0", "1", "2", "3", "1.5", "-4", "1,234", "NaN", "9.9e37", "2M", "x", "dt", "é", "#", "\"",
        ",", ";", "\t", "\t", " ", " ", "\n", "\n", "\n",
    ];
    let mut rng = fastrand::Rng::with_seed(3);
    let mut tables = 0;
    for _ in 0..1500 {
        let text: String =
            (0..rng.usize(..40)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
        for columns in [&[0][..], &[1], &[0, 1], &[2, 0], &[0, 1, 2]] {
            let Ok(table) = parse(&text, columns) else { continue };
            let DataTable { axes, values } = table.data;
            assert_eq!(axes.iter().map(Vec::len).product::<usize>(), values.len(), "{text:?}");
            assert!(axes.iter().all(|along| !along.is_empty() && along.is_sorted()), "{text:?}");
            assert!(axes.iter().flatten().chain(&values).all(|it| it.is_finite()), "{text:?}");
            tables += 1;
        }
    }
    assert!(tables > 1000, "only {tables} were read");
}
