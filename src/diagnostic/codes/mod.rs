//! Every diagnostic code, with the explanation and examples that `vsd explain` prints.

pub(crate) mod blocks;
pub(crate) mod charges;
mod code;
pub(crate) mod files;
pub(crate) mod geometry;
pub(crate) mod names;
pub(crate) mod open_space;
pub(crate) mod restart;
pub(crate) mod run;
pub(crate) mod text;
pub(crate) mod units;

pub(crate) use code::Code;
use code::codes;

/// Every code, table by table.
pub(crate) fn all() -> impl Iterator<Item = &'static Code> {
    [
        text::ALL,
        names::ALL,
        units::ALL,
        blocks::ALL,
        run::ALL,
        geometry::ALL,
        charges::ALL,
        open_space::ALL,
        files::ALL,
        restart::ALL,
    ]
    .into_iter()
    .flatten()
    .copied()
}

/// The code with this id, in any letter case.
pub(crate) fn find(id: &str) -> Option<&'static Code> {
    all().find(|code| code.id.eq_ignore_ascii_case(id))
}
