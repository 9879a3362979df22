//! How programs and people write that a number is lacking. Such a cell is neither a title nor a comment.

#[rustfmt::skip]
const WORDS: [&str; 19] = [
    "nan", "nanq", "nans", "qnan", "snan", "nat", "na", "n/a", "n.a.", "null", "nil", "none", "nothing", "missing",
    "undefined", "indeterminate", "inf", "infinity", "∞",
];
/// A spreadsheet's errors are known by their shape in any language, as in #WERT! and #¿NOMBRE?. These have no last mark,
/// or are so common that no comment starts with them.
#[rustfmt::skip]
const LISTED_ERRORS: [&str; 20] = [
    "N/A", "NV", "N/V", "N/D", "N/B", "I/T", "Н/Д", "Δ/Υ", "YOK", "HIÁNYZIK", "NENÍ_K_DISPOZICI", "NEDOSTUPNÝ",
    "GETTING_DATA", "DIV/0!", "VALUE!", "REF!", "NUM!", "NAME?", "NULL!", "SPILL!",
];
/// A longer run of marks is a rule across the page, since no field for a double is that wide.
const WIDEST_FIELD: usize = 32;
const CELL_ENDS: [char; 6] = [' ', '\t', ',', ';', '|', '"'];

pub fn is_missing_value(cell: &str) -> bool {
    let word = cell.trim_start_matches(['+', '-', '\u{2212}', '\u{2013}', '<']).trim_end_matches(['>', '?']);
    // C may print nan(ind), and LibreOffice writes Err:502.
    let word = word.split_once('(').filter(|(name, _)| name.eq_ignore_ascii_case("nan")).map_or(word, |(name, _)| name);
    let is_error_code = word.split_once(":5").is_some_and(|(name, code)| {
        name.chars().all(char::is_alphabetic) && code.len() == 2 && code.parse::<u8>().is_ok()
    });
    word.is_empty()
        || WORDS.iter().any(|missing| word.eq_ignore_ascii_case(missing))
        || is_error_code
        || is_overflow(cell)
        || is_spreadsheet_error(cell)
}

/// Fortran fills a field that is too narrow with stars, and a spreadsheet with number signs.
pub fn is_overflow(cell: &str) -> bool {
    (3..=WIDEST_FIELD).contains(&cell.len()) && [b'*', b'#'].iter().any(|mark| cell.bytes().all(|c| c == *mark))
}

/// Whether the line holds such fields and nothing else.
pub fn is_all_overflow(line: &str) -> bool {
    let mut cells = line.split(CELL_ENDS).filter(|cell| !cell.is_empty()).peekable();
    cells.peek().is_some() && cells.all(is_overflow)
}

fn is_spreadsheet_error(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(is_listed) || has_shape_of_error(cell) && cell.ends_with(['!', '?', '！', '？'])
}

fn is_listed(name: &str) -> bool {
    LISTED_ERRORS.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// A number sign and then one word without a small letter.
pub fn has_shape_of_error(text: &str) -> bool {
    text.strip_prefix('#').is_some_and(|name| {
        name.trim_start_matches(['¡', '¿']).starts_with(char::is_alphabetic)
            && !name.contains(|c: char| c.is_lowercase() || CELL_ENDS.contains(&c))
    })
}

/// The cell at the start of `text`, if its number sign marks a lacking value and starts no comment.
pub fn failed_cell(text: &str) -> Option<&str> {
    let (cell, rest) = text.split_at(text.find(CELL_ENDS).unwrap_or(text.len()));
    let next = rest.trim_start_matches(' ');
    let next_word = next.split(CELL_ENDS).next().unwrap_or(next);
    // Words follow in `### The grid` and `#NOTE! Read this`.
    let is_whole_cell = next_word.is_empty() || next_word.parse::<f64>().is_ok() || is_missing_value(next_word);
    (is_listed(&cell[1..]) || is_whole_cell && (is_overflow(cell) || is_spreadsheet_error(cell))).then_some(cell)
}
