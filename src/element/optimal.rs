//! The operator on the fewest nodes.

use super::on_rule::on_rule;
use crate::approx::Approximant;
use crate::basis::Basis;
use crate::error::{Result, error};
use crate::limits::MAX_OPERATOR_DIM;
use crate::linalg::{Matrix, Span};
use crate::operator::{Operator, Problem};
use crate::options::Options;
use crate::quadrature::{Candidate, Nodes, Rejection, search};
use crate::sampling::Domain;

/// Functions that differ by less than this at the two ends are periodic.
const SAME_VALUE: f64 = 1e-13;
/// A share of the length that is no simple fraction, so that no harmonic repeats its end value there.
const UNREMARKABLE_PLACE: f64 = 0.381;
/// Nodes must see this share of the length of each direction of F that is this far above the tolerance.
const VISIBLE_SHARE: f64 = 1e-4;

const BLIND: Rejection = Rejection::Unsuitable("a function of F nearly vanishes at all its nodes");

/// With at least `nodes` nodes.
pub(crate) fn optimal(nodes: usize, basis: &dyn Basis, domain: Domain, options: &Options) -> Result<Operator> {
    let dim = basis.dim();
    if let Some(size) = options.size.filter(|&size| size < dim && dim <= MAX_OPERATOR_DIM) {
        return Err(error!(Infeasible, "{size} nodes cannot carry {dim} functions; ask for at least {dim}"));
    }
    let mut problem = Problem::new(basis, domain, options)?;
    let integrands = problem.integrands(options.size.unwrap_or(nodes))?;
    // Two end nodes at which F agrees tell its functions apart no better than one.
    let wasted = problem.closed == [true; 2] && is_periodic(&problem.approximant);
    let least = nodes.max(dim).max(integrands.pivots_f.len() + usize::from(wasted));

    let approximant = std::sync::Arc::clone(&problem.approximant);
    let check = |candidate: &Candidate| match candidate.nodes.rounded(domain, problem.closed) {
        Some(_) if is_blind(&approximant, &integrands.pivots_f, &candidate.nodes, options.tolerance) => Ok(Err(BLIND)),
        Some(x) => on_rule(&mut problem, &candidate.nodes, x, candidate.is_classical)
            .map(|verdict| verdict?.within_bound(options)),
        None => Ok(Err(Rejection::CROWDED)),
    };
    search((&approximant, &integrands), options, least, check).map(|(operator, counts)| operator.with_counts(counts))
}

/// Whether every function of F has one value at both ends, though not all are constant.
fn is_periodic(approximant: &Approximant) -> bool {
    let [left, right] = [0, 1].map(|side| &approximant.ends[side].row[..approximant.columns.dim]);
    let middle = || -> Vec<f64> {
        let samples = approximant.at(&[approximant.domain.lo + UNREMARKABLE_PLACE * approximant.domain.length()]);
        approximant.columns.values().map(|j| samples.values(j)[0]).collect()
    };
    let agree = |x: &[f64], y: &[f64], within: f64| x.iter().zip(y).all(|(x, y)| (x - y).abs() <= within);
    agree(left, right, SAME_VALUE) && !agree(left, &middle(), SAME_VALUE.sqrt())
}

/// Nodes that all miss a narrow peak differentiate it exactly, as 0, but cannot hold it.
fn is_blind(approximant: &Approximant, pivots: &[f64], rule: &Nodes, tolerance: f64) -> bool {
    let samples = approximant.at(&rule.points);
    let roots: Vec<f64> = rule.weights.iter().map(|weight| weight.sqrt()).collect();
    let functions = Matrix::from_fn(rule.len(), approximant.columns.dim, |i, j| samples.values(j)[i] * roots[i]);
    let seen = Span::pivoted(functions, rule.len(), 0.0, 0.0).pivots;
    let needed = pivots.iter().map(|pivot| VISIBLE_SHARE * pivot).take_while(|&needed| needed > tolerance);
    needed.enumerate().any(|(k, needed)| seen.get(k).is_none_or(|&seen| seen < needed))
}
