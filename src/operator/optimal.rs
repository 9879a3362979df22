//! The operator on the fewest nodes.

use super::Operator;
use super::builder::Builder;
use crate::approx::{Approximant, Domain};
use crate::basis::Basis;
use crate::error::{Error, Result, catching_out_of_memory, error};
use crate::limits::MAX_OPERATOR_DIM;
use crate::options::Options;
use crate::quadrature::{Candidate, Rejection, search};
use crate::report::Report;
use crate::space::Integrands;

/// Functions that differ by less than this at the two ends are periodic.
const SAME_VALUE: f64 = 1e-13;

impl Operator {
    /// The operator that is exact on the span of `basis` over [a, b], with the fewest nodes found.
    pub fn new(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> std::result::Result<Self, Error> {
        Self::with_at_least(0, basis, a, b, options)
    }

    pub(super) fn with_at_least(nodes: usize, basis: &dyn Basis, a: f64, b: f64, options: &Options) -> Result<Self> {
        options.validate_for_free_nodes()?;
        let domain = Domain::new(a, b)?;
        catching_out_of_memory(|| options.advising_tolerance(|options| build(nodes, basis, domain, options)))
    }
}

fn build(nodes: usize, basis: &dyn Basis, domain: Domain, options: &Options) -> Result<Operator> {
    let dim = basis.dim();
    if let Some(size) = options.size.filter(|&size| size < dim && dim <= MAX_OPERATOR_DIM) {
        return Err(error!(Infeasible, "{size} nodes cannot carry {dim} functions; ask for at least {dim}"));
    }
    let mut builder = Builder::new(basis, domain, options)?;
    let mut integrands = builder.integrands(options.size.unwrap_or(nodes))?;
    // Two end nodes at which F agrees tell its functions apart no better than one.
    let wasted = builder.closed == [true; 2] && is_periodic(&builder.approximant);
    let least = nodes.max(dim).max(integrands.rank_f + usize::from(wasted));

    let check = |integrands: &Integrands, candidate: &Candidate| match candidate.nodes.rounded(domain, builder.closed) {
        Some(x) => builder.dense(integrands, &candidate.nodes, x, candidate.is_classical),
        None => Ok(Err(Rejection::CROWDED)),
    };
    let (mut operator, counts) = search(&mut integrands, options, least, check)?;
    let Report { rank_f, rank_g, node_bound, gaussian, .. } = counts;
    operator.report = Report { rank_f, rank_g, node_bound, gaussian, ..operator.report };
    Ok(operator)
}

/// Whether every function of F has one value at both ends, though not all are constant.
fn is_periodic(approximant: &Approximant) -> bool {
    let [left, right] = [0, 1].map(|side| &approximant.ends[side].row[..approximant.dim]);
    let middle = || approximant.at(&[approximant.domain.lo + 0.381 * approximant.domain.length()]);
    let agree = |x: &[f64], y: &[f64], within: f64| x.iter().zip(y).all(|(x, y)| (x - y).abs() <= within);
    agree(left, right, SAME_VALUE) && !agree(left, middle().entries(), SAME_VALUE.sqrt())
}
