//! The errors of dumped fields at the nodes, and their orders.

use super::{CONCENTRIC, CYLINDRICAL, SHARP, page};
use crate::harness::{Run, Scratch};

/// A deck that has been run with `n` cells, and with four times as many.
struct Pair {
    n: usize,
    runs: [(Run, Scratch); 2],
}

impl Pair {
    fn run(deck: &str, n: usize) -> Self {
        let run = |n| {
            let scratch = Scratch::new();
            (scratch.run(format!("Constant n = {n}\n{deck}")), scratch)
        };
        Self { n, runs: [n, 4 * n].map(run) }
    }

    /// Checks the error in a field's first component and its order, and gives the table's row.
    fn row(
        &self,
        [case, field, theory]: [&str; 3],
        (largest, least_order): (f64, f64),
        exact: impl Fn([f64; 3]) -> f64,
    ) -> String {
        let [coarse, fine] = self.runs.each_ref().map(|(run, _)| run.field(field).error(0, &exact));
        let (order, cells) = ((coarse / fine).log(4.0), format!("{}, {}", self.n, 4 * self.n));
        assert!(fine < largest && order > least_order, "{case}: error {fine:e}, order {order}");
        format!("{case} | `{field}` | {theory} | {cells} | {coarse:.1e} | {fine:.1e} | {order:.2}")
    }
}

#[test]
fn fields_converge_at_their_orders() {
    let mut rows = vec![varying_permittivity(), gaussian_on_the_axis(), graded_nodes()];
    rows.extend(coaxial_line());
    rows.extend(dielectric_sphere());
    rows.push(edge_of_a_partial_face());
    let header = "Case | Field | Theory | Cells | Error, coarse | Error, fine | Order";
    page::assert_current("nodes", header, &rows);
}

fn varying_permittivity() -> String {
    let deck = "Grid { lower = [0, 0, 0]; upper = [1, 1, 1]; cells = [n, n, n] }
        SpaceTimeFunction u = sin(x + 2*y) * exp(z)
        SpaceTimeFunction eps = 1 + x + y*z
        BackgroundChargeDensity { expression = -EPSILON0*(derivative(eps*derivative(u, x), x)
          + derivative(eps*derivative(u, y), y) + derivative(eps*derivative(u, z), z)) }
        Neumann { surface = [lower_x, upper_x]; value = derivative(u, x) }
        Neumann { surface = upper_z; value = derivative(u, z) }
        Dirichlet { surface = other_faces; value = u }
        PoissonSolver { relative_permittivity = eps }";
    let theory = "sin(x + 2y) exp(z), with the charge that makes it";
    let names = ["Varying permittivity, mixed walls, 3-D", "Phi", theory];
    Pair::run(deck, 10).row(names, (2e-4, 1.9), |[x, y, z]| (x + 2.0 * y).sin() * z.exp())
}

fn gaussian_on_the_axis() -> String {
    let deck = CYLINDRICAL.to_owned()
        + "Grid { lower = [-1, 0]; upper = [1, 1]; cells = [2*n, n] }
        SpaceTimeFunction u = exp(-4*(z^2 + r^2))
        BackgroundChargeDensity { expression = EPSILON0*(24 - 64*(z^2 + r^2))*u }
        Neumann { surface = upper_r; value = -8*r*u }
        Dirichlet { surface = other_faces; value = u }";
    let names = ["Gaussian potential on the axis, R-Z", "Phi", "exp(−4(z² + r²)), likewise"];
    Pair::run(&deck, 16).row(names, (1e-3, 1.9), |[z, r, _]| (-4.0 * (z * z + r * r)).exp())
}

fn graded_nodes() -> String {
    let deck = "Constant axis = [sinh(2*s)/sinh(2) for s in linspace(0, 1, n + 1)]
        Grid { nodes = [axis, axis] }
        Dirichlet { surface = other_faces; value = sin(3*x)*exp(3*y) }";
    let names = ["Graded `nodes`", "Phi", "sin(3x) exp(3y)"];
    Pair::run(deck, 20).row(names, (2e-4, 1.9), |[x, y, _]| (3.0 * x).sin() * (3.0 * y).exp())
}

fn coaxial_line() -> [String; 3] {
    let deck = format!(
        "{CONCENTRIC}Constant centre = [0.013, 0.007]\nBasicSettings {{ dump_nodal_fields = true }}
         Grid {{ lower = [-1, -1]; upper = [1, 1]; cells = [n, n] }}"
    );
    let (radius, log) = (|[x, y, _]: [f64; 3]| (x - 0.013).hypot(y - 0.007), 3.0_f64.ln());
    let between = |inner, outer, at, value| {
        if (inner..outer).contains(&radius(at)) { value } else { f64::NAN }
    };
    let field = |at: [f64; 3]| (at[0] - 0.013) / (radius(at).powi(2) * log);
    let (pair, theory) = (Pair::run(&deck, 100), "1 / (r ln(b/a))");
    [
        pair.row(["Coaxial line, cut cells", "Phi", "ln(b/r) / ln(b/a)"], (1e-4, 1.8), |at| {
            between(0.3, 0.9, at, (0.9 / radius(at)).ln() / log)
        }),
        pair.row(["The same, away from the conductors", "nodalE", theory], (1e-4, 1.9), |at| {
            between(0.4, 0.8, at, field(at))
        }),
        // First order, scattered by where the surface happens to cut the cells.
        pair.row(["The same, at every node", "nodalE", theory], (1e-2, 0.7), |at| {
            between(0.3, 0.9, at, field(at))
        }),
    ]
}

fn dielectric_sphere() -> [String; 2] {
    let deck = CYLINDRICAL.to_owned()
        + "Grid { lower = [-1, 0]; upper = [1, 1]; cells = [2*n, n] }
        Shape ball = sphere { center = [0, 0]; radius = 0.47 }
        Dielectric { shape = ball; relative_permittivity = 7 }
        Dirichlet { surface = other_faces; value = z*(1 - 2/3*(0.47/hypot(z, r))^3) }\n";
    let exact = |[z, r, _]: [f64; 3]| z * (1.0 - 2.0 / 3.0 * (0.47 / z.hypot(r)).min(1.0).powi(3));
    let theory = "A uniform field inside, plus a dipole's outside";
    let averaged = ["Dielectric sphere in a uniform field, R-Z", "Phi", theory];
    let sharp = ["The same, `sharp`", "Phi", "The same"];
    [
        Pair::run(&deck, 32).row(averaged, (2e-3, 0.8), exact),
        Pair::run(&(deck + SHARP), 32).row(sharp, (2e-4, 1.7), exact),
    ]
}

fn edge_of_a_partial_face() -> String {
    let deck = "Grid { lower = [-1, 0]; upper = [1, 1]; cells = [2*n, n] }
        Neumann { surface = lower_y; value = 0 }
        Dirichlet { surface = partial_lower_y { upper_x = 0.1/n }; value = 0 }
        Dirichlet { surface = other_faces; value = sqrt(max(0, hypot(x, y) + x)) }";
    let exact =
        |[x, y, _]: [f64; 3]| if x.hypot(y) > 0.25 { (x.hypot(y) + x).sqrt() } else { f64::NAN };
    let names = ["Edge of a partial face, away from it", "Phi", "Re √(2(x + iy))"];
    Pair::run(deck, 32).row(names, (3e-3, 0.9), exact)
}
