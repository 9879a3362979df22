//! How the rule of an element may change while it still integrates G.

use crate::linalg::Matrix;
use crate::memory::collected;
use crate::quadrature::{QuadratureRule, RuleManifold};

#[derive(Clone, Copy)]
pub(super) enum RuleFreedom<'a> {
    Fixed,
    /// Its nodes and weights move through these rules.
    Nodes(&'a RuleManifold<'a>),
    /// Its nodes are given, and multiples of these columns may be added to its weights.
    Weights(&'a Matrix),
}

impl RuleFreedom<'_> {
    /// The changes that keep it exact to first order, as columns.
    pub fn tangents(self, rule: &QuadratureRule) -> Matrix {
        match self {
            Self::Fixed => Matrix::zeros(0, 0),
            Self::Nodes(rules) => rules.tangents(&rules.member_of(rule)),
            Self::Weights(changes) => changes.clone(),
        }
    }

    /// The exact rule after a combination of those, if it is positive.
    pub fn moved(self, rule: &QuadratureRule, change: &[f64]) -> Option<QuadratureRule> {
        if let Self::Nodes(rules) = self {
            return Some(rules.rule_of(rules.nearest(rules.moved(&rules.member_of(rule), change)?)?));
        }
        let weights = collected(rule.weights.iter().zip(change).map(|(weight, change)| weight + change));
        weights.iter().all(|&weight| weight > 0.0).then(|| QuadratureRule { points: rule.points.clone(), weights })
    }
}
