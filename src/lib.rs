//! A typed input language and fast solver for electrostatic simulation.
//!
//! The `vsd` command is a thin shell over this library, so a program can do all that it does. Start
//! from a [`Deck`], which is checked when it is loaded. [`Deck::run`] writes results as `vsd run`
//! does, and [`Deck::start`] gives a [`Simulation`] that the caller steps in memory:
//!
//! ```
//! let deck = vsdeck::Deck::from_text(
//!     "Parameter rate = 1 kV/s
//!      BasicSettings { time_step = 1 ms; number_of_steps = 4 }
//!      Grid { lower = [0]; upper = [1 cm]; cells = [10] }
//!      Dirichlet { surface = lower_x; value = 0 }
//!      Dirichlet anode { surface = upper_x; value = rate * t }",
//!     &[("rate", "2 kV/s")],
//! )?;
//! let mut simulation = deck.start()?;
//! while !simulation.is_finished() {
//!     simulation.advance_by(1)?;
//! }
//! let phi = simulation.field("Phi").expect("every deck has a potential");
//! assert!((phi.values[5] - 4.0).abs() < 1e-9);
//! assert_eq!(simulation.history("anode.potential"), Some(8.0));
//! # Ok::<(), vsdeck::Error>(())
//! ```
//!
//! [`sweep`], [`sample`], [`evaluate`], [`plot()`] and [`DumpSeries`] do the other commands' jobs, and
//! a [`Cluster`] divides a job among MPI ranks. Long jobs report an [`Event`] at a time, and can be
//! cancelled. A [`Function`] is a formula compiled for the caller's own arrays.

mod api;
mod cli;
mod compiler;
mod diagnostic;
mod editor;
mod formats;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
#[path = "../fuzz/targets/mod.rs"]
pub mod fuzzing;
mod language;
mod model;
mod numerics;
mod output;
mod plot;
mod setup;
mod simulation;
mod study;

/// Runs the program on the manual's page as a test.
#[cfg(doctest)]
#[doc = include_str!("../docs/reference/rust.md")]
struct ManualPage;

pub use api::*;
pub use cli::run_command;
#[doc(hidden)]
pub use cli::run_command_line;
