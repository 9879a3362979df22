//! The layout of a table: what separates its columns, what they are called, and which hold numbers.

use super::cells::{holds_data, number, shown, split, words};
use super::comment_names;
use super::lines::{Line, MAX_TITLE_LINES, Sheet};

/// What stands between the columns of a line, if it is more than blanks.
pub fn separator(sheet: &Sheet, line: Line) -> Option<char> {
    let separates = |&mark: &char| {
        let cells = split(line.text.trim_start(), |c, _| c == mark);
        let is_two_numbers = |cell: &&str| cell.split_whitespace().filter_map(number).count() > 1;
        cells.len() > 1 && !cells.iter().any(is_two_numbers)
    };
    sheet.declared_separator.or_else(|| [';', '\t', '|', ','].into_iter().find(separates))
}

pub fn cells(line: Line<'_>, separator: Option<char>) -> Vec<&str> {
    separator.map_or_else(|| words(line.text), |mark| split(line.text, |c, _| c == mark))
}

/// The number of cells up to the last that holds something.
pub fn filled(cells: &[&str]) -> usize {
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

pub fn counts_from_0(cells: &[&str]) -> bool {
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
