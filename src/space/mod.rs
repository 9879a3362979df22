//! The space G that the weights must integrate, as an orthonormal basis with its moments.
//!
//! For an operator, G = (FF)' is spanned by (f g)' for f and g in F, and by any extra integrands. For a rule it is the
//! span of the given functions.

mod grid;
mod inner_product;
mod integrands;
mod low_polynomials;
mod measure;
mod modulus;
mod products;
mod recurrence;
mod short_series;
mod structure;
mod symmetry;
mod tchebyshev;

pub(crate) use grid::Grid;
pub(crate) use integrands::{Integrands, Parity, TruncatedBasis};
pub(crate) use low_polynomials::{degree_weights, legendre_columns, linear_rows, resolved_degree};
pub(crate) use measure::{Measure, OrthogonalPolynomials};
pub(crate) use modulus::Modulus;
pub(crate) use recurrence::Recurrence;
pub(crate) use short_series::ShortSeries;
pub(crate) use structure::{CharacteristicRoots, SpaceStructure};
pub use tchebyshev::{Witness, find_witness};
