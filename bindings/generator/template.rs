//! Fills in a hand-written source. A comment line that holds only `@name` becomes the generated text of that name,
//! indented as the comment is. `@include file` becomes a file of the same folder.

use crate::read;

/// What the `@notice` of each source says.
const NOTICE: &str = "Made from src/ffi and bindings/. Edit those and run `make header`.";

/// `comment` starts a comment in the file's language.
pub fn fill(folder: &str, file: &str, comment: &str, texts: &[(&str, String)]) -> String {
    let mut filled = String::new();
    for line in read(&format!("{folder}/{file}")).split_inclusive('\n') {
        let Some(marker) = line.trim().strip_prefix(comment).and_then(|rest| rest.trim().strip_prefix('@')) else {
            filled += line;
            continue;
        };
        if marker == "notice" {
            filled += &line.replace("@notice", NOTICE);
        } else if let Some(included) = marker.strip_prefix("include ") {
            filled += &fill(folder, included, comment, texts);
        } else {
            let (_, text) = texts.iter().find(|text| text.0 == marker).unwrap_or_else(|| panic!("{file}: @{marker}?"));
            let indent = &line[..line.len() - line.trim_start().len()];
            filled.extend(text.lines().map(|line| format!("{indent}{line}").trim_end().to_owned() + "\n"));
        }
    }
    filled
}

/// The lines that `each` gives for the items, one after another.
pub fn lines<T>(items: impl IntoIterator<Item = T>, each: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| each(item) + "\n").collect()
}
