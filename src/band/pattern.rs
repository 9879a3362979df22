//! Which entries of Q a band allows, and how the unknowns of a banded operator are numbered.

use std::cmp::Ordering;
use std::ops::Range;

use crate::memory::{List, collected, reserved};
use crate::operator::Skyline;

/// Entry (i, j) is allowed when |i - j| <= `half_width`, or inside a corner block of `block` rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pattern {
    pub size: usize,
    pub half_width: usize,
    pub block: usize,
}

impl Pattern {
    /// The allowed columns of a row. Neither end of the range decreases from row to row.
    pub fn columns(&self, row: usize) -> Range<usize> {
        let last_block = self.size.saturating_sub(self.block);
        let mut start = row.saturating_sub(self.half_width);
        let mut end = self.size.min(row + self.half_width + 1);
        if row < self.block {
            (start, end) = (0, end.max(self.block.min(self.size)));
        }
        if row >= last_block {
            (start, end) = (start.min(last_block), self.size);
        }
        start..end
    }
}

/// Numbers the pairs (i, j), i <= j, of a pattern column by column.
///
/// Pair (i, j) with i < j stands for S_ij = -S_ji. S has no diagonal, so (j, j) stands for weight j.
pub(super) struct Unknowns {
    pub pattern: Pattern,
    diagonal: List<usize>,
}

impl Unknowns {
    pub fn new(pattern: Pattern) -> Self {
        let mut count = 0;
        let diagonal = collected((0..pattern.size).map(|column| {
            count += column + 1 - pattern.columns(column).start;
            count - 1
        }));
        Self { pattern, diagonal }
    }

    pub fn count(&self) -> usize {
        self.diagonal.last().map_or(0, |last| last + 1)
    }

    /// The number of the pair {i, j}, in either order.
    pub fn index(&self, i: usize, j: usize) -> usize {
        self.diagonal[i.max(j)] - i.abs_diff(j)
    }

    /// Q_ij = S_ij + B_ij / 2 for the values `state` of the unknowns.
    pub fn q(&self, state: &[f64], i: usize, j: usize) -> f64 {
        match i.cmp(&j) {
            Ordering::Less => state[self.index(i, j)],
            Ordering::Greater => -state[self.index(i, j)],
            Ordering::Equal if i == 0 => -0.5,
            Ordering::Equal if i + 1 == self.pattern.size => 0.5,
            Ordering::Equal => 0.0,
        }
    }

    pub fn skyline(&self, state: &[f64]) -> Skyline {
        Skyline::from_fn(self.pattern.size, |i| self.pattern.columns(i), |i, j| self.q(state, i, j))
    }

    pub fn weights(&self, state: &[f64]) -> List<f64> {
        collected(self.diagonal.iter().map(|&at| state[at]))
    }

    /// The unknowns of an operator that fits the pattern.
    pub fn state(&self, q: &Skyline, weights: &[f64]) -> List<f64> {
        let mut state = reserved(self.count());
        for (j, &weight) in weights.iter().enumerate() {
            state.extend((self.pattern.columns(j).start..j).map(|i| q.get(i, j)).chain([weight]));
        }
        state
    }

    /// w f' - Q f in one row, for the function with these values at the nodes and this slope at `node`.
    pub fn miss(&self, state: &[f64], node: usize, value: impl Fn(usize) -> f64, slope: f64) -> f64 {
        let (columns, diagonal) = (self.pattern.columns(node), self.diagonal[node]);
        let before = (columns.start..node).map(|j| -state[diagonal + j - node] * value(j));
        let own = before.sum::<f64>() + self.q(state, node, node) * value(node);
        let all = (node + 1..columns.end).fold(own, |sum, j| sum + state[self.diagonal[j] + node - j] * value(j));
        state[diagonal] * slope - all
    }

    /// Appends `weight` times the equation for a change of the unknowns that makes up for `miss`.
    pub fn push_equation(
        &self,
        node: usize,
        value: impl Fn(usize) -> f64,
        slope: f64,
        miss: f64,
        weight: f64,
        rows: &mut List<f64>,
    ) {
        rows.extend(self.pattern.columns(node).map(|j| match j.cmp(&node) {
            Ordering::Less => -weight * value(j),
            Ordering::Equal => -weight * slope,
            Ordering::Greater => weight * value(j),
        }));
        rows.push(weight * miss);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_coefficients_of_an_equation_match_differences_of_its_miss() {
        let (mut random, unknowns) = (Random::new(), Unknowns::new(Pattern { size: 12, half_width: 2, block: 4 }));
        let (state, value) = (collected((0..unknowns.count()).map(|_| random.signed())), |j: usize| (j as f64).sin());
        for node in 0..12 {
            let (miss, mut equation) = (unknowns.miss(&state, node, value, 0.7), List::new());
            unknowns.push_equation(node, value, 0.7, miss, 1.0, &mut equation);
            for (j, coefficient) in unknowns.pattern.columns(node).zip(equation) {
                let mut changed = state.clone();
                changed[unknowns.index(node, j)] += 1.0;
                assert!((miss - unknowns.miss(&changed, node, value, 0.7) - coefficient).abs() < 1e-14, "{node} {j}");
            }
        }
    }
}
