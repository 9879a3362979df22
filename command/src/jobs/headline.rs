//! The parts of a result's first line.

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The interval from the first point to the last.
pub fn span(points: &[f64]) -> (f64, f64) {
    (points[0], points[points.len() - 1])
}
