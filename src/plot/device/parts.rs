//! A deck's dielectrics, surface charges and boundary conditions, with their names, values and colours.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::source::Span;
use crate::diagnostic::wording::excerpt;
use crate::model::dimension::Dimension;
use crate::model::{
    Condition, ConditionKind, Dielectric, Formula, Model, NamedShape, Patch, SurfaceCharge,
};
use crate::plot::columns::without_indices;
use crate::plot::render::Swatch;
use crate::plot::render::palette::{self, Colour};
use crate::plot::units;
use crate::study::deck::CheckedDeck;

/// With more families than this, names that differ only in a final number make one family too.
const FEW_FAMILIES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Dielectric,
    SurfaceCharge,
    Electrode,
    Neumann,
}

/// One block, or one instance of an indexed block.
pub(super) struct Part<'a> {
    pub role: Role,
    /// The block's, or else that of its shape or its kind.
    pub name: String,
    pub shapes: &'a [NamedShape],
    pub patches: Vec<&'a Patch>,
    /// Such as `30 V` or `floating`.
    value: String,
    /// For a block without a name, where it is written, which its instances share.
    unnamed: Option<Span>,
}

/// Parts that share a colour and a line of the legend.
pub(super) struct Family<'a> {
    pub parts: Vec<Part<'a>>,
    pub colour: Colour,
}

/// The dielectrics come first, since conductors are drawn over them.
pub(super) fn families<'a>(deck: &CheckedDeck, model: &'a Model) -> Vec<Family<'a>> {
    let mut patches = vec![Vec::new(); model.conditions.len()];
    model.patches.iter().for_each(|patch| patches[patch.condition.index()].push(patch));
    let conditions = model.conditions.iter().zip(patches);
    let conditions = conditions.map(|(it, patches)| of_condition(deck, it, patches));
    let charges = model.surface_charges.iter().map(|it| of_surface_charge(deck, model, it));
    let parts =
        model.dielectrics.iter().map(|it| of_dielectric(deck, it)).chain(charges).chain(conditions);
    // A condition for `other_faces` may be left with none.
    let parts = parts.filter(|part| !part.shapes.is_empty() || !part.patches.is_empty());
    let mut groups = grouped(parts, |part| {
        (part.role, part.unnamed, part.unnamed.is_none().then(|| without_indices(&part.name)))
    });
    if groups.len() > FEW_FAMILIES {
        let stem = |name: &str| {
            without_indices(name).trim_end_matches(|it: char| it.is_ascii_digit()).to_owned()
        };
        groups = grouped(groups.into_iter().flatten(), |part| (part.role, stem(&part.name)));
    }
    let dielectrics = groups.iter().filter(|parts| parts[0].role == Role::Dielectric).count();
    let family = |(number, parts): (usize, Vec<Part<'a>>)| {
        let colour = number.checked_sub(dielectrics).map_or(palette::pale(number), palette::strong);
        Family { parts, colour }
    };
    groups.into_iter().enumerate().map(family).collect()
}

/// The groups are in the order of their first parts.
fn grouped<'a, Key: Eq + Hash>(
    parts: impl Iterator<Item = Part<'a>>,
    key: impl Fn(&Part) -> Key,
) -> Vec<Vec<Part<'a>>> {
    let (mut groups, mut numbers) = (Vec::new(), FxHashMap::default());
    for part in parts {
        let number = *numbers.entry(key(&part)).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(part);
    }
    groups
}

fn of_dielectric<'a>(deck: &CheckedDeck, dielectric: &'a Dielectric) -> Part<'a> {
    let Dielectric { name, shape, relative_permittivity, .. } = dielectric;
    Part {
        role: Role::Dielectric,
        name: excerpt(name.as_ref().unwrap_or(&shape.name)),
        shapes: std::slice::from_ref(shape),
        patches: Vec::new(),
        value: format!("ε = {}", value_text(deck, *relative_permittivity, Dimension::NONE)),
        unnamed: name.is_none().then_some(shape.span),
    }
}

fn of_surface_charge<'a>(
    deck: &CheckedDeck,
    model: &'a Model,
    charge: &'a SurfaceCharge,
) -> Part<'a> {
    Part {
        role: Role::SurfaceCharge,
        name: excerpt(charge.name.as_deref().unwrap_or("SurfaceCharge")),
        shapes: std::slice::from_ref(model.shape_of(&charge.body)),
        patches: Vec::new(),
        value: format!("σ = {}", value_text(deck, charge.density, Dimension::SURFACE_CHARGE)),
        unnamed: charge.name.is_none().then_some(charge.span),
    }
}

fn of_condition<'a>(
    deck: &CheckedDeck,
    condition: &'a Condition,
    patches: Vec<&'a Patch>,
) -> Part<'a> {
    let (kind, value) = match condition.kind {
        ConditionKind::Dirichlet(it) => ("Dirichlet", value_text(deck, it, Dimension::VOLTAGE)),
        ConditionKind::Circuit(_) => ("Dirichlet", "fed by a circuit".to_owned()),
        ConditionKind::Floating { charge: 0.0 } => ("FloatingConductor", "floating".to_owned()),
        ConditionKind::Floating { charge } => (
            "FloatingConductor",
            format!("floating with {}", units::text(charge, Dimension::CHARGE)),
        ),
        ConditionKind::Open => ("Open", "free space".to_owned()),
        ConditionKind::Symmetry => ("Symmetry", "a mirror".to_owned()),
        ConditionKind::Neumann(it) => {
            ("Neumann", format!("gradient {}", value_text(deck, it, Dimension::ELECTRIC_FIELD)))
        }
    };
    let of_shape = match &condition.shapes[..] {
        [only] if patches.is_empty() => Some(only.name.as_str()),
        _ => None,
    };
    Part {
        role: if condition.kind.is_electrode() { Role::Electrode } else { Role::Neumann },
        name: excerpt(condition.name.as_deref().or(of_shape).unwrap_or(kind)),
        shapes: &condition.shapes,
        patches,
        value,
        unnamed: condition.name.is_none().then_some(condition.span),
    }
}

/// The permittivity outside the Dielectric blocks, unless it is that of vacuum.
pub(super) fn background_text(deck: &CheckedDeck, model: &Model) -> Option<String> {
    let formula = model.solver.relative_permittivity;
    let value = value_text(deck, formula, Dimension::NONE);
    match deck.checked.graph.as_constant(formula.root) {
        Some(1.0) => None,
        Some(_) => Some(format!("the background has ε = {value}")),
        None => Some(format!("the background has ε = {value}, which --function draws")),
    }
}

/// A constant's value, or else the start of the formula as it is written.
fn value_text(deck: &CheckedDeck, formula: Formula, dimension: Dimension) -> String {
    const LONGEST: usize = 32;
    if let Some(value) = deck.checked.graph.as_constant(formula.root) {
        return units::text(value, dimension);
    }
    let written =
        deck.sources.snippet(formula.span).split_whitespace().collect::<Vec<_>>().join(" ");
    match written.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &written[..end]),
        None => written,
    }
}

impl Family<'_> {
    /// Such as `rings[0] … rings[9]: 1 V … 10 V`.
    pub(super) fn caption(&self) -> String {
        let (first, last) = (&self.parts[0], &self.parts[self.parts.len() - 1]);
        let names = match self.parts.len() {
            1 => first.name.clone(),
            count if first.name == last.name => format!("{count} × {}", first.name),
            _ => format!("{} … {}", first.name, last.name),
        };
        // Values that alternate or turn back would be hidden by the first and the last alone.
        let mut seen = FxHashSet::default();
        let values = self.parts.iter().map(|part| part.value.as_str());
        let distinct: Vec<_> = values.filter(|&value| seen.insert(value)).collect();
        let values = match distinct[..] {
            [first, second, _, .., last] => format!("{first}, {second} … {last}"),
            _ => distinct.join(", "),
        };
        format!("{names}: {values}")
    }

    pub(super) fn fill(&self) -> Option<Colour> {
        match self.parts[0].role {
            Role::SurfaceCharge => None,
            Role::Neumann => Some(palette::mixed(self.colour, palette::WHITE, 0.85)),
            Role::Dielectric | Role::Electrode => Some(self.colour),
        }
    }

    pub(super) fn swatch(&self) -> Swatch {
        match &self.parts[0] {
            Part { role: Role::Neumann, .. } => Swatch::Dashes(self.colour),
            Part { shapes: [], .. } | Part { role: Role::SurfaceCharge, .. } => {
                Swatch::Line(self.colour)
            }
            _ => Swatch::Area(self.colour),
        }
    }
}
