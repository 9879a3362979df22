//! What the spectral radii of a dense operator may be.

use super::choice::{NEARLY_CLASSICAL, Placement, Posed};
use super::polynomial::{classical_m_radius, classical_radius};
use crate::design::RadiusLimit;
use crate::quadrature::RuleManifold;

/// The target for the radius, over that of the operator for polynomials of the same size. It is just inside the 2 that
/// the manual names, since a descent settles on either side of it.
const MILD: f64 = 1.98;

impl Posed<'_> {
    /// Given nodes have no operator for polynomials to be compared with.
    pub fn classical_radius(&self) -> f64 {
        match self.placement {
            Placement::Free(..) => {
                classical_radius(self.rule.len(), self.problem.closed) / self.problem.approximant.domain.length()
            }
            Placement::Given(..) => f64::INFINITY,
        }
    }

    /// The target is mild, unless a layer at an end explains more. It is no more than the `radius` of the first operator,
    /// unless test functions ask for accuracy.
    pub fn limit(&self, radius: f64, manifold: Option<&RuleManifold>) -> RadiusLimit {
        let (classical, bound) = (self.classical_radius(), self.problem.bound());
        let Placement::Free(g_basis, _) = self.placement else {
            return RadiusLimit { free: radius, target: radius, bound };
        };
        let mild =
            classical * if manifold.is_some_and(RuleManifold::is_nearly_classical) { NEARLY_CLASSICAL } else { MILD };
        let has_layer = self.first.is_some() && radius <= classical * g_basis.end_crowding(self.rule.len());
        // Closed ends just above the mild radius can often be brought within it.
        let is_natural =
            has_layer && (radius > NEARLY_CLASSICAL.sqrt() * MILD * classical || self.problem.closed != [true; 2]);
        let target = if is_natural { radius } else { radius.min(mild) };
        match self.problem.test_functions {
            // Only a lower radius can make it exact.
            _ if self.first.is_none() => RadiusLimit { free: target, target, bound: bound.min(target) },
            Some(_) => RadiusLimit { free: f64::INFINITY, target: target.max(MILD * classical), bound },
            // The caller has said what time step is enough.
            None if bound.is_finite() => RadiusLimit { free: target, target, bound },
            None => RadiusLimit { free: classical / MILD, target, bound },
        }
    }

    /// The limits on both radii are those of the operator for polynomials. A layer at an end, given nodes or the
    /// caller's bound put others in their place.
    pub fn limits_for_waves(
        &self,
        radius: f64,
        m_radius: f64,
        usual: RadiusLimit,
    ) -> Option<(RadiusLimit, Option<RadiusLimit>)> {
        let (n, closed, length) = (self.rule.len(), self.problem.closed, self.problem.approximant.domain.length());
        let classical = [classical_radius(n, closed) / length, classical_m_radius(n, closed)? / length.powi(2)];
        let [target, m_target] = match self.placement {
            Placement::Given(..) => [radius.min(classical[0]), m_radius.min(classical[1])],
            Placement::Free(..) if usual.target > MILD * classical[0] => [radius, m_radius],
            Placement::Free(..) => classical,
        };
        let bound = self.problem.bound();
        if bound.is_infinite() {
            return Some((RadiusLimit::firm(target, radius), Some(RadiusLimit::firm(m_target, m_radius))));
        }
        let m_limit = RadiusLimit::firm(m_target * (bound / target).max(1.0).powi(2), m_radius);
        Some((RadiusLimit { free: bound, target: bound, bound }, Some(m_limit)))
    }
}
