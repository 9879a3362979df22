//! Improves the closures of an exact banded operator on any grid. The rows between them stay as they are.

use super::DEEPEST_OPTIMISED;
use super::closures::{EndProblem, best_closure};
use super::corner::{Corner, pairs, side_by_side};
use super::interior::Interior;
use super::pattern::{Pattern, Unknowns};
use super::uniform::expected_order;
use crate::design::WaveScales;
use crate::linalg::{Matrix, peak};
use crate::operator::Problem;
use crate::sampling::Samples;
use crate::space::{CharacteristicRoots, SpaceStructure};

/// The radius of the interior is estimated from at most this many rows.
const SAMPLED_ROWS: usize = 16;

pub(super) struct Polish<'a> {
    pub problem: &'a Problem<'a>,
    pub unknowns: &'a Unknowns,
    /// The nodes in t, and F there.
    pub points: &'a [f64],
    pub table: &'a Samples,
    pub structure: &'a SpaceStructure,
    /// Whether the operator is its own mirror image, and is to stay so.
    pub is_mirrored: bool,
}

impl Polish<'_> {
    /// The rows that may change: the block, and as far beyond it as its rows reach, if there is room.
    fn depth(&self) -> usize {
        let Pattern { size, half_width, block } = self.unknowns.pattern;
        let room = size.saturating_sub(2 * half_width + 1) / 2;
        (block + half_width).min(room).max(block).min(DEEPEST_OPTIMISED).max(half_width)
    }

    pub fn improve(&self, state: &mut [f64]) {
        let pattern = self.unknowns.pattern;
        let reach = (self.depth() + pattern.half_width).max(pattern.block);
        if pattern.size < 2 * self.depth() || pattern.size < reach + pattern.half_width + 1 {
            return;
        }
        let interior = self.interior_radius(state);
        for side in 0..2 - usize::from(self.is_mirrored) {
            let (corner, step) = self.corner(state, side, reach);
            let Some(better) = self.better(corner, side, step, interior * step) else { continue };
            // Reflection turns both the sign and the order of the indices.
            for (side, (i, j)) in (side..=side + usize::from(self.is_mirrored)).flat_map(|side| {
                pairs(self.depth()).filter(move |&(i, j)| pattern.columns(i).contains(&j)).map(move |pair| (side, pair))
            }) {
                state[self.unknowns.index(self.node(side, i), self.node(side, j))] =
                    better.get((i, j)) * if i == j { step } else { 1.0 };
            }
        }
    }

    fn node(&self, side: usize, inward: usize) -> usize {
        if side == 0 { inward } else { self.points.len() - 1 - inward }
    }

    /// The odd part of a row, as a stencil with its weight in t.
    fn stencil(&self, state: &[f64], row: usize) -> Interior {
        let entry = |other: usize| state[self.unknowns.index(row, other)];
        let entries = (1..=self.unknowns.pattern.half_width).map(|k| entry(row - k).midpoint(entry(row + k)));
        Interior { entries: std::iter::once(0.0).chain(entries).collect(), weight: entry(row) }
    }

    /// The radius that the rows between the closures bring, roughly and from below: the largest that holds over a stretch
    /// as long as a closure's model.
    fn interior_radius(&self, state: &[f64]) -> f64 {
        let (size, width) = (self.points.len(), self.unknowns.pattern.half_width);
        let Some(room) = size.checked_sub(2 * self.depth() + 2 * width + 1) else { return 0.0 };
        let over_stretch = |k: usize| {
            let first = self.depth() + room * k / (SAMPLED_ROWS - 1);
            [first, first + 2 * width]
                .map(|row| self.stencil(state, row).radius())
                .into_iter()
                .fold(f64::INFINITY, f64::min)
        };
        (0..SAMPLED_ROWS).map(over_stretch).fold(0.0, f64::max)
    }

    /// One end, and its unit of length in t.
    fn corner(&self, state: &[f64], side: usize, reach: usize) -> (Corner, f64) {
        let distance = |i: usize| (self.points[self.node(side, i)] - self.points[self.node(side, 0)]).abs();
        let (step, sign) = (distance(self.depth()) - distance(self.depth() - 1), [1.0, -1.0][side]);
        let q = Matrix::from_fn(reach, reach, |i, j| {
            let (i, j) = (self.node(side, i), self.node(side, j));
            if self.unknowns.pattern.columns(i).contains(&j) { sign * self.unknowns.q(state, i, j) } else { 0.0 }
        });
        let weight = |i: usize| state[self.unknowns.index(self.node(side, i), self.node(side, i))] / step;
        let interior = Interior { weight: weight(reach - 1), ..self.stencil(state, self.node(side, reach - 1)) };
        let (nodes, weights) = (0..reach).map(|i| (distance(i) / step, weight(i))).unzip();
        let Pattern { half_width, block, .. } = self.unknowns.pattern;
        (Corner { depth: self.depth(), block, reach: half_width, nodes, weights, q, interior }, step)
    }

    fn better(&self, base: Corner, side: usize, step: f64, interior: f64) -> Option<Corner> {
        let (origin, signed) = (self.points[self.node(side, 0)], step * [1.0, -1.0][side]);
        let rates = self.structure.rates.as_ref().map(|rates| rates.in_steps_of(signed));
        let exact = rates.as_ref().map(|rates| rates.at(&base.nodes)).unwrap_or_else(|| {
            Samples::from_fn(base.nodes.len(), self.table.columns.dim, |i, j| {
                (self.table.values(j)[self.node(side, i)], signed * self.table.slopes(j)[self.node(side, i)])
            })
        });
        // The caller's functions may be too flat over a closure to show the powers among them.
        let powers =
            rates.is_none().then(|| CharacteristicRoots::of_polynomials(self.structure.polynomials).at(&base.nodes));
        let kept = powers.map(|powers| side_by_side(&powers, &exact));
        let freedom = Some(base.freedom(kept.as_ref().unwrap_or(&exact))).filter(|freedom| freedom.cols() > 0)?;
        let steepness = || (0..exact.columns.dim).map(|j| peak(exact.slopes(j))).fold(0.0, f64::max);
        let scales = WaveScales {
            order: expected_order(
                self.structure.rank,
                (self.unknowns.pattern.half_width, self.unknowns.pattern.block),
                self.problem.test_functions.as_ref(),
            ),
            polynomials: self.structure.polynomials,
            rate: rates.as_ref().map_or_else(steepness, |rates| rates.largest()),
            frequency: rates.as_ref().map_or(0.0, |rates| rates.highest_frequency()),
            length: (self.points[self.points.len() - 1] - self.points[0]) / step,
            do_nodes_move: false,
        };
        let interior_radius = interior.max(base.interior.radius().min(base.radius()));
        let problem = EndProblem {
            interior_radius,
            ..EndProblem::new(self.problem, self.points.len(), (origin, signed), &base, scales, freedom)
        };
        best_closure(Some(base), &[], problem)
    }
}
