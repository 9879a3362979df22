//! The one problem that spends the freedom which exactness on F leaves to an operator:
//!
//! ```text
//! minimise    E^2 = sum_j |e_j|_P^2,    (Q + l l^T) e_j = Q u_j - P u_j' + l (l^T u_j - u_j(a))
//! subject to  exactness on F,    w_i >= floor_i,    each radius <= its bound.
//! ```
//!
//! The u_j are the terms of the signal, e_j is the error in solving u' = u_j' with an upwind penalty, and the radii are
//! those of advection and of P^-1 M. The same errors with the wind from the right are added. If the caller gives the
//! waves, they are the signal, and they `travel`.
//!
//! An element or a band supplies an [`ExactFamily`], and starts. `model` gives the errors, `bounds` puts a
//! price on the other constraints, and `descent` minimises the merit, which is ln E plus that price.

mod bounds;
mod descent;
mod model;
mod signal;
mod step;
mod travel;

pub(crate) use bounds::BOUND_SHARE;
pub(crate) use descent::{Designer, Effort, ExactFamily, PROGRESS, Rated};
pub(crate) use model::{Model, RadiusLimit};
pub(crate) use signal::{Signal, Travel, WaveScales, polynomial_amplitudes};
