//! The ways to write a document. All but the text summary are permanent: `tests/samples/` holds one of each.

mod c;
mod comment;
mod csv;
mod fortran;
mod json;
mod text;

use std::io::{self, Write};
use std::path::Path;

use crate::document::Document;
pub use text::rounded;

pub const FORMATS: [(&str, Format); 6] = [
    ("text", Format::Text),
    ("json", Format::Json),
    ("csv", Format::Csv),
    ("c", Format::C),
    ("fortran", Format::Fortran),
    ("fortran77", Format::Fortran77),
];
pub const DEFAULT_PREFIX: &str = "sbp";
/// With the longest ending, a name then stays within Fortran's 63 characters.
const MAX_PREFIX: usize = 31;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    Json,
    Csv,
    C,
    Fortran,
    Fortran77,
}

impl Format {
    pub fn of_file(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "json" => Self::Json,
            "csv" => Self::Csv,
            "h" | "c" | "hpp" | "cuh" => Self::C,
            "f90" | "f95" | "f03" | "f08" => Self::Fortran,
            "f" | "for" | "f77" | "fh" | "inc" => Self::Fortran77,
            _ => return None,
        })
    }

    pub fn write(self, document: &Document, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text => text::write(document, out),
            Self::Json => json::write(document, out),
            Self::Csv => csv::write(document, out),
            Self::C => c::write(document, prefix, out),
            Self::Fortran => fortran::write_module(document, prefix, out),
            Self::Fortran77 => fortran::write_include_file(document, prefix, out),
        }
    }
}

/// Checks the start of the names in source code.
pub fn prefix(text: &str) -> Result<String, String> {
    let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_name && text.len() <= MAX_PREFIX {
        return Ok(text.into());
    }
    Err(format!("give a letter, then letters, digits or _, and at most {MAX_PREFIX} in all"))
}
