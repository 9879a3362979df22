//! A module for Fortran 2003 or 95, and an include file for FORTRAN 77. Each keeps to its standard's continuations.

use std::io::{self, Write};

use super::comment::heading;
use crate::document::{Array, Document, Entries, Extent};
use crate::notes::Note;

/// What a source form has room for. A statement is built as parts, each of which starts a line.
struct Form {
    /// Values on a line.
    per_line: usize,
    /// Values in a statement, which has at most 255 continuations in free form, 39 in Fortran 95's, and 19 in fixed form.
    per_statement: usize,
}

const FREE: Form = Form { per_line: 4, per_statement: 1000 };
const FREE_95: Form = Form { per_line: 4, per_statement: 120 };
const FIXED: Form = Form { per_line: 2, per_statement: 30 };
/// Columns 7 to 72.
const FIXED_WIDTH: usize = 66;
const MAX_NAME_95: usize = 31;

#[derive(Clone, Copy, PartialEq)]
pub enum Standard {
    Fortran95,
    Fortran2003,
}

pub fn write_module(document: &Document, prefix: &str, standard: Standard, out: &mut dyn Write) -> io::Result<()> {
    let (form, [open, close], variable) = match standard {
        Standard::Fortran95 => (&FREE_95, ["(/", "/)"], "save"),
        Standard::Fortran2003 => (&FREE, ["[", "]"], "protected, save"),
    };
    heading(document).iter().try_for_each(|line| writeln!(out, "! {line}"))?;
    if let Some(name) = longest_name(document, prefix).filter(|_| standard == Standard::Fortran95) {
        writeln!(out, "! Its names need Fortran 2003.")?;
        let cause = format!("{name} has over {MAX_NAME_95} characters, so the module needs Fortran 2003");
        Note::Doubt(format!("{cause}; give a shorter --name")).tell();
    }
    writeln!(out, "module {prefix}_tables\n  implicit none\n")?;
    for (name, count) in &document.counts {
        writeln!(out, "  integer, parameter :: {} = {count}", named(prefix, name))?;
    }
    let mut piece_count = 0;
    for array in &document.arrays {
        let (name, kind, extents) = (named(prefix, &array.name), kind(array), in_fortran_order(array, &array.shape));
        let is_parameter = array.values.len() <= FREE.per_statement;
        let head = format!("{kind}, {} :: {name}", if is_parameter { "parameter" } else { variable });
        let mut parts = declarator(head, prefix, &extents);
        writeln!(out)?;
        if !is_parameter {
            free_statement(&parts, out)?;
            for (indices, values) in sections(array, form) {
                let target = subscripts(array, indices, |first| format!("{first}:{}", first + values.len() as i64 - 1));
                free_statement(&list(format!("data {name}({target}) /"), &literals(array, values), form, " /"), out)?;
            }
            continue;
        }
        let mut items = literals(array, &array.values);
        if items.len() > form.per_statement {
            // A parameter that is too long for one statement is joined from private ones.
            for piece in std::mem::take(&mut items).chunks(form.per_statement) {
                piece_count += 1;
                items.push(format!("piece{piece_count}"));
                let head = format!("{kind}, parameter, private :: piece{piece_count}({}) = {open}", piece.len());
                free_statement(&list(head, piece, form, close), out)?;
            }
        }
        let last = parts.pop().unwrap_or_default();
        parts.extend(match extents.len() {
            0 => vec![format!("{last} = {}", items[0])],
            1 => list(format!("{last} = {open}"), &items, form, close),
            _ => {
                let mut parts = list(format!("{last} = reshape({open}"), &items, form, &format!("{close},"));
                parts.push(shape_and_order(array, [open, close]));
                parts
            }
        });
        free_statement(&parts, out)?;
    }
    writeln!(out, "end module {prefix}_tables")
}

/// The longest name, if it is too long for Fortran 95.
fn longest_name(document: &Document, prefix: &str) -> Option<String> {
    let names = document.counts.iter().map(|(name, _)| name).chain(document.arrays.iter().map(|array| &array.name));
    names.map(|name| named(prefix, name)).max_by_key(String::len).filter(|name| name.len() > MAX_NAME_95)
}

pub fn write_include_file(document: &Document, prefix: &str, out: &mut dyn Write) -> io::Result<()> {
    heading(document).iter().try_for_each(|line| writeln!(out, "C  {line}"))?;
    writeln!(out, "C  Include it after your own declarations.")?;
    let mut statement = |parts: Vec<String>| fixed_statement(&parts, out);
    for (name, count) in &document.counts {
        statement(vec![format!("integer {}", named(prefix, name))])?;
        statement(vec![format!("parameter ({} = {count})", named(prefix, name))])?;
    }
    let index = named(prefix, "index");
    if document.arrays.iter().any(|array| sections(array, &FIXED).nth(1).is_some()) {
        statement(vec![format!("integer {index}")])?;
    }
    for array in &document.arrays {
        let head = format!("{} {}", kind(array), named(prefix, &array.name));
        statement(declarator(head, prefix, &in_fortran_order(array, &array.shape)))?;
    }
    for array in &document.arrays {
        let name = named(prefix, &array.name);
        for (indices, values) in sections(array, &FIXED) {
            let head = match indices.last() {
                Some(&first) if array.values.len() > values.len() => {
                    let target = subscripts(array, indices, |_| index.clone());
                    format!("data ({name}({target}), {index} = {first}, {}) /", first + values.len() as i64 - 1)
                }
                _ => format!("data {name} /"),
            };
            statement(list(head, &literals(array, values), &FIXED, " /"))?;
        }
    }
    Ok(())
}

fn named(prefix: &str, name: &str) -> String {
    format!("{prefix}_{}", name.to_lowercase())
}

fn kind(array: &Array) -> &'static str {
    if array.entries == Entries::Real { "double precision" } else { "integer" }
}

fn literals(array: &Array, values: &[f64]) -> Vec<String> {
    values.iter().map(|&value| literal(array, value)).collect()
}

fn literal(array: &Array, value: f64) -> String {
    let text = array.literal(value, 1);
    match array.entries {
        Entries::Real if text.contains('e') => text.replace('e', "d"),
        Entries::Real => text + "d0",
        Entries::Whole | Entries::Index => text,
    }
}

/// One item for each index of `array`, with the element's moved to the end.
fn in_fortran_order<T: Clone>(array: &Array, items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    items.rotate_left(usize::from(array.split_elements().0.is_some()));
    items
}

/// `head` with its bounds, in one part if that fits a line.
fn declarator(head: String, prefix: &str, extents: &[Extent]) -> Vec<String> {
    /// What an initialiser's opening leaves of a free-form line.
    const ROOM: usize = 110;
    let bound = |extent: &Extent| match (extent, extent.name().map(|name| named(prefix, name))) {
        (Extent::Centred(..), Some(name)) => format!("-{name}:{name}"),
        (_, name) => name.unwrap_or_else(|| extent.length().to_string()),
    };
    let bounds = extents.iter().map(bound).collect::<Vec<_>>().join(", ");
    match extents {
        [] => vec![head],
        _ if head.len() + bounds.len() <= ROOM => vec![format!("{head}({bounds})")],
        _ => format!("{head}(\n{})", bounds.replace(", ", ",\n").replace(':', ":\n")).lines().map(Into::into).collect(),
    }
}

/// The last arguments of `reshape`. The values stay in rows, as a person reads them.
fn shape_and_order(array: &Array, [open, close]: [&str; 2]) -> String {
    let lengths: Vec<String> = in_fortran_order(array, &array.lengths()).iter().map(usize::to_string).collect();
    let order = match array.split_elements() {
        (None, _) => format!(", order={open}2, 1{close}"),
        (Some(_), [_, _]) => format!(", order={open}2, 1, 3{close}"),
        (Some(_), _) => String::new(),
    };
    format!("{open}{}{close}{order})", lengths.join(", "))
}

/// Runs along the last index that fit a statement, each with the indices of its first value.
fn sections<'a>(array: &'a Array, form: &Form) -> impl Iterator<Item = (Vec<i64>, &'a [f64])> {
    let most = form.per_statement;
    array.rows().flat_map(move |row| row.chunks(most)).scan(0, |offset, values| {
        *offset += values.len();
        Some((array.indices(*offset - values.len()), values))
    })
}

/// `run` writes the subscript that varies, given its first value.
fn subscripts(array: &Array, mut indices: Vec<i64>, run: impl Fn(i64) -> String) -> String {
    let varying = indices.pop().map(run);
    in_fortran_order(array, &indices.iter().map(i64::to_string).chain(varying).collect::<Vec<_>>()).join(", ")
}

fn list(opening: String, items: &[String], form: &Form, closing: &str) -> Vec<String> {
    let lines = items.len().div_ceil(form.per_line);
    let line = |(k, items): (usize, &[String])| items.join(", ") + if k + 1 == lines { closing } else { "," };
    [opening].into_iter().chain(items.chunks(form.per_line).enumerate().map(line)).collect()
}

fn free_statement(parts: &[String], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "  {}", parts.join(" &\n    "))
}

/// Fixed form ignores blanks, so a line may end anywhere. It ends between words if it can.
fn fixed_statement(parts: &[String], out: &mut dyn Write) -> io::Result<()> {
    let mut margin = "      ";
    for part in parts {
        let part = part.to_uppercase();
        let mut rest = &part[..];
        while !rest.is_empty() {
            let fits = rest.len() <= FIXED_WIDTH;
            let (line, next) =
                rest.split_at(if fits { rest.len() } else { rest[..=FIXED_WIDTH].rfind(' ').unwrap_or(FIXED_WIDTH) });
            writeln!(out, "{margin}{line}")?;
            (margin, rest) = ("     &", next.trim_start());
        }
    }
    Ok(())
}
