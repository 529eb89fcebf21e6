//! Errors for notation that comes from other languages or from typeset papers.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::text as codes;
use crate::diagnostic::source::{FileId, Span};
use crate::language::syntax::{Token, TokenKind};

use Edit::{Certain, Likely, Unknown};

/// What to put in place of a notation.
#[derive(Clone, Copy)]
enum Edit {
    Certain(&'static str),
    Likely(&'static str),
    Unknown,
}

const PERCENT: &str =
    "write `mod(a, b)` for a remainder, or `#` to start a comment; a percentage reads `25 % * a`";

/// What was typed, in any letter case, the advice, and the replacement. Longer spellings first.
const NOTATIONS: &[(&[&str], &str, Edit)] = &[
    (&["//"], "a comment starts with `#`; a whole quotient is `floor(a/b)`", Likely("#")),
    (&["/*"], "a comment starts with `#`", Unknown),
    (&["&&", "∧", ".and."], "write `and`", Certain(" and ")),
    (&["&"], "write `and`", Likely(" and ")),
    (&["||", "∨", ".or."], "write `or`", Certain(" or ")),
    (&[".not."], "write `not`", Certain(" not ")),
    (&[".true."], "write `true`", Certain("true")),
    (&[".false."], "write `false`", Certain("false")),
    (&["|"], "write `or`, or `abs(a)` for a magnitude", Unknown),
    (&["<>", "~=", "/=", "≠", ".ne."], "write `!=`", Certain("!=")),
    (&["=<", "≤", ".le."], "write `<=`", Certain("<=")),
    (&["=>", "≥", ".ge."], "write `>=`", Certain(">=")),
    (&[".lt."], "write `<`", Certain("<")),
    (&[".gt."], "write `>`", Certain(">")),
    (&[".eq."], "write `==`", Certain("==")),
    (&[":="], "write `=`", Certain("=")),
    (&["+=", "-=", "*="], "a name keeps its one value; declare another", Unknown),
    (&["!", "~", "¬"], "write `not` to negate, or `#` to start a comment", Unknown),
    (&["%"], PERCENT, Unknown),
    (&["×", "·", "⋅", "∙", "∗", ".*"], "write `*`", Certain("*")),
    (&["÷", "∕", "⁄", "./"], "write `/`", Certain("/")),
    (&[".^"], "write `^`", Certain("^")),
    (&["–", "—", "‐", "‑"], "this is a dash; write the minus sign `-`", Certain("-")),
    (&["²"], "write `^2`", Certain("^2")),
    (&["³"], "write `^3`", Certain("^3")),
    (&["⁻", "¹", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"], "write a power with `^`, as in `m^-3`", Unknown),
    (&["°C", "° C", "℃"], "write kelvin, which is 273.15 more: 20 °C is `293.15 K`", Unknown),
    (&["°F", "℉"], "write kelvin: 68 °F is `(68 + 459.67)/1.8 * 1 K`", Unknown),
    (&["°K"], "write `K`", Certain("K")),
    (&["°"], "write `deg`, as in `30 deg`", Certain(" deg")),
    (&["√"], "write `sqrt(a)`", Unknown),
    (&["?"], "write `if(condition, a, b)`", Unknown),
    (&["'", "‘", "’", "`"], "a string is written in double quotes", Unknown),
    (&["$"], "a name is used as it is, with no `$`", Unknown),
    (&["\\"], "`\\` continues a line only at the very end of it", Unknown),
];

/// An error if `found` is not valid anywhere in a deck, either alone or as the second character of
/// a notation such as `//`.
pub(super) fn explain(
    file: FileId,
    text: &str,
    before: Option<Token>,
    found: Token,
) -> Option<Diagnostic> {
    if found.kind == TokenKind::OpenString {
        let span = Span::new(file, found.range());
        let error = Diagnostic::new(codes::UNCLOSED, span, "this string is never closed");
        return Some(error.label("expected `\"` before the end of the line"));
    }
    // The `./` of a path.
    if found.text == "." && before.is_some_and(|it| it.text.eq_ignore_ascii_case("import")) {
        return None;
    }
    let joined = before.filter(|before| before.end() == found.start && before.text.len() == 1);
    let known = |start| notation_at(file, text, start, found.start);
    (joined.and_then(|before| known(before.start)))
        .or_else(|| known(found.start))
        .or_else(|| unknown_character(file, found))
}

/// The foreign notation that begins at `start` and includes the byte at `through`.
fn notation_at(file: FileId, text: &str, start: usize, through: usize) -> Option<Diagnostic> {
    if text[start..].starts_with("!=") {
        return None;
    }
    NOTATIONS.iter().find_map(|&(spellings, advice, edit)| {
        let typed = spellings.iter().find_map(|spelling| {
            let end = start + spelling.len();
            text.get(start..end).filter(|it| it.eq_ignore_ascii_case(spelling) && end > through)
        })?;
        let span = Span::new(file, start..start + typed.len());
        let rest = text[start + typed.len()..].trim_start_matches([' ', '\t']);
        let (advice, edit) = match typed {
            "&" if rest.starts_with(['\n', '\r']) => {
                ("a line that ends in an operator goes on by itself", Likely(""))
            }
            "×" | "·" | "⋅" if rest.starts_with("10^") || rest.starts_with("10**") => {
                ("write `2e15` for 2 × 10^15", Unknown)
            }
            "×" | "·" | "⋅" if rest.starts_with('[') => {
                ("write `cross(a, b)` or `dot(a, b)`", Unknown)
            }
            "°" if !text[..start].trim_end().ends_with(|it: char| it.is_ascii_digit()) => {
                ("write `* 1 deg`", Likely(" * 1 deg"))
            }
            _ => (advice, edit),
        };
        let place = if typed == "%" { "here" } else { "in a deck" };
        let message = format!("`{typed}` has no meaning {place}");
        let error = Diagnostic::new(codes::FOREIGN_CHARACTER, span, message).label(advice);
        Some(match edit {
            Certain(replacement) => error.fix(span, replacement),
            Likely(replacement) => error.propose(span, replacement),
            Unknown => error,
        })
    })
}

fn unknown_character(file: FileId, found: Token) -> Option<Diagnostic> {
    let character = found.text.chars().next().filter(|_| found.kind == TokenKind::Symbol)?;
    if "()[]{},;:=.".contains(character) {
        return None;
    }
    let code_point = format!("U+{:04X}", u32::from(character));
    let message = if character.is_ascii_graphic() {
        format!("`{character}` has no meaning in a deck")
    } else if character.escape_debug().len() > 1 {
        format!("the invisible character {code_point} has no meaning in a deck")
    } else {
        format!("`{character}` ({code_point}) has no meaning in a deck")
    };
    let span = Span::new(file, found.range());
    Some(Diagnostic::new(codes::FOREIGN_CHARACTER, span, message).label("remove or retype this"))
}
