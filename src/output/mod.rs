//! The run's folder: dumps, the history and tracks, and checkpoints.
//!
//! `recorder` writes a run, through `tables`, `dumps` and `checkpoint`. Only the root rank touches a
//! file; the others send it their parts. `folder` names the files and keeps earlier results safe.

pub(crate) mod checkpoint;
pub(crate) mod disk_space;
pub(crate) mod dumps;
pub(crate) mod folder;
pub(crate) mod recorder;
mod restart_check;
mod root_rank_file;
pub(crate) mod tables;
mod time_reductions;
