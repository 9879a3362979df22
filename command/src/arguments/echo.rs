//! The command line as a result records it.

use std::ffi::OsStr;

use clap::parser::ValueSource;

use super::Arguments;
use crate::numbers::names_a_file;
use crate::space::one_line;

/// They do not change the numbers.
const LEFT_OUT: [&str; 4] = ["format", "output", "name", "plot"];

impl Arguments {
    /// The flags in a fixed order, for a POSIX shell. A file is called FILE, so that the same numbers give the same
    /// bytes wherever they are kept.
    pub fn echo(&self) -> String {
        let mut words = vec!["fsbp".to_owned(), self.command().to_owned()];
        for flag in self.command.get_arguments() {
            let id = flag.get_id().as_str();
            let is_given = self.matches.ids().any(|given| given == id)
                && self.matches.value_source(id) == Some(ValueSource::CommandLine);
            if !is_given || LEFT_OUT.contains(&id) {
                continue;
            }
            let may_be_file = flag.get_value_parser().type_id() == clap::builder::ValueParser::os_string().type_id();
            let word = |value: &OsStr| if may_be_file && names_a_file(value) { "FILE".into() } else { quoted(value) };
            for values in self.matches.get_raw_occurrences(id).into_iter().flatten() {
                words.extend(flag.get_long().map(|name| format!("--{name}")));
                let values: Vec<String> = values.filter(|_| flag.get_action().takes_values()).map(word).collect();
                words.extend(if flag.get_value_delimiter().is_some() { vec![values.join(",")] } else { values });
            }
        }
        words.join(" ")
    }
}

/// No value that was understood holds a quote.
fn quoted(value: &OsStr) -> String {
    let text = one_line(&value.to_string_lossy());
    if text.chars().all(|c| c.is_ascii_alphanumeric() || "+-._".contains(c)) { text } else { format!("'{text}'") }
}
