//! Why the command failed: a message for standard error, and an exit code.

use std::fmt::Display;

use fsbp::ErrorKind;

pub type Result<T> = std::result::Result<T, Failure>;

/// clap's code for a wrong command line.
const BAD_INPUT: u8 = 2;
const NO_RESULT: u8 = 1;

/// The library names its options as a programmer sets them.
const FLAGS: [(&str, &str); 12] = [
    ("the breakpoints option (fsbp_options_set_breakpoints)", "--breakpoints"),
    ("the breakpoints option", "--breakpoints"),
    ("choose Gauss or Radau endpoints that leave it open", "leave it open with --ends"),
    ("leave the endpoints at Lobatto", "leave out --ends"),
    ("require_constants", "--require-constants"),
    ("the parent's basis as extra_integrands", "the parent's space as --extra-integrands"),
    ("return the limit there or scale it down", "change the interval or rewrite the formula"),
    ("clear the band", "leave out --band"),
    ("clear that option", "leave out --symmetric"),
    ("set the size", "set --size"),
    ("clear the size", "leave out --size"),
    ("read it in compressed sparse rows", "use --storage sparse"),
];

#[derive(Debug)]
pub struct Failure {
    pub message: String,
    pub exit_code: u8,
}

impl Failure {
    /// The input was understood, but nothing could be built or written.
    pub fn no_result(message: String) -> Self {
        Self { message, exit_code: NO_RESULT }
    }

    pub fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Replaces each subscript in a message of the library's, as in "basis function 3 of 3 (f[2] in C)", by what
    /// `typed` gives for the noun and the index.
    pub fn with_labels<'a>(self, typed: impl Fn(&str, usize) -> Option<&'a str>) -> Self {
        let (mut message, mut rest) = (String::new(), &self.message[..]);
        while let Some((head, tail)) = rest.split_once(" in C)") {
            let (before, subscript) = head.rsplit_once(" (").unwrap_or((head, ""));
            let noun = before.rsplitn(4, ' ').last().unwrap_or_default();
            let label = subscript.trim_matches(|c: char| !c.is_ascii_digit()).parse().ok().and_then(|j| typed(noun, j));
            message += before;
            message.extend(label.map(|label| format!(" ({label})")));
            rest = tail;
        }
        Self { message: message + rest, ..self }
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self { message, exit_code: BAD_INPUT }
    }
}

impl From<&str> for Failure {
    fn from(message: &str) -> Self {
        message.to_owned().into()
    }
}

impl From<fsbp::Error> for Failure {
    fn from(error: fsbp::Error) -> Self {
        let message = FLAGS.iter().fold(error.to_string(), |message, (option, flag)| message.replace(option, flag));
        Self { message, exit_code: if error.kind() == ErrorKind::Argument { BAD_INPUT } else { NO_RESULT } }
    }
}
