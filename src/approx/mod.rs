//! The resolved functions as piecewise Chebyshev series, and their integrals from a second sampling.

mod approximant;
mod evidence;
mod piece;
mod slivers;

pub(crate) use approximant::Approximant;
pub(crate) use evidence::{Evidence, Integral, no_weight};
pub(crate) use piece::Piece;
