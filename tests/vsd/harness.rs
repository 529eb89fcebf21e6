//! Runs the binary in a scratch folder and reads what it writes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use ndarray::ArrayD;
use serde_json::Value;
use tempfile::TempDir;

pub const EPSILON0: f64 = 8.8541878188e-12;
pub const GROUNDED: &str = "Dirichlet { surface = other_faces; value = 0 }\n";
pub const INSULATED: &str = "Neumann { surface = other_faces; value = 0 }\n";

/// A grid on the unit interval, square or cube.
pub fn unit_grid(cells: &[usize]) -> String {
    let [lower, upper] = [0, 1].map(|end| vec![end; cells.len()]);
    format!("Grid {{ lower = {lower:?}; upper = {upper:?}; cells = {cells:?} }}\n")
}

/// The electrodes `left`, at 0 V on `lower_x`, and `right`, at `value` on `upper_x`.
pub fn plates(value: &str) -> String {
    format!(
        "Dirichlet left {{ surface = lower_x; value = 0 }}\n\
         Dirichlet right {{ surface = upper_x; value = {value} }}\n"
    )
}

/// A path in the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files with this extension in a folder of the repository, at any depth.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let (mut found, mut folders) = (Vec::new(), vec![in_repository(folder)]);
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|found| found == extension) {
                found.push(path);
            }
        }
    }
    assert!(!found.is_empty(), "{folder} has no .{extension} file");
    found
}

/// Asserts agreement relative to `expected`, or absolute agreement where that is 0.
#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    let scale = if expected == 0.0 { 1.0 } else { expected.abs() };
    let error = (actual - expected).abs() / scale;
    assert!(error <= tolerance, "{actual:e} is off {expected:e} by {error:.2e}");
}

/// K(k) / K(k'), the ratio of elliptic integrals that conformal maps of strips give, by Gauss's
/// arithmetic-geometric mean.
pub fn elliptic_ratio(k: f64) -> f64 {
    let mean =
        |b: f64| (0..8).fold((1.0, b), |(a, b): (f64, f64), _| ((a + b) / 2.0, (a * b).sqrt())).0;
    mean(k) / mean((1.0 - k * k).sqrt())
}

/// The largest magnitude. It refuses a NaN, which `f64::max` would drop, hiding a failure.
#[track_caller]
pub fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| {
        assert!(value.is_finite(), "a value is {value}");
        value.abs().max(most)
    })
}

/// The columns of a CSV file, by their headers.
pub fn read_csv(path: &Path) -> HashMap<String, Vec<f64>> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let headers = reader.headers().unwrap().clone();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let column = |at| rows.iter().map(|row| row[at].parse().unwrap_or(f64::NAN)).collect();
    headers.iter().enumerate().map(|(at, name)| (name.to_owned(), column(at))).collect()
}

pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn expect(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A scratch folder in which `vsd` runs. Decks given as text are saved as `deck.vsd`.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vsd"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    /// A command for which every `flock` fails, as it does on some cluster file systems.
    #[cfg(target_os = "linux")]
    pub fn without_locks(&self, line: &str) -> Command {
        self.write(
            "no_locks.c",
            "#include <errno.h>\nint flock(int f, int how) { errno = 524; return -1; }",
        );
        let mut compiler = Command::new("cc");
        compiler.args(["-shared", "-fPIC", "no_locks.c", "-o", "no_locks.so"]);
        assert!(compiler.current_dir(self.path("")).status().unwrap().success());
        let mut command = self.command(&line.split(' ').collect::<Vec<_>>());
        command.env("LD_PRELOAD", self.path("no_locks.so"));
        command
    }

    #[track_caller]
    pub fn vsd(&self, arguments: &[&str]) -> Output {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{stderr}");
        Output { status: output.status.code().expect("ended by a signal"), stdout, stderr }
    }

    /// Every diagnostic of `vsd check`, as JSON.
    #[track_caller]
    pub fn check(&self, deck: impl AsRef<[u8]>) -> Vec<Value> {
        self.write("deck.vsd", deck);
        self.vsd(&["check", "deck.vsd", "--json"]).json().as_array().unwrap().clone()
    }

    /// Asserts that the deck has exactly one error, which mentions each of `words`.
    #[track_caller]
    pub fn refuses(&self, deck: impl AsRef<[u8]>, words: &[&str]) -> Value {
        let mut errors = self.check(deck);
        errors.retain(|diagnostic| diagnostic["severity"] == "error");
        assert_eq!(errors.len(), 1, "{errors:#?}");
        let text = errors[0].to_string();
        assert!(words.iter().all(|word| text.contains(word)), "{text}");
        errors.remove(0)
    }

    #[track_caller]
    pub fn run(&self, deck: impl AsRef<[u8]>) -> Run {
        self.run_with(deck, &[])
    }

    #[track_caller]
    pub fn run_with(&self, deck: impl AsRef<[u8]>, options: &[&str]) -> Run {
        self.write("deck.vsd", deck);
        self.run_file(&self.path("deck.vsd"), options)
    }

    /// The JSON of `vsd converge`.
    #[track_caller]
    pub fn converge(&self, deck: impl AsRef<[u8]>, options: &[&str]) -> Value {
        self.write("deck.vsd", deck);
        self.vsd(&[&["converge", "deck.vsd", "--json"], options].concat()).expect(0).json()
    }

    /// Runs `examples/<name>.vsd`.
    #[track_caller]
    pub fn run_example(&self, name: &str, options: &[&str]) -> Run {
        self.run_file(&in_repository(&format!("examples/{name}.vsd")), options)
    }

    /// Runs a deck into the folder `out`.
    #[track_caller]
    pub fn run_file(&self, deck: &Path, options: &[&str]) -> Run {
        let command = ["run", deck.to_str().unwrap(), "--out", "out", "--json"];
        let output = self.vsd(&[&command, options].concat()).expect(0);
        let stem = deck.file_stem().unwrap().to_str().unwrap().to_owned();
        Run { folder: self.path("out"), stem, summary: output.json(), stderr: output.stderr }
    }
}

/// A finished run. Its files last until the next run in the same scratch folder.
pub struct Run {
    pub folder: PathBuf,
    pub stem: String,
    pub summary: Value,
    pub stderr: String,
}

impl Run {
    /// The output file `<deck>_<ending>`.
    pub fn path(&self, ending: &str) -> PathBuf {
        self.folder.join(format!("{}_{ending}", self.stem))
    }

    pub fn dump(&self, name: &str, number: u64) -> Dump {
        Dump::read(&self.path(&format!("{name}_{number}.h5")), name)
    }

    /// A field's last dump.
    pub fn field(&self, name: &str) -> Dump {
        self.dump(name, self.summary["dumps"].as_u64().unwrap() - 1)
    }

    pub fn history(&self) -> HashMap<String, Vec<f64>> {
        read_csv(&self.path("history.csv"))
    }

    pub fn iterations(&self) -> u64 {
        self.summary["iterations"].as_u64().unwrap()
    }
}

pub struct Dump {
    /// Indexed by node, then component.
    pub values: ArrayD<f64>,
    /// The coordinates of the nodes along each axis.
    pub axes: Vec<Vec<f64>>,
}

impl Dump {
    pub fn read(path: &Path, name: &str) -> Self {
        let file = hdf5::File::open(path).unwrap();
        let dataset = file.dataset(name).unwrap();
        let mesh: hdf5::types::FixedAscii<64> =
            dataset.attr("vsMesh").unwrap().read_scalar().unwrap();
        let mesh = file.group(&mesh).unwrap();
        let values: ArrayD<f64> = dataset.read_dyn().unwrap();
        let nodes = |axis: usize| match mesh.dataset(&format!("axis{axis}")) {
            Ok(listed) => listed.read_raw().unwrap(),
            Err(_) => {
                let [lower, upper] = ["vsLowerBounds", "vsUpperBounds"]
                    .map(|bound| mesh.attr(bound).unwrap().read_raw::<f64>().unwrap()[axis]);
                let cells = values.shape()[axis] - 1;
                (0..=cells)
                    .map(|node| lower + (upper - lower) * node as f64 / cells as f64)
                    .collect()
            }
        };
        Self { axes: (0..values.ndim() - 1).map(nodes).collect(), values }
    }

    /// Each node's position, with 0 for axes that the grid lacks, and its components.
    pub fn nodes(&self) -> impl Iterator<Item = ([f64; 3], &[f64])> {
        let (&components, shape) = self.values.shape().split_last().unwrap();
        let position = move |mut offset: usize| {
            let mut point = [0.0; 3];
            for (axis, &nodes) in shape.iter().enumerate().rev() {
                point[axis] = self.axes[axis][offset % nodes];
                offset /= nodes;
            }
            point
        };
        (0..).map(position).zip(self.values.as_slice().unwrap().chunks(components))
    }

    /// The largest error of a component relative to the largest expected value, over the nodes
    /// where `expected` gives a number and not NaN.
    pub fn error(&self, component: usize, expected: impl Fn([f64; 3]) -> f64) -> f64 {
        let (mut error, mut scale) = (0.0_f64, 0.0_f64);
        assert!(self.nodes().any(|(point, _)| !expected(point).is_nan()), "nothing is expected");
        for (point, values) in self.nodes() {
            assert!(values[component].is_finite());
            let expected = expected(point);
            error = error.max((values[component] - expected).abs());
            scale = scale.max(expected.abs());
        }
        if scale == 0.0 { error } else { error / scale }
    }

    /// The largest difference from another dump, relative to that one's largest value.
    pub fn difference(&self, other: &Self) -> f64 {
        assert_eq!(self.values.shape(), other.values.shape());
        largest(&(&self.values - &other.values)) / largest(&other.values).max(f64::MIN_POSITIVE)
    }
}

#[test]
#[should_panic(expected = "NaN")]
fn a_field_of_nan_agrees_with_nothing() {
    let dump = |value| Dump { values: ArrayD::from_elem(vec![2, 1], value), axes: vec![] };
    dump(f64::NAN).difference(&dump(1.0));
}
