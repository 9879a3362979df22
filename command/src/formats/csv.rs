//! One table with a header. Nothing that was typed is echoed, so no spreadsheet finds a formula to run.

use std::io::{self, Write};

use crate::document::{Array, Document, Extent, SIZE};

pub fn write(document: &Document, out: &mut dyn Write) -> io::Result<()> {
    let tables: Vec<&Array> = document.arrays.iter().filter(|array| !array.is_aside).collect();
    let runs_over_nodes = |array: &&Array| array.split_elements().1.first().and_then(Extent::name) == Some(SIZE);
    if !tables.is_empty() && tables.iter().all(runs_over_nodes) {
        by_node(&tables, out)
    } else {
        by_entry(&tables, out)
    }
}

fn by_node(tables: &[&Array], out: &mut dyn Write) -> io::Result<()> {
    let (elements, shape) = tables[0].split_elements();
    let (size, rows) = (shape[0].length(), elements.unwrap_or(1) * shape[0].length());
    let mut header: Vec<String> = elements.iter().map(|_| "element".into()).collect();
    for table in tables {
        match (table.name.as_str(), table.split_elements().1) {
            ("nodes", _) => header.push("x".into()),
            ("weights", _) => header.push("weight".into()),
            (name, [_, columns]) => header.extend((1..=columns.length()).map(|j| format!("{name}_{j}"))),
            (name, _) => header.push(name.into()),
        }
    }
    writeln!(out, "{}", header.join(","))?;
    for row in 0..rows {
        let mut cells: Vec<String> = elements.iter().map(|_| (row / size + 1).to_string()).collect();
        for table in tables {
            let width = table.values.len() / rows;
            cells.extend(table.values[row * width..][..width].iter().map(|&value| table.literal(value, 1)));
        }
        writeln!(out, "{}", cells.join(","))?;
    }
    Ok(())
}

/// A vector is a matrix of one column. A mesh never comes here.
fn by_entry(tables: &[&Array], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "name,row,column,value")?;
    for table in tables {
        for (offset, &value) in table.values.iter().enumerate() {
            let indices = table.indices(offset);
            writeln!(
                out,
                "{},{},{},{}",
                table.name,
                indices[0],
                indices.get(1).unwrap_or(&1),
                table.literal(value, 1)
            )?;
        }
    }
    Ok(())
}
