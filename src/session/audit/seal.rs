//! The chain of hashes that shows whether a session file was altered.
//!
//! It covers the text of the file, not what a version of fwave makes of it, so it holds when the
//! format gains fields. Anyone can compute it again: it is no signature.

use std::collections::HashSet;

use ron::value::RawValue;
use serde::Deserialize;

use crate::session::disk::digest;

/// What the last hash is followed by, so that removing the last steps shows.
pub(super) const END: &str = "end";

/// A session file with its sealed parts as text.
#[derive(Deserialize)]
pub(super) struct SealedText<'a> {
    #[serde(borrow)]
    header: &'a RawValue,
    header_hash: String,
    #[serde(borrow)]
    steps: Vec<SealedStep<'a>>,
    end_hash: String,
}

#[derive(Deserialize)]
struct SealedStep<'a> {
    #[serde(borrow)]
    record: &'a RawValue,
    hash: String,
}

/// A break in the chain.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Alteration {
    /// The place in the file's list of steps, from 0, if it is at one.
    pub place: Option<usize>,
    pub message: String,
}

/// The hash of a part that follows another. White space outside quotes does not count, so line
/// ends and indentation may change.
pub(super) fn link(previous_hash: &str, text: &str) -> String {
    let mut chained = previous_hash.to_owned();
    let (mut open_quote, mut escaped) = (None, false);
    for character in text.chars() {
        match open_quote {
            None if character.is_whitespace() => continue,
            None if matches!(character, '"' | '\'') => open_quote = Some(character),
            Some(quote) if character == quote && !escaped => open_quote = None,
            _ => {}
        }
        escaped = character == '\\' && !escaped;
        chained.push(character);
    }
    digest::of_bytes(chained.as_bytes())
}

impl SealedText<'_> {
    /// Every break, given the number that each step claims.
    pub fn alterations(&self, numbers: &[usize]) -> Vec<Alteration> {
        let mut found = Vec::new();
        if link("", self.header.get_ron()) != self.header_hash {
            found.push(Alteration {
                place: None,
                message: "the header (the analyst or the input files) was edited".to_owned(),
            });
        }
        let present: HashSet<usize> = numbers.iter().copied().collect();
        let (mut previous_hash, mut expected) = (&self.header_hash, 1);
        for (place, (step, &number)) in self.steps.iter().zip(numbers).enumerate() {
            if link(previous_hash, step.record.get_ron()) != step.hash {
                let message = match number == expected {
                    true => format!("step {number} was edited"),
                    false if number > expected && !present.contains(&expected) => {
                        format!("step {expected} was removed")
                    }
                    false => format!("step {number} is out of order"),
                };
                found.push(Alteration {
                    place: Some(place),
                    message,
                });
            }
            (previous_hash, expected) = (&step.hash, number.saturating_add(1));
        }
        if link(previous_hash, END) != self.end_hash {
            let message = format!(
                "step {expected} was removed or moved: the session did not end with step {}",
                expected - 1
            );
            found.push(Alteration {
                place: None,
                message,
            });
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::link;

    #[test]
    fn only_white_space_outside_quotes_is_ignored() {
        assert_eq!(
            link("", "(a: \"x\\\\\",\r\n b: '\"', c: 1)"),
            link("", "(a:\"x\\\\\",b:'\"',c:1)")
        );
        assert_ne!(link("", r#"(a: "x\" y")"#), link("", r#"(a: "x\"y")"#));
        assert_ne!(link("", "(a: ' ')"), link("", "(a: '')"));
        assert_ne!(link("0", "()"), link("1", "()"));
    }
}
