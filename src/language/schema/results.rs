//! The results of the solve that a formula can name.

use crate::model::FieldId;

/// The name of a result. It gives way to a declaration of the same name.
#[derive(Debug)]
pub(crate) struct ResultWord<M: 'static> {
    pub word: &'static str,
    pub meaning: M,
    pub help: &'static str,
}

impl<M> ResultWord<M> {
    pub fn find(words: &'static [Self], word: &str) -> Option<&'static Self> {
        words.iter().find(|it| it.word == word)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum GlobalResult {
    Energy,
    Field(FieldId),
    Normal,
}

/// What follows the name of an electrode and a dot.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ElectrodeResult {
    Charge,
    Potential,
    Force,
}

const fn field(field: FieldId, help: &'static str) -> ResultWord<GlobalResult> {
    let word = field.built_in_name().expect("the field is built in");
    ResultWord { word, meaning: GlobalResult::Field(field), help }
}

pub(crate) static RESULTS: &[ResultWord<GlobalResult>] = &[
    ResultWord {
        word: "energy",
        meaning: GlobalResult::Energy,
        help: "The energy of the electric field, in J.",
    },
    field(FieldId::Phi, "The potential at each point, in V."),
    field(FieldId::ChargeDensity, "The charge density at each point, in C/m^3."),
    field(FieldId::EdgeE, "The three components of the electric field at each point, in V/m."),
    field(FieldId::D, "The three components of the electric displacement at each point, in C/m^2."),
    field(
        FieldId::NodalB,
        "The three components of the sum of external fields at each point, in T.",
    ),
    ResultWord {
        word: "normal",
        meaning: GlobalResult::Normal,
        help: "On a surface, the unit vector that points out of the body, or from a face into the grid.",
    },
];

pub(crate) static ELECTRODE_RESULTS: &[ResultWord<ElectrodeResult>] = &[
    ResultWord {
        word: "charge",
        meaning: ElectrodeResult::Charge,
        help: "The charge on the electrode, in C.",
    },
    ResultWord {
        word: "potential",
        meaning: ElectrodeResult::Potential,
        help: "The potential of the electrode, in V.",
    },
    ResultWord {
        word: "force",
        meaning: ElectrodeResult::Force,
        help: "The three components of the electric force on the electrode, in N.",
    },
];
