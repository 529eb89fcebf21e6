//! The columns of the history: one list of names, dimensions and readers.
//!
//! The history file, sweeps, pictures and the public API all take their columns from here.
//!
//! A restart needs the header that the earlier run wrote. So a column that existing decks would gain
//! needs a migration of their histories too.

use super::measurements::{ElectrodeValues, Measurements, has_one_potential, named_electrodes};
use crate::compiler::expr::Graph;
use crate::formats::Cell;
use crate::model::dimension::Dimension;
use crate::model::{Condition, Model};

/// A column that every history has.
struct StepQuantity {
    name: &'static str,
    dimension: Dimension,
    read: fn(&Measurements) -> Cell<'static>,
}

const STEP_QUANTITIES: &[StepQuantity] = &[
    StepQuantity {
        name: "step",
        dimension: Dimension::NONE,
        read: |it| Cell::Count(it.instant.step),
    },
    StepQuantity {
        name: "time",
        dimension: Dimension::TIME,
        read: |it| Cell::Number(it.instant.time),
    },
    StepQuantity {
        name: "energy",
        dimension: Dimension::ENERGY,
        read: |it| Cell::Number(it.energy),
    },
];

/// A column `<electrode>.<name>`, for each named electrode that it applies to.
struct ElectrodeQuantity {
    name: &'static str,
    dimension: Dimension,
    applies_to: fn(&Condition, &Graph) -> bool,
    read: fn(&ElectrodeValues) -> f64,
}

const ELECTRODE_QUANTITIES: &[ElectrodeQuantity] = &[
    ElectrodeQuantity {
        name: "charge",
        dimension: Dimension::CHARGE,
        applies_to: |_, _| true,
        read: |it| it.charge,
    },
    ElectrodeQuantity {
        name: "potential",
        dimension: Dimension::VOLTAGE,
        applies_to: has_one_potential,
        read: |it| it.potential.unwrap_or(f64::NAN),
    },
];

type ColumnReader = Box<dyn Fn(&Measurements) -> Cell<'static> + Send>;

pub(crate) struct HistoryColumn {
    pub name: String,
    pub dimension: Dimension,
    pub read: ColumnReader,
}

/// A deck's columns in order: those of every history, each electrode's, the Probes, and the Outputs.
pub(crate) fn history_columns(model: &Model, graph: &Graph) -> Vec<HistoryColumn> {
    let of_step = STEP_QUANTITIES.iter().map(|quantity| HistoryColumn {
        name: quantity.name.to_owned(),
        dimension: quantity.dimension,
        read: Box::new(quantity.read),
    });
    let of_electrodes = named_electrodes(model).flat_map(|(electrode, name)| {
        let applies =
            move |it: &&ElectrodeQuantity| (it.applies_to)(&model.conditions[electrode], graph);
        ELECTRODE_QUANTITIES.iter().filter(applies).map(move |quantity| HistoryColumn {
            name: format!("{name}.{}", quantity.name),
            dimension: quantity.dimension,
            read: Box::new(move |it| Cell::Number((quantity.read)(&it.electrodes[electrode]))),
        })
    });
    let of_probes = model.probes.iter().enumerate().map(|(number, probe)| HistoryColumn {
        name: probe.name.clone(),
        dimension: model.field_dimension(probe.field),
        read: Box::new(move |it| Cell::Number(it.probes[number])),
    });
    let of_outputs =
        model.results.outputs.iter().enumerate().map(|(number, output)| HistoryColumn {
            name: output.name.clone(),
            dimension: output.dimension.unwrap_or(Dimension::NONE),
            read: Box::new(move |it| Cell::Number(it.outputs[number])),
        });
    of_step.chain(of_electrodes).chain(of_probes).chain(of_outputs).collect()
}

/// The header of a history.
pub(crate) fn names(columns: &[HistoryColumn]) -> Vec<&str> {
    columns.iter().map(|column| column.name.as_str()).collect()
}

/// The dimension of a column in a history whose deck is not at hand, so that only the quantities
/// listed above are known.
pub(crate) fn built_in_dimension(column: &str) -> Option<Dimension> {
    match column.rsplit_once('.') {
        Some((_, name)) => {
            ELECTRODE_QUANTITIES.iter().find(|it| it.name == name).map(|it| it.dimension)
        }
        None => STEP_QUANTITIES.iter().find(|it| it.name == column).map(|it| it.dimension),
    }
}
