//! The public API: all that the `vsd` command can do, and the only part of the library that it uses.
//! The work is done in `study` and `plot`, where the types of each job's options and results are too.

mod cluster;
mod deck;
mod explain;
mod format;
mod function;
mod grid_function;
mod history;
#[cfg(target_os = "linux")]
mod huge_pages;
mod jobs;
mod simulation;

pub use cluster::Cluster;
pub use deck::{Deck, Run};
pub use explain::{codes, explain};
pub use format::{format_file, is_formatted};
pub use function::Function;
pub use grid_function::GridFunction;
pub use history::History;
#[cfg(target_os = "linux")]
pub use huge_pages::HugePages;
pub use jobs::{evaluate, optimize, plot, sample, sweep};
pub use simulation::{Field, Simulation};

pub use crate::diagnostic::{Error, ErrorKind, Message, Report};
pub use crate::language::Override;
pub use crate::numerics::linear::Interrupt;
pub use crate::plot::PlotOptions;
pub use crate::study::capacitance::Capacitance;
pub use crate::study::converge::{ConvergeOptions, ConvergedResult, Convergence, Trend};
pub use crate::study::evaluate::EvaluateOptions;
pub use crate::study::events::{Event, print_warnings};
pub use crate::study::export::DumpSeries;
pub use crate::study::optimize::{OptimizeOptions, OptimizeSummary, SearchRange};
pub use crate::study::run::RunOptions;
pub use crate::study::sample::{Sample, SampleOptions};
pub use crate::study::summary::{OutputValue, Summary};
pub use crate::study::sweep::{SweepOptions, SweepSummary, Variation};
