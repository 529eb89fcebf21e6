//! The text form. Only `vertex` and the words that open and close a facet carry meaning.

use std::iter::Peekable;

use super::error::StlError;
use crate::numerics::grid::Point;

pub(super) fn parse(text: &str) -> Result<Vec<[Point; 3]>, StlError> {
    let first = words(text).next().unwrap_or_default();
    if !starts_with(first, "solid") && !starts_with(first, "facet") {
        return Err(StlError::NotStl);
    }
    let mut facets = Facets::default();
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    for (line, content) in (1..).zip(text.split(line_end)) {
        facets.read_line(content).map_err(|expected| StlError::Malformed { line, expected })?;
    }
    if facets.is_open { Err(StlError::CutShort) } else { Ok(facets.triangles) }
}

/// Padding, and the byte order mark of a file that was appended, count as space.
fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    let is_space = |it: char| {
        it <= ' '
            || !it.is_ascii() && (it.is_whitespace() || ['\u{feff}', '\u{fffd}'].contains(&it))
    };
    text.split(is_space).filter(|word| !word.is_empty())
}

fn starts_with(word: &str, keyword: &str) -> bool {
    word.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
}

#[derive(Default)]
struct Facets {
    triangles: Vec<[Point; 3]>,
    corners: Vec<Point>,
    /// Whether a facet has begun and not yet ended.
    is_open: bool,
}

impl Facets {
    /// The error says what the line should have.
    fn read_line(&mut self, line: &str) -> Result<(), &'static str> {
        let mut words = words(line).peekable();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                self.corners.push(point(&mut words).ok_or("three numbers after `vertex`")?);
                self.is_open = true;
                continue;
            }
            // `end` may stand apart from what it ends.
            let ends = starts_with(word, "end");
            let ended = match is("end") {
                true => words.next().unwrap_or_default(),
                false if ends => word[3..].trim_start_matches(['_', '-']),
                false => "",
            };
            if starts_with(word, "solid") || starts_with(ended, "solid") {
                skip_name(&mut words);
            } else if starts_with(ended, "loop") || starts_with(ended, "facet") {
                self.close()?;
            } else if is("outer")
                || is("outerloop")
                || is("facet") && words.peek().is_some_and(|it| starts_with(it, "normal"))
            {
                self.is_open = true;
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), &'static str> {
        if std::mem::take(&mut self.is_open) {
            let triangle = self.corners.as_slice().try_into();
            self.triangles.push(triangle.map_err(|_| "closed a facet with three vertices")?);
            self.corners.clear();
        }
        Ok(())
    }
}

/// A name may hold any words. It runs to the end of its line, unless the facets are on that line too.
fn skip_name<'a>(words: &mut Peekable<impl Iterator<Item = &'a str> + Clone>) {
    let mut has_facet = false;
    while let Some(word) = words.next() {
        has_facet |= word.eq_ignore_ascii_case("facet");
        let mut ahead = words.clone();
        let is_vertex = ahead.next().is_some_and(|it| it.eq_ignore_ascii_case("vertex"));
        if has_facet && is_vertex && point(&mut ahead).is_some() {
            return;
        }
    }
}

fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Point> {
    let mut numbers = smallvec::SmallVec::<[f64; 3]>::new();
    while numbers.len() < 3 {
        let word = words.next()?;
        match word.parse() {
            Ok(number) => numbers.push(number),
            Err(_) => numbers.extend(unusual_numbers(word)?),
        }
    }
    numbers.into_inner().ok()
}

/// Reads a decimal comma, and Fortran's forms: `1.5D+00`, `1.5-100` for an exponent of three digits,
/// and `1.5-2.5` for numbers that fill their columns.
fn unusual_numbers(word: &str) -> Option<Vec<f64>> {
    // Spaces separate the numbers, so a comma within one can only be a decimal one.
    let plain =
        word.trim_end_matches(',').replace(',', ".").replace('−', "-").replace(['d', 'D'], "e");
    let follows_digit = |&at: &usize| plain[..at].ends_with(|it: char| it.is_ascii_digit());
    let signs = plain.match_indices(['+', '-']).map(|(at, _)| at).filter(follows_digit);
    let ends: Vec<usize> = [0].into_iter().chain(signs).chain([plain.len()]).collect();
    let mut numbers: Vec<String> = Vec::new();
    for piece in ends.windows(2).map(|ends| &plain[ends[0]..ends[1]]) {
        match numbers.last_mut() {
            Some(last) if !piece.contains('.') && piece.len() == 4 => *last += &format!("e{piece}"),
            _ => numbers.push(piece.to_owned()),
        }
    }
    numbers.iter().map(|number| number.parse().ok()).collect()
}
