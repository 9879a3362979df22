//! A generalised Gauss, Radau or Lobatto rule for given integrands g_j and a weight function v: nodes x_i and weights
//! w_i > 0 with |sum_i w_i g_j(x_i) - integral of v g_j| <= tolerance * integral of v |g_j|, for every j.

use super::{Candidate, Outcome, QuadratureRule, Rejection, search};
use crate::approx::{Approximant, ReferenceIntegrals};
use crate::basis::Basis;
use crate::error::{Result, error};
use crate::linalg::careful_sum;
use crate::memory::{List, collected};
use crate::options::{Options, mention};
use crate::report::Report;
use crate::resolve::{Resolver, cut_tails};
use crate::sampling::{Domain, Sampler, Samples};
use crate::space::{Integrands, OrthogonalPolynomials, TruncatedBasis};

/// Rising nodes and positive weights that integrate every function of a basis.
#[derive(Clone, Debug)]
pub struct Rule {
    nodes: List<f64>,
    weights: List<f64>,
    report: Report,
}

impl Rule {
    /// By a search over sizes, for any integrands.
    pub(crate) fn searched(basis: &dyn Basis, domain: Domain, options: &Options) -> Result<Self> {
        let mut sampler = Sampler::for_rule(basis, domain, options)?;
        let usual = (sampler.basis_dim + options.extra_integrands.map_or(0, Basis::dim)) / 2 + 1;
        // A trial of larger sizes resolves the functions as the refused size did.
        let expected = options.size.unwrap_or(0).max(usual).max(options.least_size.saturating_sub(1));
        let tails = cut_tails(&mut sampler, options, 0..=2 * expected - 1)?;
        if options.require_constants && sampler.domain.moments == 0 {
            return Err(error!(
                NotFinite,
                "the integral of a constant diverges on an infinite interval; {}, or {}",
                mention!(Set, weight_function, "give a weight function"),
                mention!(Clear, require_constants, "do not require constants")
            ));
        }
        let mut resolver = Resolver::new(&mut sampler, options)?;
        if expected > usual && options.weight_function.is_some() {
            let degree = expected.min(sampler.domain.moments.div_ceil(2));
            OrthogonalPolynomials::resolve_for(&mut resolver, &mut sampler, degree)?;
        }
        let second = Approximant::resampled(&mut resolver, &mut sampler)?;
        let reference_integrals = ReferenceIntegrals::new(&second, &sampler, options.tolerance)?.with_tails(tails);
        let (approximant, domain) = (Approximant::new(&resolver, &sampler)?, sampler.domain);
        drop((resolver, second));
        let integrands = Integrands::new(&approximant, options, expected)?;
        if let Some(polynomials) = integrands.polynomials.as_ref().filter(|_| options.symmetric) {
            polynomials.require_symmetric(domain)?;
        }
        let check = |_: &TruncatedBasis, Candidate { rule, .. }: &Candidate| {
            let Some(x) = rule.rounded(domain, options.endpoints.closed()) else { return Ok(Err(Rejection::CROWDED)) };
            let samples = sampler.at_nodes(&x)?;
            approximant.confirm(&sampler, &x, &samples, options.tolerance)?;
            Self::checked(&mut sampler, &reference_integrals, (x, rule), &samples, options)
        };
        let (rule, counts) = search((&approximant, &integrands), options, 1, check)?;
        Ok(rule.with_counts(counts, sampler.calls))
    }

    /// The final check, of the callback's own `samples` at the nodes against the reference integrals.
    pub(super) fn checked(
        sampler: &mut Sampler,
        reference_integrals: &ReferenceIntegrals,
        (nodes, rule): (List<f64>, &QuadratureRule),
        samples: &Samples,
        options: &Options,
    ) -> Outcome<Self> {
        let (weights, symmetric) = (&rule.weights[..], rule.is_symmetric(sampler.domain, &nodes));
        if options.symmetric && !symmetric {
            return Ok(Err(Rejection::ASYMMETRIC));
        }
        let (error, limit) = reference_integrals.check(sampler, (&nodes, weights), samples, options.tolerance)?;
        if error > limit {
            return Ok(Err(Rejection::Inexact(error)));
        }
        let total = if sampler.domain.moments == 0 { f64::INFINITY } else { reference_integrals.total.value };
        let weight_sum_error = (careful_sum(weights.iter().copied()) / total - 1.0).abs();
        if let Some(rejection) = Rejection::of_weight_sum(options, weight_sum_error, limit) {
            return Ok(Err(rejection));
        }
        let weights =
            collected(weights.iter().map(|weight| weight * sampler.domain.unit * reference_integrals.total.size));
        if !weights.iter().all(|weight| weight.is_normal()) {
            return Ok(Err(Rejection::Unsuitable("its weights are outside the range of a double")));
        }
        Ok(Ok(Self { nodes, weights, report: Report { error, weight_sum_error, symmetric, ..Report::default() } }))
    }

    pub(super) fn with_counts(self, counts: Report, callback_calls: usize) -> Self {
        let Report { error, weight_sum_error, symmetric, .. } = self.report;
        Self { report: Report { error, weight_sum_error, symmetric, callback_calls, ..counts }, ..self }
    }

    /// Makes the reported error at least this.
    pub(super) fn with_error(self, error: f64) -> Self {
        Self { report: Report { error: error.max(self.report.error), ..self.report }, ..self }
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
