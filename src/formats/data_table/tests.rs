//! Tables in the forms that instruments and spreadsheets save.

use super::DataTable;
use super::reader::parse;

#[test]
fn saved_forms_give_the_same_numbers() {
    let expected = DataTable { axes: vec![vec![-0.5, 2.0]], values: vec![7.25, 1500.0] };
    for text in [
        "-0.5,7.25\n2,1500",
        "2031 run 4\rPoints,2\r\rt (s), U (V)\r-.5 , 7.25,\r,,\r+2, 1.5e3,\r",
        "sep=;\r\nZeit;Spannung, gemessen\r\n-0,5;7,25\r\n;\r\n2;1,5E+03\r\n",
        "\"t\";\"U\"\n\"-0.5\";\"7.25\"\n\"2\";\"1500\"\n",
        "# t, U; raw\n  \u{2212}0.5 \t 7.25  # first; of two\n\n# pause\n  2   1.5D3\n",
        "t,U,note\n-0.5,7.25,\"rising, 3\"\n2,1500\n",
    ] {
        assert_eq!(parse(text, &[0, 1]).unwrap(), expected, "{text}");
    }
    let beside_settings = "Record Length,2,,-0.5,7.25,\n,,,2,1500,\n";
    assert_eq!(parse(beside_settings, &[3, 4]).unwrap(), expected);
    assert_eq!(parse("7.25 0 -0.5\n1500 0 2", &[2, 0]).unwrap(), expected);
}

#[test]
fn anything_ambiguous_or_invalid_is_refused_with_its_line() {
    for (text, line, words) in [
        ("t,U\n0,1\n2,3\n1,4", 4, "must increase"),
        ("0,1\n0,2", 2, "must increase"),
        ("0,1\n1,high\n2,3", 2, "`high`"),
        ("t,U\n0,high\n1,2", 2, "`high`"),
        ("t,U\n0..1,2\n1,2", 2, "`0..1`"),
        ("nan,1\n1,2", 1, "`nan`"),
        ("0,1\n1,1e999", 2, "finite"),
        ("0,1\n1,#N/A", 2, "`#N/A`"),
        ("0,1\n#N/A,5\n2,3", 2, "`#N/A`"),
        ("t,U\nNA,5\n2,3", 2, "`NA`"),
        ("t,U\n0.5,1,200\n3,1,500", 2, "thousands"),
        ("0,1\n1,\n", 2, "empty"),
        ("0,1\n1\n", 2, "missing"),
        ("0,1\nend of data", 2, "`end of data`"),
        ("0,1\n1,2,5", 2, "3 columns"),
        ("0 1 2\n1 3", 2, "2 columns"),
        ("t,U\n0,0,1,5\n1,0,2,5", 2, "decimal"),
        ("0,5\t1,5\n1,5\t2,5", 1, "ambiguous"),
        ("0\t1\n1\t2,5", 2, "`2,5`"),
        ("1 000\t5\n2 000\t6", 1, "thousands"),
        ("0;0,5\n1;1.500", 2, "thousands"),
        ("0;900\n1;1.500", 2, "thousands"),
        ("0,1\n1;2", 2, "`1;2`"),
    ] {
        let error = parse(text, &[0, 1]).unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(words), "{text}: {error}");
    }
    assert_eq!(parse("t,U\n", &[0, 1]).unwrap_err().line, None);
}

#[test]
fn a_map_is_the_same_in_any_order_and_form() {
    let axes = vec![vec![0.0, 0.3], vec![-1.0, 2.0, 5.0]];
    let expected = DataTable { axes, values: vec![1.0, 2.0, 3.0, 4.0, 5.0, 6.5] };
    for text in [
        "x,y,V\n0,-1,1\n0,2,2\n0,5,3\n0.3,-1,4\n0.3,2,5\n0.3,5,6.5",
        "0.3 5 6.5\n-0 5 3\n\n0.3 2 5\n0 2 2\n\n0.3 -1 4\n0 -1 1\n",
        "% Dimension: 2\n% Nodes: 6\n% x y V\n0 2 2\n0 5 3\n0.3 -1 4\n0.3 2 5\n0.3 5 6.5\n0 -1 1",
        "x;y;V\r\n0;-1;1\r\n0;2;2\r\n0;5;3\r\n0,3;-1;4\r\n0,3;2;5\r\n0,3;5;6,5\r\n",
        "0,-1,1\n1e-17,2,2\n0,5,3\n0.30000000000000004,-1,4\n0.3,2,5\n0.30000001,5,6.5",
    ] {
        assert_eq!(parse(text, &[0, 1, 2]).unwrap(), expected, "{text}");
    }
    let logarithmic = parse("0,1e-9,1\n0,1e-8,2\n0,1e3,3", &[0, 1, 2]).unwrap();
    assert_eq!(logarithmic.axes, [vec![0.0], vec![1e-9, 1e-8, 1e3]]);
}

#[test]
fn a_missing_or_repeated_point_is_named() {
    for (text, message) in [
        ("0,0,1\n0,2,1\n1.5,2,1", "no row gives the point (1.5, 0)"),
        ("0,0,1\n0,2,1\n1,0,1", "no row gives the point (1, 2)"),
        ("0,0,1\n1e-17,2,1\n1,0,1", "no row gives the point (1, 2)"),
        ("0,0,1\n0,2,1\n1,0,1\n0,2,7", "line 4: the point (0, 2) is already given on line 2"),
    ] {
        assert_eq!(parse(text, &[0, 1, 2]).unwrap_err().to_string(), message);
    }
    let scattered: String = (0..5000).map(|row| format!("{row} {row} {row} 1\n")).collect();
    assert!(parse(&scattered, &[0, 1, 2, 3]).unwrap_err().message.contains("(0, 0, 1)"));
}

#[test]
fn samples_are_read_only_where_none_can_be_lost_or_gained() {
    for (text, column) in [
        ("U (V)\n1\n# pause\n2.5\n3\n\n", 0),
        ("1\n\n2.5\n\n3", 0),
        ("a;b\n0;1\n0;2,5\n0;3", 1),
        ("1,7\n2.5,7\n\n3,7", 0),
    ] {
        assert_eq!(parse(text, &[column]).unwrap().values, [1.0, 2.5, 3.0], "{text}");
    }
    for (text, line, words) in [
        ("1\n2\n\n3", 3, "missing"),
        ("1\n\n2\n3", 2, "missing"),
        ("U\n#N/A\n2", 2, "`#N/A`"),
        ("U\nn/a\n2", 2, "`n/a`"),
        ("U\n(1.5)\n2", 2, "`(1.5)`"),
        ("U\n\n1\n2", 2, "missing"),
        ("U,I\n,7\n1,7\n2,7", 2, "empty"),
        ("2031 run\n1\n2", 1, "title"),
        ("0,5\n1,25", 1, "decimal"),
        ("U\n0,5\n1,25", 2, "decimal"),
        ("1\n2,5\n3", 2, "`2,5`"),
    ] {
        let error = parse(text, &[0]).unwrap_err();
        assert!(error.line == Some(line) && error.to_string().contains(words), "{text}: {error}");
    }
}
