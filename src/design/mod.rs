//! The one problem that spends the freedom which exactness on F leaves to an operator:
//!
//! ```text
//! minimise    E^2 = sum_j |e_j|_P^2,    (Q + l l^T) e_j = Q u_j - P u_j' + l (l^T u_j - u_j(a))
//! subject to  exactness on F,    w_i >= floor_i,    rho <= the bound.
//! ```
//!
//! The u_j are the terms of the signal, e_j is the error in solving u' = u_j' with an upwind penalty, and rho is the
//! spectral radius. The same errors with the wind from the right are added.
//!
//! An element or a band supplies an [`ExactFamily`], and starts. `model` gives the errors, `bounds` puts a
//! price on the other constraints, and `descent` minimises the merit, which is ln E plus that price.

mod bounds;
mod descent;
mod model;
mod signal;
mod step;

pub(crate) use descent::{Designer, Effort, ExactFamily, PROGRESS, Rated};
pub(crate) use model::{Model, RadiusLimit};
pub(crate) use signal::{Signal, WaveScales, polynomial_amplitudes};
