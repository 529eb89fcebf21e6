//! The table against the language: its words are not ours, and what it offers is.

use super::{Role, Row, TABLE};
use crate::diagnostic::source::Sources;
use crate::language::schema::{BLOCKS, BlockSchema, Choice, Key, SHAPES};
use crate::language::symbols::Target;
use crate::language::{self, is_unit};

/// Every block and every choice, with its keys.
fn owners() -> Vec<(&'static str, &'static [Key])> {
    let mut owners: Vec<_> = BLOCKS.iter().map(|block| (block.word, block.keys)).collect();
    let mut next = 0;
    while let Some(&(_, keys)) = owners.get(next) {
        let choices = keys.iter().flat_map(|key| key.accepts.choices());
        owners.extend(choices.map(|choice| (choice.word, choice.keys)));
        next += 1;
    }
    owners
}

fn is_value(formula: &str) -> bool {
    let deck = format!(
        "Grid {{ lower = [0]; upper = [1]; cells = [2] }}
         Dirichlet {{ surface = other_faces; value = 0 }}
         Field f = {formula}"
    );
    let mut sources = Sources::default();
    let root = sources.add("deck.vsd", deck);
    !language::check(&mut sources, root, &[]).has_errors()
}

/// Whether a deck may have `word` in this role. `None` for a role that has no list of words.
fn is_ours(role: Role, word: &str) -> Option<bool> {
    let all_keys = || owners().into_iter().flat_map(|(_, keys)| keys);
    Some(match role {
        Role::Value => is_value(word),
        Role::Function => Target::built_in_function(word).is_some(),
        Role::Unit => is_unit(word),
        Role::Block => BlockSchema::find(word).is_some(),
        Role::Key("") => return None,
        Role::Key(owner) => {
            let (_, keys) = owners().into_iter().find(|(it, _)| *it == owner).expect(owner);
            Key::find(keys, word).is_some()
        }
        Role::Word("shape") => Choice::find(SHAPES, word).is_some(),
        Role::Word(key) => all_keys()
            .filter(|it| it.name == key)
            .any(|it| Choice::find(it.accepts.choices(), word).is_some()),
        _ => return None,
    })
}

fn each_row() -> impl Iterator<Item = (Role<'static>, &'static Row)> {
    TABLE.iter().flat_map(|(&role, rows)| rows.iter().map(move |row| (role, row)))
}

#[test]
fn every_replacement_is_a_word_of_the_language() {
    let is_wrong = |&(role, row): &(Role, &Row)| match row.ours {
        Some(ours) => is_ours(role, ours) == Some(false),
        None => row.hint.is_none(),
    };
    assert_eq!(each_row().filter(is_wrong).collect::<Vec<_>>(), []);
}

#[test]
fn no_foreign_word_is_a_word_of_the_language() {
    let words = each_row().flat_map(|(role, row)| row.words.iter().map(move |&word| (role, word)));
    let mut ours: Vec<_> =
        words.filter(|&(role, word)| is_ours(role, word) == Some(true)).collect();
    ours.sort_by_key(|&(_, word)| word);
    assert_eq!(ours, [(Role::Function, "maximum"), (Role::Function, "minimum")]);
}
