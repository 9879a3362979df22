//! The cells that were chosen from a file as numbers, checked as a whole.

use super::cells::{number, shown};
use super::expected::{Expected, MAX_NUMBERS, too_many};
use super::lines::Line;
use super::reading::Reading;
use crate::notes::Note;

pub type Cell<'a> = (Line<'a>, &'a str);

/// A comma in a cell is a decimal one. `is_sure` says that it cannot be one between thousands.
pub fn values(cells: &[Cell], is_sure: bool) -> Result<Vec<f64>, String> {
    if cells.len() > MAX_NUMBERS {
        return Err(too_many());
    }
    let read = |(k, &(line, cell)): (usize, &Cell)| {
        let hint =
            if line.number == cells[0].0.number && k < 2 { "; if the line is a title, start it with #" } else { "" };
        number(cell).ok_or_else(|| match cell {
            "" => line.fault("a cell is empty"),
            _ => line.fault(format!("{} is not a finite number{hint}", shown(cell))),
        })
    };
    let values = cells.iter().enumerate().map(read).collect::<Result<Vec<f64>, _>>()?;

    let mut with_comma = cells.iter().filter(|(_, cell)| cell.contains(',')).peekable();
    let Some(&&(line, cell)) = with_comma.peek() else { return Ok(values) };
    if let Some((other, with_point)) = cells.iter().find(|(_, cell)| cell.contains('.')) {
        let (cell, with_point) = (shown(cell), shown(with_point));
        return Err(
            line.fault(format!("{cell} has a comma, and {with_point} in line {} a point; use one", other.number))
        );
    }
    if !is_sure && with_comma.all(|(_, cell)| may_group_thousands(cell)) {
        return Err(line.fault(format!("{} may have decimals or thousands; {WITH_A_POINT}", shown(cell))));
    }
    Ok(values)
}

pub const WITH_A_POINT: &str = "write decimals with a point, or put sep=; in a first line if the commas are decimal";

fn may_group_thousands(cell: &str) -> bool {
    let digits = cell.trim_start_matches(|c: char| !c.is_ascii_digit());
    digits.split_once(',').is_some_and(|(head, tail)| {
        head.len() <= 3 && !head.starts_with('0') && tail.len() == 3 && tail.bytes().all(|c| c.is_ascii_digit())
    })
}

pub fn in_order(cells: &[Cell], values: Vec<f64>, expected: Expected) -> Result<Reading, String> {
    let reading = Reading::new(values, expected, |index| format!("line {}", cells[index].0.number))?;
    Ok(Reading { first_line: cells[0].0.number, ..reading })
}

/// For cells under no title, the first of which may then be the number that pandas gives a column for a name. It is
/// in doubt if it alone is written as a whole number, or if its row `is_numbered` from 0.
pub fn under_doubtful_header(
    cells: &[Cell],
    values: Vec<f64>,
    expected: Expected,
    is_numbered: bool,
) -> Result<Reading, String> {
    let [(line, first), rest @ ..] = cells else { return in_order(cells, values, expected) };
    let is_whole = |cell: &str| cell.trim_start_matches('-').parse::<u64>().is_ok();
    let is_alone = rest.first().is_some_and(|(next, _)| next.number != line.number);
    let is_unlike_the_rest = first.parse::<u64>().is_ok() && !rest.iter().any(|(_, cell)| is_whole(cell));
    if !(is_alone && (is_numbered || is_unlike_the_rest)) {
        return in_order(cells, values, expected);
    }
    let doubt = |cause: String| Some(Note::Doubt(line.fault(cause)));
    let without = in_order(rest, values[1..].to_vec(), expected).ok().filter(|_| is_numbered || *first == "0");
    match (in_order(cells, values, expected), without) {
        (Ok(reading), _) => Ok(reading.with(doubt(format!(
            "{first} was read as a number; if it is a header, start the line with #, and if not, write {first}.0"
        )))),
        (Err(_), Some(reading)) => {
            Ok(reading.with(doubt(format!("{first} is out of order, and was taken for a header"))))
        }
        (Err(cause), None) => Err(cause),
    }
}

/// Many programs write how many numbers follow, which would pass for one of them.
pub fn refuse_a_count(cells: &[Cell], expected: Expected) -> Result<(), String> {
    let [(line, first), rest @ ..] = cells else { return Ok(()) };
    let is_alone = rest.first().is_some_and(|(next, _)| next.number != line.number);
    // A mesh may count its elements.
    let is_count = first
        .parse()
        .is_ok_and(|count: usize| count > 1 && (count == rest.len() || count == rest.len().wrapping_sub(1)));
    let is_unlike_the_rest = || {
        rest.iter().all(|(_, cell)| cell.contains(['.', ',']))
            || number(rest[0].1) < number(first) && rest.len() > 2 && rest.is_sorted_by_key(|(_, cell)| number(cell))
            // Above nodes that fall, a count is in order.
            || expected.is_ordered()
                && number(rest[0].1) < number(first)
                && rest.iter().any(|(_, cell)| cell.contains(['.', ',']))
    };
    if is_alone && is_count && is_unlike_the_rest() {
        return Err(
            line.fault(format!("{first} may be a count of what follows; start the line with #, or write {first}.0"))
        );
    }
    Ok(())
}
