//! What a list of numbers is read as, and how long it may be.

/// The edges of a million elements.
pub const MAX_NUMBERS: usize = 1_000_001;

#[derive(Clone, Copy, PartialEq)]
pub enum Expected {
    /// At least two, each above the last.
    Rising,
    /// In any order.
    Points,
    Coefficient,
}

impl Expected {
    /// The column that a table is taken to mean.
    pub(super) fn column(self) -> &'static str {
        if self == Self::Coefficient { "c" } else { "x" }
    }
}

pub fn too_many() -> String {
    format!("it has more numbers than the limit of {MAX_NUMBERS}")
}
