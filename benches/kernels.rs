//! Compiled kernels against plain Rust loops over the same formulas, on one thread: on grids of
//! three, two and one dimensions, at scattered points, and at a single point.

use std::hint::black_box;
use std::time::Instant;

use vsdeck::Function;

const GRIDS: [[usize; 3]; 3] = [[128, 128, 128], [1025, 1025, 1], [129, 1, 1]];
const POINTS: [usize; 2] = [1_000_000, 1];
const HEADINGS: [&str; 5] = ["128³", "1025²", "129", "10⁶ points", "one point"];

/// Nanoseconds per value for the fastest of `steps` fills, the last of which is at t = 0.3. Small
/// fills are repeated, to take long enough for the clock.
fn fastest(steps: u32, values: &mut [f64], mut fill: impl FnMut(f64, &mut [f64])) -> f64 {
    let repeats = (1 + 100_000 / values.len()).min(1000);
    let count = (repeats * values.len()) as f64;
    let time = |step| {
        let start = Instant::now();
        for left in (0..repeats).rev() {
            fill(0.3 * f64::from(step) / f64::from(steps) - 1e-9 * left as f64, black_box(values));
        }
        start.elapsed().as_secs_f64()
    };
    (1..=steps).map(time).fold(f64::INFINITY, f64::min) * 1e9 / count
}

/// Prints the kernel's time and its gain over the loop, and gives that gain.
fn race(
    len: usize,
    kernel: impl FnMut(f64, &mut [f64]),
    plain: impl FnMut(f64, &mut [f64]),
) -> f64 {
    let (mut from_kernel, mut from_loop) = (vec![0.0; len], vec![0.0; len]);
    let (compiled, looped) =
        (fastest(10, &mut from_kernel, kernel), fastest(4, &mut from_loop, plain));
    assert!(from_kernel.iter().zip(from_loop).all(|(a, b)| (a - b).abs() < 1e-10), "they differ");
    print!("{compiled:>9.2}{:>7.2}", looped / compiled);
    looped / compiled
}

fn on_grid(
    function: &Function,
    shape: [usize; 3],
    plain: impl Fn(f64, f64, f64, f64) -> f64,
) -> f64 {
    let axis = |nodes: usize| (0..nodes).map(move |node| node as f64 / (nodes - 1).max(1) as f64);
    let [xs, ys, zs] = shape.map(|nodes| axis(nodes).collect::<Vec<_>>());
    let mut kernel = function.on_grid(&xs, &ys, &zs);
    // The inner loop runs along the last axis that the grid has.
    let looped = |t, values: &mut [f64]| match shape {
        [_, 1, 1] => {
            values.iter_mut().zip(&xs).for_each(|(value, &x)| *value = plain(x, 0.0, 0.0, t))
        }
        [_, _, 1] => {
            for (row, &x) in values.chunks_mut(ys.len()).zip(&xs) {
                row.iter_mut().zip(&ys).for_each(|(value, &y)| *value = plain(x, y, 0.0, t));
            }
        }
        _ => {
            for (number, row) in values.chunks_mut(zs.len()).enumerate() {
                let (x, y) = (xs[number / ys.len()], ys[number % ys.len()]);
                row.iter_mut().zip(&zs).for_each(|(value, &z)| *value = plain(x, y, z, t));
            }
        }
    };
    race(shape.iter().product(), |t, values| kernel.fill(t, values).expect("it fits"), looped)
}

fn at_points(function: &Function, count: usize, plain: impl Fn(f64, f64, f64, f64) -> f64) -> f64 {
    let mut rng = fastrand::Rng::with_seed(1);
    let points: Vec<_> = (0..count).map(|_| [(); 3].map(|()| rng.f64())).collect();
    let looped = |t, values: &mut [f64]| {
        for (value, &[x, y, z]) in values.iter_mut().zip(black_box(&points)) {
            *value = plain(x, y, z, t);
        }
    };
    race(count, |t, values| function.evaluate(&points, t, values).expect("it fits"), looped)
}

/// Prints a row of the table, and gives its gains.
fn compare(kind: &str, text: &str, plain: impl Fn(f64, f64, f64, f64) -> f64) -> Vec<f64> {
    let function = Function::from_text(text).expect("a valid formula");
    print!("{kind:<16}");
    let mut gains = GRIDS.map(|shape| on_grid(&function, shape, &plain)).to_vec();
    gains.extend(POINTS.map(|count| at_points(&function, count, &plain)));
    println!();
    gains
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    println!("The kernel's nanoseconds per value, and its gain over a plain loop.");
    println!("{:16}{}", "", HEADINGS.map(|heading| format!("{heading:>16}")).concat());
    let square = |x: f64, y: f64, z: f64| x * x + y * y + z * z;
    let step = |a: f64| if a == 0.0 { 0.5 } else { f64::from(a > 0.0) };
    let gains = [
        compare("polynomial", "(x^2 - y^2)*(2 + z) + x*y", |x, y, z, _| {
            (x * x - y * y) * (2.0 + z) + x * y
        }),
        compare("steps", "2 + 7*H(0.3 - (x^2 + y^2 + z^2)) + H(z - 0.9)", |x, y, z, _| {
            2.0 + 7.0 * step(0.3 - square(x, y, z)) + step(z - 0.9)
        }),
        compare("two axes", "y^4 - 6*y^2*z^2 + z^4 + x*z", |x, y, z, _| {
            y.powi(4) - 6.0 * (y * z).powi(2) + z.powi(4) + x * z
        }),
        compare("slanted step", "1 + 2*H(x + 0.5*y - 0.7*z - t - 0.1017)", |x, y, z, t| {
            1.0 + 2.0 * step(x + 0.5 * y - 0.7 * z - t - 0.1017)
        }),
        compare(
            "round shell",
            "H(x^2 + y^2 + z^2 - 0.31)*H(0.63 - (x^2 + y^2 + z^2))",
            |x, y, z, _| step(square(x, y, z) - 0.31) * step(0.63 - square(x, y, z)),
        ),
        compare("rational", "(x*y - z)/(1 + x^2 + y^2 + z^2)", |x, y, z, _| {
            (x * y - z) / (1.0 + square(x, y, z))
        }),
        compare("Gaussian", "exp(-8*(x^2 + y^2 + z^2))", |x, y, z, _| {
            (-8.0 * square(x, y, z)).exp()
        }),
        compare("standing wave", "cos(5*x)*cos(7*y)*sin(9*z)*sin(20*t)", |x, y, z, t| {
            (5.0 * x).cos() * (7.0 * y).cos() * (9.0 * z).sin() * (20.0 * t).sin()
        }),
        compare("plane wave", "cos(5*x + 7*y + 9*z - 20*t)", |x, y, z, t| {
            (5.0 * x + 7.0 * y + 9.0 * z - 20.0 * t).cos()
        }),
        compare("point source", "x/(x^2 + y^2 + (z + 1)^2)^1.5", |x, y, z, _| {
            x / square(x, y, z + 1.0).powf(1.5)
        }),
        compare("smooth wall", "tanh(12*(sqrt(x^2 + y^2 + z^2) - 0.7))", |x, y, z, _| {
            (12.0 * (square(x, y, z).sqrt() - 0.7)).tanh()
        }),
        compare("moving shell", "exp(-9*(sqrt(x^2 + y^2 + z^2) - 2*t)^2)", |x, y, z, t| {
            (-9.0 * (square(x, y, z).sqrt() - 2.0 * t).powi(2)).exp()
        }),
        compare(
            "rotating mode",
            "ln(2 + x*z + y)*sin(4*atan2(y + z, x - z) - 20*t)",
            |x, y, z, t| (2.0 + x * z + y).ln() * (4.0 * (y + z).atan2(x - z) - 20.0 * t).sin(),
        ),
        compare("cavity mode", "J1(7*hypot(x, y))*sin(9*z)*cos(20*t)", |x, y, z, t| {
            libm::j1(7.0 * x.hypot(y)) * (9.0 * z).sin() * (20.0 * t).cos()
        }),
    ];
    print!("{:<16}", "geometric mean");
    for column in 0..HEADINGS.len() {
        let mean = gains.iter().map(|row| row[column].ln()).sum::<f64>() / gains.len() as f64;
        print!("{:>16.2}", mean.exp());
    }
    println!();
}
