//! A fault in typed text, shown with a pointer at its place.

use std::ops::Range;

/// How many characters are shown on each side of the place.
const CONTEXT: usize = 40;

#[derive(Debug)]
pub struct Mistake {
    /// In bytes of the text.
    pub place: Range<usize>,
    pub cause: String,
}

impl Mistake {
    pub fn new(place: Range<usize>, cause: impl Into<String>) -> Self {
        Self { place, cause: cause.into() }
    }

    /// The cause, then the text around the place, then the pointer.
    pub fn shown_in(&self, text: &str) -> String {
        let visible = |part: &str| part.chars().map(|c| if c.is_control() { ' ' } else { c }).collect::<Vec<_>>();
        let (before, rest) = (visible(&text[..self.place.start]), visible(&text[self.place.start..]));
        let width = text[self.place.clone()].chars().count().clamp(1, CONTEXT);

        let skipped = before.len().saturating_sub(CONTEXT);
        let mut line = String::from(if skipped > 0 { "..." } else { "" });
        line.extend(&before[skipped..]);
        let indent = line.chars().count();
        line.extend(rest.iter().take(width + CONTEXT));
        line.push_str(if rest.len() > width + CONTEXT { "..." } else { "" });
        format!("{}\n    {line}\n    {}{}", self.cause, " ".repeat(indent), "^".repeat(width))
    }
}
