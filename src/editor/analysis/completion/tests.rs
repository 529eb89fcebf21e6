//! Holds completion to the checker, and to the decks in `examples/`.

use std::path::Path;

use super::Completion;
use crate::diagnostic::source::Sources;
use crate::editor::analysis::Analysis;
use crate::editor::analysis::context::{WordRole, for_each_word};
use crate::editor::analysis::word::Category;
use crate::language::schema::boundary_conditions::FACES;
use crate::language::schema::{BLOCKS, BlockKind, Choice, Key, SHAPES};
use crate::language::{self, is_unit};

const LINE: &str = "Grid { lower = [0]; upper = [2]; cells = [4] }\n";
const PLANE: &str = "Grid { lower = [0, 0]; upper = [2, 2]; cells = [4, 4] }\n";
const SPACE: &str = "Grid { lower = [0, 0, 0]; upper = [2, 2, 2]; cells = [4, 4, 4] }\n";
const TUBE: &str = "Grid { lower = [0, 0.5]; upper = [2, 2]; cells = [4, 4] }\n";
const CYLINDRICAL: &str = "BasicSettings { coordinate_system = cylindrical }\n";

/// Something of each kind.
const NAMES: &str = r#"
    Constant size = 2 mm
    Constant label = "a"
    Parameter volts = 3 kV
    Parameter on = true
    SpaceTimeFunction wave = sin(t / 1 s)
    SpaceTimeFunction bump = exp(-x / size)
    SpaceTimeFunction noise = rand()
    Function plain(a) = 2 * a
    Function driven(a) = a * volts
    Function later(a) = driven(a) * t
    Function peak(a) = a * maximum(Phi)
    Function disc(a) = sphere { center = [1, 1]; radius = a }
    Shape ball = disc(0.3)
    Dielectric glass { shape = ball; relative_permittivity = 2 }
    Dirichlet wall { surface = other_faces; value = 0 }
    BackgroundChargeDensity ions { expression = 0 }
    Probe middle { position = [1, 1] }
    Output stored = energy
    Field doubled = 2 * ChargeDensity
"#;

fn grids() -> [String; 6] {
    let periodic = "BasicSettings { periodic_directions = [y] }\n";
    [
        [LINE, ""],
        [PLANE, ""],
        [SPACE, ""],
        [SPACE, periodic],
        [PLANE, CYLINDRICAL],
        [TUBE, CYLINDRICAL],
    ]
    .map(|parts| parts.concat())
}

fn analysis(text: &str) -> Analysis {
    let mut sources = Sources::default();
    let root = sources.add("deck.vsd", text);
    Analysis::new(sources, root)
}

/// The completions where the text has a `|`.
fn offers(marked: &str) -> Vec<Completion> {
    let deck = analysis(&marked.replace('|', ""));
    deck.completions(deck.root, marked.find('|').unwrap())
}

fn words(marked: &str) -> Vec<String> {
    offers(marked).into_iter().map(|it| it.word).collect()
}

/// The errors of a deck, but for walls that are left uncovered.
fn errors(text: &str) -> Vec<String> {
    let mut deck = analysis(text);
    deck.checked.excuse_missing_blocks();
    deck.diagnostics().iter().filter(|it| it.is_error()).map(|it| it.message.clone()).collect()
}

fn accepted(marked: &str, offer: &Completion) -> String {
    let import = offer.import.as_ref().map_or("", |(_, line)| line);
    format!("{import}{}", marked.replace('|', offer.text.as_ref().unwrap_or(&offer.word)))
}

#[test]
fn each_word_of_the_examples_is_offered_at_its_own_place() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let (mut count, mut missed) = (0, Vec::new());
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "vsd")) {
        let (sources, root) = language::read(&path).unwrap();
        let deck = Analysis::new(sources, root);
        let text = deck.sources.text(root);
        for_each_word(root, text, 0..text.len(), |span, role, _| {
            use WordRole::{ClauseWord, NewArgument, NewLoopVariable, NewName};
            if !matches!(role, NewName | NewArgument | NewLoopVariable | ClauseWord) {
                count += 1;
                let (word, offers) =
                    (&text[span.range()], deck.completions(root, span.range().end));
                if !offers.iter().any(|it| it.word == word) {
                    missed.push(format!("{word} at {}", deck.sources.place(span)));
                }
            }
        });
    }
    assert!(count > 1000 && missed.is_empty(), "of {count} words: {missed:#?}");
}

#[test]
fn a_face_or_a_shape_is_offered_exactly_where_the_checker_takes_it() {
    let faces: Vec<_> = FACES.iter().filter(|it| it.keys.is_empty()).map(|it| it.word).collect();
    let all_shapes = offers("Shape s = |");
    let shapes = all_shapes.iter().filter(|it| it.category == Category::Choice);
    assert_eq!(shapes.count(), SHAPES.len());
    for grid in grids() {
        for place in ["Dirichlet { surface = |; value = 0 }", "Symmetry { surface = [|] }"] {
            let marked = format!("{grid}{place}");
            let offered = words(&marked);
            for face in &faces {
                let is_valid = errors(&marked.replace('|', face)).is_empty();
                assert_eq!(offered.contains(&face.to_string()), is_valid, "{face} in {marked}");
            }
        }
        let marked = format!("{grid}Shape s = |");
        let offered = words(&marked);
        for shape in SHAPES {
            let errors = errors(&marked.replace('|', &format!("{} {{}}", shape.word)));
            let is_refused = errors.iter().any(|message| message.contains("grid"));
            assert_eq!(offered.contains(&shape.word.into()), !is_refused, "{}", shape.word);
        }
    }
}

#[test]
fn blocks_keys_and_choices_pass_the_checker_as_they_are_inserted() {
    for grid in grids() {
        for place in [
            "|",
            "Shape s = |",
            "Dirichlet { value = 0; surface = | }",
            "Dirichlet { value = 0; surface = partial_upper_z { | } }",
            "ExternalField { field_specification = | }",
            "ExternalField { field_specification = function_defined { component_1 = 0; | } }",
            "ExternalField { field_specification = import_h5_file { filename = \"b.h5\"; | } }",
            "InitialCondition { expression = 0; field = | }",
            "PoissonSolver { | }",
            "PoissonSolver { dielectric_surfaces = sharp; solver = | }",
            "PoissonSolver { solver = gmres { | } }",
            "Table w { filename = \"w.h5\"; | }",
        ] {
            let marked = format!("{grid}{place}");
            if place.contains("partial")
                && !words(&format!("{grid}Neumann {{ surface = |")).contains(&"upper_z".into())
            {
                continue;
            }
            let is_whole = |it: &&Completion| {
                matches!(it.category, Category::Block | Category::Choice | Category::Key)
            };
            for offer in offers(&marked).iter().filter(is_whole) {
                let text =
                    offer.snippet.as_ref().map_or(offer.word.clone(), |it| it.with_samples());
                let mut errors = errors(&marked.replace('|', &text));
                // Such errors are about the sample, or about what the user has yet to write.
                errors.retain(|message| {
                    !message.contains("feeds no electrode") && !message.contains("outside the grid")
                });
                assert!(errors.is_empty(), "{text} in {marked}: {errors:?}");
            }
        }
    }
}

#[test]
fn a_name_is_offered_exactly_where_the_checker_takes_it() {
    let values = "size label volts on wave bump noise ball glass ions middle stored doubled \
                  x t Phi energy ChargeDensity";
    let calls = "plain driven later peak disc sin rand time_mean maximum complement";
    for place in [
        "Constant new = 0 * |",
        "Parameter new = 0 * |",
        "SpaceTimeFunction new = 0 * |",
        "Field new = 1 / |",
        "Output new = 1 / |",
        "Output new = mean(1 / |)",
        "Shape new = sphere { center = [0, 0 * |]; radius = 1 }",
        "Shape new = region { inside = 0 < 1 / | }",
        "Shape new = translate(ball, [0 * |, 0])",
        "BasicSettings { number_of_steps = 1; stop_when = 0 < 1 / | }",
        "Dirichlet { surface = ball; value = 0 * | }",
        "BackgroundChargeDensity { expression = sign(|) }",
        "ExternalCircuit c { voltage = sign(|); resistance = 1 }; Dirichlet { surface = ball; value = c }",
        "Particles p { charge = 1; mass = 1; position = [0, 0, sign(|)]; velocity = [0, 0, 0] }",
        "Dielectric { shape = |; relative_permittivity = 2 }",
        "SurfaceCharge { surface = |; density = 0 }",
    ] {
        let marked = format!("{PLANE}{NAMES}{place}");
        let offered = words(&marked);
        let call = |name| match name {
            "complement" => format!("{name}(ball)"),
            _ => format!("{name}(1)"),
        };
        let uses = values.split(' ').map(|name| (name, name.to_owned()));
        for (name, text) in uses.chain(calls.split(' ').map(|name| (name, call(name)))) {
            let errors = errors(&marked.replace('|', &text));
            assert_eq!(
                offered.contains(&name.into()),
                errors.is_empty(),
                "{text} in {place}: {errors:?}"
            );
        }
    }
}

#[test]
fn each_unit_that_is_offered_passes_the_checker() {
    for (place, some) in [
        ("Dirichlet { surface = lower_x; value = 3 | }", "kV"),
        ("Dirichlet { surface = lower_x; value = -(volts - 3 |) + 1 V }", "mV"),
        ("Dirichlet { surface = lower_x; value = if(on, 0, max(3 |, volts)) }", "V"),
        ("Dirichlet { surface = lower_x; value = volts * sin(3 |) }", "deg"),
        ("Neumann { surface = lower_x; value = 3 | }", "kV/cm"),
        ("Neumann { surface = lower_x; value = 3 kV/| }", "mm"),
        ("Neumann { surface = lower_x; value = 3 |/cm }", "kV"),
        ("BackgroundChargeDensity { expression = 3 uC/| }", "cm^3"),
        ("BackgroundChargeDensity { expression = 3 uC/|^3 }", "cm"),
        ("InitialCondition { field = ions; expression = 3 | }", "nC/m^3"),
        ("Shape new = translate(ball, [0, 3 |])", "inch"),
        ("Shape new = rotate(ball, 3 |)", "deg"),
        ("Shape new = region { inside = x < 3 | }", "mm"),
        ("Constant new: m/s = [3 |]", "km/s"),
        ("Constant new: cm^-3 = 3 |", "cm^-3"),
        ("Constant new = 1e10/|", "cc"),
        ("Constant new: m^-3 = 1e10/|^3", "cm"),
        ("Constant new: Pa = 3 |", "mTorr"),
        ("Constant new: 1 = 3 |", "%"),
        ("Constant new = size + 3 |", "um"),
        ("Output new = time_mean(energy, 3 |)", "ns"),
        ("Table w { filename = \"w\"; argument_unit = 1 s }; Constant new = w(3 |)", "us"),
    ] {
        let marked = format!("{PLANE}{NAMES}{place}");
        let mut units = offers(&marked);
        units.retain(|it| it.category == Category::Unit);
        assert!(units.iter().any(|it| it.word == some), "{place}");
        for unit in units.iter().step_by(3) {
            assert_eq!(errors(&accepted(&marked, unit)), [""; 0], "{} in {place}", unit.word);
        }
    }
}

#[test]
fn a_factor_takes_any_unit() {
    for value in [
        "size * 3 |",
        "3 | / size",
        "3 |/size",
        "(1 mm * 2 + 3 |) * volts",
        "size * -3 |",
        "plain(3 |)",
    ] {
        let offered = words(&format!("{NAMES}Dirichlet {{ value = {value} }}"));
        assert!(["mm", "kV", "Hz"].iter().all(|it| offered.contains(&it.to_string())), "{value}");
        assert!(offered.iter().all(|word| is_unit(word)), "{value}");
    }
    assert!(words("Grid { cells = [3 |] }").is_empty());
}

#[test]
fn keys_conflict_exactly_where_the_checker_says_so() {
    let table = BLOCKS.iter().find(|it| it.kind == BlockKind::Table).unwrap();
    let specifications = BLOCKS[BlockKind::ExternalField as usize].keys[2].accepts.choices();
    let keys_of = |word| Choice::find(specifications, word).unwrap().keys;
    let field = |keys| format!("{LINE}ExternalField {{ field_specification = {keys} }}");
    for (keys, marked) in [
        (keys_of("function_defined"), field("function_defined { components = [0, 0, 0]; | }")),
        (
            keys_of("import_h5_file"),
            field("import_h5_file { interpolate = true; |; filename = \"b\" }"),
        ),
        (
            table.keys,
            "Table w { filename = \"w.csv\"; columns = [1]; argument_step = 1; | }".into(),
        ),
        (BLOCKS[BlockKind::Grid as usize].keys, "Grid { nodes = [[0, 1]]; | }".into()),
    ] {
        let offered = words(&marked);
        for Key { name, .. } in keys {
            let is_valid = ["1", "[1]", "[0]", "[0, 1, 2]", "true", "\"a\""]
                .iter()
                .any(|value| errors(&marked.replace('|', &format!("{name} = {value}"))).is_empty());
            assert_eq!(offered.contains(&name.to_string()), is_valid, "{name} in {marked}");
        }
    }
}

#[test]
fn no_name_is_offered_that_would_make_a_cycle() {
    let offered = words(
        "Parameter first = |\nParameter second = 2 * first\nFunction third(a) = a * second\n\
         Parameter fourth = third(1)\nParameter other = 1",
    );
    let has = |word: &str| offered.contains(&word.into());
    assert!(has("other") && !["first", "second", "third", "fourth"].into_iter().any(has));
}

#[test]
fn names_of_the_right_dimension_come_first() {
    assert_eq!(words(&format!("{NAMES}Dirichlet {{ value = |"))[0], "volts");
    assert_eq!(words(&format!("{NAMES}Probe p {{ position = [|"))[0], "size");
    assert_eq!(words(&format!("{NAMES}Parameter new: V = -|"))[0], "volts");
    assert_eq!(words(&format!("{NAMES}Dirichlet {{ surface = |"))[0], "ball");
}

#[test]
fn a_cursor_anywhere_in_a_cut_deck_gets_an_answer() {
    let text = format!(
        "Import \"é/a.vsd\" # µ\r\n{PLANE}Output é = [3 kV/cm^-2 for i in “a”][0].b {NAMES}"
    );
    let mut random = fastrand::Rng::with_seed(17);
    let places: Vec<_> = text.char_indices().map(|(at, _)| at).collect();
    let mut offered = 0;
    for &place in &places {
        let resumes = places[random.usize(..places.len())];
        let deck = analysis(&[&text[..place], &text[resumes..]].concat());
        offered += deck.completions(deck.root, place).len();
    }
    assert!(offered > places.len());
}

#[test]
fn a_block_that_cannot_be_named_is_left_out() {
    let blocks = "ExternalCircuit used {}; ExternalCircuit free {}; Dirichlet a { value = used }\n\
                  Dirichlet off { enabled = false }\n";
    for (place, offered, withheld) in [
        ("Dirichlet { value = |", "free", "used"),
        ("Dirichlet { value = 2 * |", "pi", "free"),
        ("Output q = |", "a", "off"),
        ("Output q = if(false, |", "off", "free"),
    ] {
        let words = words(&format!("{blocks}{place}"));
        assert!(words.contains(&offered.into()) && !words.contains(&withheld.into()), "{place}");
    }
}
