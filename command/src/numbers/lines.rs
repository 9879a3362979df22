//! The lines of a file that hold something, without their comments.

use super::cells::is_missing_value;
use super::expected::{MAX_NUMBERS, too_many};

/// Lines allowed beyond one for each number.
const ROOM_FOR_TITLES: usize = 1000;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

pub struct Sheet<'a> {
    pub lines: Vec<Line<'a>>,
    /// What a first line such as `sep=;` names, as it does for Excel.
    pub declared_separator: Option<char>,
}

impl Line<'_> {
    pub fn fault(&self, cause: impl std::fmt::Display) -> String {
        format!("line {}: {cause}", self.number)
    }
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str) -> Result<Self, String> {
        let lines = (1..).zip(text.lines()).map(|(number, text)| Line { number, text: without_comment(text) });
        let most = MAX_NUMBERS + ROOM_FOR_TITLES;
        let mut lines: Vec<Line> = lines.filter(|line| !is_blank(line.text)).take(most + 1).collect();
        // Each number may have a decimal comma and a separator.
        let is_too_wide = |line: &Line| line.text.bytes().filter(|c| b",;|\t".contains(c)).count() > 2 * MAX_NUMBERS;
        if lines.len() > most || lines.iter().any(is_too_wide) {
            return Err(too_many());
        }
        let declared = lines.first().and_then(|line| line.text.trim_matches([' ', '"']).strip_prefix("sep="));
        let declared_separator = declared.and_then(|rest| rest.chars().next()).filter(|c| ",;\t|".contains(*c));
        lines.drain(..usize::from(declared_separator.is_some()));
        Ok(Self { lines, declared_separator })
    }
}

fn without_comment(line: &str) -> &str {
    let starts_comment = |&(at, mark): &(usize, char)| {
        let (before, rest) = line.split_at(at);
        let starts_line = || before.trim_end_matches([' ', '\t', '"']).is_empty();
        match mark {
            // A spreadsheet writes a failed cell as #N/A.
            '#' => !rest.split([' ', ',', ';', '\t', '"']).next().is_some_and(is_missing_value),
            // Not the one that ends #REF! or #DIV/0!.
            '!' => !before.ends_with(|c: char| c.is_ascii_uppercase()) && !before.ends_with("/0"),
            // 50% and 50 % are no plain numbers.
            '%' => {
                starts_line()
                    || before.ends_with(char::is_whitespace) && rest[1..].trim_start().starts_with(char::is_alphabetic)
            }
            '/' => rest.starts_with("//"),
            _ => false,
        }
    };
    line.char_indices().find(starts_comment).map_or(line, |(at, _)| &line[..at])
}

/// Empty, a row of empty cells, or a rule drawn across the page.
fn is_blank(line: &str) -> bool {
    let mut marks = line.chars().filter(|&c| !(c.is_whitespace() || ",;\"|".contains(c)));
    marks.clone().all(|c| "-=_*+:`".contains(c)) && (marks.next().is_none() || marks.nth(1).is_some())
}
