//! Positive rules that integrate G: starts, Newton's method, fallbacks, and the search over sizes.
//!
//! `system.rs` states the equations, and `attempts.rs` the order in which the solvers are tried.

mod attempts;
mod classical;
mod continuation;
mod elimination;
mod gauss;
mod grid_weights;
mod growth;
mod ladder;
mod manifold;
mod newton;
mod node_count;
mod progress;
mod quadrature_rule;
mod rejection;
mod rule;
mod search;
mod simplex;
mod smooth_weights;
mod splitting;
mod start;
mod system;
mod weighted_polynomials;

pub(crate) use attempts::Candidate;
pub(crate) use classical::legendre_rule;
pub(crate) use grid_weights::GridEquations;
pub(crate) use manifold::RuleManifold;
pub(crate) use quadrature_rule::QuadratureRule;
pub(crate) use rejection::{Excess, Outcome, Rejection};
pub use rule::Rule;
pub(crate) use search::search;
pub(crate) use smooth_weights::smooth_weights;
pub(crate) use weighted_polynomials::rule_for_polynomials;
