//! Operators whose Q is a band with a block in each corner, in time and memory linear in the nodes.

mod advice;
mod barrier;
mod classical;
mod fit;
mod null_vectors;
mod pattern;
mod seed;
mod sweep;

pub(crate) use seed::classical_seed;

use fit::{Exactness, Fit};
use null_vectors::has_spurious_null_vector;
use pattern::{Pattern, Unknowns};

use crate::error::{Result, collected};
use crate::operator::{CallbackAtNodes, Operator, Problem, QAndBoundary, Skyline, checked, fault_in_weights};
use crate::quadrature::Nodes;
use crate::sampling::Samples;

/// The work per node grows with the fourth power of the half-width, and that per corner with the fifth power of the
/// block. What a band allows beyond these stays 0.
const WIDEST: (usize, usize) = (16, 40);
/// The fit aims at this share of what the final check allows, since the check rounds differently.
const CHECK_SHARE: f64 = 0.9;

/// F on a grid, ready for any band.
pub(crate) struct Banded<'a> {
    problem: &'a Problem<'a>,
    x: &'a [f64],
    points: Vec<f64>,
    callback: CallbackAtNodes,
    /// F with 1 and x added, if the weights must integrate constants.
    with_lines: Option<Samples>,
}

impl<'a> Banded<'a> {
    pub fn new(problem: &'a mut Problem, x: &'a [f64]) -> Result<Self> {
        let (domain, dim) = (problem.approximant.domain, problem.approximant.columns.dim);
        let points = collected(x.iter().map(|&x| domain.to_t(x)));
        let callback = CallbackAtNodes::without_weights(problem, x)?;
        // Constants are the derivative of 1 times x.
        let with_lines = problem.options.require_constants.then(|| {
            Samples::from_fn(x.len(), dim + 2, |i, j| match j.checked_sub(dim) {
                None => (callback.samples.values(j)[i], callback.samples.slopes(j)[i]),
                Some(0) => (1.0, 0.0),
                Some(_) => ((points[i] - domain.lo) / domain.length(), 1.0 / domain.length()),
            })
        });
        Ok(Self { problem, x, points, callback, with_lines })
    }

    /// The checked operator with this half-width and block, or `None` if the band holds none.
    pub fn operator(&mut self, (half_width, block): (usize, usize)) -> Option<Operator> {
        let (domain, size) = (self.problem.approximant.domain, self.x.len());
        let half_width = half_width.min(WIDEST.0).min(size - 1);
        let unknowns = Unknowns::new(Pattern { size, half_width, block: block.min(WIDEST.1) });
        let table = self.with_lines.as_ref().unwrap_or(&self.callback.samples);
        let mut allowed: Vec<f64> = self.callback.allowed_misses().map(|miss| CHECK_SHARE * miss).collect();
        // Summed over the nodes, misses of this size leave the sum of the weights within the tolerance per node.
        allowed.resize(table.columns.dim, self.problem.options.tolerance * size as f64 / domain.length());
        let exactness = Exactness { domain, nodes: &self.points, table, allowed: &allowed };
        let state =
            Fit { unknowns: &unknowns, exactness, classical: &classical::mapped(&unknowns, &self.points) }.solve()?;

        let weights = collected((0..size).map(|i| state[unknowns.index(i, i)]));
        let rule = Nodes { points: collected(self.points.iter().copied()), weights };
        if fault_in_weights(self.problem, &rule).is_some()
            || rule.rounded(domain, [true; 2]).is_none()
            || has_spurious_null_vector(&unknowns, &state, domain.length())
        {
            return None;
        }
        let q = Skyline::from_fn(size, |i| unknowns.pattern.columns(i), |i, j| unknowns.q(&state, i, j));
        drop(state);
        let [left, right] = [0, size - 1].map(|end| collected((0..size).map(|i| f64::from(i == end))));
        self.callback.set_weights(&rule.weights);
        checked(self.problem, &self.callback, &rule, self.x, QAndBoundary { q, left, right })
            .ok()?
            .within_bound(&self.problem.options)
            .ok()
    }
}
