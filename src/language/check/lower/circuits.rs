//! ExternalCircuit blocks, and the electrodes that they feed.

use std::collections::hash_map;

use rustc_hash::FxHashMap;

use super::lowerer::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::blocks;
use crate::language::check::elaborate::values::block::{ElaboratedBlock, ElaboratedBlocks};
use crate::language::check::elaborate::values::block_value::BlockId;
use crate::language::check::elaborate::values::record::{Entry, EntryValue, Record};
use crate::language::schema::boundary_conditions::{DIRICHLET_VALUE, NEUMANN_VALUE};
use crate::language::schema::settings::NUMBER_OF_STEPS;
use crate::language::schema::{BlockKind, circuits as key};
use crate::model::{Circuit, CircuitId};

pub(super) fn lower(blocks: &ElaboratedBlocks) -> Option<Vec<Circuit>> {
    blocks.of_kind(BlockKind::ExternalCircuit).map(circuit).collect()
}

/// The id that each circuit's block has in the model.
pub(super) fn ids(blocks: &ElaboratedBlocks) -> FxHashMap<BlockId, CircuitId> {
    let circuits = blocks.of_kind(BlockKind::ExternalCircuit).enumerate();
    circuits.map(|(index, block)| (block.id, CircuitId::new(index))).collect()
}

fn circuit(ElaboratedBlock { record, .. }: &ElaboratedBlock) -> Option<Circuit> {
    Some(Circuit {
        voltage: record.formula(&key::VOLTAGE)?,
        resistance: record.number(&key::RESISTANCE)?,
        inductance: record.number(&key::INDUCTANCE)?,
        capacitance: record.optional(&key::CAPACITANCE, Entry::number)?,
        initial_potential: record.number(&key::INITIAL_POTENTIAL)?,
    })
}

/// Each circuit must feed exactly one electrode.
pub(super) fn check_wiring(lowerer: &mut Lowerer) {
    let mut first_uses = FxHashMap::default();
    // A `value` that has a mistake may have been meant to name a circuit.
    let mut knows_all_uses = !lowerer.scope.may_have_missed_block(BlockKind::Dirichlet);
    for block in lowerer.blocks().iter() {
        let value = match block.kind {
            BlockKind::Dirichlet => block.record.get(&DIRICHLET_VALUE),
            BlockKind::Neumann => block.record.get(&NEUMANN_VALUE),
            _ => continue,
        };
        let Some(&Entry { value: EntryValue::Block(circuit), span, .. }) = value else {
            knows_all_uses &= value.and_then(Entry::formula).is_some();
            continue;
        };
        match first_uses.entry(circuit) {
            hash_map::Entry::Vacant(unused) => {
                unused.insert(span);
            }
            hash_map::Entry::Occupied(first) => {
                let message = format!("`{}` feeds two electrodes", lowerer.scope.quote(span));
                let error = Diagnostic::new(blocks::CIRCUIT_WIRING, span, message)
                    .also(*first.get(), "it already feeds this one")
                    .hint("to join them, list both surfaces in one Dirichlet block");
                lowerer.within(block, |lowerer| lowerer.report(error));
            }
        }
    }
    for circuit in lowerer.blocks().of_kind(BlockKind::ExternalCircuit).filter(|_| knows_all_uses) {
        let Some(name) = &circuit.name else { continue };
        if !first_uses.contains_key(&circuit.id) && !lowerer.scope.is_poisoned(name) {
            let message = format!("the circuit `{name}` feeds no electrode");
            let error = Diagnostic::new(blocks::CIRCUIT_WIRING, circuit.record.span, message);
            let hint = format!("write `value = {name}` in a Dirichlet block that is enabled");
            lowerer.within(circuit, |lowerer| lowerer.report(error.hint(hint)));
        } else if let Some(warning) = idle_source(lowerer.blocks(), &circuit.record) {
            lowerer.within(circuit, |lowerer| lowerer.report(warning));
        }
    }
}

/// A circuit that is only a source looks as if it set its electrode's potential from the start.
fn idle_source(blocks: &ElaboratedBlocks, circuit: &Record) -> Option<Diagnostic> {
    let parts = [key::RESISTANCE, key::INDUCTANCE, key::CAPACITANCE, key::INITIAL_POTENTIAL];
    let steps = blocks.first(BlockKind::BasicSettings).and_then(|it| it.written(&NUMBER_OF_STEPS));
    let takes_steps = steps.is_some_and(|steps| steps.whole() != Some(0));
    if takes_steps || parts.iter().any(|part| circuit.written(part).is_some()) {
        return None;
    }
    let message = "this voltage has no effect, since the deck takes no steps";
    let warning = Diagnostic::new(blocks::NO_EFFECT, circuit.written(&key::VOLTAGE)?.span, message)
        .label("at step 0 a circuit's electrode is at `initial_potential`, which is 0 V");
    Some(
        warning
            .hint("write the voltage as the Dirichlet block's `value`, or set `number_of_steps`"),
    )
}
