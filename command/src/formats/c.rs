//! A header for C and C++, with counts as enumerators and arrays as `static const`.

use std::io::{self, Write};

use super::comment::heading;
use crate::document::{Array, Document, Entries, Extent};

const PER_LINE: usize = 4;

pub fn write(document: &Document, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "/*")?;
    heading(document).iter().try_for_each(|line| writeln!(out, " * {line}"))?;
    // In the prefix's own case, since C tells two prefixes apart by that.
    writeln!(out, " */\n#ifndef {prefix}_TABLES_H\n#define {prefix}_TABLES_H\n")?;
    let named = |name: &str| format!("{prefix}_{}", name.to_lowercase());
    for (name, count) in &document.counts {
        writeln!(out, "enum {{ {} = {count} }};", named(name))?;
    }
    for array in &document.arrays {
        let bound = |extent: &Extent| match (extent, extent.name().map(named)) {
            (Extent::Centred(..), Some(name)) => format!("[2 * {name} + 1]"),
            (_, name) => format!("[{}]", name.unwrap_or_else(|| extent.length().to_string())),
        };
        let kind = if array.entries == Entries::Real { "double" } else { "int" };
        let bounds: String = array.shape.iter().map(bound).collect();
        write!(out, "\nstatic const {kind} {}{bounds} = ", named(&array.name))?;
        initialiser(array, &array.shape, &array.values, out)?;
        writeln!(out, ";")?;
    }
    writeln!(out, "\n#endif")
}

fn initialiser(array: &Array, shape: &[Extent], values: &[f64], out: &mut dyn Write) -> io::Result<()> {
    let listed = |values: &[f64]| values.iter().map(|&value| array.literal(value, 0)).collect::<Vec<_>>().join(", ");
    let indent = "    ".repeat(array.shape.len() - shape.len());
    match shape {
        [] => return write!(out, "{}", listed(values)),
        [_] if values.len() <= PER_LINE => return write!(out, "{{{}}}", listed(values)),
        [_] => {
            writeln!(out, "{{")?;
            values.chunks(PER_LINE).try_for_each(|line| writeln!(out, "{indent}    {},", listed(line)))?;
        }
        [extent, inner @ ..] => {
            writeln!(out, "{{")?;
            for part in values.chunks(values.len() / extent.length()) {
                write!(out, "{indent}    ")?;
                initialiser(array, inner, part, out)?;
                writeln!(out, ",")?;
            }
        }
    }
    write!(out, "{indent}}}")
}
