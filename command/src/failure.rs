//! Why the command failed: a message for standard error, and an exit code.

use std::fmt::Display;

use fsbp::ErrorKind;

use crate::wording::Wording;

pub type Result<T> = std::result::Result<T, Failure>;

/// clap's code for a wrong command line.
const BAD_INPUT: u8 = 2;
const NO_RESULT: u8 = 1;

#[derive(Debug)]
pub struct Failure {
    /// The places, and the cause unless the library's error still holds it.
    words: String,
    /// Kept until it is known what the user typed for the things that it mentions.
    unworded: Option<fsbp::Error>,
    /// What the command itself has found to work. It ends the message.
    advice: String,
    pub exit_code: u8,
}

impl Failure {
    /// The input was understood, but nothing could be built or written.
    pub fn no_result(message: String) -> Self {
        Self { words: message, unworded: None, advice: String::new(), exit_code: NO_RESULT }
    }

    pub fn at(self, place: impl Display) -> Self {
        Self { words: format!("{place}: {}", self.words), ..self }
    }

    pub fn advising(self, advice: impl Display) -> Self {
        Self { advice: format!("; {advice}"), ..self }
    }

    /// Puts an error of the library's into words, unless that has been done.
    pub fn worded(mut self, wording: &Wording) -> Self {
        self.words.extend(self.unworded.take().map(|error| wording.of(&error)));
        self
    }

    pub fn message(self) -> String {
        let Self { words, advice, .. } = self.worded(&Wording::default());
        words + &advice
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self { words: message, unworded: None, advice: String::new(), exit_code: BAD_INPUT }
    }
}

impl From<&str> for Failure {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

impl From<fsbp::Error> for Failure {
    fn from(error: fsbp::Error) -> Self {
        let exit_code = if error.kind() == ErrorKind::Argument { BAD_INPUT } else { NO_RESULT };
        Self { words: String::new(), unworded: Some(error), advice: String::new(), exit_code }
    }
}
