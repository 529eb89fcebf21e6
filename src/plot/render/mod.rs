//! Draws figures as PNG files, with no display and none of the system's fonts.
//!
//! A [`Figure`] says what to show, in SI. [`layout`] arranges its panels, and the other files
//! each draw one kind of thing on a [`canvas`]. That is twice the final size and is then shrunk,
//! which smooths the edges (supersampling).

mod axes;
mod bodies;
mod canvas;
mod colour_map;
mod curves;
mod figure;
mod labels;
mod layout;
mod legend;
pub(super) mod palette;
mod scale;

pub(crate) use canvas::is_own_picture;
pub(crate) use figure::{
    Body, ColourMap, Curve, CurveStyle, Figure, Label, LegendEntry, Panel, Place, Samples, Swatch,
};
pub(crate) use scale::Scale;
