//! The formatter. It keeps the author's line breaks, and normalizes spacing, indentation,
//! separators and letter case.

use rustc_hash::FxHashMap;

use super::parser::parse_valid;
use super::token::{tokenize, unquoted};
use super::{File, IsUnit, Keyword, Token, TokenKind};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::source::FileId;

const INDENT: &str = "  ";
/// Comments line up only after code that is at most this many characters wide.
const MAX_ALIGNED_WIDTH: usize = 80;

/// The standard spelling of words, by the offset at which each starts.
pub(crate) type Spellings = FxHashMap<usize, &'static str>;

/// The text in standard form, or its syntax errors. `spell` knows the words of the schema.
pub(crate) fn format(
    file: FileId,
    text: &str,
    is_unit: IsUnit,
    spell: fn(&File) -> Spellings,
) -> Result<String, Vec<Diagnostic>> {
    let (tree, clause_words) = parse_valid(file, text, is_unit)?;
    let mut tokens = tokenize(text);
    for start in clause_words {
        if let Ok(at) = tokens.binary_search_by_key(&start, |token| token.start) {
            tokens[at].kind = TokenKind::ClauseWord;
        }
    }
    let tokens = with_standard_separators(&tokens);
    let mut formatter = Formatter {
        spellings: spell(&tree),
        item_starts: tree.items.iter().map(|item| item.span.start as usize).collect(),
        open: Vec::new(),
        previous: None,
    };
    let mut lines: Vec<_> = tokens
        .split(|token| token.kind == TokenKind::Newline)
        .map(|line| formatter.line(line))
        .collect();
    lines.dedup_by(|line, above| line.is_blank() && above.is_blank());
    lines.pop_if(|line| line.is_blank());
    let lines = &lines[usize::from(lines.first().is_some_and(FormattedLine::is_blank))..];
    let newline = tokens.iter().find(|token| token.kind == TokenKind::Newline);
    Ok(join(lines, newline.map_or("\n", |token| token.text)))
}

/// Leaves one `;` between two keys or items on a line, and no separator that a line break or a brace
/// makes needless.
fn with_standard_separators<'a>(tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let (mut kept, mut open) = (Vec::<Token>::new(), Vec::new());
    let mut separator = None;
    for &token in tokens {
        if token.text == ";" || token.text == "," && open.last() == Some(&"{") {
            separator = Some(Token { text: ";", ..token });
            continue;
        }
        if let Some(separator) = separator.take() {
            // After a `\`, a line break separates nothing.
            let mut before = kept.iter().rev().filter(|it| it.kind != TokenKind::Comment);
            let (last, last_but_one) = (before.next(), before.next());
            let is_line_start = last.is_none_or(|it| it.kind == TokenKind::Newline);
            let is_joined = is_line_start && last_but_one.is_some_and(|it| it.text == "\\");
            let is_first = is_line_start || last.is_some_and(|it| it.text == "{");
            let is_last = token.text == "}" || token.is_trivia() && token.text != "\\";
            // Between items, moving a word to the start of its line would give it a doc comment.
            let is_kept = is_joined || is_line_start && open.is_empty() || !is_first && !is_last;
            kept.extend(is_kept.then_some(separator));
        }
        match token.text {
            "(" | "[" | "{" => open.push(token.text),
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
        kept.push(token);
    }
    kept
}

struct FormattedLine<'a> {
    /// Includes the indentation, even on a line that holds only a comment.
    code: String,
    comment: Option<&'a str>,
}

impl FormattedLine<'_> {
    fn is_blank(&self) -> bool {
        self.comment.is_none() && self.code.trim().is_empty()
    }

    /// The width of the code, if a comment follows it.
    fn width_before_comment(&self) -> Option<usize> {
        (self.comment.is_some() && !self.code.trim().is_empty()).then(|| self.code.chars().count())
    }
}

/// Writes the lines out, and aligns the trailing comments of consecutive lines.
fn join(lines: &[FormattedLine], newline: &str) -> String {
    let aligns = |line: &FormattedLine| {
        line.width_before_comment().is_some_and(|at| at <= MAX_ALIGNED_WIDTH)
    };
    let mut text = String::new();
    for run in lines.chunk_by(|above, below| aligns(above) && aligns(below)) {
        let column = run.iter().filter_map(FormattedLine::width_before_comment).max().unwrap_or(0);
        for line in run {
            if !line.is_blank() {
                text += &line.code;
            }
            if let Some(width) = line.width_before_comment() {
                text += &" ".repeat(column - width + 2);
            }
            text += line.comment.unwrap_or_default();
            text += newline;
        }
    }
    text
}

struct OpenBracket<'a> {
    text: &'a str,
    /// The indentation of the line that opened it.
    level: usize,
}

struct Formatter<'a> {
    spellings: Spellings,
    item_starts: Vec<usize>,
    open: Vec<OpenBracket<'a>>,
    /// The last token of code on any line.
    previous: Option<Token<'a>>,
}

impl<'a> Formatter<'a> {
    fn line(&mut self, tokens: &[Token<'a>]) -> FormattedLine<'a> {
        let comment = tokens.last().filter(|token| token.kind == TokenKind::Comment);
        let tokens = &tokens[..tokens.len() - usize::from(comment.is_some())];
        let level = self.indentation(tokens.first());
        let mut code = INDENT.repeat(level);
        let mut is_after_sign = false;
        for (index, token) in tokens.iter().enumerate() {
            if index > 0 && !is_after_sign && self.wants_space_before(tokens, index) {
                code.push(' ');
            }
            code += &self.spelling(token);
            is_after_sign = token.kind == TokenKind::Operator
                && !self.previous.is_some_and(|previous| previous.ends_value());
            match token.text {
                "(" | "[" | "{" => self.open.push(OpenBracket { text: token.text, level }),
                ")" | "]" | "}" => drop(self.open.pop()),
                "\\" => continue,
                _ => {}
            }
            self.previous = Some(*token);
        }
        FormattedLine { code, comment: comment.map(|comment| comment.text.trim_end()) }
    }

    fn indentation(&self, first: Option<&Token>) -> usize {
        let (bracket, level) = self.open.last().map_or(("", 0), |open| (open.text, open.level + 1));
        let joins = |token: &Token| {
            matches!(token.kind, TokenKind::Operator | TokenKind::Not) || token.text == "="
        };
        match first {
            Some(Token { text: ")" | "]" | "}", .. }) => level.saturating_sub(1),
            _ if matches!(bracket, "(" | "[") => level,
            _ => level + usize::from(first.is_some_and(joins) || self.previous.iter().any(joins)),
        }
    }

    /// The standard spelling of a token.
    fn spelling(&self, token: &Token) -> String {
        let text = self.spellings.get(&token.start).copied().unwrap_or(token.text);
        match token.kind {
            TokenKind::Name if self.starts_item(token) => {
                let import = text.eq_ignore_ascii_case("import").then_some("Import");
                Keyword::from_word(text).map(Keyword::as_str).or(import).unwrap_or(text).to_owned()
            }
            TokenKind::Operator | TokenKind::Not | TokenKind::Truth | TokenKind::ClauseWord => {
                text.to_ascii_lowercase().replace('\u{2212}', "-")
            }
            TokenKind::Number => text.replace('\u{2212}', "-"),
            TokenKind::String => format!("\"{}\"", unquoted(text)),
            _ => text.to_owned(),
        }
    }

    fn starts_item(&self, token: &Token) -> bool {
        self.item_starts.binary_search(&token.start).is_ok()
    }

    fn wants_space_before(&self, tokens: &[Token], index: usize) -> bool {
        let (left, right) = (&tokens[index - 1], &tokens[index]);
        match (left.text, right.text) {
            ("(" | "[" | ".", _) | (_, ")" | "]" | "," | ";" | ":" | ".") | ("{", "}") => false,
            // The indices of a block with no name stand apart from its kind.
            (_, "(" | "[") if left.ends_value() => self.starts_item(left),
            _ => !is_tight(tokens, index - 1) && !is_tight(tokens, index),
        }
    }
}

/// Whether this is a `*`, `/` or power written with no space on either side. That is kept: in a
/// unit it changes the meaning, and elsewhere it shows the author's grouping.
fn is_tight(tokens: &[Token], index: usize) -> bool {
    matches!(tokens[index].text, "*" | "/" | "^" | "**")
        && index > 0
        && tokens[index - 1].end() == tokens[index].start
        && tokens.get(index + 1).is_some_and(|next| next.start == tokens[index].end())
}

#[cfg(test)]
mod tests {
    use super::super::tests::{is_unit, outline, parsed};
    use super::*;
    use crate::diagnostic::source::Sources;

    fn formatted(text: &str) -> Option<String> {
        format(Sources::default().add("deck.vsd", text), text, &is_unit, |_| Spellings::default())
            .ok()
    }

    #[test]
    fn spacing_and_indentation_are_normalized() {
        let messy = "\n\nconstant  a:V=\u{2212} 2kV/cm*( b+1 ) /c # one \nPARAMETER b=[ 1,2 , ]# two\n\n\n\
                     Grid g{\nk=f (1,\n2)\n      # why\nc=d{e=“p”;f=NOT TRUE}\nm=1\n+2\n  }";
        let tidy = "Constant a: V = -2 kV/cm*(b + 1) / c  # one\n\
                    Parameter b = [1, 2,]                 # two\n\n\
                    Grid g {\n  k = f(1,\n    2)\n  # why\n  c = d { e = \"p\"; f = not true }\n  \
                    m = 1\n    + 2\n}\n";
        assert_eq!(formatted(messy).unwrap(), tidy);
        assert_eq!(
            formatted("Probe[i IN[1,2],j in(a)]{k=[in[0].b FOR in in-a if(in)]}").unwrap(),
            "Probe [i in [1, 2], j in (a)] { k = [in[0].b for in in -a if (in)] }\n"
        );
        assert_eq!(formatted("Constant a=1\r\n\r\n").unwrap(), "Constant a = 1\r\n");
        assert_eq!(formatted("Constant a = 1 +"), None);
    }

    /// Writes a random text from a small grammar. `_` is any kind of space, or none.
    fn generate(symbol: &str, depth: usize, random: &mut fastrand::Rng, text: &mut String) {
        let choices: &[&str] = match symbol {
            "DECK" => &["ITEM", "ITEM END DECK", "END DECK"],
            "SEP" => &["END", ",", "_ ; _", "_ , _", "SEP SEP"],
            "END" => &["\n", ";", "; _ \n", "\n ;", "\n\n\n", "_ #note\n", "\n#\n", "\r\n"],
            "ITEM" => &[
                "constant\ta _ = _ E",
                "Function\tf _ ( _ a _ , _ b _ ) _ = _ E",
                "Parameter\ta _ : _ V _ / _ m _ ^ _ -2 _ = _ E",
                "Grid _ { _ k _ = _ E SEP q _ = _ c _ { _ k _ = _ E _ } _ }",
                "Grid _ { SEP k _ = _ ATOM SEP q _ = _ [ c _ { k = ATOM SEP j = 2 SEP } ] SEP }",
                "Probe\tp _ [ _ i\tin\t E _ , _ j\tin\t E _ ] _ { _ k _ = _ E _ }",
            ],
            "E" => &[
                "ATOM",
                "E _ OP _ E",
                "SIGN _ E",
                "( _ E _ )",
                "f _ ( _ E _ , _ E _ )",
                "[ _ E _ ]",
                "[ _ E \t _ for\t _ i\t _ in\t _ E _ ]",
                "[ _ E \t _ for\ti\tin\t E \t _ if\t _ E _ ]",
            ],
            "ATOM" => &[
                "2",
                "a",
                "m",
                "2 _ V",
                "2 _ %",
                "1e\u{2212}3",
                "a[0]",
                "a[0].b",
                "“s#”",
                "3 _ m _ ^ _ SIGN _ 2",
            ],
            "OP" => &["+", "-", "*", "/", "/", "^", "**", "<=", "\tAND\t", "\tor\tnot\t"],
            "SIGN" => &["-", "+", "\u{2212}"],
            "_" if random.u8(..12) == 0 => &["\n", "\\\n", "#c\n", "\n\n", "\\\t#c\n"],
            "_" => &["", "", "\t", "\u{a0}\t"],
            _ => return text.push_str(symbol),
        };
        let is_too_deep = depth > 6 && matches!(symbol, "DECK" | "E");
        for part in choices[if is_too_deep { 0 } else { random.usize(..choices.len()) }].split(' ')
        {
            generate(part, depth + 1, random, text);
        }
    }

    #[test]
    fn formatting_keeps_meaning_and_comments_and_is_idempotent() {
        let meaning = |text: &str| {
            let (file, errors, _) = parsed(text);
            let bare = text.replace("s#", "s");
            let comments = (bare.split(['\n', '\r']))
                .filter_map(|line| Some(line.split_once('#')?.1.trim_end().to_owned()));
            let docs: Vec<_> = file.items.iter().map(|item| item.doc.clone()).collect();
            (outline(&file), errors.len(), comments.collect::<Vec<_>>(), docs)
        };
        let mut random = fastrand::Rng::with_seed(6);
        let mut valid = 0;
        for _ in 0..1500 {
            let mut text = String::new();
            generate("DECK", 0, &mut random, &mut text);
            let Some(once) = formatted(&text) else { continue };
            assert_eq!(meaning(&once), meaning(&text), "{text:?} became {once:?}");
            assert_eq!(formatted(&once).as_ref(), Some(&once), "{text:?}");
            valid += 1;
        }
        assert!(valid > 300, "only {valid} of the texts were valid");
    }
}
