//! Histories, sweeps and optimisations: a panel for each Output, and for each kind of other quantity.

#[cfg(test)]
mod tests;
mod view;

pub(super) use view::is_study;
use view::{MOST_PANELS, TableView};

use super::columns::{find_all, without_indices};
use super::render::{Curve, CurveStyle, Figure, Panel, palette};
use super::request::{PlotOptions, Request};
use super::side::{self, Coordinate, Reach, Side};
use super::units::{self, Unit};
use super::values::ValueAxis;
use crate::diagnostic::Error;
use crate::formats::{Column, Unusable};
use crate::study::events::{Event, Watcher};

/// A history with no more rows than this gets a mark at each.
const FEW_ROWS: usize = 30;

pub(super) fn figure(
    request: Request,
    columns: &[Column],
    watcher: &mut Watcher,
) -> Result<Figure, Error> {
    let options = request.options;
    request.allow_only(&["--x", "--y", "--range", "--log"], "a history or a sweep")?;
    let table = TableView::new(request, columns)?;
    let shown = if options.y.is_empty() {
        table.results(watcher)
    } else {
        let named = options.y.iter().map(|name| find_all(columns, name.trim()));
        named.collect::<Result<Vec<_>, _>>()?.concat()
    };
    if shown.is_empty() {
        return Err(request.unusable(Unusable::Contents("has no results to draw".to_owned())));
    }
    let mut kinds = table.by_kind(shown);
    if kinds.len() > MOST_PANELS {
        let note = format!("note: drawing the first {MOST_PANELS} panels; choose with --y");
        watcher.tell(Event::Note(&note));
        kinds.truncate(MOST_PANELS);
    }
    let extent = units::extent(table.across.values.iter().copied());
    let across = Coordinate::new(&table.across.name, table.unit(table.across), extent, Reach::Data);
    let side = side::sides(vec![across], options)?.remove(0);
    let has_range = fit_range(&table, &kinds, options)?;
    let unranged = PlotOptions { range: None, ..options.clone() };
    let panels = kinds.iter().zip(has_range).map(|(columns, has_range)| {
        panel(&table, columns, &side, if has_range { options } else { &unranged })
    });
    Ok(Figure {
        title: request.stem().replace('_', " "),
        panels: panels.collect::<Result<_, _>>()?,
    })
}

/// Whether `--range` is meant for each panel: its ends must have the panel's dimension.
fn fit_range(
    table: &TableView,
    kinds: &[Vec<&Column>],
    options: &PlotOptions,
) -> Result<Vec<bool>, Error> {
    let units: Vec<Unit> = kinds.iter().map(|columns| table.unit(columns[0])).collect();
    let range = options.range.as_ref().filter(|_| units.iter().any(|unit| *unit != units[0]));
    let Some(range) = range else { return Ok(vec![true; kinds.len()]) };
    Unit::Unknown.read_ends("--range", range)?;
    let fits = |unit: &Unit| *unit != Unit::Unknown && unit.read_ends("--range", range).is_ok();
    let fitting: Vec<&Unit> = units.iter().filter(|unit| fits(unit)).collect();
    if fitting.is_empty() || fitting.iter().any(|unit| *unit != fitting[0]) {
        return Err(Error::usage(
            "--range does not say which panel it is for: give its ends in the unit of one, \
             or choose a column with --y",
        ));
    }
    Ok(units.iter().map(|unit| unit == fitting[0]).collect())
}

/// The electrode of a column such as `anode.charge`, and the kind of quantity.
fn owner_and_kind(column: &Column) -> (&str, &str) {
    let name = column.name.strip_prefix("history.").unwrap_or(&column.name);
    name.rsplit_once('.').unwrap_or(("", name))
}

fn style(table: &TableView) -> CurveStyle {
    if table.allowed.is_some() {
        CurveStyle::Dots
    } else if !table.varied.is_empty() || table.across.values.len() <= FEW_ROWS {
        CurveStyle::MarkedLine
    } else {
        CurveStyle::Line
    }
}

fn panel(
    table: &TableView,
    columns: &[&Column],
    side: &Side,
    options: &PlotOptions,
) -> Result<Panel, Error> {
    let (families, style) = (table.families(), style(table));
    let mut curves = Vec::new();
    for (family, rows) in &families {
        for column in columns {
            let own = match owner_and_kind(column) {
                _ if columns.len() == 1 => "",
                ("", probe) => probe,
                (electrode, _) => electrode,
            };
            let name = [own, family].join(", ").trim_matches([',', ' ']).to_owned();
            let points = rows.iter().map(|&row| [table.across.values[row], column.values[row]]);
            let colour = palette::in_series(curves.len(), families.len() * columns.len());
            curves.push(Curve { name, points: points.collect(), style, colour });
        }
    }
    let unit = table.unit(columns[0]);
    let family = without_indices(&columns[0].name);
    let name = match (columns, owner_and_kind(columns[0]), &unit) {
        ([only], ..) => only.name.clone(),
        _ if columns.iter().all(|column| without_indices(&column.name) == family) => family,
        (_, ("", _), Unit::Si(dimension)) => {
            let quantity = dimension.quantity();
            quantity.split_once(' ').map_or("", |(_article, noun)| noun).to_owned()
        }
        (_, (_, kind), _) => kind.to_owned(),
    };
    let across = if style == CurveStyle::Line { side.scale() } else { side.padded_scale() };
    let up = ValueAxis::new(&name, &unit, options)?.for_curves(&curves, across.range())?;
    let mut panel = Panel::new([across, up], curves);
    if table.allowed.is_some() {
        // The best trial often lies right beside one that is not allowed, and must stay in view.
        panel.curves.reverse();
    }
    Ok(panel)
}
