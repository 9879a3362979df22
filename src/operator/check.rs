//! The final check, which is the only way to an operator.

use std::sync::Arc;

use super::stencil::has_one_stencil;
use super::{CallbackAtNodes, Operator, Problem, QAndBoundary};
use crate::memory::collected;
use crate::options::Options;
use crate::quadrature::{Nodes, Rejection};
use crate::report::Report;
use crate::thresholds::{CHECKED_MARGIN, weight_sums};

/// The promise that the weights sum to within a factor 2 of the length.
pub(crate) fn fault_in_weights(problem: &Problem, rule: &Nodes) -> Option<Rejection> {
    let is_near = weight_sums(CHECKED_MARGIN).contains(&weight_sum(problem, rule));
    (!is_near).then_some(Rejection::Unsuitable("its weights sum to less than half or more than twice the length"))
}

fn weight_sum(problem: &Problem, rule: &Nodes) -> f64 {
    crate::linalg::careful_sum(rule.weights.iter().copied()) / problem.approximant.domain.length()
}

/// An operator that keeps every promise but perhaps that on its spectral radius. It can be measured, to choose between
/// several, and only [`Exact::within_bound`] hands it out.
pub(crate) struct Exact(Operator);

impl Exact {
    pub fn operator(&self) -> &Operator {
        &self.0
    }

    /// The last step of the final check. The operator's report still lacks the ranks and counts.
    pub fn within_bound(self, options: &Options) -> Result<Operator, Rejection> {
        let (Self(operator), Some(bound)) = (&self, options.max_spectral_radius) else { return Ok(self.0) };
        if operator.ring().is_clearly_within(bound) {
            return Ok(self.0);
        }
        let radius = operator.ring().safe_radius().map_err(|_| Rejection::UNDECIDED)?;
        if radius <= bound { Ok(self.0) } else { Err(Rejection::Stiff(radius)) }
    }
}

/// The final check, and the only place where an operator is made.
pub(crate) fn checked(
    problem: &Problem,
    callback: &CallbackAtNodes,
    rule: &Nodes,
    x: &[f64],
    form: QAndBoundary,
) -> Result<Exact, Rejection> {
    debug_assert!(x.len() == rule.len() && form.q.size() == x.len() && x.is_sorted_by(|left, right| left < right));
    debug_assert!(rule.weights.iter().all(|&weight| weight > 0.0) && form.sums_by_parts());
    let mut error = callback.error(&form);
    callback.judge(error + callback.rounding(&form))?;
    let weight_sum_error = (weight_sum(problem, rule) - 1.0).abs();
    if let Some(rejection) = Rejection::of_weight_sum(&problem.options, weight_sum_error, callback.limit) {
        return Err(rejection);
    }
    let unit = problem.approximant.domain.unit;
    let mut d2 = None;
    if problem.options.second_derivative {
        // P^-1 (B D - D^T P D) = P^-1 (B - Q^T) D = D D.
        let square = form.q.map(|i, _, entry| entry / rule.weights[i]).squared();
        error = error.max(callback.judge(callback.second_derivative_error(&square))?);
        d2 = Some(square.map(|_, _, entry| entry / unit / unit));
        if !(unit * unit).is_normal() || d2.as_ref().is_some_and(|d2| !d2.is_finite()) {
            return Err(Rejection::Unsuitable("its D2 is outside the range of a double"));
        }
    }
    let symmetric = rule.is_symmetric(problem.approximant.domain, x) && form.asymmetry() == 0.0;
    if problem.options.symmetric && !symmetric {
        return Err(Rejection::ASYMMETRIC);
    }
    let report = Report {
        symmetric,
        one_stencil: problem.options.band.is_some_and(|band| has_one_stencil(&form.q, &rule.weights, band)),
        error,
        weight_sum_error,
        callback_calls: problem.sampler.calls,
        derivative_error: callback.derivative_error,
        ..Report::default()
    };
    Ok(Exact(Operator {
        nodes: collected(x.iter().copied()),
        weights: collected(rule.weights.iter().map(|weight| weight * unit)),
        form,
        d2,
        coefficient: None,
        local_forms: Default::default(),
        approximant: Arc::clone(&problem.approximant),
        tolerance: problem.options.tolerance,
        report,
        radius: Default::default(),
    }))
}
