//! What an operator is: its storage, what can be read from it, and the one check that makes it.

mod at_nodes;
mod check;
mod matrices;
mod null_space;
mod problem;
mod skyline;

use std::fmt;
use std::sync::Arc;

pub(crate) use at_nodes::CallbackAtNodes;
pub(crate) use check::{checked, fault_in_weights};
pub use matrices::MatrixKind;
pub(crate) use null_space::has_one_null_vector_at_most;
pub(crate) use problem::Problem;
pub(crate) use skyline::Skyline;

use crate::approx::Approximant;
use crate::report::Report;
use crate::space::Required;

/// A summation-by-parts operator D = P^-1 Q that is exact on F and has passed the final check.
pub struct Operator {
    nodes: Vec<f64>,
    weights: Vec<f64>,
    form: QAndBoundary,
    d2: Option<Skyline>,
    /// F, for interpolation after the callback has gone.
    pub(crate) approximant: Arc<Approximant>,
    pub(crate) tolerance: f64,
    report: Report,
}

/// Q and the boundary vectors, with Q + Q^T = right right^T - left left^T. None depends on the unit of length.
pub(crate) struct QAndBoundary {
    pub q: Skyline,
    pub left: Vec<f64>,
    pub right: Vec<f64>,
}

impl QAndBoundary {
    /// Whether that identity holds to rounding, or an entry is not finite, which no check passes.
    fn sums_by_parts(&self) -> bool {
        let Self { q, left, right } = self;
        let holds = |i: usize, j: usize| {
            let terms = [q.get(i, j), q.get(j, i), left[i] * left[j], -right[i] * right[j]];
            let rounding = 4.0 * f64::EPSILON * terms.iter().map(|term| term.abs()).sum::<f64>();
            !rounding.is_finite() || terms.iter().sum::<f64>().abs() <= rounding
        };
        (0..q.size()).all(|i| q.columns(i).all(|j| holds(i, j)))
    }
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
        (&self.form.left, &self.form.right)
    }

    /// What the construction found and achieved.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// Completes the report with the ranks and counts of a search.
    pub(crate) fn with_counts(self, Report { rank_f, rank_g, node_bound, gaussian, .. }: Report) -> Self {
        Self { report: Report { rank_f, rank_g, node_bound, gaussian, ..self.report }, ..self }
    }

    /// Completes the report of an operator on given nodes.
    pub(crate) fn with_ranks(mut self, required: &Required) -> Self {
        (self.report.rank_f, self.report.rank_g) = (required.integrands.pivots_f.len(), required.rank);
        let gaussian_count = (required.rank + 2).div_ceil(2).max(required.integrands.pivots_f.len());
        self.report.node_bound = gaussian_count.min(self.size());
        self.report.gaussian = self.size() <= gaussian_count;
        self
    }
}

impl fmt::Debug for Operator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Operator");
        fields.field("nodes", &self.nodes).field("weights", &self.weights).field("report", &self.report);
        fields.finish_non_exhaustive()
    }
}
