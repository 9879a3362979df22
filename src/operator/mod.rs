//! From a rule to a checked operator: Q and its free part, the final check, and what can be read from the result.

mod banded;
mod builder;
mod check;
mod dense;
mod dense_grid;
mod equispaced;
mod frame;
mod given_grid;
mod interpolation;
mod matrices;
mod mesh;
mod null_space;
mod optimal;
mod polynomial;
mod profile;

use std::fmt;
use std::sync::Arc;

pub use matrices::MatrixKind;
pub(crate) use mesh::Mesh;
pub(crate) use profile::Profile;

use crate::approx::Approximant;
use crate::report::Report;

/// A summation-by-parts operator D = P^-1 Q that is exact on F and has passed the final check.
pub struct Operator {
    nodes: Vec<f64>,
    weights: Vec<f64>,
    parts: Parts,
    d2: Option<Profile>,
    /// F, for interpolation after the callback has gone.
    approximant: Arc<Approximant>,
    tolerance: f64,
    report: Report,
}

/// Q and the boundary vectors, with Q + Q^T = right right^T - left left^T. None depends on the unit of length.
struct Parts {
    q: Profile,
    left: Vec<f64>,
    right: Vec<f64>,
}

impl Operator {
    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The nodes, rising.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The weights, all positive: the diagonal of P.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The vectors that take a function of F from the nodes to a and to b.
    pub fn boundary(&self) -> (&[f64], &[f64]) {
        (&self.parts.left, &self.parts.right)
    }

    /// What the construction found and achieved.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl fmt::Debug for Operator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Operator");
        fields.field("nodes", &self.nodes).field("weights", &self.weights).field("report", &self.report);
        fields.finish_non_exhaustive()
    }
}
