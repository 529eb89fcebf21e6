//! Results against closed forms. These tests make the tables of `docs/internals/verification.md`,
//! and keep them current.
//!
//! After changing a method, run `UPDATE_DOCS=1 cargo test --test vsd verification`.

mod error_bars;
mod nodes;
mod page;

const CYLINDRICAL: &str = "BasicSettings { coordinate_system = cylindrical }\n";
const SHARP: &str = "PoissonSolver { dielectric_surfaces = sharp }\n";

/// Two conductors around `centre`, with radii of 0.3 and 0.9.
const CONCENTRIC: &str = "Shape core = sphere { center = centre; radius = 0.3 }
    Shape shield = complement(sphere { center = centre; radius = 0.9 })
    Dirichlet inner { surface = core; value = 1 }
    Dirichlet { surface = shield; value = 0 }\n";
