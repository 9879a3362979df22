//! A generalised Gauss, Radau or Lobatto rule for given integrands.

use super::{Candidate, Outcome, Rejection, search};
use crate::approx::{Approximant, Domain, Sampler};
use crate::basis::{Basis, Family, Weighted};
use crate::error::{Error, ErrorKind, Result, catching_out_of_memory};
use crate::options::Options;
use crate::report::Report;
use crate::space::Integrands;

/// Rising nodes and positive weights that integrate every function of a basis.
#[derive(Clone, Debug)]
pub struct Rule {
    nodes: Vec<f64>,
    weights: Vec<f64>,
    report: Report,
}

impl Rule {
    /// The rule with the fewest nodes found for the functions of `basis` on [a, b]. Their derivatives are not used.
    pub fn new(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> std::result::Result<Self, Error> {
        options.validate_for_free_nodes()?;
        let domain = Domain::new(a, b)?;
        catching_out_of_memory(|| options.advising_tolerance(|options| Self::build(basis, domain, options)))
    }

    fn build(basis: &dyn Basis, domain: Domain, options: &Options) -> Result<Self> {
        let mut sampler = Sampler::for_rule(basis, domain, options)?;
        let approximant = Approximant::new(&mut sampler, options.tolerance, options.endpoints.closed())?;
        let nodes = options.size.unwrap_or(0).max(approximant.width() / 2 + 1);
        let mut integrands = Integrands::new(&approximant, &sampler, options, nodes)?;
        if let (Some(weight), Err(refusal)) = (
            options.weight_function,
            integrands.integrals.refuse_lost(&sampler, integrands.grid.total, options.tolerance),
        ) {
            let total = integrands.grid.total * domain.unit * approximant.sizes[approximant.width() - 1];
            return match Self::with_weight_inside(basis, (weight, total), domain, options) {
                Ok(Some(mut rule)) => {
                    rule.report.callback_calls += sampler.calls;
                    Ok(rule)
                }
                Err(stop) if stop.kind() == ErrorKind::Callback => Err(stop),
                _ => Err(refusal),
            };
        }
        let check = |integrands: &Integrands, candidate: &Candidate| {
            Self::checked(&mut sampler, &approximant, integrands, candidate, options)
        };
        let (mut rule, counts) = search(&mut integrands, options, 1, check)?;
        let Report { error, weight_sum_error, .. } = rule.report;
        rule.report = Report { error, weight_sum_error, callback_calls: sampler.calls, ..counts };
        Ok(rule)
    }

    /// The rule from that for the products with the weight function, whose integral is `total`. It serves functions
    /// that are largest where the weight is tiny. `None` if the weight vanishes at a node.
    fn with_weight_inside(
        basis: &dyn Basis,
        (weight, total): (&dyn Basis, f64),
        domain: Domain,
        options: &Options,
    ) -> Result<Option<Self>> {
        let constant = Family::polynomials(0)?;
        let parts = [Some(basis), options.extra_integrands, options.require_constants.then_some(&constant as _)];
        let products = Weighted { parts: parts.into_iter().flatten().collect(), weight };
        let plain = Options { weight_function: None, extra_integrands: None, require_constants: false, ..*options };
        let mut rule = Self::build(&products, domain, &plain)?;
        let at_nodes = Sampler::for_rule(weight, domain, &plain)?.at_nodes(&rule.nodes)?;
        rule.weights.iter_mut().zip(at_nodes.col(0)).for_each(|(weight, factor)| *weight *= factor);
        rule.report.weight_sum_error = (rule.weights.iter().sum::<f64>() / total - 1.0).abs();
        Ok(rule.weights.iter().all(|weight| weight.is_normal() && *weight > 0.0).then_some(rule))
    }

    /// The final check, against the callback's own values at the nodes.
    fn checked(
        sampler: &mut Sampler,
        approximant: &Approximant,
        integrands: &Integrands,
        candidate: &Candidate,
        options: &Options,
    ) -> Outcome<Self> {
        let (domain, weights) = (approximant.domain, &candidate.nodes.weights);
        let Some(nodes) = candidate.nodes.rounded(domain, options.endpoints.closed()) else {
            return Ok(Err(Rejection::CROWDED));
        };
        let samples = sampler.at_nodes(&nodes)?;
        let (error, limit) = integrands.integrals.check(sampler, (&nodes, weights), &samples, options.tolerance)?;
        if error > limit {
            return Ok(Err(Rejection::Inexact(error)));
        }
        let weight_sum_error = (weights.iter().sum::<f64>() / integrands.grid.total - 1.0).abs();
        if let Some(rejection) = Rejection::of_weight_sum(options, weight_sum_error, weights.len(), limit) {
            return Ok(Err(rejection));
        }
        let weight_size = if approximant.has_weight { approximant.sizes[approximant.width() - 1] } else { 1.0 };
        let weights: Vec<f64> = weights.iter().map(|weight| weight * domain.unit * weight_size).collect();
        if !weights.iter().all(|weight| weight.is_normal()) {
            return Ok(Err(Rejection::Unsuitable("its weights are outside the range of a double")));
        }
        Ok(Ok(Self { nodes, weights, report: Report { error, weight_sum_error, ..Report::default() } }))
    }

    /// The nodes, rising.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The weights, all positive.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// What the construction found and achieved.
    pub fn report(&self) -> &Report {
        &self.report
    }
}
