//! Lists as programs print them, or as source code holds them: `array([0., 1.])`, `double x[] = {0, 1};`, a namelist.

use super::lines::{Line, MAX_TITLE_LINES, Sheet};
use super::titles::is_title;

const OPENING: [char; 3] = ['[', '{', '('];
const CLOSING: [char; 3] = [']', '}', ')'];
/// Calls whose arguments are the numbers themselves, unlike those of `linspace`.
const CONSTRUCTORS: [&str; 5] = ["array", "asarray", "tensor", "list", "c"];
/// As many as `array([[0., 1.]])` has.
const MAX_BRACKETS: usize = 3;
/// Each title that looks like the start of a list costs a pass through the file.
const MAX_TRIES: usize = 4;
/// NumPy wraps at 75 columns, so a line that goes on has at least these. MATLAB's rows look the same, but are short.
const FULL_LINE: usize = 48;

/// Takes the name and the brackets off a list that reaches to the end of the sheet.
pub fn unwrap(sheet: &mut Sheet) {
    let Some((start, mut list)) = found(&sheet.lines) else { return };
    let is_row = |line: &Line| line.text.trim_start().starts_with(OPENING);
    let goes_on = |line: &Line| line.text.trim_end().ends_with(',') || line.text.len() >= FULL_LINE;
    sheet.is_wrapped_list = !list.iter().any(is_row) && list.iter().rev().skip(1).all(goes_on);
    for line in &mut list {
        *line = inside(&[*line]).and_then(|row| row.first().copied()).unwrap_or(*line);
    }
    sheet.lines.splice(start.., list);
}

/// The index of the list's first line, and its lines. Only titles may stand above it, and no other list.
fn found<'a>(lines: &[Line<'a>]) -> Option<(usize, Vec<Line<'a>>)> {
    let mut tries = 0;
    for (start, line) in lines.iter().enumerate().take(MAX_TITLE_LINES) {
        let opened = opening(line.text).filter(|_| !is_unit(line.text));
        if opened.is_some() || line.text.trim_start().starts_with('&') {
            tries += 1;
            if let Some(list) = namelist(&lines[start..]).or_else(|| bracketed(&lines[start..])) {
                return Some((start, list));
            }
        }
        if tries > MAX_TRIES || opened.is_some_and(|list| list.trim_end().contains([',', ' '])) || !is_title(line.text)
        {
            break;
        }
    }
    None
}

/// A title such as `[m]`, which is no list.
fn is_unit(line: &str) -> bool {
    line.trim_end().ends_with(CLOSING) && !line.contains(|c: char| c.is_ascii_digit())
}

/// The line from its first bracket, after any name and constructor.
fn opening(line: &str) -> Option<&str> {
    let assignment = line.split_once('=').or_else(|| line.split_once("<-")).or_else(|| line.split_once(':'));
    let is_name = |name: &str| name.trim_start().starts_with(char::is_alphabetic);
    [Some(line), assignment.filter(|(name, _)| is_name(name)).map(|(_, value)| value)].into_iter().flatten().find_map(
        |value| {
            let (call, list) = value.split_at(value.find(OPENING)?);
            let name = call.trim().rsplit('.').next().filter(|_| !call.trim().contains(' '))?;
            let is_call = list.starts_with('(') && CONSTRUCTORS.contains(&name) && !is_unit(list);
            (call.trim().is_empty() || is_call).then_some(list)
        },
    )
}

fn bracketed<'a>(lines: &[Line<'a>]) -> Option<Vec<Line<'a>>> {
    let mut list = lines.to_vec();
    list[0].text = opening(list[0].text)?;
    list = inside(&list)?;
    let last = list.last_mut()?;
    last.text = last.text.split("dtype=").next()?;
    for _ in 1..MAX_BRACKETS {
        list = inside(&list).unwrap_or(list);
    }
    Some(list)
}

/// What stands between the bracket at the start and its partner, if that is at the end.
fn inside<'a>(lines: &[Line<'a>]) -> Option<Vec<Line<'a>>> {
    let mut lines = filled(lines);
    let first = lines.first()?.text.trim_start();
    let pairs = [("(/", "/)"), ("[", "]"), ("{", "}"), ("(", ")")];
    let (rest, closing) = pairs.iter().find_map(|(opening, closing)| Some((first.strip_prefix(opening)?, closing)))?;
    lines[0].text = rest;
    let last = lines.last_mut()?;
    last.text = last.text.trim_end_matches([' ', '\t', ',', ';', '\'']).strip_suffix(closing)?;
    let deeper = |depth: usize, c| (depth + usize::from(OPENING.contains(&c))).checked_sub(CLOSING.contains(&c).into());
    (lines.iter().flat_map(|line| line.text.chars()).try_fold(0, deeper)? == 0).then(|| filled(&lines))
}

/// The values of a Fortran namelist that has one name.
fn namelist<'a>(lines: &[Line<'a>]) -> Option<Vec<Line<'a>>> {
    let names: usize = lines.iter().map(|line| line.text.matches('=').count()).sum();
    if names != 1 || !lines[0].text.trim_start().starts_with('&') {
        return None;
    }
    let mut list = lines[lines.iter().position(|line| line.text.contains('='))?..].to_vec();
    list[0].text = list[0].text.split_once('=')?.1;
    let last = list.last_mut()?;
    last.text = last.text.trim_end().strip_suffix('/')?;
    Some(filled(&list))
}

/// Without Fortran's continuation marks, and without the lines that are then empty.
fn filled<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    let trimmed = lines.iter().map(|&line| Line { text: line.text.trim_end_matches([' ', '&']), ..line });
    trimmed.filter(|line| !line.text.trim().is_empty()).collect()
}
