//! Offers the fixes of diagnostics as code actions.

use serde_json::{Value, json};

use super::diagnostics::EditorDiagnostic;
use super::locations::workspace_edit;
use super::query::Query;
use crate::diagnostic::{Diagnostic, Fix, excerpt};

pub(super) const KIND: &str = "quickfix";

impl Query<'_> {
    pub fn quick_fixes(&self) -> Value {
        let context = &self.parameters.context;
        let list = |name: &str| context[name].as_array().map_or(&[][..], Vec::as_slice);
        // Kinds form a tree, whose root is the empty kind.
        let is_wanted = |kind: &Value| kind == KIND || kind == "";
        if !list("only").is_empty() && !list("only").iter().any(is_wanted) {
            return json!([]);
        }
        // Some editors send the bare cursor, and list the diagnostics of its line.
        let is_here = |found: &&Diagnostic| {
            let place = self.fullest.place_of(found);
            let is_listed = |listed: &Value| listed["range"] == json!(self.range(place));
            self.is_selected(place)
                || place.file == self.file && list("diagnostics").iter().any(is_listed)
        };
        let fixable = self.fullest.diagnostics().iter().filter(|found| !found.fixes.is_empty());
        let here = fixable.filter(is_here);
        here.flat_map(|found| found.fixes.iter().filter_map(|fix| self.quick_fix(found, fix)))
            .collect()
    }

    fn quick_fix(&self, diagnostic: &Diagnostic, fix: &Fix) -> Option<Value> {
        let sources = &self.fullest.sources;
        let locator = self.locator(self.fullest);
        let first_line = sources.text(fix.span.file).split_inclusive('\n').next();
        let replacement = match first_line.is_some_and(|line| line.ends_with("\r\n")) {
            true => fix.replacement.replace("\r\n", "\n").replace('\n', "\r\n"),
            false => fix.replacement.clone(),
        };
        Some(json!({
            "title": title(sources.snippet(fix.span), &fix.replacement),
            "kind": KIND,
            "diagnostics": [EditorDiagnostic::of(diagnostic, self.fullest, &locator)],
            "isPreferred": diagnostic.prefers(fix),
            "edit": workspace_edit([locator.location(fix.span)?], &replacement),
        }))
    }
}

/// One short line that says what an edit does.
fn title(old: &str, new: &str) -> String {
    /// Of a text with more words than this, only those that change are quoted.
    const FEW_WORDS: usize = 4;
    if old.split_whitespace().eq(new.split_whitespace()) {
        let breaks_line = new.matches('\n').count() > old.matches('\n').count();
        return if breaks_line { "Insert a line break" } else { "Correct the spacing" }.into();
    }
    let texts = [old, new].map(on_one_line);
    let words = texts.each_ref().map(|text| text.split_whitespace().collect::<Vec<_>>());
    let (mut removed, mut added) = (&words[0][..], &words[1][..]);
    if removed.len() > FEW_WORDS {
        let start = removed.iter().zip(added).take_while(|(old, new)| old == new).count();
        (removed, added) = (&removed[start..], &added[start..]);
        let from_end = removed.iter().rev().zip(added.iter().rev());
        let end = from_end.take_while(|(old, new)| old == new).count();
        (removed, added) = (&removed[..removed.len() - end], &added[..added.len() - end]);
    }
    let [old, new] = [removed, added].map(|words| words.join(" "));
    let inserted = new.strip_prefix(&format!("{old}; ")).or(old.is_empty().then_some(&new));
    match inserted {
        Some(inserted) => format!("Insert `{}`", excerpt(inserted)),
        None if new.is_empty() => format!("Remove `{}`", excerpt(&old)),
        None => format!("Replace `{}` with `{}`", excerpt(&old), excerpt(&new)),
    }
}

/// The text with a `;` for each line break that separates two keys or items.
fn on_one_line(text: &str) -> String {
    let mut joined = String::new();
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let is_open = joined.is_empty() || joined.ends_with(['{', '[', '(', ',', ';', '=']);
        joined += if is_open || line.starts_with(['}', ']', ')']) { " " } else { "; " };
        joined += line;
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::title;

    #[test]
    fn a_title_is_one_short_line() {
        for (old, new, expected) in [
            ("widht", "width", "Replace `widht` with `width`"),
            ("2 mhz", "2 MHz", "Replace `2 mhz` with `2 MHz`"),
            ("", "\nOpen {\n  surface = upper_x\n}\n", "Insert `Open { surface = upper_x }`"),
            ("1 V", "1 V; enabled = true", "Insert `enabled = true`"),
            ("a, b", "a\nImport b", "Replace `a, b` with `a; Import b`"),
            ("$", "", "Remove `$`"),
            (" ", "\n", "Insert a line break"),
            ("V / m", "V  / m", "Correct the spacing"),
            ("{\n  a = 1\n}", "{\n  a = 1\n  b = 2\n}", "Insert `b = 2`"),
        ] {
            assert_eq!(title(old, new), expected);
        }
        assert!(title("", &"a = 1\n".repeat(99)).chars().count() < 80);
    }
}
