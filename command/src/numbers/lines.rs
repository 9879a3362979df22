//! The lines of a file that hold something, apart from its comments and ornaments.

use std::collections::VecDeque;

use super::cells::{holds_data, is_text, shown};
use super::expected::{MAX_NUMBERS, too_many};
use super::fortran::repeated;
use super::missing::{failed_cell, has_shape_of_error, is_all_overflow, is_missing_value};
use crate::notes::Note;

/// Lines allowed beyond one for each number. A header is looked for in as many.
pub const MAX_TITLE_LINES: usize = 1000;
/// More warnings of skipped lines would only bury the first.
const MAX_WARNINGS: usize = 3;
/// So few dashes among numbers may stand for one of them.
const SHORT_RULE: usize = 4;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

#[derive(Default)]
pub struct Sheet<'a> {
    pub lines: Vec<Line<'a>>,
    /// The comments above the first number, without their marks.
    pub comments: VecDeque<Line<'a>>,
    /// What a first line such as `sep=;` names, as it does for Excel.
    pub declared_separator: Option<char>,
    /// Whether the lines are one list that was wrapped, and so no table.
    pub is_wrapped_list: bool,
    /// Of lines that were skipped, and may have stood for a number.
    pub warnings: Vec<Note>,
}

impl Line<'_> {
    pub fn fault(&self, cause: impl std::fmt::Display) -> String {
        format!("line {}: {cause}", self.number)
    }
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str) -> Result<Self, String> {
        let mut sorter = Sorter::default();
        for (number, text) in (1..).zip(text.lines()) {
            sorter.take(Line { number, text });
            if sorter.sheet.lines.len() > MAX_NUMBERS + MAX_TITLE_LINES {
                return Err(too_many());
            }
        }
        let Sorter { mut sheet, doubtful, .. } = sorter;
        // Each number may have a decimal comma and a separator.
        let is_too_wide = |line: &Line| line.text.bytes().filter(|c| b",;|\t".contains(c)).count() > 2 * MAX_NUMBERS;
        let starred = sheet.lines.iter().filter(|line| line.text.contains('*'));
        let words = starred.flat_map(|line| line.text.split(|c: char| c.is_whitespace() || ",;|\"[{(=".contains(c)));
        let repeats = words.filter_map(repeated).fold(0, |sum, (count, _)| count.saturating_add(sum));
        if repeats > MAX_NUMBERS || sheet.lines.iter().any(is_too_wide) {
            return Err(too_many());
        }
        let warning = |line: &Line| {
            Note::Doubt(
                line.fault(format!("{} was skipped; it may stand for a lacking number", shown(line.text.trim()))),
            )
        };
        sheet.warnings = doubtful.iter().take(MAX_WARNINGS).map(warning).collect();
        let declared = sheet.lines.first().and_then(|line| line.text.trim_matches([' ', '"']).strip_prefix("sep="));
        sheet.declared_separator = declared.and_then(|rest| rest.chars().next()).filter(|c| ",;\t|".contains(*c));
        sheet.lines.drain(..usize::from(sheet.declared_separator.is_some()));
        Ok(sheet)
    }

    /// The same without the lines above this one.
    pub fn starting_at(&self, number: usize) -> Self {
        let lines = self.lines.iter().copied().filter(|line| line.number >= number).collect();
        Self { lines, declared_separator: self.declared_separator, ..Self::default() }
    }
}

/// Sorts lines in their order. A line of `*****` or `#####` is a lacking number, unless it borders on text.
#[derive(Default)]
struct Sorter<'a> {
    sheet: Sheet<'a>,
    has_data: bool,
    /// Skipped lines that may have stood for a number.
    doubtful: Vec<Line<'a>>,
    /// An empty row below a number, which is in doubt only if another number follows.
    gap: Option<Line<'a>>,
    /// A comment such as `##### inlet`, which is in doubt if a row of as many words stands beside it.
    marked_comment: Option<Line<'a>>,
    /// The upper edge of a banner, whose lower edge may follow.
    upper_edge: Option<Line<'a>>,
    /// The last line that held anything, if that was a comment or a title.
    text_above: Option<Line<'a>>,
}

impl<'a> Sorter<'a> {
    fn take(&mut self, whole: Line<'a>) {
        let (text, comment) = whole.text.split_at(start_of_comment(whole.text));
        let line = Line { text, ..whole };
        if is_all_overflow(text) {
            self.take_marks(line);
        } else if is_quoted_nothing(text) {
            self.sheet.lines.push(line);
        } else if !is_blank(text) {
            self.has_data = self.has_data || holds_data(text);
            self.text_above = None;
            if !self.has_data {
                self.take_text(line);
            }
            let (gap, marked) = (self.gap.take(), self.marked_comment.take());
            self.doubt(gap.or(marked.filter(|&comment| is_as_wide(comment, line))));
            self.sheet.lines.push(line);
        } else if comment.contains(char::is_alphanumeric) {
            self.take_text(whole);
            let starts_with_mark = whole.text.split_whitespace().next().is_some_and(is_missing_value);
            let is_like_last = starts_with_mark && self.sheet.lines.last().is_some_and(|&last| is_as_wide(whole, last));
            self.marked_comment = Some(whole).filter(|_| starts_with_mark && !is_like_last);
            self.doubt(Some(whole).filter(|_| is_like_last));
            self.doubt(Some(whole).filter(|_| has_shape_of_error(comment.trim_end()) && comment.trim_end().len() > 2));
            if !self.has_data {
                let text = comment.trim_start_matches(['#', '!', '%', '/']).trim_end_matches('"');
                self.sheet.comments.push_back(Line { text, ..whole });
                self.sheet.comments.drain(..self.sheet.comments.len().saturating_sub(MAX_TITLE_LINES));
            }
        } else if self.has_data && !text.trim().is_empty() && marks(text).count() <= SHORT_RULE {
            self.gap = self.gap.or(Some(line));
        }
    }

    fn take_marks(&mut self, line: Line<'a>) {
        let (marks, above) = (line.text.trim(), self.text_above.take());
        let continues_text = |above: Line| {
            let text = above.text.trim();
            text.starts_with('#') && marks.starts_with('#') || text.chars().count() == marks.len()
        };
        match self.upper_edge.take() {
            Some(edge) if above.is_some() && edge.text.trim() == marks => {
                self.doubtful.retain(|doubtful| doubtful.number != edge.number);
            }
            _ if above.is_some_and(continues_text) => self.doubt(Some(line)),
            _ => self.sheet.lines.push(line),
        }
    }

    /// A comment or a title. What seemed a lacking number right above it was an ornament.
    fn take_text(&mut self, line: Line<'a>) {
        let is_title = start_of_comment(line.text) == line.text.len() && !is_blank(line.text);
        let is_ornament = |last: &mut Line| is_all_overflow(last.text) || is_title && is_quoted_nothing(last.text);
        while let Some(edge) = self.sheet.lines.pop_if(is_ornament) {
            self.upper_edge = Some(edge);
            self.doubt(Some(edge).filter(|_| !is_title && !self.sheet.lines.is_empty()));
        }
        self.text_above = Some(line);
    }

    fn doubt(&mut self, line: Option<Line<'a>>) {
        self.doubtful.extend(line.filter(|_| self.doubtful.len() <= MAX_WARNINGS));
    }
}

/// The length of the line if it has none.
fn start_of_comment(line: &str) -> usize {
    let mut end_of_cell = 0;
    let last_c_comment = line.trim_end().strip_suffix("*/").and_then(|open| open.rfind("/*"));
    let starts_comment = |&(at, mark): &(usize, char)| {
        let (before, rest) = line.split_at(at);
        let starts_line = || before.trim_end_matches([' ', '\t', '"']).is_empty();
        match mark {
            _ if at < end_of_cell => false,
            // Microsoft's C prints 1.#INF and 1.#QNAN.
            '#' if before.ends_with("1.")
                && ["#INF", "#IND", "#QNAN", "#SNAN"].iter().any(|name| rest.starts_with(name)) =>
            {
                false
            }
            '#' => failed_cell(rest).map(|cell| end_of_cell = at + cell.len()).is_none(),
            '!' => !before.ends_with(|c: char| c.is_ascii_uppercase()),
            // 50% and 50 % are no plain numbers.
            '%' => {
                starts_line()
                    || before.ends_with(char::is_whitespace) && rest[1..].trim_start().starts_with(char::is_alphabetic)
            }
            '/' => rest.starts_with("//") || Some(at) == last_c_comment,
            _ => false,
        }
    };
    let mut candidates = line.char_indices().filter(|(_, mark)| matches!(mark, '#' | '!' | '%' | '/'));
    candidates.find(starts_comment).map_or(line.len(), |(at, _)| at)
}

/// Whether the comment has as many words as the row, and that has a label too.
fn is_as_wide(comment: Line, row: Line) -> bool {
    let words = row.text.split_whitespace();
    words.clone().count() == comment.text.split_whitespace().count()
        && holds_data(row.text)
        && words.skip(1).any(is_text)
}

/// How pandas writes a lacking value in a table of one column.
fn is_quoted_nothing(line: &str) -> bool {
    line.trim() == "\"\""
}

fn marks(line: &str) -> impl Iterator<Item = char> + Clone {
    line.chars().filter(|&c| !(c.is_whitespace() || ",;\"|".contains(c)))
}

/// Empty, a row of empty cells, or a rule drawn across the page.
fn is_blank(line: &str) -> bool {
    let mut marks = marks(line);
    marks.clone().all(|c| "-=_*+:`".contains(c)) && (marks.next().is_none() || marks.nth(1).is_some())
}
