//! What every way to an operator shares: F resolved on the interval, and the steps from a rule to a checked result.

use std::sync::Arc;

use super::check::Truth;
use super::null_space::has_one_null_vector_at_most;
use super::{Operator, Parts, dense, polynomial};
use crate::approx::{Approximant, Domain, Evidence, Resolver, Sampler};
use crate::basis::Basis;
use crate::error::{Result, collected};
use crate::options::{FreePart, Options};
use crate::quadrature::{Nodes, Outcome, Rejection};
use crate::report::Report;
use crate::space::Integrands;

/// Directions of F at the nodes below this share of the tolerance are left to the free part.
pub(super) const NEGLIGIBLE_SHARE: f64 = 0.02;
/// The operator for polynomials is taken if it is this far inside what the check allows, as on a small element.
const POLYNOMIAL_SHARE: f64 = 0.05;

pub(super) struct Builder<'a> {
    pub sampler: Sampler<'a>,
    /// F, followed by F' if a second derivative is wanted.
    pub approximant: Arc<Approximant>,
    /// The integrals of any extra integrands.
    pub evidence: Option<Evidence>,
    pub options: Options<'a>,
    /// Which ends are nodes.
    pub closed: [bool; 2],
}

impl<'a> Builder<'a> {
    pub fn new(basis: &'a dyn Basis, domain: Domain, options: &Options<'a>) -> Result<Self> {
        let closed = options.endpoints.closed();
        let mut sampler = Sampler::for_operator(basis, domain, options)?;
        let mut resolver = Resolver::new(&mut sampler, options)?;
        let second = options.extra_integrands.map(|_| resolver.second_opinion(&mut sampler)).transpose()?;
        let evidence = second.map(|second| Evidence::new(&second, &sampler, options.tolerance)).transpose()?;
        let mut approximant = resolver.approximant(&sampler)?;
        if options.second_derivative {
            approximant = approximant.with_derivatives()?;
        }
        Ok(Self { sampler, approximant: Arc::new(approximant), evidence, options: *options, closed })
    }

    /// G, for a rule of about `nodes` nodes or more.
    pub fn integrands(&self, nodes: usize) -> Result<Integrands> {
        Integrands::new(&self.approximant, &self.options, nodes.max(self.sampler.columns.dim))
    }

    /// The checked dense operator on a rule for G, whose nodes in x are `x`. `is_classical` says that the rule is
    /// the one for polynomials.
    pub fn dense(&mut self, rule: &Nodes, x: Vec<f64>, is_classical: bool) -> Outcome<Operator> {
        if let Some(fault) = self.fault_in_weights(rule) {
            return Ok(Err(fault));
        }
        let truth = Truth::new(self, &rule.weights, &x)?;
        let Options { tolerance, free_part, .. } = self.options;
        let (ends, ideal) = (self.approximant.domain.ends(), self.approximant.at(&rule.points));
        if is_classical {
            let parts = polynomial::parts(rule, ends, self.closed);
            let is_unique = rule.len() == self.sampler.columns.dim;
            let is_exact = truth.error_on(&parts, &ideal) <= POLYNOMIAL_SHARE * truth.limit;
            if is_exact
                && (is_unique || free_part == FreePart::Polynomial)
                && let Ok(operator) = self.checked(&truth, rule, &x, parts)
            {
                return Ok(Ok(operator));
            }
        }
        // Where the approximant and the callback differ by noise, the callback's own values may still give an operator.
        let mut rejection = Rejection::Inexact(f64::INFINITY);
        for samples in [&ideal, &truth.samples] {
            let floor = NEGLIGIBLE_SHARE * tolerance;
            let Ok(parts) = dense::parts(&self.approximant, rule, samples, self.closed, free_part, floor) else {
                return Ok(Err(Rejection::UNDECIDED));
            };
            match self.checked(&truth, rule, &x, parts) {
                Ok(operator) if free_part == FreePart::MinimumNorm => return Ok(Ok(operator)),
                Ok(operator) => {
                    return Ok(match has_one_null_vector_at_most(&operator.parts, rule, ends) {
                        Ok(true) => Ok(operator),
                        Ok(false) => Err(Rejection::Unsuitable("its D has a spurious null vector")),
                        Err(_) => Err(Rejection::UNDECIDED),
                    });
                }
                Err(found) => rejection = found,
            }
        }
        let given = self.sampler.at_nodes(&x)?;
        self.approximant.confirm(&self.sampler, &x, &given, tolerance).map(|()| Err(rejection))
    }

    /// The promise that the weights sum to within a factor 2 of the length.
    pub fn fault_in_weights(&self, rule: &Nodes) -> Option<Rejection> {
        // A little inside, so that the caller's own sum agrees.
        let is_near = (0.5001..=1.9999).contains(&self.weight_sum(rule));
        (!is_near).then_some(Rejection::Unsuitable("its weights sum to less than half or more than twice the length"))
    }

    fn weight_sum(&self, rule: &Nodes) -> f64 {
        rule.weights.iter().sum::<f64>() / self.approximant.domain.length()
    }

    /// The final check, and the only place where an operator is made. Its report still lacks the ranks and counts.
    pub fn checked(
        &self,
        truth: &Truth,
        rule: &Nodes,
        x: &[f64],
        parts: Parts,
    ) -> std::result::Result<Operator, Rejection> {
        let mut error = truth.error(&parts);
        truth.judge(error + truth.rounding(&parts))?;
        let weight_sum_error = (self.weight_sum(rule) - 1.0).abs();
        if let Some(rejection) = Rejection::of_weight_sum(&self.options, weight_sum_error, rule.len(), truth.limit) {
            return Err(rejection);
        }
        let unit = self.approximant.domain.unit;
        let mut d2 = None;
        if self.options.second_derivative {
            // P^-1 (B D - D^T P D) = P^-1 (B - Q^T) D = D D.
            let square = parts.q.map(|i, _, entry| entry / rule.weights[i]).squared();
            error = error.max(truth.judge(truth.second_derivative_error(&square))?);
            d2 = Some(square.map(|_, _, entry| entry / unit / unit));
            if !(unit * unit).is_normal() || d2.as_ref().is_some_and(|d2| !d2.is_finite()) {
                return Err(Rejection::Unsuitable("its D2 is outside the range of a double"));
            }
        }
        let report = Report {
            error,
            weight_sum_error,
            callback_calls: self.sampler.calls,
            derivative_error: truth.derivative_error,
            ..Report::default()
        };
        Ok(Operator {
            nodes: collected(x.iter().copied()),
            weights: collected(rule.weights.iter().map(|weight| weight * unit)),
            parts,
            d2,
            approximant: Arc::clone(&self.approximant),
            tolerance: self.options.tolerance,
            report,
        })
    }
}
