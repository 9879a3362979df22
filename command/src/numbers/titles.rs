//! Where the titles of a file end and its numbers begin. A number must never be dropped as a title.

use super::cells::{Comma, entries, is_text, number};
use super::expected::Expected;
use super::lines::Line;

pub const NAME_A_COLUMN: &str = "if this is a table, name a column after the file, as in FILE:2";
const AFTER_A_LABEL: [char; 6] = [' ', '\t', ',', ';', '=', ':'];

/// The titles, and the lines of numbers.
pub fn parted<'a>(lines: &'a [Line<'a>], expected: Expected) -> Result<(&'a [Line<'a>], Vec<Line<'a>>), String> {
    let (titles, data) = lines.split_at(lines.iter().take_while(|line| is_title(line.text)).count());
    let Some((&last, earlier)) = titles.split_last() else { return Ok((titles, data.to_vec())) };
    let doubt = |line: &Line| Err(line.fault("this may be a title or data; start it with #, or remove its first word"));
    if let Some(line) = earlier.iter().find(|line| labelled(line.text).is_some_and(|(_, numbers)| numbers.len() > 1)) {
        return doubt(line);
    }
    let first_below =
        data.first().and_then(|line| entries(line.text, Comma::Decimal).first().copied().and_then(number));
    let last_below = data.last().and_then(|line| entries(line.text, Comma::Decimal).last().copied().and_then(number));
    let may_precede = |own: f64| {
        first_below
            .is_none_or(|below| if last_below.is_some_and(|last| last < below) { own > below } else { own < below })
    };
    match (labelled(last.text), data) {
        (Some((text, numbers)), []) if numbers.len() > 1 => Ok((&[], vec![Line { text, ..last }])),
        (_, []) if !earlier.is_empty() => Err(format!("no line starts with a number; {NAME_A_COLUMN}")),
        // "Run 2" cannot be the start of numbers that rise from 0, but "about 0" can be that of those from 1.
        (Some((_, numbers)), _) if numbers.len() > 1 || !expected.is_ordered() || may_precede(numbers[0]) => {
            doubt(&last)
        }
        _ => Ok((titles, data.to_vec())),
    }
}

pub fn is_title(line: &str) -> bool {
    let entries = entries(line, Comma::Separator);
    // A name may be one that is also a constant or a lacking value, as in "e, f".
    let names_only = entries.len() > 1 && !line.contains(char::is_numeric);
    let first_word = entries.iter().find(|entry| entry.contains(char::is_alphanumeric)).or(entries.first());
    first_word.is_some_and(|entry| is_text(entry)) || names_only && entries.iter().any(|entry| is_text(entry))
}

/// What follows the first word of text such as `x = [0, 1]` or `x,0,1`, if that is all numbers.
pub fn labelled(text: &str) -> Option<(&str, Vec<f64>)> {
    let rest = text.trim_start().split_once(AFTER_A_LABEL)?.1.trim_start_matches(AFTER_A_LABEL);
    let entries = entries(rest.trim_matches(['[', ']', ';', ' ']), Comma::Separator);
    let numbers: Vec<f64> = entries.into_iter().map(number).collect::<Option<_>>()?;
    (!numbers.is_empty()).then_some((rest, numbers))
}
