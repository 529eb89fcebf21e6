//! What a value must be, by the rules of keys, declarations and built-in functions.

use super::symbol_facts::{DependencySet, Sort};
use crate::compiler::expr::{Builtin, DimensionRule};
use crate::language::schema::functions::{
    FunctionKind, ListFunction, POSITION, ResultFunction, START,
};
use crate::language::schema::{Choice, Declared, Type, Varies};
use crate::language::syntax::Keyword;
use crate::language::{Dependency, forbidden_in_declaration, forbidden_in_key};
use crate::model::dimension::Dimension;

pub(super) const NUMBER: &[Sort] = &[Sort::Number];
/// Strings may be compared, so a condition takes these too.
pub(super) const PLAIN: &[Sort] = &[Sort::Number, Sort::Truth, Sort::Text];
pub(super) const PLACE: &[Sort] =
    &[Sort::Shape, Sort::Dielectric, Sort::Electrode, Sort::Face, Sort::Surface];

#[derive(Clone, Default)]
pub(super) struct Expected {
    pub sorts: Vec<Sort>,
    /// The words of the key, if one may stand here.
    pub choices: &'static [Choice],
    /// Whether the key takes the name of a field.
    pub takes_field: bool,
    /// How many lists must still be opened around an entry.
    pub list_depth: usize,
    pub dimension: Option<Dimension>,
    pub is_whole_number: bool,
    pub forbidden: DependencySet,
    /// It must be one value for the whole grid, unless a reduction makes it so.
    pub is_uniform: bool,
    /// It may come to be reduced over a surface.
    pub may_use_normal: bool,
}

impl Expected {
    pub fn takes(&self, sort: Sort) -> bool {
        self.sorts.contains(&sort)
    }

    pub fn allows(&self, dependencies: DependencySet) -> bool {
        let varies = self.is_uniform && dependencies.meets(DependencySet::over_space());
        !varies && !dependencies.meets(self.forbidden)
    }

    pub fn allows_results(&self) -> bool {
        self.allows(DependencySet::of(&[Dependency::Result, Dependency::OtherResult]))
    }

    pub fn of_key(accepts: &Type) -> Self {
        let mut expected = Self { choices: accepts.choices(), ..Self::default() };
        expected.add_type(accepts);
        if !expected.takes_field {
            expected.forbid(forbidden_in_key(accepts));
        }
        expected
    }

    fn add_type(&mut self, accepts: &Type) {
        match accepts {
            Type::Number(number) => {
                self.sorts.push(Sort::Number);
                self.dimension = number.dimension;
                if number.varies == Varies::WithPotential {
                    self.forbid(&[Dependency::OtherResult]);
                }
            }
            Type::Whole(_) => {
                self.sorts.push(Sort::Number);
                (self.dimension, self.is_whole_number) = (Some(Dimension::NONE), true);
            }
            Type::Truth | Type::Condition | Type::ResultCondition => {
                self.sorts.extend(PLAIN);
                self.is_uniform = matches!(accepts, Type::ResultCondition);
            }
            Type::Text | Type::Path => self.sorts.push(Sort::Text),
            Type::Shape => self.sorts.push(Sort::Shape),
            Type::Body => self.sorts.extend([Sort::Shape, Sort::Dielectric]),
            Type::Choice(choices) => {
                self.sorts.extend(choices.iter().any(Choice::is_whole_face).then_some(Sort::Face));
            }
            Type::List(entry, _) => {
                self.list_depth += 1;
                self.add_type(entry);
            }
            Type::EachAxis(entry) | Type::Several(entry) => self.add_type(entry),
            Type::Declared(declared, otherwise) => {
                match declared {
                    Declared::Shape => self.sorts.push(Sort::Shape),
                    Declared::Circuit => self.sorts.push(Sort::Circuit),
                    Declared::Field => self.takes_field = true,
                }
                self.add_type(otherwise);
            }
        }
    }

    /// Without a keyword, it is the value of a misspelt declaration or key, and may be anything.
    pub fn of_declaration(keyword: Option<Keyword>) -> Self {
        let keyword = keyword.unwrap_or(Keyword::Function);
        let sorts = match keyword {
            Keyword::Constant | Keyword::Parameter => PLAIN.to_vec(),
            Keyword::Shape => vec![Sort::Shape],
            Keyword::Function => [PLAIN, PLACE].concat(),
            _ => vec![Sort::Number, Sort::Truth],
        };
        let mut expected = Self {
            sorts,
            is_uniform: keyword == Keyword::Output,
            may_use_normal: matches!(keyword, Keyword::Function | Keyword::SpaceTimeFunction),
            ..Self::default()
        };
        expected.forbid(forbidden_in_declaration(keyword));
        expected
    }

    fn forbid(&mut self, dependencies: &[Dependency]) {
        use Dependency::{Random, Space, SpaceTimeFunction, Time};
        self.forbidden = self.forbidden.with(DependencySet::of(dependencies));
        // One that happens to be constant would pass, but only until it is given a real formula.
        if [Space, Time, Random].into_iter().all(|it| self.forbidden.has(it)) {
            self.forbidden = self.forbidden.with(DependencySet::of(&[SpaceTimeFunction]));
        }
    }

    /// A part of this value, which may depend on no more than the whole.
    pub fn part(&self, sorts: &[Sort], dimension: Option<Dimension>) -> Self {
        let Self { forbidden, is_uniform, may_use_normal, .. } = *self;
        let sorts = sorts.to_vec();
        Self { sorts, dimension, forbidden, is_uniform, may_use_normal, ..Self::default() }
    }

    /// A part of this value that is checked as a key of this type.
    pub fn part_like(&self, accepts: &Type) -> Self {
        let part = Self::of_key(accepts);
        Self { forbidden: part.forbidden.with(self.forbidden), ..part }
    }

    /// A list of anything, whose entries need not come into the value as they are.
    pub fn any_list(&self) -> Self {
        let sorts = [PLAIN, PLACE, &[Sort::Circuit, Sort::OtherBlock]].concat();
        Self { list_depth: 1, is_uniform: false, ..self.part(&sorts, None) }
    }

    pub fn argument_of_builtin(self, builtin: &Builtin, position: usize) -> Self {
        match builtin.rule {
            DimensionRule::Conditional if position == 0 => self.part(PLAIN, None),
            DimensionRule::Conditional => self,
            DimensionRule::Same => self.part(NUMBER, self.dimension),
            DimensionRule::Pure => self.part(NUMBER, Some(Dimension::NONE)),
            _ => self.part(NUMBER, None),
        }
    }

    pub fn argument_of_function(&self, kind: FunctionKind, position: usize) -> Self {
        use FunctionKind::{List, Result};
        use ResultFunction::{OverPlace, OverTime, Surface, ValueAt};
        match (kind, position) {
            (List(ListFunction::Len), _) => self.any_list(),
            (List(ListFunction::Range), _) | (List(ListFunction::Linspace), 2) => {
                self.part_like(&Type::Whole(0))
            }
            (List(ListFunction::Linspace | ListFunction::Sum | ListFunction::Norm), _) => {
                self.part(NUMBER, self.dimension)
            }
            (List(_), _) | (Result(OverTime(_)), 0) => self.part(NUMBER, None),
            (Result(Surface), _) => self.part_like(&Type::Body),
            (Result(reduction), 0) => {
                let may_use_normal = matches!(reduction, OverPlace(_));
                Self { is_uniform: false, may_use_normal, ..self.part(NUMBER, None) }
            }
            (Result(ValueAt), _) => self.part_like(&POSITION.accepts),
            (Result(OverTime(_)), _) => self.part_like(&START.accepts),
            (Result(OverPlace(_)), _) => self.part(PLACE, None),
        }
    }
}
