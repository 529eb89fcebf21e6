//! What an expression stands for while it is checked.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::block_value::{BlockId, BlockValue};
use super::dependencies::{Dependencies, Dependency};
use super::inferred_dimension::InferredDimension;
use crate::compiler::expr::{Graph, NodeId};
use crate::diagnostic::source::Span;
use crate::language::schema::BlockSchema;
use crate::language::wording::with_article;
use crate::model::dimension::{Dimension, readable, six_digits};
use crate::numerics::geometry::Shape;

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub content: Content,
    pub dependencies: Dependencies,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// It may be anything, and fits anywhere: what a reported mistake leaves, or an argument of a
    /// Function that is checked alone.
    Opaque,
    Number(Scalar),
    /// A node that is 1 or 0.
    Truth(Option<NodeId>),
    Text(Shared<Text>),
    List(Shared<List>),
    Shape(Shared<ShapeValue>),
    Block(Shared<BlockValue>),
    /// An outer face or a `surface(...)`. Shapes and blocks become places only where one is needed.
    Place(Place),
}

/// What a reduction runs over. It is lowered to the model's type of the same name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Everywhere,
    Volume(Body),
    Surface(Body),
    Electrode(BlockId),
    /// An outer face, by its word.
    Face(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Body {
    Shape(Shared<ShapeValue>),
    Dielectric(BlockId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scalar {
    /// `None` if it was computed from something opaque.
    pub node: Option<NodeId>,
    pub dimension: InferredDimension,
}

#[derive(Debug)]
pub(crate) struct Text {
    pub text: String,
    /// Where the string was written, which is where a file that it names is looked for.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct List {
    pub entries: Vec<Content>,
    /// That of all the numbers in it, at any depth.
    pub dimension: InferredDimension,
    /// The number of entries at all depths.
    pub size: usize,
    pub depth: usize,
    /// What an index picks from, in the name of an indexed block: all of its instances, with a list
    /// for each further index. Its `entries` are only the enabled ones, in one flat list.
    pub by_position: Option<Vec<Content>>,
}

impl List {
    pub fn new(entries: Vec<Content>, dimension: InferredDimension) -> Self {
        let (mut size, mut depth) = (entries.len(), 1);
        for entry in &entries {
            if let Content::List(inner) = entry {
                size += inner.size;
                depth = depth.max(inner.depth + 1);
            }
        }
        Self { entries, dimension, size, depth, by_position: None }
    }
}

impl From<List> for Content {
    fn from(list: List) -> Self {
        Self::List(Shared::new(list))
    }
}

#[derive(Debug)]
pub(crate) struct ShapeValue {
    pub shape: Arc<Shape>,
    /// The number of primitives and operations, with each use of a part counted.
    pub parts: usize,
}

/// A value, with the place of its expression in the deck.
#[derive(Clone)]
pub(crate) struct SpannedValue {
    pub value: Value,
    pub span: Span,
}

/// A number, with the place of its expression in the deck.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Operand {
    pub node: Option<NodeId>,
    pub dimension: InferredDimension,
    pub dependencies: Dependencies,
    pub span: Span,
}

/// Compared and hashed by address, so that looking up a memoized call takes no longer for a large
/// argument.
#[derive(Debug)]
pub(crate) struct Shared<T>(Arc<T>);

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Shared<T> {}

impl<T> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl Value {
    pub const OPAQUE: Self = Self::of(Content::Opaque);

    /// A value that depends on nothing.
    pub const fn of(content: Content) -> Self {
        Self { content, dependencies: Dependencies::NONE }
    }

    pub fn number(
        node: Option<NodeId>,
        dimension: InferredDimension,
        dependencies: Dependencies,
    ) -> Self {
        Self { content: Content::Number(Scalar { node, dimension }), dependencies }
    }

    /// The dimension of a number or of a list's numbers, where it is known.
    pub fn dimension(&self) -> Option<Dimension> {
        self.content.inferred_dimension().and_then(InferredDimension::known)
    }

    pub fn varies_in_space(&self) -> bool {
        self.dependencies.has(Dependency::Space) || self.dependencies.has(Dependency::Random)
    }

    pub fn varies_in_time(&self) -> bool {
        self.dependencies.has(Dependency::Time) || self.dependencies.has(Dependency::Random)
    }

    /// The nodes of a number or a truth value, or of those in a list.
    pub fn nodes(&self) -> Vec<NodeId> {
        self.content.leaves().filter_map(|leaf| leaf.scalar()?.node).collect()
    }

    pub fn uses_result(&self) -> bool {
        self.dependencies.has(Dependency::Result)
    }

    /// A constant value in units that read easily, such as `[0 m, 42 mm]`.
    pub fn readable(&self, graph: &Graph) -> Option<String> {
        let dimension = self.dimension().unwrap_or(Dimension::NONE);
        let is_in_pascals = self.content.inferred_dimension().is_some_and(|it| it.is_pressure());
        self.constant_text(graph, |value, _| match is_in_pascals {
            true => format!("{} Pa", six_digits(value)),
            false => readable(value, dimension),
        })
    }

    /// As [`Self::readable`], but in the unit that the user wrote, where that still makes sense.
    pub fn in_written_unit(&self, graph: &Graph) -> Option<String> {
        let whole = self.content.inferred_dimension().unwrap_or(InferredDimension::PURE);
        self.constant_text(graph, |value, entry| {
            if entry.unit().is_empty() { whole } else { entry }.show(value)
        })
    }

    /// The SI unit of a number or of a list's numbers, where their dimension is known.
    pub fn si_unit(&self) -> Option<String> {
        self.content.inferred_dimension()?.si_unit()
    }

    fn constant_text(
        &self,
        graph: &Graph,
        number: impl Fn(f64, InferredDimension) -> String,
    ) -> Option<String> {
        const MAX_SHOWN_ENTRIES: usize = 24;
        if matches!(&self.content, Content::List(list) if list.size > MAX_SHOWN_ENTRIES) {
            return None;
        }
        let value = |node| graph.as_constant(node);
        self.content.written(&value, &|value, dimension| Some(number(value, dimension)))
    }
}

impl Operand {
    pub fn opaque(span: Span) -> Self {
        Self {
            node: None,
            dimension: InferredDimension::UNKNOWN,
            dependencies: Dependencies::NONE,
            span,
        }
    }
}

impl From<Operand> for Value {
    fn from(operand: Operand) -> Self {
        Self::number(operand.node, operand.dimension, operand.dependencies)
    }
}

impl Content {
    /// This as a number in arithmetic, where a truth value counts as 1 or 0.
    pub fn scalar(&self) -> Option<Scalar> {
        match *self {
            Self::Opaque => Some(Scalar { node: None, dimension: InferredDimension::UNKNOWN }),
            Self::Number(scalar) => Some(scalar),
            Self::Truth(node) => Some(Scalar { node, dimension: InferredDimension::PURE }),
            _ => None,
        }
    }

    /// This itself, or if it is a list, its entries at all depths that are not lists.
    pub fn leaves(&self) -> impl Iterator<Item = &Self> {
        let mut pending: SmallVec<[&Self; 4]> = smallvec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Self::List(list) => pending.extend(list.entries.iter().rev()),
                    leaf => return Some(leaf),
                }
            }
        })
    }

    /// Whether it is of a kind that can be a reduction's place.
    pub fn may_be_place(&self) -> bool {
        matches!(self, Self::Shape(_) | Self::Block(_) | Self::Place(_))
    }

    pub fn inferred_dimension(&self) -> Option<InferredDimension> {
        match self {
            Self::Number(scalar) => Some(scalar.dimension),
            Self::List(list) => Some(list.dimension),
            _ => None,
        }
    }

    /// Whether the two are both numbers, both lists, and so on.
    pub fn is_like(&self, other: &Self) -> bool {
        use std::mem::discriminant;
        [self, other].contains(&&Self::Opaque) || discriminant(self) == discriminant(other)
    }

    /// Such as "a voltage" or "a list".
    pub fn description(&self) -> String {
        match self {
            Self::Number(scalar) if scalar.dimension.evidence().is_stated() => {
                scalar.dimension.quantity()
            }
            Self::Opaque | Self::Number(_) => "a number".into(),
            Self::Truth(_) => "a truth value".into(),
            Self::Text(_) => "a string".into(),
            Self::List(_) => "a list".into(),
            Self::Shape(_) => "a shape".into(),
            Self::Block(block) => {
                format!("{} block", with_article(BlockSchema::of(block.kind).word))
            }
            Self::Place(Place::Face(_)) => "an outer face".into(),
            Self::Place(_) => "a surface".into(),
        }
    }

    /// This as a deck would write it, if `value_of` knows each node and `number` writes each.
    pub fn written(
        &self,
        value_of: &dyn Fn(NodeId) -> Option<f64>,
        number: &dyn Fn(f64, InferredDimension) -> Option<String>,
    ) -> Option<String> {
        match self {
            Self::Opaque | Self::Shape(_) | Self::Block(_) | Self::Place(_) => None,
            Self::Number(scalar) => number(value_of(scalar.node?)?, scalar.dimension),
            Self::Truth(node) => {
                let value = value_of((*node)?).filter(|value| !value.is_nan())?;
                Some((value != 0.0).to_string())
            }
            Self::Text(text) => Some(format!("\"{}\"", text.text)),
            Self::List(list) => {
                let entries = list.entries.iter().map(|entry| entry.written(value_of, number));
                Some(format!("[{}]", entries.collect::<Option<Vec<_>>>()?.join(", ")))
            }
        }
    }
}
