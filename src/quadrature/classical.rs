//! The Gauss, Radau and Lobatto rules for polynomials.

use super::QuadratureRule;
use super::gauss::gauss;
use crate::legendre::{from_reference, reference_rule};
use crate::sampling::Domain;
use crate::space::Integrands;

/// The rule with `n` nodes, under the weight function if there is one; `closed` says which ends are among them. `None`
/// if doubles cannot hold it.
pub(super) fn classical(integrands: &Integrands, n: usize, closed: [bool; 2]) -> Option<QuadratureRule> {
    let (domain, (lo, hi)) = (integrands.grid.domain, integrands.grid.domain.ends());
    if let Some(polynomials) = &integrands.polynomials {
        let rule =
            gauss(polynomials, n, closed, (lo, hi)).ok().filter(|rule| rule.rounded(domain, closed).is_some())?;
        return Some(if domain.is_mirrored { rule.symmetrised((lo, hi)) } else { rule });
    }
    Some(legendre_rule(domain, n, closed))
}

/// The rule with `n` nodes for the weight function 1; `closed` says which ends are among them.
pub(crate) fn legendre_rule(domain: Domain, n: usize, closed: [bool; 2]) -> QuadratureRule {
    let ((points, weights), (lo, hi)) = (&*reference_rule(n, closed), domain.ends());
    QuadratureRule {
        points: points.iter().map(|&x| from_reference(x, (lo, hi))).collect(),
        weights: weights.iter().map(|weight| weight * (hi - lo) / 2.0).collect(),
    }
}
