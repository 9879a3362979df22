//! What a user should know about a run that goes on. It goes to standard error, so the result stays clean.

use std::io::{self, Write};

#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    /// Something was done to the input that its author surely meant.
    Done(String),
    /// The input may mean something else than it was taken for.
    Doubt(String),
}

impl Note {
    pub fn at(self, place: &str) -> Self {
        match self {
            Self::Done(text) => Self::Done(format!("{place}: {text}")),
            Self::Doubt(text) => Self::Doubt(format!("{place}: {text}")),
        }
    }

    pub fn tell_all(notes: &[Self], place: &str) {
        notes.iter().for_each(|note| note.clone().at(place).tell());
    }

    pub fn tell(&self) {
        // If standard error is closed, nobody is listening.
        let _ = match self {
            Self::Done(text) => writeln!(io::stderr(), "note: {text}"),
            Self::Doubt(text) => writeln!(io::stderr(), "warning: {text}"),
        };
    }
}
