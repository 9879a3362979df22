//! NumPy's archive: a zip file with one array for each name, in version 1.0 of the `.npy` format.

use std::io::{self, BufWriter, Write};

use rawzip::{ErrorKind, ZipArchiveWriter};
use serde_json::Value;

use crate::document::{Document, Entries, FORMAT_VERSION};

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The values start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
const REAL: &str = "'<f8'";
const WHOLE: &str = "'<i8'";

pub fn write(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    // The caller tells a closed pipe from a full disk by the kind of the error.
    archive(document, out).map_err(|error| match error.into_kind() {
        ErrorKind::IO(error) => error,
        other => io::Error::other(other.to_string()),
    })
}

fn archive(document: &Document, out: &mut dyn Write) -> Result<(), rawzip::Error> {
    let mut zip = ZipArchiveWriter::new(out);
    add(&mut zip, "format_version", WHOLE, &[], [i64::from(FORMAT_VERSION).to_le_bytes()])?;
    for (name, text) in document.texts() {
        let characters = text.chars().map(|c| u32::from(c).to_le_bytes());
        add(&mut zip, name, &format!("'<U{}'", text.chars().count()), &[], characters)?;
    }
    for (name, count) in &document.counts {
        add(&mut zip, name, WHOLE, &[], [(*count as i64).to_le_bytes()])?;
    }
    for array in &document.arrays {
        let is_real = array.entries == Entries::Real;
        let bytes = |&value: &f64| if is_real { value.to_le_bytes() } else { (value as i64).to_le_bytes() };
        let kind = if is_real { REAL } else { WHOLE };
        add(&mut zip, &array.name, kind, &array.lengths(), array.values.iter().map(bytes))?;
    }
    if !document.report.is_empty() {
        // A record, which loads without pickle and is indexed by name as the object of JSON is.
        let fields: String =
            document.report.iter().map(|(key, value)| format!("('{key}', {}), ", field(value).0)).collect();
        add(&mut zip, "report", &format!("[{fields}]"), &[], document.report.iter().map(|(_, value)| field(value).1))?;
    }
    zip.finish().map(drop)
}

/// The type and the bytes of a figure.
fn field(value: &Value) -> (&'static str, Vec<u8>) {
    match (value.as_bool(), value.as_i64()) {
        (Some(flag), _) => ("'|b1'", vec![flag.into()]),
        (_, Some(count)) => (WHOLE, count.to_le_bytes().into()),
        _ => (REAL, value.as_f64().unwrap_or(f64::NAN).to_le_bytes().into()),
    }
}

fn add(
    zip: &mut ZipArchiveWriter<&mut dyn Write>,
    name: &str,
    kind: &str,
    lengths: &[usize],
    values: impl IntoIterator<Item = impl AsRef<[u8]>>,
) -> Result<(), rawzip::Error> {
    let shape: String = lengths.iter().map(|length| format!("{length},")).collect();
    let mut header = format!("{{'descr': {kind}, 'fortran_order': False, 'shape': ({shape})}}");
    let used = MAGIC.len() + size_of::<u16>() + header.len() + 1;
    header += &" ".repeat(used.next_multiple_of(ALIGNMENT) - used);
    header.push('\n');

    let file_name = format!("{name}.npy");
    let (mut entry, checksum) = zip.new_file(file_name.as_str()).start()?;
    let mut out = BufWriter::new(checksum.wrap(&mut entry));
    out.write_all(&[MAGIC, &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat())?;
    values.into_iter().try_for_each(|value| out.write_all(value.as_ref()))?;
    let (_, summary) = out.into_inner().map_err(|failure| failure.into_error())?.finish()?;
    entry.finish(summary).map(drop)
}
