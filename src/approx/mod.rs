//! The resolved functions as piecewise Chebyshev series, and their integrals from a second sampling.

mod approximant;
mod piece;
mod reference_integrals;
mod slivers;

pub(crate) use approximant::Approximant;
pub(crate) use piece::Piece;
pub(crate) use reference_integrals::{Integral, ReferenceIntegrals, no_weight};
