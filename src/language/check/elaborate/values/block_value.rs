//! What the name of a block stands for.

use crate::language::schema::BlockKind;
use crate::model::id::define_id;

define_id! {
    /// Tells apart the elaborated blocks and Fields of one deck, which a span or a name cannot do: a
    /// block may have no name or many instances, and a default block has no text of its own.
    BlockId
}

/// A named block, or one instance of an indexed block.
#[derive(Debug)]
pub(crate) struct BlockValue {
    pub id: BlockId,
    pub kind: BlockKind,
    /// Such as `anode` or `rings[3]`.
    pub name: String,
    pub is_enabled: bool,
}
