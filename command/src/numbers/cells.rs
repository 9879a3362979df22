//! Cutting a line into cells, and telling what a cell holds.

use super::expected::MAX_NUMBERS;
use crate::formula;

/// How programs and people write that a number is lacking. Such a first line is no title.
#[rustfmt::skip]
const MISSING: [&str; 21] = [
    "nan", "na", "n/a", "n.a.", "null", "none", "missing", "inf", "infinity", "∞", "?", "",
    "#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#spill!",
];
const MINUS_SIGNS: [char; 2] = ['\u{2212}', '\u{2013}'];
/// A message shows this much of a cell.
const SHOWN: usize = 40;

/// What a comma between digits is taken for.
#[derive(Clone, Copy, PartialEq)]
pub enum Comma {
    Separator,
    Decimal,
    /// Beyond doubt, so not one between thousands either.
    SurelyDecimal,
}

/// The cells between the separators that are outside quotes, trimmed and unquoted. `separates` gets a character and
/// whether digits stand on both sides of it.
pub fn split(line: &str, separates: impl Fn(char, bool) -> bool) -> Vec<&str> {
    pieces(line, separates).collect()
}

fn pieces(line: &str, separates: impl Fn(char, bool) -> bool) -> impl Iterator<Item = &str> {
    let (mut at, mut is_quoted) = (0, false);
    let ends_a_cell = move |c: char| {
        is_quoted ^= c == '"';
        at += c.len_utf8();
        !is_quoted && separates(c, is_between_digits(line, at - 1))
    };
    line.split(ends_a_cell).map(unquoted)
}

fn unquoted(cell: &str) -> &str {
    let inner = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).unwrap_or(cell).trim()
}

/// The cells between blanks. A no-break space between digits groups thousands, and so separates nothing.
pub fn words(text: &str) -> Vec<&str> {
    // One too many is enough to be refused.
    pieces(text, |c, _| matches!(c, ' ' | '\t')).filter(|word| !word.is_empty()).take(MAX_NUMBERS + 1).collect()
}

/// The cells of a line from the first that is filled to the last, cut at blanks too.
pub fn entries(text: &str, comma: Comma) -> Vec<&str> {
    let cells =
        split(text, |c, in_digits| matches!(c, ';' | '|') || c == ',' && (comma == Comma::Separator || !in_digits));
    let is_filled = |cell: &&str| !cell.is_empty();
    let filled = cells.iter().position(is_filled).zip(cells.iter().rposition(is_filled));
    let cells = filled.map_or(&[][..], |(first, last)| &cells[first..=last]);
    cells.iter().flat_map(|&cell| if cell.is_empty() { vec![cell] } else { words(cell) }).collect()
}

fn is_between_digits(line: &str, at: usize) -> bool {
    let is_digit = |at: Option<usize>| at.and_then(|at| line.as_bytes().get(at)).is_some_and(u8::is_ascii_digit);
    is_digit(at.checked_sub(1)) && is_digit(Some(at + 1))
}

/// Whether it has a comma that may be a decimal one.
pub fn has_comma_in_digits(text: &str) -> bool {
    text.match_indices(',').any(|(at, _)| is_between_digits(text, at))
}

pub fn is_missing_value(cell: &str) -> bool {
    let word = cell.trim_start_matches(['+', '-']).trim_start_matches(MINUS_SIGNS);
    MISSING.iter().any(|missing| word.eq_ignore_ascii_case(missing))
}

/// Whether it is a name or a title, and not a number, however mistyped.
pub fn is_text(cell: &str) -> bool {
    let core = cell.trim_start_matches(|c: char| !c.is_alphanumeric());
    let letters = core.chars().filter(|c| c.is_alphabetic()).count();
    // As in O.5
    let is_slip = letters == 1 && core.contains('.') && core.ends_with(char::is_numeric);
    let is_unit_of_one = matches!(cell, "[-]" | "(-)");
    is_unit_of_one
        || core.starts_with(char::is_alphabetic)
            && !is_slip
            && !is_missing_value(cell)
            && formula::constant(cell).is_err()
}

/// A finite number with a decimal point or comma, and an exponent as C or Fortran writes it.
pub fn number(cell: &str) -> Option<f64> {
    let value = cell.parse().ok().or_else(|| {
        let mut text = cell.replace(MINUS_SIGNS, "-").replace(['d', 'D', 'q', 'Q'], "e").replace(',', ".");
        // Fortran leaves out the letter before an exponent of three digits.
        if let [.., b'0'..=b'9', b'+' | b'-', b'1'..=b'3', b'0'..=b'9', b'0'..=b'9'] = text.as_bytes()
            && text.contains('.')
        {
            text.insert(text.len() - 4, 'e');
        }
        text.parse().ok()
    });
    value.filter(|value: &f64| value.is_finite())
}

pub fn shown(cell: &str) -> String {
    let start: String = cell.chars().take(SHOWN).collect();
    format!("`{start}{}`", if start.len() < cell.len() { "..." } else { "" })
}
