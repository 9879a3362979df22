//! The words of a message that depend on the interface, such as the name of an option.
//!
//! A message holds each between control characters, so that it passes through `text!` like any other words. Messages
//! quote nothing but numbers from the caller, so those characters have no other source.

use std::fmt;

/// Words of a message that are meant for a programmer, and that a client may [replace](crate::Error::worded). An
/// option goes by the name of its field in [`Options`](crate::Options), such as `"band"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mention<'a> {
    /// The name of an option, as in "the breakpoints option".
    Option(&'a str),
    /// Advice to set an option, as in "set the size".
    Set(&'a str),
    /// Advice to put an option back to its default, as in "clear the band".
    Clear(&'a str),
    /// The subscript after the name of a function, as in " (f\[2\] in C)". It has the option that holds the function,
    /// or `"basis"`, and the index there.
    Function(&'a str, usize),
    /// The subscript after the name of a node, breakpoint or element, as in " (x\[2\] in C)".
    Subscript,
    /// Advice to change what a callback returns.
    Callback,
    /// Advice to read a matrix in a sparse form.
    Sparse,
}

const OPEN: char = '\u{1}';
/// Ends the tag, the option's name and the index in turn. The words follow.
const FIELD: char = '\u{2}';
const CLOSE: char = '\u{3}';

/// Words, marked as a mention.
#[derive(Clone, Copy)]
pub(crate) struct Marked<Words = &'static str>(pub Mention<'static>, pub Words);

impl<Words: fmt::Display> fmt::Display for Marked<Words> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (tag, name, index) = match self.0 {
            Mention::Option(name) => ("option", name, 0),
            Mention::Set(name) => ("set", name, 0),
            Mention::Clear(name) => ("clear", name, 0),
            Mention::Function(name, index) => ("function", name, index),
            Mention::Subscript => ("subscript", "", 0),
            Mention::Callback => ("callback", "", 0),
            Mention::Sparse => ("sparse", "", 0),
        };
        write!(formatter, "{OPEN}{tag}{FIELD}{name}{FIELD}{index}{FIELD}{}{CLOSE}", self.1)
    }
}

/// The entry of a C array, to follow its name in a count from 1.
pub(crate) fn subscript(array: &str, index: usize) -> impl fmt::Display {
    Marked(Mention::Subscript, InC(array, index))
}

/// The words of a subscript.
pub(crate) struct InC<'a>(pub &'a str, pub usize);

impl fmt::Display for InC<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, " ({}[{}] in C)", self.0, self.1)
    }
}

/// The runs of words in a message, each with what it mentions.
pub(crate) fn runs(message: &str) -> impl Iterator<Item = (&str, Option<Mention<'_>>)> {
    message.split([OPEN, CLOSE]).map(|run| decoded(run).map_or((run, None), |(words, mention)| (words, Some(mention))))
}

fn decoded(run: &str) -> Option<(&str, Mention<'_>)> {
    let mut fields = run.split(FIELD);
    let (tag, name, index, words) = (fields.next()?, fields.next()?, fields.next()?, fields.next()?);
    let mention = match tag {
        "option" => Mention::Option(name),
        "set" => Mention::Set(name),
        "clear" => Mention::Clear(name),
        "function" => Mention::Function(name, index.parse().ok()?),
        "subscript" => Mention::Subscript,
        "callback" => Mention::Callback,
        "sparse" => Mention::Sparse,
        _ => return None,
    };
    Some((words, mention))
}
