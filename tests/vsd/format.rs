//! `vsd fmt`.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::harness::{Scratch, files_in};

const MESSY: &str = "# width\nconstant   w=3µm+ 1 um # both\n";
const TIDY: &str = "# width\nConstant w = 3 µm + 1 um  # both\n";

#[test]
fn check_reports_without_writing_and_fmt_rewrites_the_file() {
    let scratch = Scratch::new();
    scratch.write("a.vsd", MESSY);
    assert!(scratch.vsd(&["fmt", "--check", "a.vsd"]).expect(1).stdout.contains("a.vsd"));
    assert_eq!(scratch.read("a.vsd"), MESSY);
    scratch.vsd(&["fmt", "a.vsd"]).expect(0);
    assert_eq!(scratch.read("a.vsd"), TIDY);
    scratch.vsd(&["fmt", "--check", "a.vsd"]).expect(0);
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone_and_the_others_are_done() {
    let scratch = Scratch::new();
    scratch.write("bad.vsd", "Constant  a = (1");
    scratch.write("good.vsd", MESSY);
    let output = scratch.vsd(&["fmt", "bad.vsd", "absent.vsd", "good.vsd"]).expect(1);
    assert!(output.stderr.contains("bad.vsd:1:15") && output.stderr.contains("absent.vsd"));
    assert_eq!(scratch.read("bad.vsd"), "Constant  a = (1");
    assert_eq!(scratch.read("good.vsd"), TIDY);
}

#[test]
fn links_permissions_encoding_and_line_endings_are_kept() {
    let saved = |text: &str| -> Vec<u8> {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let scratch = Scratch::new();
    let (real, link) = (scratch.path("parts/real.vsd"), scratch.path("link.vsd"));
    scratch.write("parts/real.vsd", saved(MESSY));
    fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    scratch.vsd(&["fmt", "link.vsd"]).expect(0);
    assert!(link.is_symlink());
    assert_eq!(fs::read(&real).unwrap(), saved(TIDY));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(scratch.path("parts")).unwrap().count(), 1);
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let scratch = Scratch::new();
    scratch.write("a.vsd", MESSY);
    fs::set_permissions(scratch.path("a.vsd"), PermissionsExt::from_mode(0o444)).unwrap();
    scratch.vsd(&["fmt", "a.vsd"]).expect(3);
    assert_eq!(scratch.read("a.vsd"), MESSY);
}

fn formatted(deck: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("a.vsd", deck);
    scratch.vsd(&["fmt", "a.vsd"]).expect(0);
    scratch.vsd(&["fmt", "--check", "a.vsd"]).expect(0);
    scratch.read("a.vsd")
}

const SHOUTED: &str = "\
GRID { LOWER = [0, 0], Upper = [1, 1];; cells = [8, 8]; }
basicsettings {;
  TIME_STEP = 1 ns,  # short
  Number_Of_Steps = 2;
}
shape rod = union(SPHERE { CENTER = [0.5, 0.5], Radius = 0.2 });
dirichlet Rod { SURFACE = [rod, [LOWER_X for i in [1]]], VALUE = 1 V, Enabled = NOT False }
neumann { surface = Other_Faces, value = 0 }
poissonsolver { Solver = CG { TOLERANCE = 1e-9 } }
probe P { FIELD = phi, Position = [0.9, 0.9] }
";

#[test]
fn kinds_keys_words_and_separators_are_settled() {
    let settled = "\
Grid { lower = [0, 0]; upper = [1, 1]; cells = [8, 8] }
BasicSettings {
  time_step = 1 ns  # short
  number_of_steps = 2
}
Shape rod = union(sphere { center = [0.5, 0.5]; radius = 0.2 })
Dirichlet Rod { surface = [rod, [lower_x for i in [1]]]; value = 1 V; enabled = not false }
Neumann { surface = other_faces; value = 0 }
PoissonSolver { solver = cg { tolerance = 1e-9 } }
Probe P { field = Phi; position = [0.9, 0.9] }
";
    assert_eq!(formatted(SHOUTED), settled);
}

#[test]
fn a_word_that_may_be_a_name_keeps_its_case() {
    for deck in [
        "Grid {}\nShape Lower_X = a\nDirichlet { surface = Lower_X }\n",
        "Grid {}\nShape lower_x = a\nDirichlet { surface = Lower_X }\n",
        "Grid {}\nField phi = 2*Phi\nProbe p { field = phi }\n",
        "Grid {}\nNeumann [Lower_X in a] { surface = Lower_X }\n",
        "Grid {}\nOpen { surface = [Lower_X for Lower_X in a] }\n",
        "Grid {}\nImport \"shapes.vsd\"\nDirichlet { surface = Lower_X }\n",
        // The deck that imports this file may declare it.
        "Dirichlet { surface = Lower_X }\n",
        "Grid {}\nDirichlet { surface = f(Lower_X); value = Lower_X }\n",
        "Gird { LOWER = 1 }\nGrid { LOWR = 1 }\n",
    ] {
        assert_eq!(formatted(deck), deck);
    }
}

#[test]
fn a_restart_accepts_a_reformatted_deck() {
    let scratch = Scratch::new();
    scratch.write("a.vsd", SHOUTED);
    scratch.vsd(&["run", "a.vsd"]).expect(0);
    scratch.write("a.vsd", SHOUTED.replace("Steps = 2", "Steps = 4"));
    scratch.vsd(&["fmt", "a.vsd"]).expect(0);
    assert_eq!(scratch.vsd(&["run", "a.vsd", "--restart"]).expect(0).stderr, "");
}

#[test]
fn the_library_is_in_standard_form() {
    for module in files_in("stdlib", "vsd") {
        assert!(vsdeck::is_formatted(&module).unwrap(), "{}", module.display());
    }
}
