//! `vsd plot` and `vsd export`.

use std::f64::consts::PI;
use std::io::BufReader;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::harness::{GROUNDED, INSULATED, Scratch, assert_close, plates, unit_grid};

/// In pixels, for a picture of one panel.
const FRAME_HEIGHT: f64 = 750.0;
const METAL: [u8; 3] = [200, 203, 208];

/// The colour of a curve or an electrode.
fn colour(number: usize) -> [u8; 3] {
    colorous::TABLEAU10[number].into_array()
}

struct Picture {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    #[track_caller]
    fn of(scratch: &Scratch, file_name: &str, options: &[&str]) -> Self {
        scratch.vsd(&[&["plot", file_name, "--out", "p.png"], options].concat()).expect(0);
        let file = BufReader::new(std::fs::File::open(scratch.path("p.png")).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut bytes).unwrap().width as usize;
        let pixels: Vec<[u8; 3]> = bytes.as_chunks().0.to_vec();
        let sides_are_blank = |row: &[[u8; 3]]| [row[0], row[width - 1]] == [[255; 3]; 2];
        assert!(pixels.chunks(width).all(sides_are_blank), "a label of {file_name} is cut off");
        Self { width, pixels }
    }

    /// The area of one colour, as a share of a square frame.
    fn share_of(&self, colour: [u8; 3]) -> f64 {
        self.pixels.iter().filter(|&&pixel| pixel == colour).count() as f64 / FRAME_HEIGHT.powi(2)
    }

    /// The rows in which a colour makes a line that is longer than those in a legend.
    fn rows_with_a_line_of(&self, colour: [u8; 3]) -> Vec<usize> {
        let has_line = |row: &[[u8; 3]]| row.iter().filter(|&&pixel| pixel == colour).count() > 200;
        let rows = self.pixels.chunks(self.width).enumerate();
        rows.filter(|(_, row)| has_line(row)).map(|(number, _)| number).collect()
    }

    /// The width and the height of the box around all pixels of one colour, if there are many.
    fn extent_of(&self, colour: [u8; 3]) -> Option<[f64; 2]> {
        let pairs = self.pixels.windows(4).enumerate().filter(|(_, run)| *run == [colour; 4]);
        let places: Vec<_> = pairs.map(|(at, _)| [at % self.width, at / self.width]).collect();
        let extent = |axis: usize| {
            let along = || places.iter().map(|place| place[axis]);
            (along().max().unwrap() - along().min().unwrap()) as f64
        };
        (places.len() > 200).then(|| [0, 1].map(extent))
    }
}

#[test]
fn a_ball_is_drawn_round_and_only_in_slices_that_cut_it() {
    let scratch = Scratch::new();
    scratch.run(format!(
        "Grid {{ lower = [0, 0, 0]; upper = [3 mm, 1 mm, 1 mm]; cells = [9, 8, 8] }}\n{GROUNDED}\
         Shape ball = sphere {{ center = [1 mm, 0.5 mm, 0.5 mm]; radius = 0.3 mm }}\n\
         Dirichlet {{ surface = ball; value = 5 V }}"
    ));
    let ball = |options| Picture::of(&scratch, "out/deck_Phi_0.h5", options).extent_of(METAL);
    let [width, height] = ball(&[]).unwrap();
    assert_close(width, height, 0.03);
    // A quarter of a millimetre from the centre, the radius is √(0.3² - 0.25²).
    assert_close(ball(&["--slice", "y=0.75mm"]).unwrap()[1] / height, 0.553, 0.05);
    assert!(ball(&["--slice", "x"]).is_none());
    let [width, height] = ball(&["--stretch"]).unwrap();
    assert!(height > 1.5 * width);
}

#[test]
fn every_kind_of_file_of_a_run_can_be_drawn() {
    let first_curve = colour(0);
    let scratch = Scratch::new();
    let deck = "Parameter U = 1 V\nBasicSettings { time_step = 1 us; number_of_steps = 40 }\n\
        Particles ion { charge = ELEMCHARGE; mass = PROTMASS; position = [0.5, 0, 0]\n\
        velocity = [0, 0, 0] }\n";
    scratch.run(format!("{deck}{}{}", unit_grid(&[6]), plates("U * (1 + t / 40 us)")));
    scratch.vsd(&["sweep", "deck.vsd", "--vary", "U=1V:3V:3", "--out", "all"]).expect(0);
    let files = ["Phi_1.h5", "ElectricField_0.h5", "history.csv", "ion_tracks.csv"];
    for file in files.map(|file| format!("out/deck_{file}")).iter().chain([&"all/sweep.csv".into()])
    {
        let [width, _] = Picture::of(&scratch, file, &[]).extent_of(first_curve).expect(file);
        assert!(width > 900.0, "{file}");
    }
    assert!(Picture::of(&scratch, "out/deck_ion_1.h5", &[]).pixels.contains(&first_curve));
}

#[test]
fn a_deck_is_drawn_without_a_run_and_replaces_no_picture_of_the_users() {
    let scratch = Scratch::new();
    scratch.write(
        "deck.vsd",
        format!(
            "Parameter a = 0.2\n{}Dirichlet {{ surface = sphere {{ center = [0, 0.5]; radius = a }}; \
             value = 1 }}\n{INSULATED}",
            unit_grid(&[4, 4])
        ),
    );
    // The outline and the grid lines take a few per cent of the disc.
    let area = |options| Picture::of(&scratch, "deck.vsd", options).share_of(colour(0));
    assert_close(area(&["--set", "a=0.4"]), PI * 0.16 / 2.0, 0.05);
    assert_close(
        area(&["--set", "a=0.4", "--mirror", "x", "--window", "x=-50cm:50cm"]),
        PI * 0.16,
        0.05,
    );

    scratch.write("deck.png", "a photograph");
    assert!(scratch.vsd(&["plot", "deck.vsd"]).expect(2).stderr.contains("--out"));
    assert_eq!(scratch.read("deck.png"), "a photograph");
    std::fs::rename(scratch.path("p.png"), scratch.path("deck.png")).unwrap();
    scratch.vsd(&["plot", "deck.vsd"]).expect(0);
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 2, "the deck and its picture");
}

#[test]
fn tracks_of_two_files_differ_in_colour_and_one_on_the_axis_shows() {
    let scratch = Scratch::new();
    let ion = |name, x| {
        format!(
            "Particles {name} {{ charge = 0; mass = 1; position = [{x}, 0, 0.1]; \
             velocity = [0, 0, 0.1] }}\n"
        )
    };
    let settings =
        "BasicSettings { coordinate_system = cylindrical; time_step = 1; number_of_steps = 8 }\n";
    scratch.run(format!(
        "{settings}{}{GROUNDED}{}{}",
        unit_grid(&[4, 4]),
        ion("a", 0.0),
        ion("b", 0.4)
    ));
    let draw = |options: &[&str]| {
        let options = [&["out/deck_b_tracks.csv"], options].concat();
        let picture = Picture::of(&scratch, "out/deck_a_tracks.csv", &options);
        [0, 1].map(|number| picture.rows_with_a_line_of(colour(number)))
    };
    let [on_axis, outer] = draw(&[]);
    assert!(on_axis.len() >= 3 && outer.len() >= 3);
    assert_close((on_axis[0] - outer[0]) as f64, 0.4 * FRAME_HEIGHT, 0.01);
    let [on_axis, outer] = draw(&["--mirror"]);
    assert_close((on_axis[0] - outer[0]) as f64, 0.2 * FRAME_HEIGHT, 0.02);
    assert_close(
        (outer.last().unwrap() - on_axis.last().unwrap()) as f64,
        0.2 * FRAME_HEIGHT,
        0.02,
    );
}

#[test]
fn values_beyond_a_range_take_its_last_colour() {
    let scratch = Scratch::new();
    scratch.run(unit_grid(&[4, 4]) + INSULATED + &plates("1 kV"));
    let brightest = colorous::VIRIDIS.eval_continuous(1.0).into_array();
    let bright_share =
        |options| Picture::of(&scratch, "out/deck_Phi_0.h5", options).share_of(brightest);
    assert_close(bright_share(&["--range", ":250V"]), 0.75, 0.02);
    assert_close(bright_share(&["--range", "1V:500V", "--log"]), 0.5, 0.02);
    assert_close(bright_share(&["--range", "0:250V", "--window", "0:0.5,0:0.5"]), 0.5, 0.02);
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let scratch = Scratch::new();
    scratch.run(unit_grid(&[3, 3]) + INSULATED + &plates("1") + "Function f(a) = a");
    scratch.write("empty.csv", "step,time\n");
    let (phi, history) = ("out/deck_Phi_0.h5", "out/deck_history.csv");
    let cases: &[(&[&str], i32, &str)] = &[
        (&["absent.h5"], 1, "does not exist"),
        (&["empty.csv"], 1, "no rows"),
        (&["out/deck_Phi_0.h5", "--slice", "z"], 2, "--slice"),
        (&["out/deck_ElectricField_0.h5", "--component", "r"], 2, "x, y, z"),
        (&["out/deck_history.csv", "--y", "power"], 2, "energy"),
        (&["out/deck_Phi_0.h5", "--out", "deck.vsd"], 2, ".png"),
        (&[phi, "--window", "x=0:1V"], 2, "a length"),
        (&[phi, "--window", "r=0:1"], 2, "x and y"),
        (&[phi, "--window", "x=2:3"], 2, "misses the grid"),
        (&[phi, "--window", "x=1:5mm"], 2, "its own unit"),
        (&[phi, "--window", "x=0.5:0.500000001"], 2, "too narrow"),
        (&[phi, "--range", "0:1mm"], 2, "a voltage"),
        (&[phi, "--range", "5V:"], 2, "from 0 V to 1 V"),
        (&[phi, "--range", "0:1", "--log"], 2, "above 0"),
        (&[phi, "--mirror"], 2, "--mirror x or y"),
        (&["--mirror", phi], 2, "before --mirror"),
        (&[phi, "--line", "x,y"], 2, "one axis"),
        (&[phi, "--line", "y=2"], 2, "misses the grid"),
        (&[phi, "--set", "a=1"], 2, "--set"),
        (&[phi, phi], 2, "only tracks and particles"),
        (&[history, "--line", "x"], 2, "--line"),
        (&[history, "--range", "0:1"], 2, "which panel"),
        (&["deck.vsd", "--log"], 2, "--function"),
        (&["deck.vsd", "--function", "g"], 2, "`g`"),
        (&["deck.vsd", "--function", "2 * Phi"], 2, "run the deck"),
        (&["deck.vsd", "--function", "f"], 2, "f(a)"),
        (&["deck.vsd", "--function", "f(t)"], 2, "--window t="),
        (&["deck.vsd", "--function", "f(x)", "--time", "1"], 2, "--time"),
    ];
    for &(arguments, status, word) in cases {
        let output = scratch.vsd(&[&["plot"], arguments].concat()).expect(status);
        assert!(output.stderr.contains(word), "{}", output.stderr);
    }
    scratch.vsd(&["export", "."]).expect(1);
}

/// The numbers of one array of a VTK file, after their count of bytes.
pub fn vtk_array(text: &str, name: &str) -> Vec<f64> {
    let (_, rest) = text.split_once(&format!("Name=\"{name}\"")).unwrap();
    let bytes = STANDARD.decode(rest.lines().nth(1).unwrap()).unwrap();
    let (count, values) = bytes.as_chunks::<8>().0.split_first().unwrap();
    assert_eq!(u64::from_ne_bytes(*count), 8 * values.len() as u64);
    values.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect()
}

#[test]
fn an_export_has_x_fastest_and_edge_values_at_the_nodes() {
    let scratch = Scratch::new();
    let settings = "BasicSettings { time_step = 0.25; number_of_steps = 1 }\n";
    let charge = "BackgroundChargeDensity { expression = -2 * EPSILON0 }\n";
    scratch.write("a&b.vsd", unit_grid(&[4, 2]) + settings + charge + INSULATED + &plates("1"));
    scratch.run_file(&scratch.path("a&b.vsd"), &[]);
    scratch.vsd(&["export", "out"]).expect(0);
    let index = scratch.read("out/vtk/a&b.pvd");
    assert!(index.contains(r#"timestep="0.25" part="0" name="fields" file="a&#38;b_1.vti""#));

    let fields = scratch.read("out/vtk/a&b_1.vti");
    assert!(fields.contains(r#"WholeExtent="0 4 0 2 0 0""#));
    let (phi, field) = (vtk_array(&fields, "Phi"), vtk_array(&fields, "ElectricField"));
    assert_eq!((phi.len(), field.len()), (15, 45));
    for (node, x) in [(1, 0.25), (7, 0.5), (13, 0.75)] {
        assert_close(phi[node], x * x, 1e-8);
        assert_close(field[3 * node], -2.0 * x, 1e-8);
    }
}
