//! The analyst's remarks.

use super::Log;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Note {
    pub at_s: Option<f64>,
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Notes(Log<Change>);

#[derive(Debug)]
enum Change {
    Add(Note),
    /// By number among the notes of that time, from 1.
    Remove(usize),
}

impl Notes {
    pub fn add(&mut self, note: Note) {
        self.0.push(Change::Add(note));
    }

    pub fn remove(&mut self, number: usize) {
        self.0.push(Change::Remove(number));
    }

    /// Those that have not been removed, the oldest first.
    pub fn iter(&self) -> std::vec::IntoIter<&Note> {
        let mut notes = Vec::new();
        for change in self.0.items() {
            match change {
                Change::Add(note) => notes.push(note),
                Change::Remove(number) if (1..=notes.len()).contains(number) => {
                    notes.remove(number - 1);
                }
                Change::Remove(_) => {}
            }
        }
        notes.into_iter()
    }
}
