//! One column of a table, by its name or its number.

use super::cells::{is_text, number, shown, words};
use super::expected::Expected;
use super::lines::{Line, Sheet};
use super::reading::Reading;
use super::table::{cells, counts_from_0, filled, find, numbered_header, place, separator};
use super::titles::labelled;
use super::values::{in_order, under_doubtful_header, values};
use crate::notes::Note;

pub fn read(sheet: &Sheet, column: &str, expected: Expected) -> Result<Reading, String> {
    let Some(&last) = sheet.lines.last() else { return in_order(&[], Vec::new(), expected) };
    let (place, is_named) = (place(sheet, column)?, column.parse::<usize>().is_err());
    let numbered = numbered_header(sheet);
    let header = if is_named { find(sheet, column)?.map(|(index, _)| index) } else { None };
    let separator = separator(sheet, header.map_or(last, |index| sheet.lines[index]));
    let lines = &sheet.lines[header.or(numbered).map_or(0, |index| index + 1)..];
    let header = header.or(numbered).map(|index| sheet.lines[index]);
    let is_title = |line: &&Line| {
        let cells = cells(**line, separator);
        let is_text_or_empty = |k: usize| cells.get(k).is_none_or(|cell| cell.is_empty() || is_text(cell));
        let may_be_a_number = cells.get(place).is_some_and(|cell| labelled(cell).is_some());
        !may_be_a_number
            && is_text_or_empty(0)
            && is_text_or_empty(place)
            && (header.is_none() || cells.iter().all(|cell| number(cell).is_none()))
    };
    let (titles, rows) = lines.split_at(lines.iter().take_while(is_title).count());

    // A row of another width has lost or gained a separator, so its cells are not under their names.
    let model = header.or(rows.first().copied()).unwrap_or(last);
    let model_cells = cells(model, separator);
    let width = filled(&model_cells);
    let mut chosen = Vec::new();
    for &line in rows {
        let cells = cells(line, separator);
        if filled(&cells) > model_cells.len() || cells.len() < width {
            return Err(line.fault(format!("it has {} cells, and line {} has {width}", cells.len(), model.number)));
        }
        chosen.push((line, *cells.get(place).ok_or_else(|| line.fault(format!("it has no column {column}")))?));
    }
    let first_row = rows.first().map(|&line| cells(line, separator)).unwrap_or_default();
    let warning = check_titles(titles, &first_row, header.is_some(), place, separator)?;
    let values = values(&chosen, separator == Some(';'))?;
    let total = rows.last().map(|&line| check_total(line, &cells(line, separator), &values)).transpose()?.flatten();
    if is_named || header.is_some() || !titles.is_empty() || first_row.iter().any(|cell| cell.parse::<u64>().is_err()) {
        let note = header.filter(|_| numbered.is_some());
        let note = note.map(|line| Note::Done(line.fault(format!("{} was taken for a header", shown(line.text)))));
        return Ok(in_order(&chosen, values, expected)?.with(note).with(warning).with(total));
    }
    under_doubtful_header(&chosen, values, expected, first_row.len() > 1 && counts_from_0(&first_row))
        .map(|reading| reading.with(total))
}

/// A spreadsheet's last row may sum up the others. Its label tells, or in another language its value.
fn check_total(line: Line, cells: &[&str], values: &[f64]) -> Result<Option<Note>, String> {
    const LABELS: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];
    /// A sum is saved with about as many digits as its terms.
    const SAME: f64 = 1e-5;
    let is_total = |cell: &&&str| LABELS.iter().any(|label| cell.trim_end_matches(':').eq_ignore_ascii_case(label));
    if let Some(label) = cells.iter().find(is_total) {
        return Err(line.fault(format!("{} sums up the other rows; start the line with #", shown(label))));
    }
    let is_sum = |(last, others): (&f64, &[f64])| {
        others.len() > 2 && (others.iter().sum::<f64>() - last).abs() < SAME * last.abs()
    };
    let may_be_total = cells.iter().any(|cell| is_text(cell)) && values.split_last().is_some_and(is_sum);
    Ok(may_be_total.then(|| Note::Doubt(line.fault("this was read as a row, and may be the sum of the others"))))
}

/// A row of labels whose number is lacking looks like a title. A true one has text above a column of numbers.
fn check_titles(
    titles: &[Line],
    first_row: &[&str],
    has_header: bool,
    place: usize,
    separator: Option<char>,
) -> Result<Option<Note>, String> {
    let heads_numbers = |&line: &Line| {
        cells(line, separator).iter().zip(first_row).any(|(own, below)| is_text(own) && number(below).is_some())
    };
    let headed = titles.iter().rposition(heads_numbers).map_or(0, |index| index + 1);
    let is_row = |line: &&Line| has_header || headed > 0 || cells(**line, separator).len() > place;
    if let Some(line) = titles[headed..].iter().find(is_row).filter(|_| !first_row.is_empty()) {
        return Err(line.fault("a cell is empty; if the line is a title, start it with #"));
    }
    // Blanks do not show which cell is the empty one.
    let is_short = |line: &&Line| separator.is_none() && words(line.text).len() + 1 == first_row.len();
    let has_labels = first_row.iter().any(|cell| is_text(cell));
    let short = titles.last().filter(|line| has_labels && is_short(line));
    Ok(short.map(|line| {
        Note::Doubt(line.fault(format!("{} was taken for a title; it may be a row", shown(line.text.trim()))))
    }))
}
