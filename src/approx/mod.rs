//! The caller's functions as adaptive piecewise Chebyshev series, with every fault in them named.

mod accuracy;
mod approximant;
mod chebyshev;
mod domain;
mod ends;
mod panel;
mod resolve;
mod sampler;

pub(crate) use approximant::{Approximant, Piece};
pub(crate) use chebyshev::GaussGrid;
pub(crate) use domain::Domain;
pub(crate) use ends::remainder_of_series;
pub(crate) use sampler::Sampler;
