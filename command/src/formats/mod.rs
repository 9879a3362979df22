//! The ways to write a document. All but the text summary are permanent: `tests/samples/` holds one of each.

mod c;
mod comment;
mod csv;
mod fortran;
mod json;
mod mat;
mod npz;
mod text;

use std::io::{self, Write};
use std::path::Path;

use crate::document::Document;
use fortran::Standard;
pub use text::rounded;

pub const FORMATS: [(&str, Format); 9] = [
    ("text", Format::Text),
    ("json", Format::Json),
    ("csv", Format::Csv),
    ("c", Format::C),
    ("fortran", Format::Fortran),
    ("fortran95", Format::Fortran95),
    ("fortran77", Format::Fortran77),
    ("mat", Format::Mat),
    ("npz", Format::Npz),
];
/// Extensions under which another program would look for a format that is not written here.
#[rustfmt::skip]
const FOREIGN_EXTENSIONS: [&str; 52] = [
    "h5", "hdf", "hdf5", "he5", "nc", "nc4", "cdf", "cgns", "fits", "zarr", "vtk", "vtu", "mtx", "bin",
    "npy", "pkl", "pickle", "pt", "jld", "jld2", "rds", "rdata", "parquet", "feather", "arrow", "sqlite",
    "xls", "xlsx", "ods", "tsv", "xml", "yaml", "yml", "toml", "jsonl", "html", "tex", "m", "py", "jl", "rs",
    "gz", "bz2", "xz", "zst", "zip", "tar", "pdf", "png", "jpg", "svg", "eps",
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
    Fortran95,
    Fortran77,
    Mat,
    Npz,
}

impl Format {
    pub fn of_file(path: &Path) -> Result<Self, String> {
        Ok(match path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase().as_str() {
            "json" => Self::Json,
            "csv" => Self::Csv,
            "h" | "c" | "hpp" | "hh" | "hxx" | "cpp" | "cc" | "cxx" | "cuh" | "cu" => Self::C,
            "f90" | "f03" | "f08" | "f18" => Self::Fortran,
            "f95" => Self::Fortran95,
            "f" | "for" | "ftn" | "f77" | "fh" | "inc" => Self::Fortran77,
            "mat" => Self::Mat,
            "npz" => Self::Npz,
            foreign if FOREIGN_EXTENSIONS.contains(&foreign) => {
                return Err(format!(
                    "fsbp does not write .{foreign} files; use .json, .csv, .mat, .npz, .h or .f90, or give --format"
                ));
            }
            _ => Self::Text,
        })
    }

    pub fn is_binary(self) -> bool {
        matches!(self, Self::Mat | Self::Npz)
    }

    /// Whether it has the names of JSON, for a script to look up.
    pub fn is_for_scripts(self) -> bool {
        self == Self::Json || self.is_binary()
    }

    pub fn write(self, document: &Document, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Text => text::write(document, out),
            Self::Json => json::write(document, out),
            Self::Csv => csv::write(document, out),
            Self::C => c::write(document, prefix, out),
            Self::Fortran => fortran::write_module(document, prefix, Standard::Fortran2003, out),
            Self::Fortran95 => fortran::write_module(document, prefix, Standard::Fortran95, out),
            Self::Mat => mat::write(document, out),
            Self::Npz => npz::write(document, out),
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
