//! All the numbers of a file in reading order. Where a comma or the layout leaves two readings, it is refused.

use super::cells::{Comma, entries, has_comma_in_digits, number, shown, split, words};
use super::expected::{Expected, MAX_NUMBERS, too_many};
use super::lines::{Line, Sheet};
use super::reading::{Reading, rises};
use super::titles::{NAME_A_COLUMN, parted};
use super::values::{Cell, WITH_A_POINT, in_order, refuse_a_count, under_doubtful_header, values};
use super::{column, table};
use crate::notes::Note;

#[derive(Clone)]
struct Rows<'a> {
    titles: &'a [Line<'a>],
    data: Vec<Line<'a>>,
    expected: Expected,
    is_wrapped_list: bool,
    /// Whether only their order can show that rows continue each other.
    must_rise: bool,
}

/// A table gives the column of the expected name, or its only one of numbers.
pub fn read(sheet: &Sheet, expected: Expected) -> Result<Reading, String> {
    let name = expected.column();
    let header = table::find(sheet, name)?.map(|(index, _)| sheet.lines[index]);
    let is_header = |line: &Line| !entries(line.text, Comma::Separator).iter().any(|entry| number(entry).is_some());
    let header = header.filter(is_header);
    if header.is_none()
        && expected == Expected::Coefficient
        && let Some((index, _)) = table::find(sheet, Expected::Points.column())?
    {
        return Err(sheet.lines[index].fault("x heads the nodes, and no column is called c; name one, as in FILE:2"));
    }
    let in_rows = || Rows::new(sheet, expected)?.numbers(sheet.declared_separator);
    match header {
        Some(header) if table::separator(sheet, header).is_some() => column::read(sheet, name, expected),
        // "x w" may be a header, and "x values" a title.
        Some(header) if words(header.text).len() > 1 => in_rows().or_else(|cause| {
            let is_a_list = Rows::new(sheet, expected)
                .is_ok_and(|rows| Rows { titles: &[], must_rise: true, ..rows }.numbers(None).is_ok());
            let is_as_wide = sheet.lines.last().is_some_and(|last| words(last.text).len() == words(header.text).len());
            if is_as_wide && !is_a_list { column::read(sheet, name, expected) } else { Err(cause) }
        }),
        None if is_named_in_comment(sheet, name)? => list_or_column(sheet, expected),
        _ => in_rows().or_else(|cause| match table::only_one_of_numbers(sheet) {
            Some(number) => column::read(sheet, &number.to_string(), expected),
            None => Err(cause),
        }),
    }
}

fn is_named_in_comment(sheet: &Sheet, name: &str) -> Result<bool, String> {
    Ok(table::places_of_numbers(sheet).len() > 1 && table::find_in_comments(sheet, name)?.is_some())
}

/// Under a comment that may name the columns, rows that rise throughout are still one list.
fn list_or_column(sheet: &Sheet, expected: Expected) -> Result<Reading, String> {
    let name = expected.column();
    let list =
        Rows::new(sheet, expected).and_then(|rows| Rows { must_rise: true, ..rows }.numbers(sheet.declared_separator));
    let (Some(list), Some((line, _))) =
        (list.ok().filter(|list| !list.is_reversed), table::find_in_comments(sheet, name)?)
    else {
        return column::read(sheet, name, expected);
    };
    let warning =
        format!("line {line}: this may name columns, but all were read as one list; for one, write FILE:{name}");
    Ok(list.with(Some(Note::Doubt(warning))))
}

impl<'a> Rows<'a> {
    fn new(sheet: &'a Sheet<'a>, expected: Expected) -> Result<Self, String> {
        let ((titles, data), is_wrapped_list) = (parted(&sheet.lines, expected)?, sheet.is_wrapped_list);
        // A coefficient has no order, but its count is checked against the nodes.
        let must_rise = expected != Expected::Coefficient && !is_wrapped_list;
        Ok(Self { titles, data, expected, is_wrapped_list, must_rise })
    }

    /// Reads the commas as the file shows them to be meant, or else in the one way that gives a valid list.
    fn numbers(&self, declared: Option<char>) -> Result<Reading, String> {
        let mut doubtful = self.data.iter().filter(|line| has_comma_in_digits(line.text)).peekable();
        let Some(&&first) = doubtful.peek().filter(|_| declared != Some(',')) else {
            return self.read(Comma::Separator);
        };
        let is_decimal = |entry: &&str| !entry.contains('.') && entry.matches(',').count() < 2;
        let may_be_decimal = self.data.iter().all(|line| entries(line.text, Comma::Decimal).iter().all(is_decimal));
        let has_semicolons =
            |line: &&Line| line.text.trim_end_matches(if may_be_decimal { ' ' } else { ';' }).contains(';');
        if declared.is_some() || doubtful.clone().any(|line| has_semicolons(&line)) {
            return self.read(Comma::SurelyDecimal);
        }
        let is_in_one_cell = |line: &Line| {
            line.text.trim().contains('\t') && may_be_decimal
                || entries(line.text, Comma::Separator).iter().any(|entry| entry.contains(','))
        };
        if doubtful.any(is_in_one_cell) {
            return self.read(Comma::Decimal);
        }
        let is_a_table = self.titles.last().is_some_and(|header| header.text.contains(','))
            && self.refuse_a_header(Comma::Separator).is_err();
        if !may_be_decimal || is_a_table {
            return self.read(Comma::Separator);
        }
        let separated = Self { must_rise: true, ..self.clone() }.read(Comma::Separator);
        let decimal = self.read(Comma::Decimal);
        // Of two lists, one that rises is likelier than one that falls.
        let (separated, decimal) = match (separated, decimal) {
            (Ok(one), Ok(other)) if one.is_reversed && !other.is_reversed => (Err(String::new()), Ok(other)),
            (Ok(one), Ok(other)) if other.is_reversed && !one.is_reversed => (Ok(one), Err(String::new())),
            both => both,
        };
        let is_numbered = self.is_numbered(Comma::Separator) && self.second_column_rises();
        match (separated, decimal) {
            (Ok(numbers), Err(_)) if self.data.len() == 1 => Ok(numbers),
            (Err(_), Ok(numbers)) if !is_numbered => Ok(numbers),
            (Err(_), Err(cause)) => Err(cause),
            _ => Err(first.fault(format!(
                "the comma in {} may separate numbers or mark decimals; put a space after it, {WITH_A_POINT}",
                shown(first.text.trim())
            ))),
        }
    }

    fn read(&self, comma: Comma) -> Result<Reading, String> {
        let mut cells: Vec<Cell> = Vec::new();
        let mut widths = Vec::new();
        for &line in &self.data {
            let entries = entries(line.text, comma);
            if cells.len() + entries.len() > MAX_NUMBERS {
                return Err(too_many());
            }
            if entries.is_empty() {
                return Err(line.fault("a cell is empty"));
            }
            widths.push((line, entries.len()));
            cells.extend(entries.into_iter().map(|entry| (line, entry)));
        }
        self.refuse_a_header(comma)?;
        let remark = self.check_gaps_on_the_left()?;
        let wide = widths.iter().find(|&&(_, width)| width > 1).map(|&(line, _)| line).filter(|_| widths.len() > 1);
        let with_hint = |cause: String| {
            if widths.iter().all(|&(_, width)| width > 1) && wide.is_some() {
                format!("{cause}; {NAME_A_COLUMN}")
            } else {
                cause
            }
        };
        let values = values(&cells, comma == Comma::SurelyDecimal).map_err(with_hint)?;
        refuse_a_count(&cells, self.expected)?;
        let Some(wide) = wide else {
            if self.titles.is_empty() && !self.is_wrapped_list && self.data.len() > 1 {
                return under_doubtful_header(&cells, values, self.expected, false);
            }
            return Ok(in_order(&cells, values, self.expected)?.with(remark).with(self.empty_end_of_lone_row()));
        };

        if widths[0].1 == 1 && comma == Comma::Separator && has_comma_in_digits(wide.text) {
            return Err(wide.fault(format!(
                "{} stands in a column of single numbers; write decimals with a point",
                shown(wide.text.trim())
            )));
        }
        if self.is_numbered(comma) {
            return Err(wide
                .fault(format!("the first column may number the rows; write all in one column, or {NAME_A_COLUMN}")));
        }
        let has_order = self.expected.is_ordered() || rises(&values);
        if self.must_rise && !has_order {
            return Err(
                wide.fault(format!("rows of numbers must rise; write one row or one column, or {NAME_A_COLUMN}"))
            );
        }
        let may_be_a_table =
            !has_order && !self.is_wrapped_list && widths.iter().all(|&(_, width)| width == widths[0].1);
        let warning =
            may_be_a_table.then(|| Note::Doubt(wide.fault(format!("the rows were read as one list; {NAME_A_COLUMN}"))));
        Ok(in_order(&cells, values, self.expected).map_err(with_hint)?.with(remark).with(warning))
    }

    /// Empty cells before the numbers are an empty column only if every row has them. A remark beside an empty first
    /// cell passes for a title, and is surely a row if the others have a cell for one.
    fn check_gaps_on_the_left(&self) -> Result<Option<Note>, String> {
        let empty_cells = |line: &Line| {
            let start = line.text.chars().take_while(|&c| c.is_whitespace() || ",;\"".contains(c));
            start.filter(|&c| matches!(c, ',' | ';')).count()
        };
        let Some(fewest) = self.data.iter().map(empty_cells).min() else { return Ok(None) };
        let remark = self.titles.last().filter(|line| empty_cells(line) > fewest);
        let has_room = self.data.iter().all(|line| line.text.trim_end().ends_with([',', ';']));
        match remark.filter(|_| has_room).or(self.data.iter().find(|line| empty_cells(line) > fewest)) {
            Some(line) => Err(line.fault("a cell is empty")),
            None => Ok(remark.map(|line| Note::Doubt(line.fault("this was taken for a title; it may be a row")))),
        }
    }

    /// With no other row to compare, an empty cell at its start, or a quoted one, may be a lacking number.
    fn empty_end_of_lone_row(&self) -> Option<Note> {
        let [row] = self.data[..] else { return None };
        let has_one = row.text.trim_start().starts_with([',', ';']) || row.text.contains("\"\"");
        has_one.then(|| Note::Doubt(row.fault("an empty cell was skipped; it may stand for a lacking number")))
    }

    /// A line of as many names as each row has numbers makes them a table.
    fn refuse_a_header(&self, comma: Comma) -> Result<(), String> {
        let width = self.data.first().map_or(0, |line| entries(line.text, comma).len());
        let is_header = |line: &&Line| {
            let mut names = split(line.text, |c, _| ",;|\t".contains(c));
            names.retain(|name| !name.is_empty());
            names.len() == width || self.data.len() > 1 && names.len() == 1 && words(line.text).len() == width
        };
        match self.titles.iter().rfind(is_header).filter(|_| width > 1) {
            Some(header) => Err(header.fault(format!(
                "{} may head {width} columns; name one after the file, as in FILE:2, or start the line with #",
                shown(header.text.trim())
            ))),
            None => Ok(()),
        }
    }

    /// Whether every row is a count from 0 or 1, and then something more.
    fn is_numbered(&self, comma: Comma) -> bool {
        let counts_from = |start: usize| {
            self.data
                .iter()
                .zip(start..)
                .all(|(line, k)| matches!(entries(line.text, comma)[..], [first, _, ..] if first.parse() == Ok(k)))
        };
        self.data.len() > 1 && (counts_from(0) || counts_from(1))
    }

    fn second_column_rises(&self) -> bool {
        let second = |line: &Line| entries(line.text, Comma::Separator).get(1).and_then(|entry| number(entry));
        self.data.iter().map(second).is_sorted_by(|before, after| before < after)
    }
}
