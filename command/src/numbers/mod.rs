//! Numbers from a file as people save it, or from a typed list. An `Err` names the line and the cause.

mod cells;
mod column;
mod encoding;
mod expected;
mod lines;
mod rows;
mod titles;
mod values;

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::formula;
pub use expected::Expected;

/// Room for a million numbers of 17 digits in UTF-16.
const MAX_MEBIBYTES: u64 = 64;

pub enum Source<T> {
    Typed(T),
    File(Vec<f64>),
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

/// A file's numbers if `value` names one, or else what `parse` makes of it.
pub fn source<T>(value: &OsStr, expected: Expected, parse: fn(&str) -> Result<T, String>) -> Result<Source<T>, String> {
    let text = value.to_string_lossy();
    match (located(value), parse(&text)) {
        (Some(_), Ok(_)) => Err(format!("{text} is both a file and a formula; write ./{text} or ({text})")),
        (Some((path, column)), Err(_)) => {
            let name = if path == Path::new("-") { "standard input".into() } else { path.display().to_string() };
            let numbers = bytes(path).and_then(|bytes| read(&bytes, column, expected));
            numbers.map(Source::File).map_err(|cause| format!("{name}: {cause}"))
        }
        (None, Ok(typed)) => Ok(Source::Typed(typed)),
        (None, Err(_)) if looks_like_a_path(&text) => Err(format!("there is no file {text}")),
        (None, Err(mistake)) => Err(format!("no file has this name, and as a formula: {mistake}")),
    }
}

pub fn points(value: &OsStr, expected: Expected) -> Result<Vec<f64>, String> {
    match source(value, expected, formula::constants)? {
        Source::File(points) => Ok(points),
        Source::Typed(points) => match values::disorder(&points, expected) {
            Some((Some(index), cause)) => Err(format!("number {}: {cause}", index + 1)),
            Some((None, cause)) => Err(cause),
            None => Ok(points),
        },
    }
}

/// The numbers in the contents of a file, or in one column of it.
pub fn read(bytes: &[u8], column: Option<&str>, expected: Expected) -> Result<Vec<f64>, String> {
    let text = encoding::decoded(bytes)?;
    let sheet = lines::Sheet::new(&text)?;
    match column {
        Some(column) => column::read(&sheet, column, expected),
        None => rows::read(&sheet, expected),
    }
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
