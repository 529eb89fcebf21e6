//! Finds the word that a misspelt one was meant to be, by the optimal string alignment distance
//! (restricted Damerau-Levenshtein).

use std::cmp::Reverse;

use rapidfuzz::distance::osa;

/// A word, prepared for comparing.
pub(crate) struct Spelling<'a> {
    word: &'a str,
    length: usize,
    /// Upper case, because it maps the micro sign and the Greek mu to the same letter.
    upper: String,
    /// A bit for each character of `upper`. Several characters share a bit.
    characters: u64,
}

impl<'a> Spelling<'a> {
    pub fn of(word: &'a str) -> Self {
        let upper = word.to_uppercase();
        let characters = upper.chars().fold(0, |bits, it| bits | 1 << (u32::from(it) % u64::BITS));
        Self { word, length: word.chars().count(), upper, characters }
    }

    /// A quick lower bound: each character that only one of the words has takes an edit of its own.
    fn least_distance(&self, other: &Self) -> usize {
        let (ours, theirs) = (self.characters, other.characters);
        (ours & !theirs).count_ones().max((theirs & !ours).count_ones()) as usize
    }
}

/// The candidate closest to `word`, if any is close enough to be a typing error.
/// A difference of letter case counts least, and [`rank`] settles ties.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let candidates: Vec<_> = candidates.into_iter().map(Spelling::of).collect();
    nearest_spelling(word, &candidates)
}

/// As [`nearest`], for candidates that are searched often.
pub(crate) fn nearest_spelling<'a: 'b, 'b>(
    word: &str,
    candidates: impl IntoIterator<Item = &'b Spelling<'a>>,
) -> Option<&'a str> {
    const MAX_WORD_LENGTH: usize = 100;
    let typed = Spelling::of(word);
    if typed.length > MAX_WORD_LENGTH {
        return None;
    }
    let mut allowed = (typed.length + 1) / 3;
    let mut possible = Vec::new();
    for candidate in candidates {
        let least = typed.least_distance(candidate);
        if least <= allowed && candidate.length.abs_diff(typed.length) <= allowed {
            possible.push((least, candidate));
        }
    }
    // The likeliest come first, so that a near one soon rules out the rest.
    possible.sort_unstable_by_key(|&(least, _)| least);
    let comparator = osa::BatchComparator::new(typed.upper.chars());
    let mut closest = Vec::new();
    for (least, candidate) in possible {
        if least > allowed {
            break;
        }
        let distance = comparator.distance(candidate.upper.chars());
        if distance < allowed {
            closest.clear();
            allowed = distance;
        }
        if distance == allowed {
            closest.push(candidate.word);
        }
    }
    closest.into_iter().min_by_key(|&name| rank(word, name))
}

/// Orders equally distant candidates. A doubled or swapped letter is the commonest slip, and people
/// mostly get the start of a word right.
fn rank<'a>(word: &str, candidate: &'a str) -> impl Ord + use<'a> {
    let has_other_letters = Spelling::of(word).characters != Spelling::of(candidate).characters;
    let shared_start = word.chars().zip(candidate.chars()).take_while(|(a, b)| a == b).count();
    let distance = osa::distance(word.chars(), candidate.chars());
    (has_other_letters, distance, Reverse(shared_start), candidate)
}

/// Whether `word` looks like a slip in typing `near`, and not like another word. Short words and
/// numbered ones, such as `Te` and `Ti` or `ring1` and `ring2`, are near each other by design.
pub(crate) fn is_slip(word: &str, near: &str) -> bool {
    let (typed, meant) = (Spelling::of(word), Spelling::of(near));
    let distance = osa::distance(typed.upper.chars(), meant.upper.chars());
    let same_digits = word.matches(char::is_numeric).eq(near.matches(char::is_numeric));
    let is_close = typed.characters == meant.characters || 5 * distance <= typed.length;
    typed.length > 2 && same_digits && is_close
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doubled_letter_is_likelier_than_a_wrong_one() {
        assert_eq!(nearest("sinn", ["sign", "sinh", "sin"]), Some("sin"));
    }

    #[test]
    fn short_and_numbered_words_are_no_slips() {
        for (word, near) in [("qe", "Te"), ("int", "inv"), ("ring2", "ring1"), ("T", "t")] {
            assert!(!is_slip(word, near), "{word}");
        }
        for (word, near) in [("gpa", "gap"), ("voltge", "voltage"), ("Gap", "gap")] {
            assert!(is_slip(word, near), "{word}");
        }
    }

    #[test]
    fn the_search_finds_what_comparing_every_candidate_does() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut word = || -> String {
            let length = random.usize(1..9);
            (0..length).filter_map(|_| random.choice(['a', 'A', 'b', 'c', '1', 'µ', 'ß'])).collect()
        };
        let words: Vec<_> = (0..300).map(|_| word()).collect();
        let (misspelt, known) = words.split_at(150);
        let distance = |a: &str, b: &str| osa::distance(a.chars(), b.chars());
        let mut found = 0;
        for word in misspelt {
            let length = word.chars().count();
            let allowed = (length + 1) / 3;
            let expected = (known.iter().map(String::as_str))
                .filter(|it| it.chars().count().abs_diff(length) <= allowed)
                .map(|it| (distance(&word.to_uppercase(), &it.to_uppercase()), it))
                .filter(|&(edits, _)| edits <= allowed)
                .min_by_key(|&(edits, it)| (edits, rank(word, it)))
                .map(|(_, it)| it);
            assert_eq!(nearest(word, known.iter().map(String::as_str)), expected, "{word}");
            found += usize::from(expected.is_some());
        }
        assert!(found > 50, "only {found} words had a near one");
    }
}
