//! One column of a table, by its name or its number.

use super::cells::{is_text, number, shown, split, words};
use super::expected::Expected;
use super::lines::{Line, Sheet};
use super::titles::labelled;
use super::values::{in_order, values};

/// A header is looked for in this many lines.
const MAX_TITLE_LINES: usize = 1000;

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

/// The index of the header that has this name in one of its cells, and that of the cell. A unit may follow the name.
pub fn find(sheet: &Sheet, name: &str) -> Result<Option<(usize, usize)>, String> {
    let is_named = |cell: &str| {
        [cell, cell.split(['(', '[']).next().unwrap_or(cell).trim_end()]
            .iter()
            .any(|own| own.to_lowercase() == name.to_lowercase())
    };
    let mut found = None;
    for (index, &line) in sheet.lines.iter().enumerate().take(MAX_TITLE_LINES) {
        let cells = cells(line, separator(sheet, line));
        let mut places = (0..cells.len()).filter(|&k| is_named(cells[k]));
        found = places.next().map(|place| (index, place)).or(found);
        if places.next().is_some() {
            return Err(line.fault(format!("two columns are called {name}; give the number of one, as in FILE:1")));
        }
        if cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| number(cell).is_some()) {
            break;
        }
    }
    Ok(found)
}

/// The number of the column that holds numbers, if the others hold only names and remarks.
pub fn only_one_of_numbers(sheet: &Sheet) -> Option<usize> {
    let mark = sheet.lines.iter().rev().take(MAX_TITLE_LINES).find_map(|&line| separator(sheet, line))?;
    let places = |&line: &Line| {
        let cells = cells(line, Some(mark)).into_iter().enumerate();
        cells.filter_map(|(place, cell)| number(cell).map(|_| place)).collect::<Vec<_>>()
    };
    let mut places = sheet.lines.iter().flat_map(places);
    let first = places.next()?;
    places.all(|place| place == first).then_some(first + 1)
}

pub fn read(sheet: &Sheet, column: &str, expected: Expected) -> Result<Vec<f64>, String> {
    let Some(&last) = sheet.lines.last() else { return in_order(&[], Vec::new(), expected) };
    let (header, lines, place) = match column.parse::<usize>() {
        Ok(0) => return Err("columns count from 1".into()),
        Ok(number) => (None, &sheet.lines[..], number - 1),
        Err(_) => {
            let (index, place) =
                find(sheet, column)?.ok_or_else(|| format!("no column is called {}", shown(column)))?;
            (Some(sheet.lines[index]), &sheet.lines[index + 1..], place)
        }
    };
    let separator = separator(sheet, header.unwrap_or(last));
    let is_title = |line: &&Line| {
        let cells = cells(**line, separator);
        let is_text_or_empty = |k: usize| cells.get(k).is_none_or(|cell| cell.is_empty() || is_text(cell));
        let may_be_a_number = cells.get(place).is_some_and(|cell| labelled(cell).is_some());
        !may_be_a_number
            && is_text_or_empty(0)
            && is_text_or_empty(place)
            && (header.is_none() || cells.iter().all(|cell| number(cell).is_none()))
    };
    let rows = &lines[lines.iter().take_while(is_title).count()..];

    // A row of another width has lost or gained a separator, so its cells are not under their names.
    let model = header.or(rows.first().copied()).unwrap_or(last);
    let filled = |cells: &[&str]| cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |k| k + 1);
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
    in_order(&chosen, values(&chosen, separator == Some(';'))?, expected)
}
