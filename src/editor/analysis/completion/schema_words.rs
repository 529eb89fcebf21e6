//! The kinds of block, the keys and the choices that this deck can take at the cursor.

use super::expected::Expected;
use super::offer::Completion;
use super::request::Request;
use super::symbol_facts::Sort;
use crate::editor::analysis::word::WordMeaning;
use crate::formats::h5::seems_hdf5;
use crate::language::schema::boundary_conditions::FACES;
use crate::language::schema::conflicts::{HDF5_TABLE_KEYS, TEXT_TABLE_KEYS};
use crate::language::schema::solver::{DIELECTRIC_SURFACES, SOLVER};
use crate::language::schema::{
    BLOCKS, BlockKind, BlockSchema, Choice, Key, Meaning, SHAPES, grid, tables,
};
use crate::language::symbols::Target;
use crate::language::syntax::Keyword;
use crate::model::{DielectricSurfaces, FieldId};
use crate::numerics::grid::{CoordinateSystem, Side};
use crate::numerics::linear::Method;

impl Request<'_> {
    pub(super) fn item_starts(&self) -> Vec<Completion> {
        let keywords =
            Keyword::ALL.map(|it| self.deck.offer(it.as_str(), WordMeaning::Keyword(it)));
        let import = self.deck.offer("Import", WordMeaning::ImportKeyword);
        let blocks = BLOCKS.iter().filter(|block| self.may_add(block));
        keywords.into_iter().chain([import]).chain(blocks.map(|it| self.offer_block(it))).collect()
    }

    fn may_add(&self, block: &BlockSchema) -> bool {
        let has_block =
            |kind| self.is_written(|it| matches!(it, Target::Block(it) if it.kind == kind));
        match block.kind {
            kind if block.is_single() => !has_block(kind),
            BlockKind::Open => self.axes() != Some(1),
            BlockKind::Refine => {
                !self.is_written(|it| matches!(it, Target::Key(it) if *it == grid::NODES))
            }
            _ => true,
        }
    }

    /// The keys that the block or choice lacks and may still get, the required ones first.
    pub(super) fn keys(&self) -> Vec<Completion> {
        let is_ruled_out = |key: &Key| {
            // `interpolate = false` asks for nothing.
            let conflicts = |(given, value): &(&Key, String)| {
                given.conflicts_with(key) && !value.eq_ignore_ascii_case("false")
            };
            self.given(key).is_some() || self.given_keys.iter().any(conflicts)
        };
        let keys = self.cursor.context.keys().iter();
        let mut keys: Vec<_> =
            keys.filter(|it| !is_ruled_out(it) && self.is_possible(it)).collect();
        keys.sort_by_key(|key| !key.is_required());
        keys.into_iter().map(|key| self.offer_key(key)).collect()
    }

    /// Whether the grid and the block's file leave a use for this key.
    fn is_possible(&self, key: &Key) -> bool {
        match self.cursor.context.owner {
            Some(Target::Choice(face)) if matches!(face.meaning, Meaning::Face { .. }) => {
                self.may_bound_face(key)
            }
            _ if self.is_in(BlockKind::Grid) => {
                let size = grid::TRANSVERSE_SIZES.into_iter().find(|(it, _)| *it == key);
                size.is_none_or(|(_, needed)| {
                    !self.is_cylindrical() && self.axes().is_none_or(|axes| axes == needed)
                })
            }
            _ if self.is_in(BlockKind::Table) => {
                let name = self.given(&tables::FILENAME).filter(|name| name.contains('.'));
                name.is_none_or(|name| {
                    let is_hdf5 = seems_hdf5(&self.deck.sources.resolve(self.cursor.file, name));
                    !if is_hdf5 { TEXT_TABLE_KEYS } else { HDF5_TABLE_KEYS }.contains(key)
                })
            }
            _ => true,
        }
    }

    /// The keys of a partial face are `lower_x`, `upper_x` and so on.
    fn may_bound_face(&self, key: &Key) -> bool {
        key.name.split_once('_').is_some_and(|(_, axis)| self.may_have_axis(axis))
    }

    /// The words of the key, and the faces and shapes that may stand in a formula.
    pub(super) fn choices(&self, expected: &Expected) -> Vec<Completion> {
        let is_shape = |choice: &&Choice| matches!(choice.meaning, Meaning::Primitive(_));
        let owner = self.cursor.context.owner;
        let mut words = self.possible_choices(expected.choices, owner);
        words.retain(|choice| !is_shape(choice) && !self.is_listed(choice));
        if expected.choices.is_empty() && expected.takes(Sort::Face) && expected.list_depth == 0 {
            // As a place, a face need not be one that takes a condition.
            let is_place = |face: &&Choice| matches!(face.meaning, Meaning::Face { axis, is_partial: false, .. } if self.may_have_axis(axis));
            words.extend(FACES.iter().filter(is_place));
        }
        if expected.takes(Sort::Shape) && expected.list_depth == 0 {
            words.extend(self.possible_choices(SHAPES, owner));
        }
        words.into_iter().flat_map(|choice| self.offer_choice(choice)).collect()
    }

    fn is_listed(&self, choice: &Choice) -> bool {
        choice.keys.is_empty()
            && self.listed_words.iter().any(|it| it.eq_ignore_ascii_case(choice.word))
    }

    /// Those that a key of the block `owner` can take. Faces that are still free come first.
    pub(super) fn possible_choices(
        &self,
        choices: &'static [Choice],
        owner: Option<Target>,
    ) -> Vec<&'static Choice> {
        let kind = if let Some(Target::Block(block)) = owner { Some(block.kind) } else { None };
        let mut possible: Vec<_> =
            Choice::offered(choices).filter(|it| self.may_choose(it, kind)).collect();
        possible.sort_by_cached_key(|choice| {
            (choice.is_whole_face() || choice.meaning == Meaning::OtherFaces)
                && self.is_written(
                    |it| matches!(it, Target::Choice(it) if it.meaning == choice.meaning),
                )
        });
        possible
    }

    fn may_choose(&self, choice: &Choice, block: Option<BlockKind>) -> bool {
        let is_given = |key: &Key, meaning| {
            let given = self.given(key).and_then(|word| Choice::find(key.accepts.choices(), word));
            given.is_some_and(|it| it.meaning == meaning)
        };
        let (sharp, cg) =
            (Meaning::DielectricSurfaces(DielectricSurfaces::Sharp), Meaning::Method(Method::Cg));
        match choice.meaning {
            Meaning::Face { axis, side, is_partial } => {
                let faces_axis = (axis, side) == ("r", Side::Lower);
                self.may_be_wall(axis, side)
                    && !(faces_axis && block == Some(BlockKind::Open))
                    && (!is_partial || choice.keys.iter().any(|key| self.may_bound_face(key)))
            }
            Meaning::Direction => self.may_have_axis(choice.word),
            Meaning::Primitive(kind) => self.axes().is_none_or(|axes| kind.suits(axes)),
            Meaning::System(CoordinateSystem::Cylindrical) => {
                self.axes().is_none_or(|axes| axes == 2)
            }
            Meaning::Field(field) => {
                field == FieldId::Phi || block != Some(BlockKind::InitialCondition)
            }
            meaning if meaning == cg => !is_given(&DIELECTRIC_SURFACES, sharp),
            meaning if meaning == sharp => !is_given(&SOLVER, cg),
            _ => true,
        }
    }

    /// Whether the face exists, and is neither periodic nor the axis r = 0.
    fn may_be_wall(&self, axis: &str, side: Side) -> bool {
        match &self.deck.checked.grid {
            Some(grid) => grid.walls().any(|it| (grid.axis_name(it.axis), it.side) == (axis, side)),
            None => self.may_have_axis(axis),
        }
    }
}
