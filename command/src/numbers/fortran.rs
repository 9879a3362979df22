//! The words of Fortran's output that hold several numbers: fields that touch, and repeat counts.

/// The count and the value of `3*0.5`.
pub fn repeated(word: &str) -> Option<(usize, &str)> {
    let (count, value) = word.split_once('*')?;
    let is_count = count.bytes().all(|c| c.is_ascii_digit()) && value.contains(|c: char| c.is_ascii_digit());
    Some((count.parse().ok().filter(|&count| is_count && count > 0)?, value))
}

/// The fields of a word such as `-1.50-1.25` or `9.50010.000`, if it is several of one format.
///
/// A field touches the one before it only if it is full. So all but the first have one width, which is the distance
/// between their points, and the first is no wider. That tells them from `1.000.000` and from a date.
pub fn touching_fields(word: &str) -> Option<Vec<&str>> {
    let (before_last, _) = word.rsplit_once('.')?;
    let width = before_last.len() - before_last.rfind('.')?;
    if !word.bytes().all(|c| c.is_ascii_digit() || b".+-eEdD".contains(&c)) {
        return None;
    }
    let fields = word.as_bytes().rchunks(width).rev().map(|field| str::from_utf8(field).unwrap_or_default());
    let fields: Vec<&str> = fields.collect();
    let decimals = |field: &str| field.split_once('.').map(|(_, tail)| tail.len());
    // Fortran pads with blanks, never with zeros.
    let is_padded = |field: &str| matches!(field.trim_start_matches('-').as_bytes(), [b'0', b'0'..=b'9', ..]);
    fields
        .iter()
        .all(|field| decimals(field) == Some(word.len() - before_last.len() - 1) && !is_padded(field))
        .then_some(fields)
}
