//! The rules of one size that integrate G: the set {(x, w) : r(x, w) = 0, w > 0} for the residual r of a [`System`].
//!
//! Where the Jacobian J has full rank, it is a manifold with one dimension for each spare unknown, and its tangent
//! space is the null space of J.

use super::QuadratureRule;
use super::attempts::{CLASSICAL_REACH, WORK_PER_SIZE};
use super::classical::classical;
use super::newton::{Iterate, Step, advance, max_step_length, solve};
use super::splitting::split;
use super::start::Density;
use super::system::{System, unknowns};
use crate::linalg::{Matrix, Span};
use crate::memory::List;
use crate::random::Random;
use crate::space::{Parity, TruncatedBasis};

/// A row of J is dependent if less than this remains of it beyond the other rows. It is far above the rounding of J,
/// which would cost a tangent, and so small that a step along a false tangent hardly changes the residual.
const DEPENDENT: f64 = 1e-9;

/// A member is the whole rule, or for even parity its left half.
pub(crate) struct RuleManifold<'a> {
    system: System<'a>,
    classical: Option<QuadratureRule>,
    n: usize,
    /// How many of the system's equations hold.
    count: usize,
}

impl<'a> RuleManifold<'a> {
    /// With `keeps_constant`, the weights also sum to the length, if they have the freedom.
    pub fn new(basis: &'a TruncatedBasis, parity: Parity, closed: [bool; 2], n: usize, keeps_constant: bool) -> Self {
        let system = System::new(basis, parity, closed, n);
        let count = (system.rank + usize::from(keeps_constant && basis.lacks_constant())).min(system.len());
        Self { system, classical: classical(basis.integrands, n, closed), n, count }
    }

    /// How many equations hold.
    pub fn equations(&self) -> usize {
        self.count
    }

    /// Whether the rule for polynomials nearly is a member.
    pub fn is_nearly_classical(&self) -> bool {
        let residual_norm = |rule| Iterate::new(&self.system, self.count, self.member_of(rule)).residual_norm;
        self.classical.as_ref().is_some_and(|rule| residual_norm(rule) < CLASSICAL_REACH)
    }

    /// How many weights and nodes of a member can change.
    pub fn unknowns(&self) -> usize {
        unknowns(self.system.size_for(self.n), self.system.closed)
    }

    pub fn member_of(&self, rule: &QuadratureRule) -> QuadratureRule {
        self.system.part_of(rule)
    }

    pub fn rule_of(&self, member: QuadratureRule) -> QuadratureRule {
        self.system.whole_of(member)
    }

    /// Tries for members from the classical rule, from quantiles, and then from random starts without end.
    pub fn members(&self) -> impl Iterator<Item = Option<QuadratureRule>> {
        let (density, mut random) = (Density::new(&self.system, self.count), Random::new());
        let size = self.system.size_for(self.n);
        let fixed = self.classical.iter().map(|rule| self.member_of(rule)).chain([density.quantiles(size, || 0.0)]);
        let shifted = std::iter::repeat_with(move || density.quantiles(size, || random.signed()));
        fixed.chain(shifted).map(|start| self.nearest(start))
    }

    /// A member with about the most weight at its closed ends that any has, again and again with other rounding.
    pub fn heaviest_at_ends(&self) -> impl Iterator<Item = QuadratureRule> {
        let first = split(&self.system, self.count, self.system.size_for(self.n), WORK_PER_SIZE);
        std::iter::successors(first, |member| self.nearest(member.clone()))
    }

    /// A member near to a rule, by damped steps of least norm.
    pub fn nearest(&self, rule: QuadratureRule) -> Option<QuadratureRule> {
        solve(&self.system, Iterate::new(&self.system, self.count, rule), Step::Damped).ok()
    }

    /// An orthonormal basis of the null space of J, in columns.
    pub fn tangents(&self, member: &QuadratureRule) -> Matrix {
        let (iterate, size) = (Iterate::new(&self.system, self.count, member.clone()), self.unknowns());
        let normals = Span::pivoted(Matrix::copy_of(iterate.jacobian.view().transpose()), size, DEPENDENT, 0.0);
        let mut rest = Matrix::from_fn(size, size, |i, j| f64::from(i == j));
        (0..size).for_each(|j| _ = normals.reduce(rest.col_mut(j)));
        // A projector of any rank has a column at least this long.
        Span::pivoted(rest, size, 0.5 / (size as f64).sqrt(), 0.0).basis
    }

    /// The member after a step in the scaled unknowns of [`System::linearise`]. `None` if that
    /// takes too much of a weight or a gap.
    pub fn moved(&self, member: &QuadratureRule, step: &[f64]) -> Option<QuadratureRule> {
        let (mut moved, back) = (member.clone(), step.iter().map(|entry| -entry).collect::<List<_>>());
        (max_step_length(&self.system, member, &back) >= 1.0).then(|| {
            advance(&self.system, member, &back, 1.0, &mut moved);
            moved
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::approx::Approximant;
    use crate::basis::Family;
    use crate::linalg::peak;
    use crate::options::Options;
    use crate::resolve::Resolver;
    use crate::sampling::{Domain, Sampler};
    use crate::space::Integrands;

    #[test]
    fn the_jacobian_of_the_moment_equations_matches_differences() {
        let (space, options) = (Family::exponentials(&[0.0, 3.0, -40.0]).unwrap(), Options::default());
        let mut sampler = Sampler::for_operator(&space, Domain::new(0.0, 1.0).unwrap(), &options).unwrap();
        let approximant = Approximant::new(&Resolver::new(&mut sampler, &options).unwrap(), &sampler).unwrap();
        let integrands = Integrands::new(&approximant, &options, 6).unwrap();
        let g_basis = integrands.truncated();
        for closed in [[true, true], [false, false], [true, false], [false, true]] {
            let manifold = RuleManifold::new(&g_basis, Parity::Any, closed, 6, true);
            let linearised = |rule: QuadratureRule| Iterate::new(&manifold.system, manifold.count, rule);
            let rule = Density::new(&manifold.system, manifold.count).quantiles(6, || 0.0);
            let jacobian = linearised(rule.clone()).jacobian;
            for unknown in 0..manifold.unknowns() {
                let [up, down] = [1e-6, -1e-6].map(|length| {
                    let step: List<f64> = (0..manifold.unknowns()).map(|k| length * f64::from(k == unknown)).collect();
                    linearised(manifold.moved(&rule, &step).unwrap()).residual
                });
                for (k, slope) in jacobian.col(unknown).iter().enumerate() {
                    assert!(((up[k] - down[k]) / 2e-6 - slope).abs() < 1e-7 * peak(jacobian.entries()), "{closed:?}");
                }
            }
        }
    }
}
