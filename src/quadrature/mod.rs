//! Positive rules that integrate G: starts, Newton's method, fallbacks, and the search over sizes.

mod attempts;
mod classical;
mod continuation;
mod elimination;
mod family;
mod gauss;
mod grid_weights;
mod growth;
mod ladder;
mod newton;
mod nodes;
mod progress;
mod rejection;
mod rule;
mod search;
mod simplex;
mod smooth_weights;
mod splitting;
mod start;
mod system;
mod weighted_polynomials;

pub(crate) use attempts::{Candidate, warily_filled};
pub(crate) use classical::legendre_rule;
pub(crate) use family::Family;
pub(crate) use grid_weights::GridEquations;
pub(crate) use nodes::Nodes;
pub(crate) use rejection::{Outcome, Rejection, too_stiff};
pub use rule::Rule;
pub(crate) use search::search;
pub(crate) use smooth_weights::smooth_weights;
