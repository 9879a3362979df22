//! From a rule for G to a checked dense operator.

use super::{polynomial, skew};
use crate::operator::{CallbackAtNodes, Exact, Problem, checked, fault_in_weights, has_one_null_vector_at_most};
use crate::options::{FreePart, Options};
use crate::quadrature::{Nodes, Outcome, Rejection};
use crate::thresholds::ROUNDING_SHARE;

/// The operator for polynomials is taken if it is this far inside what the check allows, as on a small element.
const POLYNOMIAL_SHARE: f64 = 0.05;

/// The checked dense operator on a rule for G, whose nodes in x are `x`. `is_classical` says that the rule is
/// the one for polynomials.
pub(super) fn on_rule(problem: &mut Problem, rule: &Nodes, x: Vec<f64>, is_classical: bool) -> Outcome<Exact> {
    if let Some(fault) = fault_in_weights(problem, rule) {
        return Ok(Err(fault));
    }
    let callback = CallbackAtNodes::new(problem, &rule.weights, &x)?;
    let Options { tolerance, free_part, .. } = problem.options;
    let (ends, ideal) = (problem.approximant.domain.ends(), problem.approximant.at(&rule.points));
    if is_classical {
        let form = polynomial::q_and_boundary(rule, ends, problem.closed);
        let is_unique = rule.len() == problem.sampler.basis_dim;
        let is_exact = callback.error_on(&form, &ideal) <= POLYNOMIAL_SHARE * callback.limit;
        if is_exact
            && (is_unique || free_part == FreePart::Polynomial)
            && let Ok(operator) = checked(problem, &callback, rule, &x, form)
        {
            return Ok(Ok(operator));
        }
    }
    // Where the approximant and the callback differ by noise, the callback's own values may still give an operator.
    let mut rejection = Rejection::Inexact(f64::INFINITY);
    for samples in [&ideal, &callback.samples] {
        let floor = ROUNDING_SHARE * tolerance;
        let Ok(form) = skew::q_and_boundary(&problem.approximant, rule, samples, problem.closed, free_part, floor)
        else {
            return Ok(Err(Rejection::UNDECIDED));
        };
        match checked(problem, &callback, rule, &x, form) {
            Ok(operator) if free_part == FreePart::MinimumNorm => return Ok(Ok(operator)),
            Ok(operator) => {
                return Ok(match has_one_null_vector_at_most(operator.operator(), rule, ends) {
                    Ok(true) => Ok(operator),
                    Ok(false) => Err(Rejection::Unsuitable("its D has a spurious null vector")),
                    Err(_) => Err(Rejection::UNDECIDED),
                });
            }
            Err(found) => rejection = found,
        }
    }
    let given = problem.sampler.at_nodes(&x)?;
    problem.approximant.confirm(&problem.sampler, &x, &given, tolerance).map(|()| Err(rejection))
}
