//! The command's own results as input: an object of JSON, and the CSV that has a row for each entry.

use std::collections::BTreeMap;

use serde_json::Value;
use serde_json::value::RawValue;

use super::cells::{number, shown};
use super::expected::{Expected, MAX_NUMBERS, too_many};
use super::lines::Sheet;
use super::reading::Reading;

pub fn is_json_object(text: &str) -> bool {
    text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"') && rest.contains(':'))
}

/// The array under the first of these names that the object has.
pub fn json_array(text: &str, names: &[&str], expected: Expected) -> Result<Reading, String> {
    // The matrices beside it may be large, so they stay text.
    let object: BTreeMap<String, &RawValue> =
        serde_json::from_str(text).map_err(|error| format!("it is not whole JSON: {error}"))?;
    let found = names.iter().find_map(|name| object.get_key_value(*name));
    let (name, raw) = found.ok_or_else(|| format!("it has no {}; name an array, as in FILE:nodes", shown(names[0])))?;
    if raw.get().matches(',').count() >= MAX_NUMBERS {
        return Err(too_many());
    }
    let items = match serde_json::from_str(raw.get()).map_err(|error| format!("{name}: {error}"))? {
        // A mesh has a row for each element.
        Value::Array(rows) if expected == Expected::Coefficient => rows.into_iter().flat_map(items).collect(),
        other => items(other),
    };
    let value = |(k, item): (usize, &Value)| {
        let value = item.as_f64().or_else(|| item.as_str().filter(|text| !text.contains(',')).and_then(number));
        value.ok_or_else(|| format!("entry {} of {name} is {}, not a number", k + 1, shown(&item.to_string())))
    };
    let values = items.iter().enumerate().map(value).collect::<Result<_, _>>()?;
    Reading::new(values, expected, |k| format!("entry {} of {name}", k + 1))
}

fn items(value: Value) -> Vec<Value> {
    if let Value::Array(items) = value { items } else { vec![value] }
}

/// The rows of the nodes, whose last column is the value, if the sheet has a row for each entry.
pub fn node_rows<'a>(sheet: &Sheet<'a>) -> Option<Sheet<'a>> {
    let (_, rows) = sheet.lines.split_first().filter(|(header, _)| header.text == "name,row,column,value")?;
    let lines = sheet.lines[..1].iter().chain(rows.iter().filter(|row| row.text.starts_with("nodes,")));
    Some(Sheet { lines: lines.copied().collect(), ..Sheet::default() })
}
