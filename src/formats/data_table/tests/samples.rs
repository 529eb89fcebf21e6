//! One column, read as evenly spaced samples.

use super::{assert_doubted, assert_sure, curve};

#[test]
fn each_sample_keeps_its_place() {
    let values = [1.0, 2.5, 3.0];
    for (text, column) in [
        ("U (V)\n1\n# pause\n2.5\n3\n\n", 0),
        ("O2\n1\n2.5\n3", 0),
        ("2031-03-12\n1\n2.5\n3", 0),
        ("1\n\n2.5\n\n3", 0),
        ("Spannung\n1,0\n2,5\n3,0", 0),
        ("1\n2,5\n3", 0),
        ("1,7\n2.5,7\n\n3,7", 0),
        ("a;b\n0;1\n0;2,5\n0;3", 1),
        ("Points,3\nGain,2\nt,U\n0,1\n1,2.5\n2,3\n\nMean,2.2", 1),
        ("a,1\nb,2.5\nc,3", 1),
        ("U;\n1,0;\n2,5;\n3,0;", 0),
        ("U in V\n1,0\n2,5\n3,0", 0),
        ("Range,10\nNPLC,1\nGain,2\nOffset,0\nCount,3\n\nn,U\n0,1\n1,2.5\n2,3", 1),
        ("Channels\t1\nSamples\t3\nX0\t0\nDelta_X\t1\nX\tU\tComment\n\t1\n\t2.5\n\t3", 1),
        ("2031-03-12\n10:11:00,1\n10:11:01,2.5\n10:11:02,3", 1),
        ("0\t1\tstart\n1\t2.5\n2\t3", 1),
        ("X\tU\n\t1,0\n\t2,5\n\t3,0", 1),
    ] {
        assert_sure(text, &[column], &curve(&[0.0, 1.0, 2.0], &values));
    }
    for (text, column, places, words) in [
        ("1\n2.5\n\n3", 0, [0.0, 1.0, 3.0], "line 3 is blank"),
        ("1\n\"\"\n2.5\n3", 0, [0.0, 2.0, 3.0], "line 2 has no reading"),
        ("U\n1\nerror\n2.5\n3", 0, [0.0, 2.0, 3.0], "line 3 is skipped"),
        ("3\nU\n1\n2.5\n3", 0, [0.0, 1.0, 2.0], "line 1 is skipped"),
        ("U\nabout 4\n1\n2.5\n3", 0, [0.0, 1.0, 2.0], "line 2 is skipped"),
        ("300K\n1\n2.5\n3", 0, [0.0, 1.0, 2.0], "line 1 is skipped"),
        ("U\n---\n1\n---\n---\n2.5\n3\n---", 0, [0.0, 3.0, 4.0], "line 4 has no reading"),
        ("U\n#N/A\n1\n2.5\n3", 0, [1.0, 2.0, 3.0], "`#N/A`"),
        ("U\n(1.5)\n1\n2.5\n3", 0, [1.0, 2.0, 3.0], "`(1.5)`"),
        ("U,I\n,7\n1,7\n2.5,7\n3,7", 0, [1.0, 2.0, 3.0], "line 2 has no reading"),
        ("t,U\n0,1\n1,\n2,2.5\n3,3", 1, [0.0, 2.0, 3.0], "line 3 has no reading"),
        (
            "t,U\n10:11:00,\n10:11:01,1\n10:11:02,2.5\n10:11:03,3",
            1,
            [1.0, 2.0, 3.0],
            "line 2 has no",
        ),
        ("9:59:59,1\n10:00:00,\n10:00:01,2.5\n10:00:02,3", 1, [0.0, 2.0, 3.0], "line 2 has no"),
        ("p1,1\np2,2.5\np3,\np4,3", 1, [0.0, 1.0, 3.0], "line 3 has no reading"),
        ("a,1\nb,2.5\nc,3\nMean,2.2", 1, [0.0, 1.0, 2.0], "line 4 is skipped"),
        ("1,0;\n2,5;\n3,0;", 0, [0.0, 1.0, 2.0], "the comma is taken to be decimal"),
        ("Run 5\n1,0\n2,5\n3,0", 0, [0.0, 1.0, 2.0], "the comma is taken to be decimal"),
        ("U\n\n1\n2.5\n3", 0, [0.0, 1.0, 2.0], "line 2 is blank, and is not counted"),
        ("2031 run\n1\n2.5\n3", 0, [0.0, 1.0, 2.0], "line 1 is skipped"),
        ("1\n2.5\n3\n3 samples", 0, [0.0, 1.0, 2.0], "line 4 is skipped"),
        (",0\n0,1\n1,2.5\n2,3", 1, [0.0, 1.0, 2.0], "line 1 is skipped"),
    ] {
        assert_doubted(text, &[column], &curve(&places, &values), words);
    }
    let pair = curve(&[0.0, 1.0], &[0.0, 2.0]);
    assert_doubted("Spannung, V\n0,10\n2,30", &[0], &pair, "taken to part two columns");
    assert_sure("t,U\n0,10\n2,30", &[0], &pair);
}
