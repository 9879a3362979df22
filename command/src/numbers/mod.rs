//! Numbers from a file as people save it, or from a typed list. An `Err` names the line and the cause.

mod cells;
mod column;
mod comment_names;
mod encoding;
mod expected;
mod fortran;
mod lines;
mod missing;
mod own;
mod pairs;
mod printed;
mod reading;
mod rows;
mod table;
mod titles;
mod values;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::formula;
pub use expected::Expected;
pub use reading::Reading;

/// Room for a million numbers of 17 digits in UTF-16.
const MAX_MEBIBYTES: u64 = 64;

pub enum Source<T, F> {
    Typed(T),
    File(String, F),
}

/// The file that a value names, and the column after its colon.
fn located(value: &OsStr) -> Option<(&Path, Option<&str>)> {
    let is_there = |path: &Path| path == Path::new("-") || path.exists();
    let with_column = value.to_str().and_then(|text| text.rsplit_once(':'));
    let candidates = [Some((Path::new(value), None)), with_column.map(|(path, name)| (Path::new(path), Some(name)))];
    candidates.into_iter().flatten().find(|(path, _)| is_there(path))
}

pub fn names_a_file(value: &OsStr) -> bool {
    located(value).is_some()
}

/// What `read` makes of the file that `value` names, with the file's name, or else what `parse` makes of `value`.
pub fn source<T, F>(
    value: &OsStr,
    parse: impl Fn(&str) -> Result<T, String>,
    read: impl Fn(&[u8], Option<&str>) -> Result<F, String>,
) -> Result<Source<T, F>, String> {
    let text = value.to_string_lossy();
    match (located(value), parse(&text)) {
        (Some(_), Ok(_)) => Err(format!("{text} is both a file and a formula; write ./{text} or ({text})")),
        (Some((path, column)), Err(_)) => {
            let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
            let contents = bytes(path).and_then(|bytes| read(&bytes, column));
            contents.map_err(|cause| format!("{name}: {cause}")).map(|contents| Source::File(name, contents))
        }
        (None, Ok(typed)) => Ok(Source::Typed(typed)),
        (None, Err(_)) if looks_like_a_path(&text) => Err(format!("there is no file {text}")),
        (None, Err(mistake)) => Err(format!("no file has this name, and as a formula: {mistake}")),
    }
}

pub fn points(value: &OsStr, expected: Expected) -> Result<Reading, String> {
    let parse = if expected.is_ordered() { formula::nodes } else { formula::constants };
    match source(value, parse, |bytes, column| read(bytes, column, expected))? {
        Source::File(name, reading) => {
            Ok(Reading { notes: reading.notes.into_iter().map(|note| note.at(&name)).collect(), ..reading })
        }
        Source::Typed(points) => Reading::new(points, expected, |index| format!("number {}", index + 1)),
    }
}

/// The numbers in the contents of a file, or in one column of it.
pub fn read(bytes: &[u8], column: Option<&str>, expected: Expected) -> Result<Reading, String> {
    let text = encoding::decoded(bytes)?;
    if own::is_json_object(&text) {
        return own::json_array(&text, column.as_ref().map_or(expected.arrays(), std::slice::from_ref), expected);
    }
    let mut sheet = lines::Sheet::new(&text)?;
    printed::unwrap(&mut sheet);
    let mut reading = match (column, own::node_rows(&sheet).filter(|_| expected != Expected::Coefficient)) {
        (Some(column), _) => column::read(&sheet, column, expected),
        (None, Some(rows)) => column::read(&rows, "value", expected),
        (None, None) => rows::read(&sheet, expected),
    }?;
    if expected == Expected::Coefficient {
        let nodes = column::read(&sheet, Expected::Points.column(), Expected::Points);
        reading.own_nodes = nodes.map(|nodes| nodes.values).unwrap_or_default();
    }
    reading.notes.extend(sheet.warnings);
    Ok(reading)
}

/// The rising wave numbers in the contents of a file, and their amplitudes.
pub fn read_spectrum(bytes: &[u8], columns: Option<&str>) -> Result<(Reading, Vec<f64>), String> {
    pairs::read(&encoding::decoded(bytes)?, columns)
}

fn looks_like_a_path(text: &str) -> bool {
    let extension = Path::new(text).extension().and_then(OsStr::to_str).unwrap_or_default();
    extension.len() > 2 && extension.chars().take(3).all(char::is_alphabetic) && !text.contains(['(', ','])
}

fn bytes(path: &Path) -> Result<Vec<u8>, String> {
    let (mut bytes, most) = (Vec::new(), MAX_MEBIBYTES << 20);
    let reader: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(path).map_err(|error| error.to_string())?),
    };
    reader.take(most + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() as u64 > most {
        Err(format!("it is larger than the limit of {MAX_MEBIBYTES} MiB"))
    } else {
        Ok(bytes)
    }
}
