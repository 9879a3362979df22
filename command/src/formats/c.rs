//! A header for C and C++, with counts as constants and arrays as `static const`.

use std::io::{self, Write};

use rawzip::Crc32;

use super::comment::heading;
use crate::document::{Array, Document, Entries, Extent};

const PER_LINE: usize = 4;

pub fn write(document: &Document, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "/*")?;
    heading(document).iter().try_for_each(|line| writeln!(out, " * {line}"))?;
    // In the prefix's own case, since C tells two prefixes apart by that.
    let (guard, checksum) = (format!("{prefix}_TABLES_H"), checksum(document));
    writeln!(out, " */\n#ifndef {guard}\n#define {guard} {checksum:#010x}u\n")?;
    let named = |name: &str| format!("{prefix}_{}", name.to_lowercase());
    // C takes only an enumerator as the bound of an array, and C++20 warns if one meets a double.
    writeln!(out, "#ifdef __cplusplus")?;
    document.counts.iter().try_for_each(|(name, count)| writeln!(out, "const int {} = {count};", named(name)))?;
    writeln!(out, "#else")?;
    document.counts.iter().try_for_each(|(name, count)| writeln!(out, "enum {{ {} = {count} }};", named(name)))?;
    writeln!(out, "#endif")?;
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
    writeln!(out, "\n#elif {guard} + 0 != {checksum:#010x}u")?;
    writeln!(out, "#error \"other tables are already called {prefix}; write one of them with fsbp --name\"\n#endif")
}

/// It tells a second inclusion of these tables from other tables under the same name.
fn checksum(document: &Document) -> u32 {
    let mut checksum = Crc32::new();
    for array in &document.arrays {
        checksum.update(format!("{}{:?}", array.name, array.lengths()).as_bytes());
        array.values.iter().for_each(|value| checksum.update(&value.to_le_bytes()));
    }
    checksum.checksum()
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
