//! Outputs under `vsd converge`, whose error bar must hold the truth.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use super::{CONCENTRIC, CYLINDRICAL, SHARP, page};
use crate::harness::{EPSILON0, Scratch, assert_close, elliptic_ratio, in_repository};

/// A result's name in the deck and on the page, its true value, and the largest error that the
/// finest grid may have.
type Expected<'a> = (&'a str, &'a str, f64, f64);

#[derive(Default)]
struct Table(Vec<String>);

impl Table {
    fn add(&mut self, case: &str, deck: &str, expected: &[Expected]) {
        self.add_study(case, &Scratch::new().converge(deck, &[]), expected);
    }

    fn add_example(&mut self, case: &str, name: &str, options: &[&str], expected: &[Expected]) {
        let deck = std::fs::read(in_repository(&format!("examples/{name}.vsd"))).unwrap();
        self.add_study(case, &Scratch::new().converge(deck, options), expected);
    }

    fn add_study(&mut self, case: &str, study: &Value, expected: &[Expected]) {
        let cells: Vec<_> = numbers(&study["cells"][2]).iter().map(f64::to_string).collect();
        let mut heading = Some(format!("{case} | {}", cells.join(" × ")));
        for &(name, label, truth, tolerance) in expected {
            println!("{case}: {name} is {}", study["results"][name]);
            let columns = checked_columns(&study["results"][name], truth, tolerance);
            self.0.push(format!("{} | {label} | {columns}", heading.take().unwrap_or("|".into())));
        }
    }

    fn assert_current(&self, name: &str) {
        let header = "Case | Finest cells | Result | Truth | Finest value | Error at 1 | at 2 | at 4 | \
                      Order | Trend | Error of the limit | Bar";
        page::assert_current(name, header, &self.0);
    }
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|it| it.as_f64().unwrap()).collect()
}

fn checked_columns(result: &Value, truth: f64, tolerance: f64) -> String {
    let (values, trend) = (numbers(&result["values"]), result["trend"].as_str().unwrap());
    let order = result["order"].as_f64().map(|order| format!("{order:.1}")).unwrap_or_default();
    let [limit, bar] = ["extrapolated", "error"].map(|field| result[field].as_f64());
    if truth.is_infinite() {
        assert_eq!((trend, limit, bar), ("unbounded", None, None));
        return format!("∞ | {:.4e} | | | | {order} | {trend} | |", values[2]);
    }
    let (limit, bar) = (limit.unwrap(), bar.unwrap());
    assert!((limit - truth).abs() <= bar, "{limit:e} ± {bar:e} misses {truth:e}");
    assert_close(values[2], truth, tolerance);
    let [coarse, middle, fine, limit] =
        [values[0], values[1], values[2], limit].map(|it| format!("{:.1e}", it / truth - 1.0));
    let (errors, bar) = ([coarse, middle, fine].join(" | "), bar / truth.abs());
    format!("{truth:.4e} | {:.4e} | {errors} | {order} | {trend} | {limit} | {bar:.1e}", values[2])
}

#[test]
fn conductors() {
    let mut table = Table::default();
    let deck = CONCENTRIC.to_owned()
        + "Constant centre = [0.013, 0.007]
        Grid { lower = [-1, -1]; upper = [1, 1]; cells = [50, 50] }";
    let charge = ("inner.charge", "Charge, 2πε₀ / ln(b/a)", TAU * EPSILON0 / 3.0_f64.ln(), 1e-4);
    table.add("Coaxial line", &deck, &[charge]);

    let deck = CONCENTRIC.to_owned()
        + "Constant centre = [0.013, 0.007, 0]
        Grid { lower = [-1, -1, -1]; upper = [1, 1, 1]; cells = [18, 18, 18] }";
    let charge = ("inner.charge", "Charge, 4πε₀ ab / (b − a)", 4.0 * PI * EPSILON0 * 0.45, 1e-3);
    table.add("Concentric spheres", &deck, &[charge]);

    let deck = "Grid { lower = [-3, -0.5]; upper = [3, 0.5]; cells = [120, 20] }
        Dirichlet strip { surface = box { lower = [-0.413, 0]; upper = [0.387, 0] }; value = 1 }
        Dirichlet { surface = other_faces; value = 0 }
        Output peak = maximum(norm(ElectricField))";
    let charge = 4.0 * EPSILON0 * elliptic_ratio((0.4 * PI).tanh());
    let charge = ("strip.charge", "Charge, by conformal mapping", charge, 1e-2);
    let peak = ("peak", "Field at an edge", f64::INFINITY, 0.0);
    table.add("Stripline, edges between nodes", deck, &[charge, peak]);
    table.assert_current("conductors");
}

#[test]
fn reductions_and_forces() {
    let mut table = Table::default();
    let outputs = "Output peak = maximum(norm(ElectricField), body)
        Output flux = integral(dot(D, normal), body)\n";
    let expected = |(force, tolerance), peak, flux| {
        [
            ("force", "Force", force, tolerance),
            ("peak", "Largest field", peak, 5e-3),
            ("flux", "Integral of D·n", flux, 2e-3),
        ]
    };
    let deck = outputs.to_owned()
        + "Grid { lower = [0, 0]; upper = [1, 1]; cells = [40, 40] }
        Constant line = sqrt(0.5^2 - 0.25^2)
        Dirichlet body { surface = sphere { center = [0.507, 0.5]; radius = 0.25 }; value = ln(2 + sqrt(3)) }
        Dirichlet { surface = other_faces; value = ln(hypot(x - 0.507, y + line)/hypot(x - 0.507, y - line)) }
        Output force = body.force[1]";
    let line = 0.1875_f64.sqrt();
    let (force, peak) = (-PI * EPSILON0 / line, 1.0 / (line + 0.25) + 1.0 / (line - 0.25));
    table.add("Wire above a plane", &deck, &expected((force, 5e-5), peak, TAU * EPSILON0));

    let deck = [CYLINDRICAL, outputs].concat()
        + "Grid { lower = [0, 0]; upper = [1, 0.5]; cells = [40, 20] }
        SpaceTimeFunction s = hypot(z - 0.513, r)
        Dirichlet body { surface = sphere { center = [0.513, 0]; radius = 0.25 }; value = 1 }
        Dirichlet { surface = other_faces; value = 0.25/s - (z - 0.513)*(1 - (0.25/s)^3) }
        Output force = body.force[0]";
    let expected = expected((PI * EPSILON0, 2e-5), 7.0, PI * EPSILON0);
    table.add("Charged ball in a uniform field, R-Z", &deck, &expected);

    let mean = |tolerance| ("mean_inside", "Mean field inside", 0.4, tolerance);
    let outside = |tolerance| ("outside", "Largest field outside", 1.6, tolerance);
    let deck = rod(4.0, 1.0);
    table.add("Rod of ε_r = 4 in a uniform field", &deck, &[mean(3e-3), outside(0.03)]);
    let inside = ("inside", "Largest field inside", 0.4, 0.01);
    table.add("The same, `sharp`", &(deck + SHARP), &[mean(3e-4), outside(0.01), inside]);
    table.assert_current("reductions");
}

/// A dielectric rod in a field of 1, with 10 cells to its radius.
fn rod(inside: f64, outside: f64) -> String {
    let strength = (inside - outside) / (inside + outside);
    format!(
        "Grid {{ lower = [0, 0]; upper = [1, 1]; cells = [40, 40] }}
        Dielectric {{ shape = box {{ lower = [-1, -1]; upper = [2, 2] }}; relative_permittivity = {outside} }}
        Dielectric rod {{ shape = sphere {{ center = [0.51, 0.477]; radius = 0.25 }}; relative_permittivity = {inside} }}
        Dirichlet {{ surface = other_faces; value = (0.51 - x)*(1 - ({strength})*(0.25/hypot(x - 0.51, y - 0.477))^2) }}
        Output mean_inside = mean(ElectricField[0], rod)
        Output inside = maximum(norm(ElectricField), rod)
        Output outside = maximum(norm(ElectricField), surface(rod))\n"
    )
}

#[test]
fn the_field_at_a_curved_dielectric() {
    let row = |(inside, outside): (f64, f64)| {
        let strength = (inside - outside) / (inside + outside);
        let ratios = |method: &str| {
            let run = Scratch::new().run_with(rod(inside, outside) + method, &["--refine", "4"]);
            let largest = |side: &str| run.summary["outputs"][side].as_f64().unwrap();
            [largest("inside") / (1.0 - strength), largest("outside") / (1.0 + strength.abs())]
        };
        let [averaged, sharp] = ["", SHARP].map(ratios);
        sharp.into_iter().for_each(|ratio| assert_close(ratio, 1.0, 0.01));
        let ratios: Vec<_> = averaged.iter().chain(&sharp).map(|it| format!("{it:.3}")).collect();
        format!("{inside} | {outside} | {}", ratios.join(" | "))
    };
    let rows =
        [(4.0, 1.0), (10.0, 1.0), (80.0, 1.0), (1.0, 4.0), (1.0, 10.0), (1.0, 80.0)].map(row);
    let header =
        "ε_r inside | ε_r outside | `averaged`, inside | outside | `sharp`, inside | outside";
    page::assert_current("dielectrics", header, &rows);
}

#[test]
fn graded_grids_and_open_space() {
    let mut table = Table::default();
    let e = (1.0 - 50e-9 / 10e-6_f64).sqrt();
    let enhancement = e.powi(3) / ((1.0 - e * e) * (e.atanh() - e));
    let expected = [("enhancement", "Enhancement of a spheroid", enhancement, 0.01)];
    let case = "[Field emitter](../../examples/field_emitter.vsd), R-Z";
    table.add_example(case, "field_emitter", &["--refine", "0.5"], &expected);

    let capacitance = 2.0 * 12.7 * EPSILON0 * elliptic_ratio(10.0 / 22.0);
    let expected = [("capacitance", "Capacitance, by conformal mapping", capacitance, 2e-3)];
    let case = "[Coplanar line](../../examples/coplanar_line.vsd)";
    table.add_example(case, "coplanar_line", &["--refine", "0.5"], &expected);

    let capacitance = ("coefficient", "C / 4πε₀a, as published", 0.660_678, 5e-3);
    let corner = ("corner_field", "Field at a corner", f64::INFINITY, 0.0);
    let case = "[Cube](../../examples/unit_cube.vsd)";
    table.add_example(case, "unit_cube", &["--refine", "0.5"], &[capacitance, corner]);

    let deck = CYLINDRICAL.to_owned()
        + "Grid { lower = [-1.5, 0]; upper = [1.5, 1.5]; cells = [40, 20] }
        Open { surface = other_faces }
        Dirichlet ball { surface = sphere { center = [0.03, 0]; radius = 1 }; value = 1 }";
    let charge = ("ball.charge", "Charge, 4πε₀a", 4.0 * PI * EPSILON0, 5e-4);
    let energy = ("energy", "Energy, 2πε₀a", TAU * EPSILON0, 5e-4);
    table.add("Sphere in open space, R-Z", &deck, &[charge, energy]);

    let deck = "Grid { lower = [-2, -1]; upper = [2, 1]; cells = [40, 20] }
        Open { surface = other_faces }
        Dirichlet wire { surface = sphere { center = [-1, 0.03]; radius = 0.5 }; value = 1 }
        Dirichlet { surface = sphere { center = [1, 0.03]; radius = 0.5 }; value = 0 }";
    let charge =
        ("wire.charge", "Charge, πε₀ / acosh(d/2a)", PI * EPSILON0 / 2.0_f64.acosh(), 1e-3);
    table.add("Two wires in open space", deck, &[charge]);
    table.assert_current("graded and open");
}

#[test]
fn charges() {
    let mut table = Table::default();
    let deck = CYLINDRICAL.to_owned()
        + "Grid { lower = [-1, 0]; upper = [1, 1]; cells = [40, 20] }
        SurfaceCharge { surface = sphere { center = [0.013, 0]; radius = 0.47 }; density = EPSILON0 }
        Dirichlet { surface = other_faces; value = 0.47^2/hypot(z - 0.013, r) }
        Output centre = value_at(Phi, [0, 0])
        Output beside = value_at(ElectricField[1], [0.013, 0.8])";
    let centre = ("centre", "`Phi` inside, σa / ε₀", 0.47, 2e-4);
    let beside = ("beside", "Field outside, σa² / ε₀r²", (0.47_f64 / 0.8).powi(2), 1e-3);
    table.add("SurfaceCharge on a sphere, R-Z", &deck, &[centre, beside]);

    let deck = "Grid { lower = [0]; upper = [20]; cells = [400] }
        Dirichlet wall { surface = lower_x; value = 4 }
        Dirichlet { surface = upper_x; value = 0 }
        BackgroundChargeDensity { expression = -EPSILON0*sinh(Phi) }
        Output within = value_at(Phi, [1])";
    let charge = ("wall.charge", "Charge, 2ε₀ sinh(V/2)", 2.0 * EPSILON0 * 2.0_f64.sinh(), 1e-3);
    let within = 4.0 * (1.0_f64.tanh() * (-1.0_f64).exp()).atanh();
    let within = ("within", "`Phi`, 4 atanh(tanh(V/4) exp(−x))", within, 2e-4);
    table.add("Gouy and Chapman's double layer, ρ = −ε₀ sinh `Phi`", deck, &[charge, within]);
    table.assert_current("charges");
}
