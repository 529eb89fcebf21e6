//! The built-in functions of lists and of results. Those of numbers are the compiler's.

use std::ops::RangeInclusive;

use super::types::*;
use crate::model::dimension::Dimension;
use crate::model::results::{PlaceReduction, TimeReduction};

#[derive(Debug)]
pub(crate) struct FunctionSchema {
    pub name: &'static str,
    pub parameters: &'static [&'static str],
    /// How many arguments it takes.
    pub arity: RangeInclusive<usize>,
    pub kind: FunctionKind,
    pub help: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum FunctionKind {
    List(ListFunction),
    Result(ResultFunction),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ListFunction {
    Range,
    Linspace,
    Len,
    Sum,
    Prod,
    Dot,
    Cross,
    Norm,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ResultFunction {
    ValueAt,
    OverPlace(PlaceReduction),
    OverTime(TimeReduction),
    Surface,
}

impl FunctionSchema {
    pub fn find(name: &str) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|function| function.name == name)
    }
}

macro_rules! functions {
    ($($name:ident($($parameter:ident),+) $arity:expr, $kind:expr, $help:literal;)*) => {{
        use {FunctionKind::{List, Result}, ListFunction::*, ResultFunction::*};
        &[$(FunctionSchema {
            name: stringify!($name),
            parameters: &[$(stringify!($parameter)),+],
            arity: $arity,
            kind: $kind,
            help: $help,
        }),*]
    }};
}

pub(crate) static FUNCTIONS: &[FunctionSchema] = functions! {
    range(first, end) 1..=2, List(Range),
        "The whole numbers from `first` up to but without `end`. `range(n)` starts from 0.";
    linspace(first, last, count) 3..=3, List(Linspace),
        "`count` evenly spaced values, with both ends among them.";
    len(list) 1..=1, List(Len), "The number of entries.";
    sum(list) 1..=1, List(Sum), "The sum of the entries, which may be lists. `sum([])` is 0.";
    prod(list) 1..=1, List(Prod), "The product of the entries. `prod([])` is 1.";
    dot(a, b) 2..=2, List(Dot), "The scalar product of two lists of one length.";
    cross(a, b) 2..=2, List(Cross), "The vector product of two lists of three.";
    norm(a) 1..=1, List(Norm), "The length of a vector, sqrt(dot(a, a)).";

    value_at(f, position) 2..=2, Result(ValueAt),
        "`f` at a point, never mixed across a surface. On a surface, the value outside the body.";
    maximum(f, place) 1..=2, Result(OverPlace(PlaceReduction::Maximum)),
        "The largest value of `f` in a place, or anywhere outside conductors.";
    minimum(f, place) 1..=2, Result(OverPlace(PlaceReduction::Minimum)),
        "The smallest value of `f` in a place, or anywhere outside conductors.";
    integral(f, place) 1..=2, Result(OverPlace(PlaceReduction::Integral)),
        "The integral of `f` over a volume or a surface, or over all that is outside conductors.";
    mean(f, place) 1..=2, Result(OverPlace(PlaceReduction::Mean)),
        "The integral of `f` over a place, divided by that place's volume or area.";
    deviation(f, place) 1..=2, Result(OverPlace(PlaceReduction::Deviation)),
        "The standard deviation of `f` about its mean over a place.";
    surface(body) 1..=1, Result(Surface),
        "The surface of a Shape or a Dielectric as a place, seen from outside.";
    time_mean(f, start) 1..=2, Result(OverTime(TimeReduction::Mean)),
        "The mean of `f` from the time `start`, or from 0, until now. Before `start`, `f` itself.";
    time_integral(f, start) 1..=2, Result(OverTime(TimeReduction::Integral)),
        "The integral of `f` from the time `start`, or from 0, until now. Before `start`, 0.";
    time_maximum(f, start) 1..=2, Result(OverTime(TimeReduction::Maximum)),
        "The largest value of `f` since the time `start`, or since 0. Before `start`, `f` itself.";
    time_minimum(f, start) 1..=2, Result(OverTime(TimeReduction::Minimum)),
        "The smallest value of `f` since the time `start`, or since 0. Before `start`, `f` itself.";
};

// These arguments are checked as if they were keys.
pub(crate) const POSITION: Key = required("position", POINT, "A point inside the grid.");
pub(crate) const START: Key = required(
    "start",
    fixed(Dimension::TIME, AllowedRange::NotNegative),
    "The time at which a reduction starts.",
);
