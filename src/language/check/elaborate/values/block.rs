//! The blocks of a deck, once their keys are read.

use super::block_value::BlockId;
use super::record::Record;
use crate::diagnostic::Label;
use crate::diagnostic::source::Span;
use crate::language::check::resolve::symbols::SymbolId;
use crate::language::schema::BlockKind;

/// A block, or an instance of an indexed one, with its keys read and its defaults filled in.
pub(crate) struct ElaboratedBlock {
    pub id: BlockId,
    pub kind: BlockKind,
    pub name: Option<String>,
    pub symbol: Option<SymbolId>,
    /// The block as it is written, by its position among those of the deck. `None` for a default.
    pub written: Option<usize>,
    /// Which instance it is, if its block is indexed.
    pub indices: Option<Indices>,
    pub record: Record,
}

pub(crate) struct Indices {
    /// Such as `[2][0]`.
    pub suffix: String,
    /// The value of each index, for a message about this instance.
    pub labels: Vec<Label>,
}

/// A block as it is written, which gives any number of elaborated ones.
pub(crate) struct WrittenBlock {
    pub kind: BlockKind,
    pub symbol: Option<SymbolId>,
    pub span: Span,
}

/// The enabled blocks: the Grid and BasicSettings, and then the others in the deck's order.
#[derive(Default)]
pub(crate) struct ElaboratedBlocks(Vec<ElaboratedBlock>);

impl ElaboratedBlocks {
    pub fn push(&mut self, block: ElaboratedBlock) {
        self.0.push(block);
    }

    pub fn iter(&self) -> impl Iterator<Item = &ElaboratedBlock> {
        self.0.iter()
    }

    pub fn of_kind(&self, kind: BlockKind) -> impl Iterator<Item = &ElaboratedBlock> {
        self.iter().filter(move |block| block.kind == kind)
    }

    /// The record of the first block of a kind.
    pub fn first(&self, kind: BlockKind) -> Option<&Record> {
        self.of_kind(kind).next().map(|block| &block.record)
    }
}
