//! A MAT-file of level 5, without compression. Every number is a double, since MATLAB's integers round what they meet.
//!
//! The file is a header and then elements. An element is its type, its length, and its bytes padded to a multiple of 8.
//! A variable is an element that holds elements: its class, its dimensions, its name and its values.

use std::io::{self, Write};

use serde_json::Value;

use crate::document::{Array, Document, FORMAT_VERSION};

/// The types of elements.
const INT8: u32 = 1;
const UINT8: u32 = 2;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const UTF16: u32 = 17;

/// The classes of variables. A logical is a uint8 with a flag.
const STRUCT_CLASS: u32 = 2;
const CHAR_CLASS: u32 = 4;
const DOUBLE_CLASS: u32 = 6;
const LOGICAL_CLASS: u32 = 9 | 0x200;

const TITLE_BYTES: usize = 116;
/// No subsystem data, version 0x0100, and the mark of little-endian bytes.
const HEADER_END: &[u8] = b"\0\0\0\0\0\0\0\0\0\x01IM";
const FIELD_NAME_BYTES: usize = 32;
const TAG_BYTES: usize = 8;

pub fn write(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{:TITLE_BYTES$}", "MATLAB 5.0 MAT-file, written by fsbp")?;
    out.write_all(HEADER_END)?;
    out.write_all(&scalar("format_version", &FORMAT_VERSION.into())?)?;
    for (name, text) in document.texts() {
        let units: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        out.write_all(&variable(name, CHAR_CLASS, &[1, units.len() / 2], &element(UTF16, &units)?)?)?;
    }
    document.counts.iter().try_for_each(|(name, count)| out.write_all(&scalar(name, &(*count).into())?))?;
    document.arrays.iter().try_for_each(|array| write_array(array, out))?;
    if document.report.is_empty() { Ok(()) } else { out.write_all(&structure("report", &document.report)?) }
}

/// A vector is a column. The values are streamed, since they may fill most of the memory.
fn write_array(array: &Array, out: &mut dyn Write) -> io::Result<()> {
    let (mut lengths, bytes) = (array.lengths(), size_of_val(&array.values[..]));
    lengths.resize(lengths.len().max(2), 1);
    out.write_all(&opening(&array.name, DOUBLE_CLASS, &lengths, TAG_BYTES + bytes)?)?;
    out.write_all(&tag(DOUBLE, bytes)?)?;
    // MATLAB's first index runs fastest.
    let offset = |position: usize| {
        lengths.iter().fold((0, position), |(offset, rest), length| (offset * length + rest % length, rest / length)).0
    };
    (0..array.values.len()).try_for_each(|position| out.write_all(&array.values[offset(position)].to_le_bytes()))
}

fn scalar(name: &str, value: &Value) -> io::Result<Vec<u8>> {
    match value.as_bool() {
        Some(flag) => variable(name, LOGICAL_CLASS, &[1, 1], &element(UINT8, &[flag.into()])?),
        None => {
            variable(name, DOUBLE_CLASS, &[1, 1], &element(DOUBLE, &value.as_f64().unwrap_or(f64::NAN).to_le_bytes())?)
        }
    }
}

fn structure(name: &str, fields: &[(&str, Value)]) -> io::Result<Vec<u8>> {
    let names: String = fields.iter().map(|(key, _)| format!("{key:\0<FIELD_NAME_BYTES$}")).collect();
    // The length of a name is always a small element, whose type and length share four bytes.
    let mut contents: Vec<u8> = [4 << 16 | INT32, FIELD_NAME_BYTES as u32].map(u32::to_le_bytes).concat();
    contents.extend(element(INT8, names.as_bytes())?);
    for (_, value) in fields {
        contents.extend(scalar("", value)?);
    }
    variable(name, STRUCT_CLASS, &[1, 1], &contents)
}

fn variable(name: &str, class: u32, lengths: &[usize], contents: &[u8]) -> io::Result<Vec<u8>> {
    Ok([&opening(name, class, lengths, contents.len())?, contents].concat())
}

/// A variable up to its contents, which take `content_bytes`.
fn opening(name: &str, class: u32, lengths: &[usize], content_bytes: usize) -> io::Result<Vec<u8>> {
    let dimensions: Vec<u8> = lengths.iter().flat_map(|&length| (length as i32).to_le_bytes()).collect();
    let flags = u64::from(class).to_le_bytes();
    let parts = [element(UINT32, &flags)?, element(INT32, &dimensions)?, element(INT8, name.as_bytes())?].concat();
    Ok([tag(MATRIX, parts.len() + content_bytes)?, parts].concat())
}

fn element(kind: u32, bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut element = [&tag(kind, bytes.len())?, bytes].concat();
    element.resize(element.len().next_multiple_of(TAG_BYTES), 0);
    Ok(element)
}

fn tag(kind: u32, bytes: usize) -> io::Result<Vec<u8>> {
    let bytes = i32::try_from(bytes).map_err(|_| io::Error::other("an array is above the 2 GiB of this format"))?;
    Ok([kind.to_le_bytes(), bytes.to_le_bytes()].concat())
}
