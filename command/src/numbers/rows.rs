//! All the numbers of a file in reading order. Where a comma or the layout leaves two readings, it is refused.

use super::cells::{Comma, entries, has_comma_in_digits, number, shown, split, words};
use super::column;
use super::expected::{Expected, MAX_NUMBERS, too_many};
use super::lines::{Line, Sheet};
use super::titles::{NAME_A_COLUMN, parted};
use super::values::{Cell, WITH_A_POINT, disorder, in_order, refuse_a_count, values};

struct Rows<'a> {
    titles: &'a [Line<'a>],
    data: Vec<Line<'a>>,
    expected: Expected,
}

/// A table gives the column of the expected name, or its only one of numbers.
pub fn read(sheet: &Sheet, expected: Expected) -> Result<Vec<f64>, String> {
    let name = expected.column();
    let header = column::find(sheet, name)?.map(|(index, _)| sheet.lines[index]);
    let is_header = |line: &Line| !entries(line.text, Comma::Separator).iter().any(|entry| number(entry).is_some());
    let header = header.filter(is_header);
    if header.is_none()
        && expected == Expected::Coefficient
        && let Some((index, _)) = column::find(sheet, Expected::Points.column())?
    {
        return Err(sheet.lines[index].fault("x heads the nodes, and no column is called c; name one, as in FILE:2"));
    }
    let in_rows = || Rows::new(sheet, expected)?.numbers(sheet.declared_separator);
    match header {
        Some(header) if column::separator(sheet, header).is_some() => column::read(sheet, name, expected),
        // "x w" may be a header, and "x values" a title.
        Some(header) if words(header.text).len() > 1 => in_rows().or_else(|cause| {
            let is_a_list =
                Rows::new(sheet, expected).is_ok_and(|rows| Rows { titles: &[], ..rows }.numbers(None).is_ok());
            let is_as_wide = sheet.lines.last().is_some_and(|last| words(last.text).len() == words(header.text).len());
            if is_as_wide && !is_a_list { column::read(sheet, name, expected) } else { Err(cause) }
        }),
        _ => in_rows().or_else(|cause| match column::only_one_of_numbers(sheet) {
            Some(number) => column::read(sheet, &number.to_string(), expected),
            None => Err(cause),
        }),
    }
}

impl<'a> Rows<'a> {
    fn new(sheet: &'a Sheet<'a>, expected: Expected) -> Result<Self, String> {
        parted(&sheet.lines, expected).map(|(titles, data)| Self { titles, data, expected })
    }

    /// Reads the commas as the file shows them to be meant, or else in the one way that gives a valid list.
    fn numbers(&self, declared: Option<char>) -> Result<Vec<f64>, String> {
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
        let separated = self.read(Comma::Separator);
        let is_a_table = self.titles.last().is_some_and(|header| header.text.contains(','))
            && self.refuse_a_header(Comma::Separator).is_err();
        if !may_be_decimal || is_a_table {
            return separated;
        }
        let decimal = self.read(Comma::Decimal);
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

    fn read(&self, comma: Comma) -> Result<Vec<f64>, String> {
        let mut cells: Vec<Cell> = Vec::new();
        let mut widths = Vec::new();
        for &line in &self.data {
            let entries = entries(line.text, comma);
            if cells.len() + entries.len() > MAX_NUMBERS {
                return Err(too_many());
            }
            widths.extend((!entries.is_empty()).then_some((line, entries.len())));
            cells.extend(entries.into_iter().map(|entry| (line, entry)));
        }
        self.refuse_a_header(comma)?;
        self.refuse_a_gap_on_the_left()?;
        let wide = widths.iter().find(|&&(_, width)| width > 1).map(|&(line, _)| line).filter(|_| widths.len() > 1);
        let with_hint = |cause: String| {
            if widths.iter().all(|&(_, width)| width > 1) && wide.is_some() {
                format!("{cause}; {NAME_A_COLUMN}")
            } else {
                cause
            }
        };
        let values = values(&cells, comma == Comma::SurelyDecimal).map_err(with_hint)?;
        refuse_a_count(&cells)?;
        let Some(wide) = wide else { return in_order(&cells, values, self.expected) };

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
        // Only their order shows that rows continue each other.
        if self.expected != Expected::Rising && disorder(&values, Expected::Rising).is_some() {
            return Err(
                wide.fault(format!("rows of numbers must rise; write one row or one column, or {NAME_A_COLUMN}"))
            );
        }
        in_order(&cells, values, self.expected).map_err(with_hint)
    }

    /// Empty cells before the numbers are an empty column only if every row has them.
    fn refuse_a_gap_on_the_left(&self) -> Result<(), String> {
        let empty_cells = |line: &Line| {
            let start = line.text.chars().take_while(|&c| c.is_whitespace() || ",;\"".contains(c));
            start.filter(|&c| matches!(c, ',' | ';')).count()
        };
        let fewest = self.data.iter().map(empty_cells).min();
        self.data
            .iter()
            .find(|line| Some(empty_cells(line)) > fewest)
            .map_or(Ok(()), |line| Err(line.fault("a cell is empty")))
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
