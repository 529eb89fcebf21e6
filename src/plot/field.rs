//! Values over space, stored or computed: as curves along a line, or as a colour map of a plane.

use super::cut::Cut;
use super::positions::{curve_positions, map_positions, peak_positions};
use super::render::{ColourMap, Curve, CurveStyle, Panel, Samples, palette};
use super::request::{PlotOptions, refuse_if};
use super::side::{self, Coordinate, Side};
use super::units::Unit;
use super::values::ValueAxis;
use crate::diagnostic::Error;
use crate::model::dimension::Dimension;

/// Gives one component at each point of a lattice, with the last coordinate fastest.
pub(super) type Sampler<'a> = dyn Fn(usize, &[Vec<f64>]) -> Result<Vec<f64>, Error> + 'a;

pub(super) struct Field<'a> {
    pub name: String,
    pub unit: Unit,
    pub components: usize,
    /// The names of the axes, if there is a component along each of three.
    pub axis_names: Option<[&'static str; 3]>,
    /// Whether those components make a vector, which has a magnitude and a direction.
    pub is_vector: bool,
    /// Whether it may be far larger at the edges of conductors than anywhere else.
    pub has_peaks: bool,
    pub coordinates: Vec<Coordinate>,
    pub sample: Box<Sampler<'a>>,
}

impl Field<'_> {
    /// `sides` show the coordinates that the cut runs along.
    pub(super) fn panel(
        &self,
        cut: &Cut,
        sides: &[Side],
        options: &PlotOptions,
    ) -> Result<Panel, Error> {
        let component = self.chosen_component(options)?;
        let is_magnetic = self.is_vector && self.unit == Unit::Si(Dimension::MAGNETIC_FIELD);
        refuse_if(
            is_magnetic && sides.iter().any(|side| side.remark().is_some()),
            "--mirror in a plane",
            "a magnetic field, whose image depends on where its sources are",
        )?;
        let mut panel = match sides {
            [side] => self.curves(cut, side, component, options)?,
            _ => self.map(cut, sides, component, options)?,
        };
        panel.remarks.extend(sides.iter().filter_map(Side::remark));
        Ok(panel)
    }

    pub(super) fn chosen_component(&self, options: &PlotOptions) -> Result<Option<usize>, Error> {
        let Some(name) = &options.component else { return Ok(None) };
        let by_axis = self.axis_names.iter().flatten().position(|axis| axis == name);
        let found = by_axis.or(name.parse().ok().filter(|&number| number < self.components));
        found.map(Some).ok_or_else(|| {
            let (field, last) = (&self.name, self.components - 1);
            let axes = self.axis_names.map(|names| names.join(", ") + ", or ").unwrap_or_default();
            let choices = format!("{axes}a number from 0 to {last}");
            Error::usage(format!("`{field}` has no component `{name}`: give {choices}"))
        })
    }

    fn component_name(&self, component: usize) -> String {
        match self.axis_names {
            _ if self.components == 1 => self.name.clone(),
            Some(names) => format!("{}, {} component", self.name, names[component]),
            None => format!("{}, component {component}", self.name),
        }
    }

    /// One component at some positions along each side, with the last side fastest. A line counts
    /// as a plane that is one position high.
    fn values(
        &self,
        cut: &Cut,
        sides: &[Side],
        positions: &[Vec<f64>],
        component: usize,
    ) -> Result<Samples, Error> {
        let mut lattice: Vec<Vec<f64>> = cut.through.iter().map(|&at| vec![at]).collect();
        let mut factors = [vec![1.0], vec![1.0]];
        for (number, (side, &axis)) in sides.iter().zip(&cut.along).enumerate() {
            let source = |&at: &f64| side.source(at).unwrap_or(side.coordinate.extent[0]);
            lattice[axis] = positions[number].iter().map(source).collect();
            // The radial component is the same all round the axis.
            let turns = self.is_vector && axis == component && !side.coordinate.is_called("r");
            let factor = |&at: &f64| match side.source(at) {
                None => f64::NAN,
                Some(_) if turns && side.is_reflected(at) => -1.0,
                Some(_) => 1.0,
            };
            factors[number] = positions[number].iter().map(factor).collect();
        }
        let values = (self.sample)(component, &lattice)?;
        let shape = [factors[0].len(), factors[1].len()];
        let strides = if cut.along.is_sorted() { [shape[1], 1] } else { [1, shape[0]] };
        Ok(Samples::from_shape_fn(shape, |(i, j)| {
            factors[0][i] * factors[1][j] * values[i * strides[0] + j * strides[1]]
        }))
    }

    fn curves(
        &self,
        cut: &Cut,
        side: &Side,
        component: Option<usize>,
        options: &PlotOptions,
    ) -> Result<Panel, Error> {
        let positions = [curve_positions(side)];
        let shown = component.map_or(0..self.components, |component| component..component + 1);
        let curve = |component: usize| {
            let values = self.values(cut, std::slice::from_ref(side), &positions, component)?;
            let points = positions[0].iter().zip(values).map(|(&x, value)| [x, value]).collect();
            let name = match self.axis_names {
                _ if shown.len() == 1 => String::new(),
                Some(names) => names[component].to_owned(),
                None => component.to_string(),
            };
            let colour = palette::in_series(component - shown.start, shown.len());
            Ok(Curve { name, points, style: CurveStyle::Line, colour })
        };
        let curves: Vec<Curve> = shown.clone().map(curve).collect::<Result<_, Error>>()?;
        let name =
            if shown.len() == 1 { self.component_name(shown.start) } else { self.name.clone() };
        let up = ValueAxis::new(&name, &self.unit, options)?.for_curves(&curves, side.range)?;
        Ok(Panel::new([side.scale(), up], curves))
    }

    fn map(
        &self,
        cut: &Cut,
        sides: &[Side],
        component: Option<usize>,
        options: &PlotOptions,
    ) -> Result<Panel, Error> {
        let positions: Vec<_> = sides.iter().map(map_positions).collect();
        let shown = component.or((!self.is_vector).then_some(0));
        let parts_at = |positions: &[Vec<f64>]| {
            let components = shown.map_or(0..3, |only| only..only + 1);
            let parts = components.map(|component| self.values(cut, sides, positions, component));
            parts.collect::<Result<Vec<_>, _>>()
        };
        let parts = parts_at(&positions)?;
        let arrow = |number: usize| {
            direction(parts[cut.along[number]].clone(), number, &sides[number], &positions[number])
        };
        let arrows = shown.is_none().then(|| [0, 1].map(arrow));
        let name = shown.map_or_else(|| format!("|{}|", self.name), |it| self.component_name(it));
        let samples = coloured_values(parts);
        let unseen = match peak_positions(sides) {
            Some(positions) => coloured_values(parts_at(&positions)?).into_iter().collect(),
            None => Vec::new(),
        };
        let (axis, values) = (ValueAxis::new(&name, &self.unit, options)?, samples.iter().copied());
        let fitted = axis.for_map(values.collect(), &unseen, self.has_peaks)?;
        let map = ColourMap {
            samples,
            scale: fitted.scale,
            overflows: fitted.overflows,
            contours: self.unit == Unit::Si(Dimension::VOLTAGE),
            arrows,
            is_pale: false,
        };
        Ok(Panel {
            true_aspect: side::is_space(sides) && !options.stretch,
            map: Some(map),
            remarks: fitted.remark.into_iter().collect(),
            ..Panel::new(side::plane_scales(sides), Vec::new())
        })
    }
}

/// The magnitude of three components, or else the only one.
fn coloured_values(mut parts: Vec<Samples>) -> Samples {
    let [a, b, c] = &parts[..] else { return parts.swap_remove(0) };
    ndarray::Zip::from(a).and(b).and(c).map_collect(|a, &b, &c| a.hypot(b).hypot(c))
}

/// Turns the component along a side into that on the page. Beyond the axis, outward is down.
fn direction(mut component: Samples, number: usize, side: &Side, positions: &[f64]) -> Samples {
    for (mut line, &at) in component.axis_iter_mut(ndarray::Axis(number)).zip(positions) {
        if side.coordinate.is_called("r") && side.is_reflected(at) {
            line.mapv_inplace(|value| -value);
        }
    }
    component
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The points of the curve of one component of the field `(1 + u, 10 + v, 0)`, on a grid of
    /// two cells each way with the axes `u` and `v`.
    fn curve(axis_names: [&'static str; 3], options: &PlotOptions) -> Vec<[f64; 2]> {
        let coordinate =
            |name| Coordinate { cells: Some(2), ..Coordinate::in_space(name, [0.0, 2.0]) };
        let sample = |component: usize, lattice: &[Vec<f64>]| {
            let row =
                |&u: &f64| lattice[1].iter().map(move |v| [1.0 + u, 10.0 + v, 0.0][component]);
            Ok(lattice[0].iter().flat_map(row).collect())
        };
        let field = Field {
            name: "E".into(),
            unit: Unit::Unknown,
            components: 3,
            axis_names: Some(axis_names),
            is_vector: true,
            has_peaks: false,
            coordinates: axis_names[..2].iter().map(|name| coordinate(name)).collect(),
            sample: Box::new(sample),
        };
        let cut = Cut::chosen(&field.coordinates, 2, options, "a field").unwrap();
        let sides = side::sides(cut.shown(&field.coordinates), options).unwrap();
        field.panel(&cut, &sides, options).unwrap().curves.remove(0).points
    }

    #[test]
    fn a_mirror_turns_the_normal_component_round_but_not_the_radial_one() {
        let options = |axis: &str| PlotOptions {
            line: Some(axis.into()),
            component: Some(axis.into()),
            mirror: Some(vec![axis.into()]),
            window: vec!["-75 cm:0.5".into()],
            ..Default::default()
        };
        let radial = [[-0.75, 10.75], [-0.5, 10.5], [0.0, 10.0], [0.5, 10.5]];
        assert_eq!(curve(["z", "r", "phi"], &options("r")), radial);
        let normal = [[-0.75, -1.75], [-0.5, -1.5], [0.0, 1.0], [0.5, 1.5]];
        assert_eq!(curve(["x", "y", "z"], &options("x")), normal);
    }

    #[test]
    fn a_line_lies_where_it_is_asked_or_else_on_the_axis_or_in_the_middle() {
        let value = |axis_names, line: &str| {
            let (line, component) = (Some(line.into()), Some("1".into()));
            curve(axis_names, &PlotOptions { line, component, ..Default::default() })[3][1]
        };
        assert_eq!(value(["z", "r", "phi"], "z"), 10.0);
        assert_eq!(value(["x", "y", "z"], "x"), 11.0);
        assert_eq!(value(["x", "y", "z"], "x, y = 25 cm"), 10.25);
        assert_eq!(value(["z", "r", "phi"], "r=2"), 12.0);
    }
}
