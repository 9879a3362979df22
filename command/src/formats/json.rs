//! One object. A matrix is an array of rows, each on a line of its own.

use std::io::{self, Write};

use serde_json::Value;

use crate::document::{Array, Document, Extent, FORMAT_VERSION};

pub fn write(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{{\n  \"format_version\": {FORMAT_VERSION}")?;
    for (key, text) in document.texts() {
        write!(out, ",\n  \"{key}\": {}", Value::from(text))?;
    }
    for (key, count) in &document.counts {
        write!(out, ",\n  \"{key}\": {count}")?;
    }
    for array in &document.arrays {
        write!(out, ",\n  \"{}\": ", array.name)?;
        nested(array, &array.shape, &array.values, out)?;
    }
    let figures: Vec<String> = document.report.iter().map(|(key, value)| format!("\n    \"{key}\": {value}")).collect();
    if !figures.is_empty() {
        write!(out, ",\n  \"report\": {{{}\n  }}", figures.join(","))?;
    }
    writeln!(out, "\n}}")
}

fn nested(array: &Array, shape: &[Extent], values: &[f64], out: &mut dyn Write) -> io::Result<()> {
    let [extent, inner @ ..] = shape else { return out.write_all(array.literal(values[0], 0).as_bytes()) };
    let depth = array.shape.len() - inner.len();
    let line = |depth: usize| if inner.is_empty() { String::new() } else { format!("\n{}", "  ".repeat(depth)) };
    let between = if inner.is_empty() { ", ".into() } else { format!(",{}", line(depth + 1)) };
    write!(out, "[{}", line(depth + 1))?;
    for (k, part) in values.chunks(values.len() / extent.length()).enumerate() {
        out.write_all(if k == 0 { b"" } else { between.as_bytes() })?;
        nested(array, inner, part, out)?;
    }
    write!(out, "{}]", line(depth))
}
