//! The resolved functions as piecewise Chebyshev series, and their reference integrals from a second sampling.
//!
//! A *piece* is a panel whose series have been scaled and cut to their significant terms. A *gap* is a sliver at an end
//! where an operator's functions are singular, and has no piece.

mod approximant;
mod piece;
mod reference_integrals;
mod slivers;

pub(crate) use approximant::Approximant;
pub(crate) use piece::Piece;
pub(crate) use reference_integrals::{Integral, ReferenceIntegrals, no_weight};
