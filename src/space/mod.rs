//! The space G that the weights must integrate, as an orthonormal basis with its moments.

mod grid;
mod integrands;
mod measure;
mod products;
mod recurrence;
mod symmetry;
mod tchebyshev;

pub(crate) use grid::Grid;
pub(crate) use integrands::{Integrands, Parity, Required};
pub(crate) use measure::{Measure, Orthogonal};
pub(crate) use recurrence::Recurrence;
pub use tchebyshev::{Witness, find_witness};
