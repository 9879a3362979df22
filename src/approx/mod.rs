//! The caller's functions as adaptive piecewise Chebyshev series, with every fault in them named.

mod accuracy;
mod approximant;
mod chebyshev;
mod columns;
mod domain;
mod ends;
mod evidence;
mod faults;
mod knots;
mod panel;
mod part;
mod peaks;
mod piece;
mod resolver;
mod sampler;
mod slivers;

pub(crate) use approximant::Approximant;
pub(crate) use chebyshev::GaussGrid;
pub(crate) use columns::{Columns, Samples};
pub(crate) use domain::Domain;
pub(crate) use evidence::{Evidence, Integral, no_weight};
pub(crate) use piece::Piece;
pub(crate) use resolver::Resolver;
pub(crate) use sampler::Sampler;
