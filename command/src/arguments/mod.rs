//! The command line: what it may hold, and what each value means.

mod commands;
mod echo;
mod flags;

use std::ffi::{OsStr, OsString};

use clap::error::ErrorKind;
use clap::{ArgMatches, Command};

use crate::failure::{Failure, Result};
use crate::formula;
use crate::notes::Note;
use crate::numbers::{self, Expected, Reading};

/// What was given to one command. A flag that this command lacks counts as not given.
pub struct Arguments {
    command: Command,
    matches: ArgMatches,
}

impl Arguments {
    /// The error is also how clap returns help.
    pub fn parse(words: &[OsString]) -> std::result::Result<Self, clap::Error> {
        let mut all = commands::all();
        all.build();
        if let Some(command) = words.get(1).and_then(|name| all.find_subcommand_mut(name)) {
            refuse_misplaced_words(command, &words[2..])?;
        }
        let words = with_lone_half_width_joined(words);
        let (name, matches) = all.try_get_matches_from_mut(words)?.remove_subcommand().expect("it is required");
        Ok(Self { command: all.find_subcommand(name).expect("clap has matched it").clone(), matches })
    }

    pub fn command(&self) -> &str {
        self.command.get_name()
    }

    pub fn all<T: Clone + Send + Sync + 'static>(&self, flag: &str) -> Vec<T> {
        let exists = self.command.get_arguments().any(|known| known.get_id() == flag);
        exists.then(|| self.matches.get_many(flag)).flatten().into_iter().flatten().cloned().collect()
    }

    pub fn one<T: Clone + Send + Sync + 'static>(&self, flag: &str) -> Option<T> {
        self.all(flag).pop()
    }

    pub fn is_set(&self, switch: &str) -> bool {
        self.one(switch) == Some(true)
    }

    /// Each value of a flag, as `read` understands it.
    pub fn read_all<T>(&self, flag: &str, read: fn(&str) -> std::result::Result<T, String>) -> Result<Vec<T>> {
        let place = if flag == "space" { "the space".into() } else { format!("--{flag}") };
        self.all::<String>(flag)
            .iter()
            .map(|text| read(text).map_err(|cause| Failure::from(cause).at(&place)))
            .collect()
    }

    pub fn read<T>(&self, flag: &str, read: fn(&str) -> std::result::Result<T, String>) -> Result<Option<T>> {
        Ok(self.read_all(flag, read)?.pop())
    }

    pub fn interval(&self) -> Result<Option<(f64, f64)>> {
        match self.read_all("on", end_of_interval)?[..] {
            [a, b] if a < b => Ok(Some((a, b))),
            [a, b] => Err(format!("--on: {a:?} is not below {b:?}; give the left end first").into()),
            _ => Ok(None),
        }
    }

    /// Each list that a flag gives. Anything that its reader should know is told here.
    pub fn all_points(&self, flag: &str, expected: Expected) -> Result<Vec<Reading>> {
        let read = |source: &OsString| {
            let reading = numbers::points(source, expected).map_err(|cause| format!("--{flag}: {cause}"))?;
            Note::tell_all(&reading.notes, &format!("--{flag}"));
            Ok(reading)
        };
        self.all(flag).iter().map(read).collect()
    }

    pub fn points(&self, flag: &str, expected: Expected) -> Result<Option<Vec<f64>>> {
        Ok(self.all_points(flag, expected)?.pop().map(|reading| reading.values))
    }
}

/// A constant, or an infinity under any of its usual names.
fn end_of_interval(text: &str) -> std::result::Result<f64, String> {
    let signed = text.trim().to_lowercase().replace('∞', "inf").replace('−', "-");
    match signed.parse::<f64>() {
        Ok(infinite) if infinite.is_infinite() && signed.contains("inf") => Ok(infinite),
        _ => formula::constant(text),
    }
}

/// Writes `--band 3 SPACE` as `--band=3 SPACE`, since clap would take the space for the block.
fn with_lone_half_width_joined(words: &[OsString]) -> Vec<OsString> {
    let is_number = |word: &OsString| word.to_str().is_some_and(|text| text.trim().parse::<f64>().is_ok());
    let is_lone = |three: &[OsString]| three[0] == "--band" && is_number(&three[1]) && !is_number(&three[2]);
    let mut words = words.to_vec();
    if let Some(at) = words.windows(3).position(is_lone) {
        let half_width = words.remove(at + 1);
        words[at].extend([OsStr::new("="), &half_width]);
    }
    words
}

/// Since a value may start with a minus sign, clap would take a flag for a value that was left out, or for the space.
fn refuse_misplaced_words(command: &mut Command, words: &[OsString]) -> std::result::Result<(), clap::Error> {
    fn long(word: &OsStr) -> Option<&str> {
        word.to_str()?.strip_prefix("--").filter(|name| name.starts_with(char::is_alphabetic))?.split('=').next()
    }
    let find = |name: &str| command.get_arguments().find(|flag| flag.get_long() == Some(name));
    let fault = words.iter().enumerate().take_while(|(_, word)| *word != "--").find_map(|(i, word)| {
        if word.as_encoded_bytes().ends_with(b",") && words.get(i + 1).is_some_and(|next| long(next).is_none()) {
            return Some(format!("`{}` ends in a comma; put the whole list in quotes", word.display()));
        }
        let name = long(word)?;
        let Some(flag) = find(name) else {
            let likeness = |known: &&str| (100.0 * strsim::jaro(name, known)) as u8;
            let nearest = command.get_arguments().filter_map(|flag| flag.get_long()).max_by_key(likeness);
            let hint = nearest.filter(|known| likeness(known) > 80).map(|known| format!("; did you mean --{known}?"));
            return Some(format!("`fsbp {}` has no --{name}{}", command.get_name(), hint.unwrap_or_default()));
        };
        let needed = if word.len() == name.len() + 2 { flag.get_num_args()?.min_values() } else { 0 };
        let is_short = words[i + 1..].iter().take(needed).any(|value| long(value).is_some() || value == "-o");
        is_short.then(|| format!("a value is missing in `{flag}`"))
    });
    fault.map_or(Ok(()), |message| Err(command.error(ErrorKind::InvalidValue, message)))
}
