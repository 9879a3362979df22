//! One column of a table, by its name or its number.

use super::cells::{holds_data, is_text, number, shown, split, words};
use super::comment_names;
use super::expected::Expected;
use super::lines::{Line, MAX_TITLE_LINES, Sheet};
use super::reading::Reading;
use super::titles::labelled;
use super::values::{in_order, under_doubtful_header, values};
use crate::notes::Note;

/// What stands between the columns of a line, if it is more than blanks.
pub fn separator(sheet: &Sheet, line: Line) -> Option<char> {
    let separates = |&mark: &char| {
        let cells = split(line.text.trim_start(), |c, _| c == mark);
        let is_two_numbers = |cell: &&str| cell.split_whitespace().filter_map(number).count() > 1;
        cells.len() > 1 && !cells.iter().any(is_two_numbers)
    };
    sheet.declared_separator.or_else(|| [';', '\t', '|', ','].into_iter().find(separates))
}

fn cells(line: Line<'_>, separator: Option<char>) -> Vec<&str> {
    separator.map_or_else(|| words(line.text), |mark| split(line.text, |c, _| c == mark))
}

/// The number of cells up to the last that holds something.
fn filled(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |k| k + 1)
}

/// The cell that has this name, which a unit may follow. Letter case counts only where it tells two apart.
fn place_in(line: Line, cells: &[&str], name: &str) -> Result<Option<usize>, String> {
    let places = |is_same: &dyn Fn(&str) -> bool| -> Vec<usize> {
        let is_named =
            |cell: &str| is_same(cell) || cell.split(['(', '[']).next().is_some_and(|own| is_same(own.trim_end()));
        (0..cells.len()).filter(|&k| is_named(cells[k])).collect()
    };
    match (&places(&|own| own.to_lowercase() == name.to_lowercase())[..], &places(&|own| own == name)[..]) {
        ([], _) => Ok(None),
        ([only], _) | (_, [only]) => Ok(Some(*only)),
        _ => Err(line.fault(format!("two columns are called {name}; give the number of one, as in FILE:1"))),
    }
}

/// The index of the header that has this name in one of its cells, and that of the cell.
pub fn find(sheet: &Sheet, name: &str) -> Result<Option<(usize, usize)>, String> {
    let (mut found, mut width_above) = (None, 0);
    for (index, &line) in sheet.lines.iter().enumerate().take(MAX_TITLE_LINES) {
        let cells = cells(line, separator(sheet, line));
        // The label of a row may be the name too.
        let is_row = holds_data(line.text) && (found.is_some() || filled(&cells) == width_above);
        if !is_row {
            found = place_in(line, &cells, name)?.map(|place| (index, place)).or(found);
        }
        width_above = filled(&cells);
        if cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| number(cell).is_some()) {
            break;
        }
    }
    Ok(found)
}

/// The cells of the first and the last row of numbers.
fn outer_rows<'a>(sheet: &Sheet<'a>) -> Option<[Vec<&'a str>; 2]> {
    let (&first, &last) = (sheet.lines.iter().find(|line| holds_data(line.text))?, sheet.lines.last()?);
    Some([first, last].map(|line| cells(line, separator(sheet, last))))
}

/// The number of the comment's line that names this column among several, and the column's index.
pub fn find_in_comments(sheet: &Sheet, name: &str) -> Result<Option<(usize, usize)>, String> {
    let Some([first, _]) = outer_rows(sheet).filter(|_| !sheet.comments.is_empty()) else { return Ok(None) };
    let find =
        |line: Line, names: &[&str]| place_in(line, names, name).map(|found| Some((line.number, found?))).transpose();
    comment_names::find(sheet, filled(&first), find).transpose()
}

pub fn place_of_name(sheet: &Sheet, name: &str) -> Result<Option<usize>, String> {
    let found = find(sheet, name)?.map_or_else(|| find_in_comments(sheet, name), |found| Ok(Some(found)))?;
    Ok(found.map(|(_, place)| place))
}

/// The index of the column that has this name or number.
pub fn place(sheet: &Sheet, column: &str) -> Result<usize, String> {
    match column.parse::<usize>() {
        Ok(number) => number.checked_sub(1).ok_or_else(|| "columns count from 1".into()),
        Err(_) => place_of_name(sheet, column)?.ok_or_else(|| format!("no column is called {}", shown(column))),
    }
}

/// The columns that hold numbers in the first or the last row, but for an index of pandas.
pub fn places_of_numbers(sheet: &Sheet) -> Vec<usize> {
    let rows = outer_rows(sheet).unwrap_or_default();
    let holds_number = |&k: &usize| rows.iter().any(|row| row.get(k).copied().and_then(number).is_some());
    (usize::from(numbered_header(sheet).is_some())..rows[0].len().max(rows[1].len())).filter(holds_number).collect()
}

/// The index of the header `,0,1` that pandas puts above its index and its unnamed columns.
pub fn numbered_header(sheet: &Sheet) -> Option<usize> {
    let separator = separator(sheet, *sheet.lines.last()?);
    let index = sheet.lines.iter().position(|line| holds_data(line.text))?;
    let header = cells(sheet.lines[index], separator);
    let is_numbered = matches!(&header[..], ["", names @ ..] if counts_from_0(names));
    let has_index = |&line: &Line| cells(line, separator).first().is_some_and(|cell| cell.parse::<usize>().is_ok());
    (is_numbered && sheet.lines[index + 1..].iter().all(has_index)).then_some(index)
}

fn counts_from_0(cells: &[&str]) -> bool {
    cells.iter().zip(0..).all(|(cell, k)| cell.parse() == Ok(k))
}

/// The number of the column that holds numbers, if the others hold only names and remarks.
pub fn only_one_of_numbers(sheet: &Sheet) -> Option<usize> {
    let mark = sheet.lines.iter().rev().take(MAX_TITLE_LINES).find_map(|&line| separator(sheet, line))?;
    let has_index = numbered_header(sheet).is_some();
    let places = |&line: &Line| {
        let cells = cells(line, Some(mark)).into_iter().enumerate().skip(has_index.into());
        cells.filter_map(|(place, cell)| number(cell).map(|_| place)).collect::<Vec<_>>()
    };
    // As in linspace(0, 1, 11), whose commas are not those of a table.
    let is_cut_open = |cell: &&str| cell.matches(['(', '[', '{']).count() != cell.matches([')', ']', '}']).count();
    let is_call = |&line: &Line| {
        holds_data(line.text) && cells(line, Some(mark)).iter().filter(|cell| is_cut_open(cell)).count() > 1
    };
    if sheet.lines.iter().any(is_call) {
        return None;
    }
    let mut places = sheet.lines.iter().flat_map(places);
    let first = places.next()?;
    places.all(|place| place == first).then_some(first + 1)
}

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
