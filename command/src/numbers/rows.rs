//! All the numbers of a file in reading order. Where a comma or the layout leaves two readings, it is refused.

use super::cells::{has_comma_in_digits, is_text, number, shown, split, words};
use super::lines::{Line, Sheet};
use super::values::{Cell, WITH_A_POINT, disorder, in_order, refuse_a_count, values};
use super::{Expected, MAX_NUMBERS, column, too_many};

const NAME_A_COLUMN: &str = "if this is a table, name a column after the file, as in FILE:2";

/// What a comma between digits is taken for.
#[derive(Clone, Copy, PartialEq)]
enum Comma {
    Separator,
    Decimal,
    /// Beyond doubt, so not one between thousands either.
    SurelyDecimal,
}

struct Rows<'a> {
    titles: &'a [Line<'a>],
    data: Vec<Line<'a>>,
    expected: Expected,
}

pub fn read(sheet: &Sheet, expected: Expected) -> Result<Vec<f64>, String> {
    let name = expected.column();
    let header = column::find(sheet, name)?.map(|(index, _)| sheet.lines[index]);
    let is_header = |line: &Line| !entries(line.text, Comma::Separator).iter().any(|entry| number(entry).is_some());
    let header = header.filter(|header| is_header(header) && entries(header.text, Comma::Separator).len() > 1);
    let in_rows = || Rows::new(sheet, expected)?.numbers(sheet.declared_separator);
    match header {
        Some(header) if column::separator(sheet, header).is_some() => column::read(sheet, name, expected),
        // "x w" may be a header, and "x values" a title.
        Some(header) => in_rows().or_else(|cause| {
            let is_a_list =
                Rows::new(sheet, expected).is_ok_and(|rows| Rows { titles: &[], ..rows }.numbers(None).is_ok());
            let is_as_wide = sheet.lines.last().is_some_and(|last| words(last.text).len() == words(header.text).len());
            if is_as_wide && !is_a_list { column::read(sheet, name, expected) } else { Err(cause) }
        }),
        None => in_rows(),
    }
}

/// The cells of a line from the first that is filled to the last, cut at blanks too.
fn entries(text: &str, comma: Comma) -> Vec<&str> {
    let cells =
        split(text, |c, in_digits| matches!(c, ';' | '|') || c == ',' && (comma == Comma::Separator || !in_digits));
    let is_filled = |cell: &&str| !cell.is_empty();
    let filled = cells.iter().position(is_filled).zip(cells.iter().rposition(is_filled));
    let cells = filled.map_or(&[][..], |(first, last)| &cells[first..=last]);
    cells.iter().flat_map(|&cell| if cell.is_empty() { vec![cell] } else { words(cell) }).collect()
}

/// What follows the name in a line such as `x = [0, 1]` or `x,0,1`.
fn after_label(text: &str) -> Option<&str> {
    let end = text.trim_start().find([' ', '\t', ',', ';', '=', ':'])?;
    let rest = text.trim_start()[end..].trim_start_matches([' ', '\t', ',', ';', '=', ':']);
    let entries = entries(rest.trim_matches(['[', ']', ';', ' ']), Comma::Separator);
    (entries.len() > 1 && entries.iter().all(|entry| number(entry).is_some())).then_some(rest)
}

impl<'a> Rows<'a> {
    fn new(sheet: &'a Sheet<'a>, expected: Expected) -> Result<Self, String> {
        let is_title = |line: &&Line| {
            let entries = entries(line.text, Comma::Separator);
            entries.iter().find(|entry| entry.contains(char::is_alphanumeric)).is_some_and(|entry| is_text(entry))
                || entries.len() > 1
                    && !line.text.contains(char::is_numeric)
                    && entries.iter().any(|entry| is_text(entry))
        };
        let (titles, data) = sheet.lines.split_at(sheet.lines.iter().take_while(is_title).count());
        let labelled: Vec<Line> =
            titles.iter().filter_map(|line| Some(Line { text: after_label(line.text)?, ..*line })).collect();
        let (titles, mut data) = match (&labelled[..], data) {
            ([], []) if titles.len() > 1 => return Err(format!("no line starts with a number; {NAME_A_COLUMN}")),
            ([], _) => (titles, data.to_vec()),
            ([only], []) if titles.last().is_some_and(|last| last.number == only.number) => (&[][..], labelled),
            ([first, ..], _) => {
                return Err(first.fault("this may be a title or numbers; start it with #, or remove its first word"));
            }
        };
        // A list as Python, Julia and MATLAB print it.
        let opened = data.first().and_then(|line| line.text.trim_start().strip_prefix('['));
        if let Some(text) = opened.filter(|_| data[data.len() - 1].text.trim_end_matches([' ', ';']).ends_with(']')) {
            data[0].text = text;
            let last = data.len() - 1;
            data[last].text = data[last].text.trim_end_matches([' ', ';']).strip_suffix(']').unwrap_or_default();
        }
        Ok(Self { titles, data, expected })
    }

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
            return Err(wide.fault(format!(
                "the first column may number the rows; write one number on each line, or {NAME_A_COLUMN}"
            )));
        }
        // Only their order shows that rows continue each other.
        if self.expected != Expected::Rising && disorder(&values, Expected::Rising).is_some() {
            return Err(
                wide.fault(format!("rows of numbers must rise; write one row or one column, or {NAME_A_COLUMN}"))
            );
        }
        in_order(&cells, values, self.expected).map_err(with_hint)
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
