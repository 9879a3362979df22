//! Calls the caller's functions: the interval, the layout of a sample, and the Chebyshev points to sample at.

pub(crate) mod chebyshev;
mod columns;
mod domain;
mod sampler;
mod transform;

pub(crate) use chebyshev::GaussGrid;
pub(crate) use columns::{Columns, Samples};
pub(crate) use domain::{Domain, NARROWEST_PANEL, image, power_of_two_below};
pub(crate) use sampler::Sampler;
pub(crate) use transform::Transform;
