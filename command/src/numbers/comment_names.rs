//! The names of columns in a comment above them, as NumPy's `savetxt` and public data sets write them.

use super::cells::split;
use super::lines::{Line, Sheet};

/// The nearest comment that has a name for each of `width` columns, and of which `find` accepts the names.
pub fn find<'a, T>(sheet: &Sheet<'a>, width: usize, find: impl Fn(Line, &[&str]) -> Option<T>) -> Option<T> {
    sheet.comments.iter().rev().find_map(|&line| {
        let after_label = line.text.split_once([':', '=']).map(|(_, names)| names);
        let mut readings = [Some(line.text), after_label].into_iter().flatten().flat_map(ways_to_cut);
        readings.find_map(|names| find(line, &names).filter(|_| names.len() == width))
    })
}

/// At separators, at gaps of several blanks, or at every blank that no unit follows.
fn ways_to_cut(text: &str) -> [Vec<&str>; 3] {
    let starts_name = |&at: &usize| {
        text[..at].ends_with(char::is_whitespace)
            && !text[at..].starts_with(|c: char| c.is_whitespace() || "([".contains(c))
    };
    let starts: Vec<usize> = [0].into_iter().chain(text.char_indices().map(|(at, _)| at).filter(starts_name)).collect();
    let ends = starts[1..].iter().copied().chain([text.len()]);
    let at_blanks = starts.iter().zip(ends).map(|(&start, end)| &text[start..end]).collect();
    [split(text.trim(), |c, _| ",;|\t".contains(c)), text.split("  ").collect(), at_blanks]
        .map(|names: Vec<&str>| names.into_iter().map(bare).filter(|name| !name.is_empty()).collect())
}

/// Without quotes, and without the number of its column, as in `2:u`.
fn bare(name: &str) -> &str {
    let name = name.trim().trim_matches('"');
    name.split_once(':').filter(|(number, _)| number.parse::<usize>().is_ok()).map_or(name, |(_, name)| name)
}
