//! The two ends of the interval, where a function may be singular.

use super::Sampler;
use super::accuracy::Accuracy;
use super::panel::Panel;
use crate::error::{Result, error, filled};

/// How many panels next to a sliver the extrapolation uses: enough for three singular terms.
const SERIES_TERMS: usize = 7;
/// A value at an end may differ from its extrapolated limit by this much before it is called a jump.
const END_JUMP: f64 = 1e-6;

#[derive(Clone)]
pub(crate) struct End {
    /// The sampler's columns at the end.
    pub row: Vec<f64>,
    /// Whether an entry there is NaN or infinite.
    pub is_unbounded: bool,
    /// Whether the panels stop short of the end, halving in width as they near it.
    pub has_sliver: bool,
}

impl End {
    /// Samples end `side`. Where it is a node every function must be finite; elsewhere only the values of F.
    pub(super) fn new(sampler: &mut Sampler, side: usize, is_node: bool) -> Result<Self> {
        let x = [sampler.domain.a, sampler.domain.b][side];
        let mut row = filled(0.0, sampler.width);
        sampler.sample_unchecked(x, &mut row)?;
        for column in (0..row.len()).filter(|&column| !row[column].is_finite() && !sampler.is_weight(column)) {
            if column < sampler.dim {
                let advice = "an operator needs a finite value at each end, so return the limit there or scale it down";
                return Err(sampler.not_finite(column, x, row[column], advice));
            }
            if is_node {
                let advice = "that end cannot be a node, so choose Gauss or Radau endpoints that leave it open";
                return Err(sampler.not_finite(column, x, row[column], advice));
            }
        }
        Ok(Self { is_unbounded: row.iter().any(|entry| !entry.is_finite()), has_sliver: false, row })
    }

    /// Refuses a function that does not tend to its value at the end.
    pub(super) fn check_sliver(
        &self,
        side: usize,
        panels: &[Panel],
        sampler: &Sampler,
        accuracy: &Accuracy,
    ) -> Result<()> {
        let x = [sampler.domain.a, sampler.domain.b][side];
        let count = panels.len().min(SERIES_TERMS);
        let inwards = |k: usize| if side == 0 { &panels[count - 1 - k] } else { &panels[panels.len() - count + k] };
        let nearest = inwards(count - 1);
        for j in 0..sampler.dim {
            let edge = |panel: &Panel, side: usize| panel.sample(side * panel.degree(), j);
            let steps: Vec<f64> = (0..count).map(|k| edge(inwards(k), side) - edge(inwards(k), 1 - side)).collect();
            let gap = (edge(nearest, side) + remainder_of_series(&steps) - self.row[j]).abs() / accuracy.size(j);
            if gap > END_JUMP.max(accuracy.tolerance) {
                let name = sampler.name(j);
                return Err(error!(
                    Unresolved,
                    "{name} has a jump of {gap:.1e} times its size at x = {x:?}; return its limit there"
                ));
            }
        }
        Ok(())
    }
}

/// The sum of the terms that would follow `terms`, if these are a sum of geometric sequences: Wynn's epsilon
/// algorithm. Integrals of x^p and x^p log x over halving panels are such terms.
pub(crate) fn remainder_of_series(terms: &[f64]) -> f64 {
    let terms = &terms[terms.len().saturating_sub(SERIES_TERMS)..];
    // Partial sums measured from the last one, so that their limit is the remainder.
    let mut column: Vec<f64> = (0..=terms.len()).map(|k| -terms[k..].iter().sum::<f64>()).collect();
    let mut before = filled(0.0, column.len() + 1);
    let (mut best, mut least_change) = (0.0, f64::INFINITY);
    for order in 1..terms.len() {
        let next: Vec<f64> = (1..column.len()).map(|k| before[k] + 1.0 / (column[k] - column[k - 1])).collect();
        before = std::mem::replace(&mut column, next);
        // Even columns hold estimates. Once one has converged, the later ones only amplify rounding.
        if let (0, [.., previous, last]) = (order % 2, &column[..])
            && (last - previous).abs() < least_change
        {
            (best, least_change) = (*last, (last - previous).abs());
        }
    }
    best
}
