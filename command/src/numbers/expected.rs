//! What a list of numbers is read as, and how long it may be.

/// The edges of a million elements.
pub const MAX_NUMBERS: usize = 1_000_001;

#[derive(Clone, Copy, PartialEq)]
pub enum Expected {
    /// Nodes: at least two, which are put in rising order if they fall.
    Rising,
    /// The same, for the edges of elements.
    Edges,
    /// In any order.
    Points,
    Coefficient,
}

impl Expected {
    pub(super) fn is_ordered(self) -> bool {
        matches!(self, Self::Rising | Self::Edges)
    }

    /// The arrays that an object of JSON is taken to mean, by preference.
    pub(super) fn arrays(self) -> &'static [&'static str] {
        match self {
            Self::Rising => &["nodes", "x"],
            Self::Edges => &["edges", "nodes", "x"],
            Self::Points => &["points", "nodes", "x"],
            Self::Coefficient => &["c"],
        }
    }

    /// The column that a table is taken to mean.
    pub(super) fn column(self) -> &'static str {
        if self == Self::Coefficient { "c" } else { "x" }
    }
}

pub fn too_many() -> String {
    format!("it has more numbers than the limit of {MAX_NUMBERS}")
}
