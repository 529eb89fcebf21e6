//! The goal and the conditions of an optimisation, from the text of its options.
//!
//! The goal and each side of a comparison become further Outputs of the deck that a trial runs. So
//! they are checked and compiled like any other formula, and may use all that an Output may.

use super::options::OptimizeOptions;
use super::search::{Condition, Relation, Values};
use crate::diagnostic::source::Sources;
use crate::diagnostic::{Error, ErrorKind, Report};
use crate::language::syntax::{self, Expr, ExprKind, Link, Operator, Precedence};
use crate::language::units::always_joins;

/// The name of the Output that is minimised or maximised. No name in a deck starts like this.
pub(super) const GOAL: &str = "(goal)";

/// Whether a column of a trial's history is one of the further Outputs.
pub(super) fn is_criterion(column: &str) -> bool {
    column.starts_with('(')
}

pub(super) fn side_name(comparison: usize, side: usize) -> String {
    format!("(side {})", 2 * comparison + side)
}

pub(super) struct Objective {
    pub text: String,
    formula: Expr,
    pub is_maximized: bool,
}

pub(super) struct Comparison {
    sides: [Expr; 2],
    /// Each side as it was written.
    pub texts: [String; 2],
    pub relation: Relation,
}

#[derive(Default)]
pub(super) struct Criteria {
    /// `None` where the goal is a match.
    pub objective: Option<Objective>,
    pub comparisons: Vec<Comparison>,
    matches: Vec<Condition>,
    subject_to: Vec<Condition>,
    /// Each match and condition as a whole, in which the checker compares the sides' units.
    wholes: Vec<Expr>,
}

impl Criteria {
    /// Adds the options' texts to `sources`.
    pub(super) fn parse(options: &OptimizeOptions, sources: &mut Sources) -> Result<Self, Error> {
        let OptimizeOptions { minimize, maximize, matches, subject_to, .. } = options;
        let goals = [minimize.is_some(), maximize.is_some(), !matches.is_empty()];
        if goals.into_iter().filter(|&is_given| is_given).count() != 1 {
            return Err(Error::usage(
                "give one goal: --minimize, --maximize, or one or more --match; to hold an Output \
                 fixed while another is optimised, write --subject-to 'OUTPUT == VALUE'",
            ));
        }
        let mut criteria = Self::default();
        if let Some(text) = minimize.as_ref().or(maximize.as_ref()) {
            let is_maximized = maximize.is_some();
            let formula =
                parse(sources, if is_maximized { "--maximize" } else { "--minimize" }, text)?;
            criteria.objective =
                Some(Objective { text: text.trim().into(), formula, is_maximized });
        }
        matches.iter().try_for_each(|text| criteria.add_match(text, sources))?;
        for text in subject_to {
            let whole = parse(sources, "--subject-to", text)?;
            let condition = criteria.condition(&whole, false, sources)?;
            criteria.subject_to.push(condition);
            criteria.wholes.push(whole);
        }
        Ok(criteria)
    }

    fn add_match(&mut self, text: &str, sources: &mut Sources) -> Result<(), Error> {
        let malformed =
            || Error::usage(format!("--match takes OUTPUT=VALUE, such as C=50pF, not `{text}`"));
        let (output, target) =
            text.split_once("==").or(text.split_once('=')).ok_or_else(malformed)?;
        let (output, target) = (output.trim(), target.trim());
        if output.is_empty() || target.is_empty() || output.ends_with(['<', '>', '!']) {
            return Err(malformed());
        }
        let whole = parse(sources, "--match", &format!("{output} == {target}"))?;
        let condition @ Condition::Compare(..) = self.condition(&whole, false, sources)? else {
            return Err(malformed());
        };
        self.matches.push(condition);
        self.wholes.push(whole);
        Ok(())
    }

    /// Takes a condition, or its negation, apart into comparisons. A search needs to know by how
    /// much each is missed.
    fn condition(
        &mut self,
        formula: &Expr,
        is_negated: bool,
        sources: &Sources,
    ) -> Result<Condition, Error> {
        let (first, rest, precedence) = match &formula.kind {
            ExprKind::Parenthesized(inner) => return self.condition(inner, is_negated, sources),
            ExprKind::Not { inverted, operand } => {
                return self.condition(operand, is_negated != *inverted, sources);
            }
            ExprKind::Chain { first, rest }
                if rest[0].operator.precedence() <= Precedence::Comparison =>
            {
                (&**first, rest, rest[0].operator.precedence())
            }
            _ => {
                let text = sources.snippet(formula.span);
                return Err(Error::usage(format!(
                    "--subject-to takes a comparison, such as 'stress <= 4 kV/mm', and `{text}` is none"
                )));
            }
        };
        let operands = [first].into_iter().chain(rest.iter().map(|link| &link.operand));
        let mut parts: Vec<_> = if precedence == Precedence::Comparison {
            let links = operands.zip(rest);
            links
                .map(|(left, link)| self.comparison(left, link, is_negated, sources))
                .collect::<Result<_, _>>()?
        } else {
            operands
                .map(|part| self.condition(part, is_negated, sources))
                .collect::<Result<_, _>>()?
        };
        Ok(match (parts.len(), (precedence == Precedence::Or) != is_negated) {
            (1, _) => parts.remove(0),
            (_, true) => Condition::Any(parts),
            (_, false) => Condition::All(parts),
        })
    }

    fn comparison(
        &mut self,
        left: &Expr,
        link: &Link,
        is_negated: bool,
        sources: &Sources,
    ) -> Result<Condition, Error> {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let right = &link.operand;
        let (sides, relation) = match (link.operator, is_negated) {
            (Less, false) | (GreaterOrEqual, true) => ([left, right], Relation::Less),
            (LessOrEqual, false) | (Greater, true) => ([left, right], Relation::AtMost),
            (Greater, false) | (LessOrEqual, true) => ([right, left], Relation::Less),
            (GreaterOrEqual, false) | (Less, true) => ([right, left], Relation::AtMost),
            (Equal, false) | (NotEqual, true) => ([left, right], Relation::Equal),
            _ => {
                return Err(Error::usage(
                    "a search cannot keep two values apart by `!=`; say by how much, as in \
                     --subject-to 'abs(a - b) >= 1 mm'",
                ));
            }
        };
        let texts = sides.map(|side| sources.snippet(side.span).to_owned());
        self.comparisons.push(Comparison { sides: sides.map(Expr::clone), texts, relation });
        Ok(Condition::Compare(self.comparisons.len() - 1, relation))
    }

    /// What the result must meet: the conditions, and any matches.
    pub(super) fn required(&self) -> Condition {
        Condition::All([&self.matches[..], &self.subject_to].concat())
    }

    /// What bounds the allowed region.
    pub(super) fn allowed(&self) -> Condition {
        Condition::All(self.subject_to.clone())
    }

    /// The Outputs that show each mistake in the options once.
    pub(super) fn outputs_to_check(&self) -> Vec<(String, Expr)> {
        let wholes = self.wholes.iter().enumerate();
        let wholes =
            wholes.map(|(number, whole)| (format!("(condition {})", number + 1), whole.clone()));
        self.goal_output().into_iter().chain(wholes).collect()
    }

    /// The Outputs that a trial is judged by.
    pub(super) fn outputs_to_run(&self) -> Vec<(String, Expr)> {
        let sides = self.comparisons.iter().enumerate().flat_map(|(number, comparison)| {
            [0, 1].map(|side| (side_name(number, side), comparison.sides[side].clone()))
        });
        self.goal_output().into_iter().chain(sides).collect()
    }

    fn goal_output(&self) -> Option<(String, Expr)> {
        self.objective.as_ref().map(|objective| (GOAL.to_owned(), objective.formula.clone()))
    }

    /// Reads those Outputs by name. Fails with the text of one that is not finite.
    pub(super) fn values(&self, output: impl Fn(&str) -> f64) -> Result<Values, &str> {
        let finite = |name: &str, text| Some(output(name)).filter(|it| it.is_finite()).ok_or(text);
        let cost = match &self.objective {
            Some(Objective { text, is_maximized: true, .. }) => -finite(GOAL, text.as_str())?,
            Some(Objective { text, .. }) => finite(GOAL, text)?,
            None => 0.0,
        };
        let mut sides = Vec::new();
        for (number, Comparison { texts, .. }) in self.comparisons.iter().enumerate() {
            let [left, right] = [0, 1].map(|side| finite(&side_name(number, side), &texts[side]));
            sides.push([left?, right?]);
        }
        Ok(Values { cost, sides })
    }
}

/// Diagnostics call the text `option`.
fn parse(sources: &mut Sources, option: &str, text: &str) -> Result<Expr, Error> {
    let (file, mut mistakes) = (sources.add(option, text), Vec::new());
    let formula = syntax::parse_expression(file, sources.text(file), &always_joins, &mut mistakes);
    if mistakes.iter().any(|mistake| mistake.is_error()) {
        return Err(Error::reported(ErrorKind::Usage, Report::new(mistakes, sources.clone())));
    }
    Ok(formula)
}
