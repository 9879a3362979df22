//! Positive rules that integrate G: starts, Newton's method, fallbacks, and the search over sizes.

mod attempts;
mod classical;
mod continuation;
mod elimination;
mod gauss;
mod grid_weights;
mod ladder;
mod newton;
mod nodes;
mod rule;
mod search;
mod splitting;
mod start;
mod system;
mod weighted_polynomials;

pub(crate) use attempts::Candidate;
pub(crate) use grid_weights::GridEquations;
pub(crate) use nodes::Nodes;
pub use rule::Rule;
pub(crate) use search::{Outcome, Rejection, search};
