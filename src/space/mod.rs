//! The space G that the weights must integrate, as an orthonormal basis with its moments.

mod grid;
mod integrals;
mod integrands;
mod products;
mod symmetry;
mod tchebyshev;

pub(crate) use grid::Grid;
pub(crate) use integrands::{Integrands, Parity};
pub use tchebyshev::{Witness, find_witness};
