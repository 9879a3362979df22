//! The final check, which is the only way to an operator.

use super::null_space::has_one_null_vector_at_most;
use super::stencil::{has_one_stencil, shortened};
use super::{CallbackAtNodes, Operator, Problem, QAndBoundary, Skyline};
use crate::linalg::sum;
use crate::memory::{Arc, collected};
use crate::options::{FreePart, Options};
use crate::quadrature::{QuadratureRule, Rejection};
use crate::report::Report;

/// An operator that keeps every promise but perhaps those on its end weights and its spectral radius. It can be measured,
/// to choose between several, and only [`Exact::within_bound`] hands it out.
pub(crate) struct Exact(Operator);

impl Exact {
    pub fn operator(&self) -> &Operator {
        &self.0
    }

    /// The last step of the final check. The operator's report still lacks the ranks and counts.
    pub fn within_bound(self, options: &Options) -> Result<Operator, Rejection> {
        if let Some(excess) = super::light_end(&self.0.weights, options) {
            return Err(Rejection::AboveBound(excess));
        }
        let (Self(operator), Some(bound)) = (&self, options.max_spectral_radius) else { return Ok(self.0) };
        if operator.is_radius_clearly_within(bound) {
            return Ok(self.0);
        }
        let radius = operator.advection().safe_radius().map_err(|_| Rejection::UNDECIDED)?;
        if radius <= bound { Ok(self.0) } else { Err(super::too_stiff(radius, bound)) }
    }
}

impl Operator {
    /// An operator that was checked without the extra integrands of `problem`, if its weights meet those too.
    pub(crate) fn with_extra_integrands(self, problem: &mut Problem) -> crate::error::Result<Option<Self>> {
        if problem.reference_integrals.is_none() {
            return Ok(Some(self));
        }
        let weights = collected(self.weights.iter().map(|weight| weight / problem.approximant.domain.unit));
        let callback = CallbackAtNodes::new(problem, &weights, &self.nodes)?;
        let Ok(error) = callback.judge(callback.error(&self.form, &weights)) else { return Ok(None) };
        Ok(Some(Self { report: Report { error: error.max(self.report.error), ..self.report }, ..self }))
    }
}

/// The final check of every promise in docs/method.md, and the only place where an operator is made. `x` holds the
/// rule's nodes as the caller will see them. The cheap tests come first.
pub(crate) fn checked(
    problem: &Problem,
    callback: &CallbackAtNodes,
    rule: &QuadratureRule,
    x: &[f64],
    form: QAndBoundary,
) -> Result<Exact, Rejection> {
    debug_assert!([rule.weights.len(), form.q.size(), form.left.len(), form.right.len()] == [x.len(); 4]);
    let (domain, options) = (problem.approximant.domain, &problem.options);
    check_nodes(problem, x)?;
    check_weights(problem, &rule.weights)?;
    require(form.sums_by_parts(), "its Q + Q^T is not the boundary matrix")?;
    require(options.band.is_none_or(|band| fits_band(&form.q, band)), "its Q has entries outside the band")?;
    let mut error = callback.error(&form, &rule.weights);
    callback.judge(error + callback.rounding(&form, &rule.weights))?;
    error = error.max(callback.judge(callback.local_error(&form.q, &rule.weights))?);
    let weight_sum_error = (problem.weight_sum(&rule.weights) - 1.0).abs();
    if let Some(rejection) = Rejection::of_weight_sum(options, weight_sum_error, callback.limit) {
        return Err(rejection);
    }
    let unit = domain.unit;
    let mut d2 = None;
    if options.second_derivative {
        // P^-1 (B D - D^T P D) = P^-1 (B - Q^T) D = D D.
        let square = form.q.map_alike(|i, _, entry| entry / rule.weights[i]).squared();
        error = error.max(callback.judge(callback.second_derivative_error(&square))?);
        d2 = Some(square.map_alike(|_, _, entry| entry / unit / unit));
        if !(unit * unit).is_normal() || d2.as_ref().is_some_and(|d2| !d2.is_finite()) {
            return Err(Rejection::Unsuitable("its D2 is outside the range of a double"));
        }
    }
    let symmetric = rule.is_symmetric(domain, x) && form.asymmetry() == 0.0;
    if options.symmetric && !symmetric {
        return Err(Rejection::ASYMMETRIC);
    }
    if options.free_part != FreePart::MinimumNorm {
        let is_consistent = shortened(&form.q, &rule.weights)
            .is_some_and(|(form, weights)| has_one_null_vector_at_most(&form, &weights, sum(&weights)))
            || has_one_null_vector_at_most(&form, &rule.weights, domain.length());
        require(is_consistent, "its D has a spurious null vector")?;
    }
    let report = Report {
        symmetric,
        one_stencil: options.band.is_some_and(|band| has_one_stencil(&form.q, &rule.weights, band)),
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
        stencils: Default::default(),
        approximant: Arc::clone(&problem.approximant),
        tolerance: options.tolerance,
        waves: problem.waves(x.len()),
        report,
        radius: Default::default(),
        proved_radius: Default::default(),
    }))
}

fn require(holds: bool, fault: &'static str) -> Result<(), Rejection> {
    if holds { Ok(()) } else { Err(Rejection::Unsuitable(fault)) }
}

fn check_nodes(problem: &Problem, x: &[f64]) -> Result<(), Rejection> {
    let (domain, n) = (problem.approximant.domain, x.len());
    require(n >= problem.sampler.basis_dim, "it has fewer nodes than functions")?;
    require(problem.options.size.is_none_or(|size| n == size), "it has another size than was asked for")?;
    if !x.is_sorted_by(|left, right| left < right) {
        return Err(Rejection::CROWDED);
    }
    let is_inside = domain.a <= x[0] && x[n - 1] <= domain.b;
    require(is_inside && [x[0] == domain.a, x[n - 1] == domain.b] == problem.closed, "its end nodes are misplaced")
}

fn check_weights(problem: &Problem, weights: &[f64]) -> Result<(), Rejection> {
    let is_positive = |weight: &f64| *weight > 0.0 && (weight * problem.approximant.domain.unit).is_normal();
    require(weights.iter().all(is_positive), "a weight is not a positive double")?;
    require(problem.allows_sum_of(weights), "its weights sum to less than half or more than twice the length")
}

fn fits_band(q: &Skyline, (half_width, block): (usize, usize)) -> bool {
    let is_allowed =
        |i: usize, j: usize| i.abs_diff(j) <= half_width || i.max(j) < block || q.size() - i.min(j) <= block;
    (0..q.size()).all(|i| q.nonzeros(i).all(|(j, _)| is_allowed(i, j)))
}

#[cfg(test)]
mod tests;
