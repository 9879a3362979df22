//! The parts of a finite-difference operator that do not depend on the number of nodes: the interior stencil of a
//! space, the exact closures at one end, and the best of those.

mod corner;
mod family;
mod interior;
mod modulus;
mod probes;
mod rates;
mod small;

pub(crate) use corner::{Corner, pairs, spacing};
pub(crate) use family::{Effort, Family, Goal, NEARLY_MET, Rated, errors, solution_errors};
pub(crate) use interior::{Interior, central_stencil, needed_half_width};
pub(crate) use probes::{Scales, sampled};
pub(crate) use rates::{Rates, Survey};
pub(crate) use small::{LeastSquares, simplex_search};
