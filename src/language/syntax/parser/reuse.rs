//! Keeps the items that an edit leaves alone, so that the editor need not parse them again.
//!
//! The grammar never looks back, and an item without a mistake looks ahead no further than the line
//! on which the next item starts. So wherever parsing meets the same text again, up to the end of
//! that line, it would find the same item. Items with mistakes are always parsed again.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::shift::Shift;
use crate::diagnostic::source::Span;
use crate::language::syntax::{File, Item};

/// An earlier text of a file, and its tree.
#[derive(Default)]
pub(crate) struct EarlierParse {
    pub text: String,
    pub tree: File,
}

/// The items of an earlier parse that may serve again.
#[derive(Default)]
pub(super) struct KeptItems {
    text: String,
    comments: Vec<Span>,
    /// `None` once it is taken.
    items: Vec<Option<KeptItem>>,
    /// The position in `items` after the one that was last taken.
    next: usize,
    /// Positions in `items`, to find the place again after a large edit.
    by_opening: FxHashMap<u64, usize>,
}

struct KeptItem {
    item: Item,
    /// The text that decided it: from the end of the item before, to as far as it may have looked.
    seen: Range<usize>,
}

impl KeptItems {
    pub fn new(EarlierParse { text, tree }: EarlierParse) -> Self {
        let mut kept = Self { comments: tree.comments, ..Self::default() };
        kept.items.reserve(tree.items.len());
        let mut items = tree.items.into_iter().peekable();
        let mut end = 0;
        while let Some((item, next)) = items.next().zip(items.peek()) {
            let start = std::mem::replace(&mut end, item.span.range().end);
            let next = next.span.range().start;
            // Only the last item of a line is kept, so that a long line is not compared many times.
            if !item.has_mistake
                && text[end..next].contains('\n')
                && let Some(line_length) = text[next..].find('\n')
            {
                kept.by_opening.insert(opening(&text[start..]), kept.items.len());
                kept.items.push(Some(KeptItem { item, seen: start..next + line_length + 1 }));
            }
        }
        Self { text, ..kept }
    }

    /// The item that follows `offset` in the new `text`, if it is kept. The comments up to its end go
    /// to `comments`.
    pub fn take(&mut self, text: &str, offset: usize, comments: &mut Vec<Span>) -> Option<Item> {
        let position = self.find(&text[offset..])?;
        self.next = position + 1;
        let KeptItem { mut item, seen } = self.items[position].take()?;
        let [first, last] = [seen.start, item.span.range().end]
            .map(|at| self.comments.partition_point(|comment| comment.range().start < at));
        let count = comments.len();
        comments.extend(&self.comments[first..last]);
        if offset != seen.start {
            let shift = Shift(offset as i32 - seen.start as i32);
            comments[count..].iter_mut().for_each(|comment| shift.span(comment));
            shift.item(&mut item);
        }
        Some(item)
    }

    /// The position of an item that was read from the text with which `rest` starts.
    fn find(&self, rest: &str) -> Option<usize> {
        const NEARBY: usize = 8;
        let fits = |&position: &usize| {
            let kept = self.items.get(position).and_then(Option::as_ref);
            kept.is_some_and(|kept| rest.starts_with(&self.text[kept.seen.clone()]))
        };
        let far = || self.by_opening.get(&opening(rest)).copied().filter(fits);
        (self.next..self.next + NEARBY).find(fits).or_else(far)
    }
}

/// A hash of the start of a text, which is long enough to reach past a comment.
fn opening(text: &str) -> u64 {
    const BYTES: usize = 256;
    FxBuildHasher.hash_one(&text.as_bytes()[..text.len().min(BYTES)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::source::Sources;
    use crate::language::syntax::tests::{is_unit, parsed};
    use crate::language::syntax::{ExprKind, ItemKind, reparse};

    const DECK: &str = "Import waveforms\nImport \"parts.vsd\"\n\
        # The gap.\nParameter gap: kV/cm = 2 kV/cm * -a^-2  # Its end.\n\n\
        Function f(a, é) = not (a < é) or [i for i in a if true][0].b; Constant b = c\n\
        Probe p[i in [1, # One.\n2]] {\n  k = box { s = \"#\" }\n  m = 3 mm\n}\n\
        Shape s =\n  union(a,\n    B { k = 1 })\nGrid {}\nOutput o = 1\n  + 2\n\
        Constant q = \"a”; Constant r = 1; Constant u = 2\nConstant v = w\nConstant z = 1\n";

    const PIECES: [&str; 24] = [
        "",
        "\n",
        "\r",
        " ",
        "\\",
        ";",
        ",",
        "#",
        "\"",
        "{",
        "}",
        "(",
        ")",
        "[",
        "]",
        "=",
        "+",
        "or ",
        "a",
        "è",
        "1",
        "\nfor i in a",
        "\nk = 1\n",
        "\nConstant c = 1\n",
    ];

    /// The text with a piece replaced by one of `PIECES`, or by a copy of another piece.
    fn edited(text: &str, random: &mut fastrand::Rng) -> String {
        let mut piece = || {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let length = [0, 0, 1, random.usize(..80)][random.usize(..4)];
            start..text.floor_char_boundary(start + length)
        };
        let (old, copied) = (piece(), piece());
        let new = if copied.len() > 1 { &text[copied] } else { random.choice(PIECES).unwrap() };
        [&text[..old.start], new, &text[old.end..]].concat()
    }

    #[test]
    fn parsing_after_an_edit_gives_what_a_fresh_parse_does() {
        let file = Sources::default().add("deck.vsd", "");
        let mut random = fastrand::Rng::with_seed(16);
        let mut earlier = EarlierParse::default();
        for step in 0..1200 {
            let text = if step % 6 == 0 { DECK.into() } else { edited(&earlier.text, &mut random) };
            let (before, mut errors) = (earlier.text.clone(), Vec::new());
            let tree = reparse(file, &text, earlier, &is_unit, &mut errors);
            let (fresh, fresh_errors, _) = parsed(&text);
            let [found, expected] = [(&tree, errors), (&fresh, fresh_errors)];
            assert_eq!(format!("{found:?}"), format!("{expected:?}"), "{before:?} became {text:?}");
            earlier = EarlierParse { text, tree };
        }
    }

    #[test]
    fn items_are_found_again_after_edits_in_several_places() {
        let lines = |numbers: Range<u32>| -> String {
            numbers.map(|n| format!("Constant a{n} = {n}\n")).collect()
        };
        let text = lines(0..200);
        let mut tree = parsed(&text).0;
        // A wrong value shows which items come from this tree.
        for item in &mut tree.items {
            let ItemKind::Declaration(declaration) = &mut item.kind else { unreachable!() };
            declaration.value.kind = ExprKind::Error;
        }
        let file = tree.items[0].span.file;
        let edited = lines(500..501) + &lines(0..50) + &lines(150..200) + &lines(50..100);
        let tree = reparse(file, &edited, EarlierParse { text, tree }, &is_unit, &mut Vec::new());
        let kept = format!("{tree:?}").matches("kind: Error").count();
        assert!(kept >= 130, "only {kept} of 150 items were kept");
    }
}
