//! The note at the top of a source file.

use crate::document::{Document, FORMAT_VERSION};

/// With its comment mark, a line fits in FORTRAN 77's 72 columns.
const WIDTH: usize = 69;

/// Short lines of plain ASCII, which neither a compiler nor a preprocessor takes for anything but text.
pub fn heading(document: &Document) -> Vec<String> {
    let made_by = format!("Written in format version {FORMAT_VERSION} by");
    [&format!("{}.", document.headline), &made_by, &document.command_line]
        .into_iter()
        .flat_map(|text| wrapped(&inert(text)))
        .collect()
}

fn inert(text: &str) -> String {
    let is_plain = |c: char| c == ' ' || c.is_ascii_graphic() && !matches!(c, '\\' | '?');
    let spelled = |c: char| if is_plain(c) { c.to_string() } else { format!("<U+{:04X}>", u32::from(c)) };
    text.chars().map(spelled).collect::<String>().replace("*/", "* /").replace("/*", "/ *")
}

fn wrapped(text: &str) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), text);
    while rest.len() > WIDTH {
        let (line, next) = rest.split_at(rest[..=WIDTH].rfind(' ').unwrap_or(WIDTH));
        lines.push(line.into());
        rest = next.trim_start();
    }
    lines.push(rest.into());
    lines
}
