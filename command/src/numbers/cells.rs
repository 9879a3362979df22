//! Cutting a line into cells, and telling what a cell holds.

use super::expected::MAX_NUMBERS;
use super::fortran::{repeated, touching_fields};
use super::missing::is_missing_value;
use crate::formula;

const MINUS_SIGNS: [char; 2] = ['\u{2212}', '\u{2013}'];
/// What source code writes after a real number.
const SUFFIXES: [&str; 6] = ["f", "F", "_dp", "_wp", "_real64", "_8"];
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
    let mut words = Vec::new();
    for word in pieces(text, |c, _| matches!(c, ' ' | '\t')).filter(|word| !word.is_empty()) {
        let are_numbers = |fields: &Vec<&str>| fields.iter().all(|field| number(field).is_some());
        match (repeated(word).filter(|(_, value)| number(value).is_some()), touching_fields(word).filter(are_numbers)) {
            (Some((count, value)), _) => words.extend(std::iter::repeat_n(value, count.min(MAX_NUMBERS + 1))),
            (_, Some(fields)) => words.extend(fields),
            _ => words.push(word),
        }
        // One too many is enough to be refused.
        if words.len() > MAX_NUMBERS {
            break;
        }
    }
    words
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

/// Whether it is a row of numbers and no title, as far as the line alone shows.
pub fn holds_data(line: &str) -> bool {
    let starts_with_number = |cell: &str| words(cell).first().copied().and_then(number).is_some();
    let mut cells = pieces(line, |c, _| ",;|\t".contains(c));
    cells.next().is_some_and(starts_with_number) || cells.any(|cell| number(cell).is_some())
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
            && numpy_scalar(cell).is_none()
            && !is_missing_value(cell)
            && formula::constant(cell).is_err()
}

/// A finite number with a decimal point or comma, and an exponent as C or Fortran writes it.
pub fn number(cell: &str) -> Option<f64> {
    let value = cell.parse().ok().or_else(|| {
        let bare = SUFFIXES.iter().find_map(|suffix| cell.strip_suffix(suffix).filter(|bare| bare.contains('.')));
        let cell = numpy_scalar(cell).or(bare).unwrap_or(cell);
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

/// What stands in `np.float64(0.5)`, as NumPy prints each number of a list.
fn numpy_scalar(cell: &str) -> Option<&str> {
    let (kind, value) = cell.strip_prefix("np.").or(cell.strip_prefix("numpy."))?.strip_suffix(')')?.split_once('(')?;
    ["float", "int", "uint"].contains(&kind.trim_end_matches(|c: char| c.is_ascii_digit())).then_some(value)
}

pub fn shown(cell: &str) -> String {
    let start: String = cell.chars().take(SHOWN).collect();
    format!("`{start}{}`", if start.len() < cell.len() { "..." } else { "" })
}
