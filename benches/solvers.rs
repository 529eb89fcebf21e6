//! The Poisson solve, timed through the binary. Times on a shared machine vary, so every figure
//! is a ratio of two taken in this run, each the fastest of a few.
//!
//! `cargo bench --bench solvers -- WORD` runs only the parts `scaling`, `steps`, `small`,
//! `choices` or `graded`.

use std::process::Command;
use std::time::Instant;

use serde_json::Value;

const REPEATS: usize = 3;

struct Timing {
    /// The whole process.
    seconds: f64,
    /// Setting up and solving.
    solver_seconds: f64,
    iterations: u64,
}

fn run(deck: &str, threads: usize) -> Timing {
    let folder = tempfile::tempdir().expect("a scratch folder");
    std::fs::write(folder.path().join("deck.vsd"), deck).expect("a writable scratch folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_vsd"));
    command.args(["run", "deck.vsd", "--json", "--threads", &threads.to_string()]);
    let start = Instant::now();
    let output = command.current_dir(&folder).output().expect("the binary runs");
    let seconds = start.elapsed().as_secs_f64();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let summary: Value = serde_json::from_slice(&output.stdout).expect("a summary");
    let part = |name| summary["seconds"][name].as_f64().expect("a time");
    let iterations = summary["iterations"].as_u64().expect("a count");
    Timing { seconds, solver_seconds: part("setup") + part("solve"), iterations }
}

fn fastest(deck: &str, threads: usize) -> Timing {
    let runs = (0..REPEATS).map(|_| run(deck, threads));
    runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("at least one run")
}

/// A shaped electrode in a ceramic sleeve, facing a wall, each with its own RF drive.
fn reactor(cells: usize, steps: usize) -> String {
    format!(
        "BasicSettings {{ time_step = 1 ns; number_of_steps = {steps}; dump_fields = [] }}
         Grid {{ lower = [-1, -1, 0]; upper = [1, 1, 2]; cells = [{cells}, {cells}, {cells}] }}
         Shape stem = cylinder {{ start = [0, 0, 0]; end = [0, 0, 1]; radius = 0.2 }}
         Shape probe = union(stem, sphere {{ center = [0, 0, 1]; radius = 0.33 }})
         Shape sleeve = cylinder {{ start = [0, 0, 0]; end = [0, 0, 0.55]; radius = 0.45 }}
         Dielectric {{ shape = sleeve; relative_permittivity = 9.8 }}
         Dirichlet inner {{ surface = probe; value = 100*cos(2*PI*13.56 MHz*t) }}
         Dirichlet outer {{ surface = upper_z; value = 300*cos(2*PI*2 MHz*t) }}
         Dirichlet {{ surface = other_faces; value = 0 }}"
    )
}

/// A blob of charge in a grounded box, with a ball of permittivity `contrast` in its middle.
fn blob(dimensions: usize, cells: usize, contrast: f64, solver: &str) -> String {
    let [lower, upper, cells] = [0, 1, cells].map(|value| vec![value; dimensions]);
    let squared_distance = |centre: [f64; 3]| {
        let terms = ["x", "y", "z"].into_iter().zip(centre).take(dimensions);
        terms.map(|(axis, at)| format!("({axis} - {at})^2")).collect::<Vec<_>>().join(" + ")
    };
    let (from_blob, from_middle) = (squared_distance([0.3, 0.4, 0.6]), squared_distance([0.5; 3]));
    let ball = if contrast == 1.0 {
        "1".into()
    } else {
        format!("1 + ({contrast} - 1)*H(0.25^2 - ({from_middle}))")
    };
    format!(
        "BasicSettings {{ dump_fields = [] }}
         Grid {{ lower = {lower:?}; upper = {upper:?}; cells = {cells:?} }}
         Dirichlet {{ surface = other_faces; value = 0 }}
         BackgroundChargeDensity {{ expression = EPSILON0*exp(-100*({from_blob})) }}
         PoissonSolver {{ relative_permittivity = {ball}; {solver} }}"
    )
}

/// The largest resident size that any finished child process had.
fn peak_bytes_of_children() -> f64 {
    // SAFETY: all zeros are a valid `rusage`, and the call writes only into it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage);
        usage
    };
    usage.ru_maxrss as f64 * if cfg!(target_os = "macos") { 1.0 } else { 1024.0 }
}

/// How time and memory grow with the grid and the threads. It must run first, since the peak of
/// memory covers every run so far.
fn scaling() {
    let (small, large) = (reactor(80, 0), reactor(174, 0));
    let [small, one, two] = [(&small, 1), (&large, 1), (&large, 2)]
        .map(|(deck, threads)| fastest(deck, threads).seconds);
    println!("Whole runs with shapes and a dielectric; 174^3 cells take {one:.2} s");
    println!(
        "  bytes a node at the peak         {:6.0}",
        peak_bytes_of_children() / 175f64.powi(3)
    );
    println!("  ten times the nodes, against one {:6.1}", one / small);
    println!("  two threads against one          {:6.2}", two / one);
}

/// Runs of many steps on a large grid, against a run of one solve.
fn steps() {
    const PROBE: &str = "\nProbe phi { field = Phi; position = [0.1, 0.2, 1.6] }\n";
    const ION: &str = "Particles ion { charge = ELEMCHARGE; mass = 40 amu; position = [0.1, 0.2, 1.6]; velocity = [1e3, 0, 0] }";
    const CIRCUIT: &str =
        "ExternalCircuit supply { voltage = 50*sin(2*PI*5 MHz*t); resistance = 50 }
         Dirichlet fed { surface = lower_x; value = supply }
         Output stress = time_maximum(value_at(norm(ElectricField), [0, 0, 1.34]))";
    let seconds = |steps, more| fastest(&(reactor(96, steps) + PROBE + more), 1).seconds;
    let one = seconds(0, "");
    println!("Two RF drives and a Probe on 96^3 cells, against one solve of {one:.2} s");
    for (name, steps, more) in [
        ("200 steps", 200, ""),
        ("2,000 steps with an ion", 2000, ION),
        ("2,000 with a circuit and an Output", 2000, CIRCUIT),
    ] {
        println!("  {name:<36}{:6.2}", seconds(steps, more) / one);
    }
}

/// The fixed costs of a step, on small grids whose charge moves so that each step needs a solve.
fn small() {
    println!("Microseconds for a step that needs a solve and writes no row");
    let walls = "}\nDirichlet { surface = other_faces; value = 0 }";
    let periodic =
        "; periodic_directions = [x] }\nPoissonSolver { neutralizing_background = true }";
    for (name, cells, steps, ends) in [
        ("128 cells between walls", &[128][..], 200_000, walls),
        ("128 periodic cells", &[128], 200_000, periodic),
        ("32^2 cells", &[32, 32], 10_000, walls),
        ("128^2 cells", &[128, 128], 1000, walls),
    ] {
        let [lower, upper] = [0, 1].map(|end| vec![end; cells.len()]);
        let deck = |steps: u32| {
            format!(
                "Grid {{ lower = {lower:?}; upper = {upper:?}; cells = {cells:?} }}
                 BackgroundChargeDensity {{ expression = EPSILON0/(0.01 + (x - 0.5 - 0.2*sin(t))^2) }}
                 BasicSettings {{ time_step = 0.01; number_of_steps = {steps}; dump_fields = []
                                  steps_between_history_rows = 0{ends}"
            )
        };
        let [short, long] = [2, steps].map(|steps| fastest(&deck(steps), 1).seconds);
        println!("  {name:<36}{:6.1}", (long - short) / f64::from(steps) * 1e6);
    }
}

/// Every method and preconditioner, against the automatic choice.
fn choices() {
    let krylov =
        ["cg", "gmres", "cgs", "bicgstab", "tfqmr"].map(|method| format!("solver = {method}"));
    let aggregation = ["SA", "DD", "DD_ML", "Maxwell"]
        .map(|preset| format!("preconditioner = multigrid {{ mg_defaults = {preset} }}"));
    let unpreconditioned =
        "solver = cg { max_iterations = 100000 }; preconditioner = no_preconditioner".to_owned();
    let all: Vec<_> = krylov.into_iter().chain(aggregation).chain([unpreconditioned]).collect();
    let with_direct = [&all[..], &["solver = superlu".to_owned()]].concat();
    for (dimensions, cells, contrast, compared) in [
        (3, 96, 100.0, &all[..]),
        (2, 512, 100.0, &with_direct),
        (3, 128, 1.0, &all[..1]),
        (3, 127, 1.0, &all[..1]),
    ] {
        let Timing { solver_seconds: automatic, iterations, .. } =
            fastest(&blob(dimensions, cells, contrast, ""), 1);
        println!(
            "{cells}^{dimensions} cells, contrast {contrast}: automatic takes {automatic:.3} s, {iterations} iterations"
        );
        for choice in compared {
            let Timing { solver_seconds, iterations, .. } =
                fastest(&blob(dimensions, cells, contrast, choice), 1);
            println!(
                "  {:6.1} times that, {iterations:5} iterations: {choice}",
                solver_seconds / automatic
            );
        }
    }
}

/// A small ball in a grounded box, with cells that differ by 10⁴, against a uniform grid of as
/// many nodes.
fn graded() {
    println!("A ball among cells that differ by 1e4, against a uniform grid");
    for (system, centre, growth, uniform_cells) in [
        ("cartesian", &[0.4, 0.4][..], 1.02, 767),
        ("cylindrical", &[0.4, 0.0], 1.02, 567),
        ("cartesian", &[0.4; 3], 1.2, 112),
    ] {
        let deck = |cells: usize, radius: f64, refine: &str| {
            let [lower, upper, cells] = [0, 1, cells].map(|value| vec![value; centre.len()]);
            format!(
                "BasicSettings {{ coordinate_system = {system}; dump_fields = [] }}
                 Grid {{ lower = {lower:?}; upper = {upper:?}; cells = {cells:?} }}
                 Dirichlet {{ surface = sphere {{ center = {centre:?}; radius = {radius} }}; value = 1 }}
                 Dirichlet {{ surface = other_faces; value = 0 }}
                 {refine}"
            )
        };
        let bounds = format!("lower = {centre:?}; upper = {centre:?}");
        let refine = format!("Refine {{ {bounds}; cell_size = 5e-6; growth = {growth} }}");
        let [graded, uniform] =
            [deck(20, 5e-5, &refine), deck(uniform_cells, 0.1, "")].map(|it| fastest(&it, 1));
        println!(
            "  {}-D {system}: {} iterations against {}, and {:.1} times the solver's time",
            centre.len(),
            graded.iterations,
            uniform.iterations,
            graded.solver_seconds / uniform.solver_seconds
        );
    }
}

fn main() {
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let parts: [(&str, fn()); 5] = [
        ("scaling", scaling),
        ("steps", steps),
        ("small", small),
        ("choices", choices),
        ("graded", graded),
    ];
    for (name, part) in parts {
        if words.is_empty() || words.iter().any(|word| word == name) {
            part();
        }
    }
}
