//! Improves the closures of an exact banded operator on any grid. The rows between them stay as they are.

use super::closures::{ClosureEffort, ClosureSpace, Goal, errors, solution_errors};
use super::corner::{Corner, pairs};
use super::interior::Interior;
use super::pattern::Unknowns;
use super::probes::{Scales, sampled};
use super::uniform::{RadiusTarget, expected_order};
use super::waves;
use crate::approx::Approximant;
use crate::linalg::{Matrix, peak};
use crate::memory::List;
use crate::sampling::Samples;
use crate::space::{CharacteristicRoots, SpaceStructure};

/// On more nodes than this, comparing whole operators would slow the construction by more than it can matter.
const GUARDED_NODES: usize = 2000;
/// The radius of the interior is estimated from at most this many rows.
const SAMPLED_ROWS: usize = 16;
/// A closure's short model misses a mode at the edge of the interior's spectrum by up to this share.
const MODEL_ERROR: f64 = 0.01;
/// The error on a wave that F holds is rounding, and may grow to this share of the largest.
const NEGLIGIBLE_ERROR: f64 = 1e-3;

pub(super) struct Polish<'a> {
    pub unknowns: &'a Unknowns,
    /// The nodes in t, and F there.
    pub points: &'a [f64],
    pub table: &'a Samples,
    pub structure: &'a SpaceStructure,
    pub tests: Option<&'a Approximant>,
    pub depth: usize,
    pub stiffness: RadiusTarget,
    /// Whether the operator is its own mirror image, and is to stay so.
    pub is_mirrored: bool,
}

impl Polish<'_> {
    /// Without a bound, neither a closure's error nor the radius grows.
    pub fn improve(&self, state: &mut [f64]) {
        let pattern = self.unknowns.pattern;
        let reach = (self.depth + pattern.half_width).max(pattern.block);
        if pattern.size < 2 * self.depth || pattern.size < reach + pattern.half_width + 1 {
            return;
        }
        let interior = self.interior_radius(state);

        let sides = if self.is_mirrored { 0..1 } else { 0..2 };
        let mut changes: List<List<(usize, f64)>> =
            sides.filter_map(|side| self.change(state, side, reach, interior)).collect();
        let is_guarded =
            self.stiffness == RadiusTarget::Balanced && self.tests.is_none() && pattern.size <= GUARDED_NODES;
        let before = (is_guarded && !changes.is_empty()).then(|| waves::errors(self.unknowns, state, self.points));
        // The errors of the two ends may have cancelled, so either end is also tried alone.
        let count = changes.len();
        for chosen in [0..count, 0..1, 1..2].into_iter().take(if count == 2 { 3 } else { 1 }) {
            let mut swap = |state: &mut [f64]| {
                changes[chosen.clone()]
                    .iter_mut()
                    .flatten()
                    .for_each(|(at, value)| std::mem::swap(&mut state[*at], value));
            };
            swap(state);
            if before.as_ref().is_none_or(|before| waves::is_no_worse(self.unknowns, state, self.points, before)) {
                return;
            }
            swap(state);
        }
    }

    /// The places and values of the unknowns of a better closure at this end, and of its image if it is mirrored.
    fn change(&self, state: &[f64], side: usize, reach: usize, interior: f64) -> Option<List<(usize, f64)>> {
        let (corner, step) = self.corner(state, side, reach);
        let better = self.better(corner, side, step, interior * step)?;
        let sides = side..if self.is_mirrored { 2 } else { side + 1 };
        // Reflection turns both the sign and the order of the indices.
        let unknown = |(side, (i, j))| {
            let at = self.unknowns.index(self.node(side, i), self.node(side, j));
            (at, better.get((i, j)) * if i == j { step } else { 1.0 })
        };
        Some(sides.flat_map(|side| pairs(self.depth).map(move |pair| (side, pair))).map(unknown).collect())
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
        let Some(room) = size.checked_sub(2 * self.depth + 2 * width + 1) else { return 0.0 };
        let over_stretch = |k: usize| {
            let first = self.depth + room * k / (SAMPLED_ROWS - 1);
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
        let (step, sign) = (distance(self.depth) - distance(self.depth - 1), [1.0, -1.0][side]);
        let q = Matrix::from_fn(reach, reach, |i, j| {
            let (i, j) = (self.node(side, i), self.node(side, j));
            if self.unknowns.pattern.columns(i).contains(&j) { sign * self.unknowns.q(state, i, j) } else { 0.0 }
        });
        let weight = |i: usize| state[self.unknowns.index(self.node(side, i), self.node(side, i))] / step;
        let interior = Interior { weight: weight(reach - 1), ..self.stencil(state, self.node(side, reach - 1)) };
        let (nodes, weights) = (0..reach).map(|i| (distance(i) / step, weight(i))).unzip();
        (Corner { depth: self.depth, nodes, weights, q, interior }, step)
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
        let scales = Scales {
            order: expected_order(self.structure.rank, (self.unknowns.pattern.half_width, self.depth), self.tests),
            polynomials: self.structure.polynomials,
            rate: rates.as_ref().map_or_else(steepness, |rates| rates.largest()),
            frequency: rates.as_ref().map_or(0.0, |rates| rates.highest_frequency()),
            length: (self.points[self.points.len() - 1] - self.points[0]) / step,
        };
        let tests = self.tests.map(|tests| sampled(tests, (origin, signed), &base.nodes));
        let probes = scales.probes(&base.nodes, &exact, tests.as_ref());

        let radius = base.radius();
        let interior = interior.max(base.interior.radius().min(radius));
        let (mut goal, mut effort, mut caps) =
            (self.stiffness.goal(interior, step), ClosureEffort::Thorough, List::new());
        let is_balanced = self.stiffness == RadiusTarget::Balanced;
        if is_balanced {
            let ceiling = radius.max(interior * (1.0 - MODEL_ERROR));
            (goal, effort) = (Goal { free: goal.free.min(ceiling), ceiling }, ClosureEffort::Brief);
        }
        if is_balanced && tests.is_none() {
            let errors = solution_errors(&base, &errors(&base, &base.error_factor(), &probes), &probes);
            caps.extend(errors.iter().map(|error| error.max(NEGLIGIBLE_ERROR * peak(&errors))));
        }
        let family = ClosureSpace { base, freedom, probes: &probes, goal, caps: &caps };
        let (start, best) = (family.rated(family.base.clone()), family.best(effort)?);
        let is_better = start.is_none_or(|start| {
            best.merit < start.merit
                && (!is_balanced || best.is_capped && best.error <= start.error && best.radius <= goal.ceiling)
        });
        is_better.then_some(best.corner)
    }
}

/// The functions of `first`, then those of `second`.
fn side_by_side(first: &Samples, second: &Samples) -> Samples {
    let split = first.columns.dim;
    Samples::from_fn(second.values(0).len(), split + second.columns.dim, |i, j| {
        let (samples, j) = if j < split { (first, j) } else { (second, j - split) };
        (samples.values(j)[i], samples.slopes(j)[i])
    })
}
