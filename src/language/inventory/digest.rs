//! Hashes of what a deck's values mean, whatever their names, layout and place in the text.

use std::fs::File;
use std::hash::{BuildHasher, Hash};
use std::io::{self, Read, Seek, SeekFrom};
use std::mem::discriminant;
use std::path::Path;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::compiler::expr::{Binary, LookupTable, NodeId, Operation};
use crate::diagnostic::source::Sources;
use crate::language::check::checked::Checked;
use crate::language::check::elaborate::values::block_value::BlockId;
use crate::language::check::elaborate::values::reading::{FieldName, ReadingKind};
use crate::language::check::elaborate::values::record::{Entry, EntryValue};
use crate::language::check::elaborate::values::value::{Body, Place, Value};
use crate::language::schema::{Key, Type};
use crate::model::SuppliedShape;
use crate::numerics::geometry::Shape;

/// Of a file that is longer than all these pieces together, only pieces spread evenly are hashed.
const PIECES: u64 = 1024;
const PIECE_BYTES: u64 = 1 << 15;

pub(super) struct Digests<'a> {
    sources: &'a Sources,
    block_names: FxHashMap<BlockId, &'a str>,
    /// For each node of the graph, and each supplied shape.
    nodes: Vec<u64>,
    supplied: Vec<u64>,
}

impl<'a> Digests<'a> {
    pub(super) fn new(checked: &'a Checked, sources: &'a Sources) -> Self {
        let blocks =
            checked.evaluated.blocks.iter().filter_map(|it| Some((it.id, it.name.as_deref()?)));
        let fields = checked
            .evaluated
            .field_ids
            .iter()
            .map(|(&symbol, &id)| (id, &*checked.symbols[symbol].name));
        let block_names = blocks.chain(fields).collect();
        let mut digests = Self { sources, block_names, nodes: Vec::new(), supplied: Vec::new() };
        digests.digest_nodes(checked);
        let shapes = checked.model.iter().flat_map(|model| &model.supplied_shapes);
        let supplied = shapes.map(|shape| match shape {
            SuppliedShape::Region(formula) => digests.of_node(formula.root),
            SuppliedShape::Stl { path, scale, is_sheet, .. } => {
                hash((of_file(path).ok(), scale.to_bits())) ^ u64::from(*is_sheet)
            }
        });
        digests.supplied = supplied.collect();
        // A reduction may run over a supplied shape, whose digest is known only now.
        if !digests.supplied.is_empty() && !checked.evaluated.readings.is_empty() {
            digests.digest_nodes(checked);
        }
        digests
    }

    fn digest_nodes(&mut self, checked: &Checked) {
        let graph = &checked.graph;
        let tables: Vec<u64> = graph.tables().iter().map(|table| of_table(table)).collect();
        self.nodes.clear();
        for node in graph.nodes() {
            let own = match graph.operation(node) {
                Operation::Binary(Binary::Fallback) => {
                    self.nodes.push(self.of_node(graph.operands(node)[0]));
                    continue;
                }
                operation @ Operation::TableSlope(table, differentiated) if table.arity > 1 => {
                    hash((discriminant(&operation), tables[table.number as usize], differentiated))
                }
                operation @ (Operation::Table(table) | Operation::TableSlope(table, _)) => {
                    hash((discriminant(&operation), tables[table.number as usize]))
                }
                Operation::Input(input) => {
                    self.of_reading(&checked.evaluated.readings[input.number as usize].kind)
                }
                operation => hash(operation),
            };
            let operands = graph.operands(node).iter().map(|&operand| self.of_node(operand));
            self.nodes.push(hash((own, sequence(operands))));
        }
    }

    /// An input's number shifts when a deck gains a reading, so its meaning is hashed instead.
    fn of_reading(&self, reading: &ReadingKind) -> u64 {
        let name = |block| self.block_names.get(block);
        let own = match reading {
            ReadingKind::Probe(block)
            | ReadingKind::Charge(block)
            | ReadingKind::Potential(block) => hash(name(block)),
            ReadingKind::Force { electrode: block, axis }
            | ReadingKind::Field { field: FieldName::Block(block), component: axis } => {
                hash((name(block), axis))
            }
            ReadingKind::Energy | ReadingKind::Field { .. } | ReadingKind::Normal { .. } => {
                hash(reading)
            }
            ReadingKind::ValueAt { position, .. } => hash(position),
            ReadingKind::OverPlace { reduction, place, .. } => {
                hash((reduction, self.of_place(place)))
            }
            ReadingKind::OverTime { reduction, start, .. } => hash((reduction, start)),
        };
        hash((discriminant(reading), own, reading.formula().map(|formula| self.of_node(formula))))
    }

    fn of_place(&self, place: &Place) -> u64 {
        let own = match place {
            Place::Everywhere | Place::Face(_) => hash(place),
            Place::Volume(Body::Shape(shape)) | Place::Surface(Body::Shape(shape)) => {
                self.of_shape(&shape.shape)
            }
            Place::Volume(Body::Dielectric(block))
            | Place::Surface(Body::Dielectric(block))
            | Place::Electrode(block) => hash(self.block_names.get(block)),
        };
        hash((discriminant(place), own))
    }

    pub(super) fn of_value(&self, value: &Value) -> u64 {
        sequence(value.nodes().into_iter().map(|node| self.of_node(node)))
    }

    fn of_node(&self, node: NodeId) -> u64 {
        self.nodes[node.index()]
    }

    pub(super) fn of_entry(&self, key: &Key, entry: &Entry) -> u64 {
        match &entry.value {
            EntryValue::Invalid => 0,
            EntryValue::Number { constant: Some(value), .. } => hash(value.to_bits()),
            EntryValue::Number { node, .. } | EntryValue::Condition(node) => self.of_node(*node),
            EntryValue::Whole(value) => hash(value),
            EntryValue::Truth(value) => hash(value),
            EntryValue::Text(text) if matches!(key.accepts, Type::Path) => {
                hash(of_file(&self.sources.resolve(text.span.file, &text.text)).ok())
            }
            EntryValue::Text(text) => hash(&text.text),
            EntryValue::Shape(value) => self.of_shape(&value.shape),
            EntryValue::List(entries) => {
                sequence(entries.iter().map(|entry| self.of_entry(key, entry)))
            }
            EntryValue::Choice(choice, record) => {
                let keys =
                    record.filled().map(|(key, it)| hash((key.name, self.of_entry(key, it))));
                hash((choice.word, sequence(keys)))
            }
            EntryValue::Block(id) => hash(self.block_names[id]),
        }
    }

    fn of_shape(&self, shape: &Shape) -> u64 {
        sequence(shape.parts().map(|part| self.of_part(part)))
    }

    /// Of a primitive, or of an operation without its operands.
    fn of_part(&self, part: &Shape) -> u64 {
        match (part, part.operands().len()) {
            (Shape::Supplied(index), _) => self.supplied.get(*index).copied().unwrap_or_default(),
            (Shape::Translate { offset, .. }, _) => hash(offset.map(f64::to_bits)),
            (Shape::Rotate { angle, axis, .. }, _) => {
                hash((angle.to_bits(), axis.map(f64::to_bits)))
            }
            (primitive, 0) => hash(format!("{primitive:?}")),
            (operation, operands) => hash((discriminant(operation), operands)),
        }
    }
}

pub(super) fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn sequence(digests: impl Iterator<Item = u64>) -> u64 {
    digests.fold(1, |so_far, next| hash((so_far, next)))
}

fn of_table(table: &LookupTable) -> u64 {
    let of_numbers = |numbers: &[f64]| sequence(numbers.iter().copied().map(f64::to_bits));
    if table.arity() > 1 {
        let axes = (0..table.arity()).map(|argument| of_numbers(table.coordinates(argument)));
        return hash((sequence(axes), of_numbers(table.values())));
    }
    // Row by row, as released checkpoints have it.
    let rows = table.coordinates(0).iter().zip(table.values());
    sequence(rows.flat_map(|(at, value)| [at.to_bits(), value.to_bits()]))
}

fn of_file(path: &Path) -> io::Result<u64> {
    // Opening a pipe would wait for ever.
    let length =
        Some(path.metadata()?).filter(|it| it.is_file()).ok_or(io::ErrorKind::InvalidInput)?.len();
    let (mut file, mut digest, mut piece) = (File::open(path)?, hash(length), Vec::new());
    for start in (0..length).step_by((length / PIECES).max(PIECE_BYTES) as usize) {
        piece.clear();
        file.seek(SeekFrom::Start(start))?;
        file.by_ref().take(PIECE_BYTES).read_to_end(&mut piece)?;
        digest = hash((digest, &piece));
    }
    Ok(digest)
}
