//! Reads a unit as papers and other programs write it, to show how a deck does.

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const MINUS_SIGNS: [char; 4] = ['-', '\u{2212}', '–', '⁻'];

/// Words and their powers as a deck writes them, such as `kV/cm` or `cm^-3`.
pub(crate) fn unit_text<'a>(factors: impl Iterator<Item = (&'a str, i32)>) -> String {
    let factor = |(position, (word, power)): (usize, (&str, i32))| {
        let (operator, power) = match (position, power) {
            (0, _) => ("", power),
            (_, ..0) => ("/", -power),
            _ => ("*", power),
        };
        if power == 1 { format!("{operator}{word}") } else { format!("{operator}{word}^{power}") }
    };
    factors.enumerate().map(factor).collect()
}

/// A unit such as `cm⁻³`, `V m-1`, `kV / cm`, `1/m3` or `W/(m K)`.
pub(crate) struct Respelling {
    /// Where it ends in the text.
    pub end: usize,
    pub standard: String,
}

impl Respelling {
    /// Of the unit that follows a number which ends at `start`.
    pub fn after(text: &str, start: usize, is_unit: &dyn Fn(&str) -> bool) -> Option<Self> {
        const MAX_WORDS: usize = 8;
        let mut rest = &text[start..];
        if let Some(reciprocal) = rest.strip_prefix(" 1").filter(|it| it.starts_with('/')) {
            rest = reciprocal;
        }
        let (mut factors, mut sign, mut is_in_brackets) = (Vec::new(), 1, false);
        // The last place at which no bracket was open, and the number of words up to it.
        let mut complete = None;
        while factors.len() < MAX_WORDS {
            rest = rest.trim_start_matches(' ');
            // A space keeps the sign, since `J/kg K` divides by both.
            if let Some(below) = rest.strip_prefix('/').or_else(|| rest.strip_prefix("per ")) {
                (rest, sign) = (below.trim_start_matches(' '), -1);
                if let Some(inside) = rest.strip_prefix('(') {
                    (rest, is_in_brackets) = (inside, true);
                }
            } else if let Some(next) = rest.strip_prefix(['*', '·', '⋅']) {
                (rest, sign) = (next.trim_start_matches(' '), if is_in_brackets { -1 } else { 1 });
            }
            let Some((word, power, after)) = factor(rest).filter(|it| is_unit(it.0)) else { break };
            factors.push((word, sign * power));
            rest = after;
            if let Some(outside) = rest.strip_prefix(')').filter(|_| is_in_brackets) {
                (rest, is_in_brackets) = (outside, false);
            }
            if !is_in_brackets {
                complete = Some((text.len() - rest.len(), factors.len()));
            }
        }
        let (end, count) = complete?;
        Some(Self { end, standard: unit_text(factors.into_iter().take(count)) })
    }
}

/// The word that starts `text`, its power, and the text after them.
fn factor(text: &str) -> Option<(&str, i32, &str)> {
    let (word, rest) =
        text.split_at(text.find(|it: char| !it.is_alphabetic()).unwrap_or(text.len()));
    let goes_on = |it: char| it.is_alphanumeric() || "_(.^".contains(it);
    let mut readings = power(rest).into_iter().chain([(1, rest)]);
    let (power, rest) = readings.find(|(_, rest)| !rest.starts_with(goes_on))?;
    Some((word, power, rest))
}

/// A power of one digit, such as `^-3`, `**2`, `^(-3)`, `^{-3}`, `-3`, `3` or `⁻³`.
fn power(text: &str) -> Option<(i32, &str)> {
    let spaced = text.trim_start_matches(' ');
    let raised = spaced.strip_prefix('^').or_else(|| spaced.strip_prefix("**"));
    let raised = raised.map(|it| it.trim_start_matches(' '));
    let bracketed = raised.and_then(|it| it.strip_prefix(['(', '{']));
    let signed = bracketed.or(raised).unwrap_or(text);
    let unsigned = signed.strip_prefix(MINUS_SIGNS);
    let mut characters = unsigned.unwrap_or(signed).chars();
    let digit = characters.next()?;
    let superscript = || SUPERSCRIPTS.chars().position(|it| it == digit).map(|it| it as u32);
    let size = digit.to_digit(10).or_else(superscript).filter(|&size| size > 0)? as i32;
    let rest = match bracketed {
        Some(_) => characters.as_str().strip_prefix([')', '}'])?,
        None => characters.as_str(),
    };
    Some((if unsigned.is_some() { -size } else { size }, rest))
}

#[cfg(test)]
mod tests {
    use super::super::tests::is_unit;
    use super::*;

    #[test]
    fn a_unit_is_read_up_to_what_is_none() {
        for (unit, rest, standard) in [
            (" cm⁻³", " * 2", "cm^-3"),
            (" 1/m3", "", "m^-3"),
            (" V m-1", "; a = 1", "V/m"),
            (" kV / cm", " * gap", "kV/cm"),
            (" V/(m s)", ")", "V/m/s"),
            (" V/m s^{2}", "", "V/m/s^2"),
            (" V", "/(m + 1)", "V"),
            (" V", "*m_e", "V"),
            (" V", "*H(x)", "V"),
            (" cm", "-3.5", "cm"),
        ] {
            let text = format!("5{unit}{rest}");
            let found = Respelling::after(&text, 1, &is_unit).unwrap();
            assert_eq!((&text[found.end..], &*found.standard), (rest, standard), "{text}");
        }
    }
}
