//! Operators with one stencil, on a grid that is uniform inside. The work does not depend on the number of nodes.

use super::closures::{ClosureEffort, ClosureSpace, Goal, Rated};
use super::corner::Corner;
use super::interior::{Interior, needed_half_width};
use super::pattern::Pattern;
use super::probes::{Scales, sampled};
use super::{Band, classical_degree};
use crate::approx::Approximant;
use crate::memory::{List, collected};
use crate::operator::{LOCAL_SIZE_OF_D, Skyline};
use crate::sampling::{Domain, Samples};
use crate::space::CharacteristicRoots;
use crate::thresholds::CELL_ROUNDINGS;

/// Test functions steer the stencil at this many places along the grid, which is several for each entry that is free.
const TEST_PLACES: usize = 64;
/// Polynomials that F lacks are added to a closure only while its radius stays within this factor of the interior's. An
/// order that nobody asked for should not cost more than a third of the time step.
const AFFORDABLE: f64 = 1.5;
/// Beyond this degree no closure on a uniform grid has a radius near that of the interior.
const HIGHEST_ADDED_DEGREE: usize = 6;

/// Equations of exactness that are new by less than these shares are left out in turn, if the tolerance allows. They
/// span the range from just above rounding to where the equations are plainly independent.
const WEAK_SHARES: [f64; 3] = [1e-10, 1e-7, 1e-4];
/// When equations are left out, each function beyond the polynomials is scaled by this against the one before. That
/// moves the residual to the functions that a fine grid sees least of.
const GRADING: f64 = 0.1;
/// The scaling stops after so many functions, since the equations of any smaller would count as redundant.
const GRADES: usize = 4;
/// The residual of equations that were left out stays within this share of the tolerance, since the final check has a
/// margin and rounds differently.
const TOLERANCE_SHARE: f64 = 0.7;

/// A grid that is uniform but for a few cells at each end.
#[derive(Clone)]
pub(super) struct NearUniformGrid {
    pub size: usize,
    /// The interior cell, in t.
    pub step: f64,
    /// For each end, the distances of its first nodes from it, in steps. The nodes after them are 1 apart.
    pub offsets: [List<f64>; 2],
}

impl NearUniformGrid {
    /// The layout of `points`, if no more than `free` cells at each end differ from the rest.
    pub fn of(points: &[f64], free: usize, domain: Domain) -> Option<Self> {
        let (size, last) = (points.len(), points.len() - 1);
        let inner = points.get(free..size.checked_sub(free)?).filter(|inner| inner.len() > 1)?;
        let step = (inner[inner.len() - 1] - inner[0]) / (inner.len() - 1) as f64;
        let rounding = CELL_ROUNDINGS * f64::EPSILON * domain.largest_magnitude();
        let offsets = [0, last].map(|end| {
            let offset = |i: usize| (points[end.abs_diff(i)] - points[end]).abs() / step;
            // Rounding in the nodes must not show in the closure.
            let tidy = |i: usize| if (offset(i) - i as f64).abs() * step <= rounding { i as f64 } else { offset(i) };
            (0..=free).map(tidy).collect()
        });
        let is_uniform = inner.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() <= rounding);
        is_uniform.then_some(Self { size, step, offsets })
    }

    /// The first `count` nodes from one end.
    fn nodes(&self, side: usize, count: usize) -> List<f64> {
        let (offsets, last) = (&self.offsets[side], self.offsets[side].len() - 1);
        (0..count).map(|i| offsets[i.min(last)] + i.saturating_sub(last) as f64).collect()
    }

    /// The nodes in x.
    pub fn grid(&self, Domain { a, b, unit, .. }: Domain) -> List<f64> {
        let distance = |side: usize, i: usize| {
            let last = self.offsets[side].len() - 1;
            (self.offsets[side][i.min(last)] + i.saturating_sub(last) as f64) * self.step * unit
        };
        let node = |i: usize| if 2 * i < self.size { a + distance(0, i) } else { b - distance(1, self.size - 1 - i) };
        collected((0..self.size).map(node))
    }
}

/// What the spectral radius, in t, should be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RadiusTarget {
    /// That of the interior stencil, or more where that buys much accuracy.
    Balanced,
    AtMost(f64),
    /// As near to that of the interior stencil as can be.
    Least,
}

impl RadiusTarget {
    /// The goal of a corner whose unit of length is `step`, where the rest of the grid has the radius `interior`.
    pub fn goal(self, interior: f64, step: f64) -> Goal {
        match self {
            Self::Balanced => Goal { free: interior, ceiling: f64::INFINITY },
            Self::AtMost(bound) => Goal { free: bound * step, ceiling: bound * step },
            Self::Least => Goal { free: interior, ceiling: interior },
        }
    }
}

/// What a one-stencil operator is asked to be.
#[derive(Clone, Copy)]
pub(super) struct StencilProblem<'a> {
    /// F, and the tolerance on it.
    pub space: &'a Approximant,
    pub tolerance: f64,
    pub rates: &'a CharacteristicRoots,
    /// Whether the right closure is the mirror image of the left one.
    pub is_mirrored: bool,
    pub half_width: usize,
    pub depth: usize,
    pub stiffness: RadiusTarget,
    pub tests: Option<&'a Approximant>,
}

/// A stencil with its two closures, in units of `step`.
#[derive(Clone)]
pub(super) struct BandDesign {
    pub step: f64,
    pub ends: [Rated; 2],
}

impl StencilProblem<'_> {
    /// The best design, for F with as many further polynomials as the band holds at a fair radius. So a band that holds
    /// a classical operator keeps its order.
    pub fn design(&self, layout: &NearUniformGrid) -> Option<BandDesign> {
        let mut best: Option<BandDesign> = None;
        for rates in self.completions() {
            let Some(design) =
                (StencilProblem { rates: &rates, ..*self }).exact_design(layout, ClosureEffort::Thorough)
            else {
                continue;
            };
            let goal = self.stiffness.goal(design.interior().radius(), layout.step);
            if design.radius() <= goal.ceiling.min(AFFORDABLE * goal.free) {
                return Some(design);
            }
            best = best.filter(|known| known.radius() <= design.radius()).or(Some(design));
        }
        best
    }

    /// The spaces to be exact on, from the largest down to F.
    pub fn completions(&self) -> List<CharacteristicRoots> {
        let may_grow = self.rates.others.is_empty() && self.tests.is_none();
        let most =
            if may_grow { classical_degree((self.half_width, self.depth)).min(HIGHEST_ADDED_DEGREE) + 1 } else { 0 };
        let counts = self.rates.polynomials..=most.max(self.rates.polynomials);
        counts.rev().map(|polynomials| CharacteristicRoots { polynomials, ..self.rates.clone() }).collect()
    }

    /// The design for exactly these rates.
    pub fn exact_design(&self, layout: &NearUniformGrid, effort: ClosureEffort) -> Option<BandDesign> {
        let interior = self.interior(layout)?;
        let left = self.closure(layout, 0, &interior, effort)?;
        let right = if self.is_mirrored { left.clone() } else { self.closure(layout, 1, &interior, effort)? };
        Some(BandDesign { step: layout.step, ends: [left, right] })
    }

    /// How far the weights of the nearest exact closures fall short of the trapezoidal ones; infinite if none is exact.
    pub fn shortfall(&self, layout: &NearUniformGrid) -> f64 {
        let at_end = |side: usize, step: f64| {
            let plain =
                Corner::plain(layout.nodes(side, self.depth + self.half_width), self.depth, &self.interior(layout)?);
            let (exact, _) = plain.made_exact(&self.rates.in_steps_of(step).at(&plain.nodes))?;
            Some(
                exact
                    .weights
                    .iter()
                    .zip(&plain.weights)
                    .map(|(weight, plain)| (1.0 - weight / plain).max(0.0).powi(2))
                    .sum(),
            )
        };
        at_end(0, layout.step)
            .zip(at_end(1, -layout.step))
            .map_or(f64::INFINITY, |(left, right): (f64, f64)| left + right)
    }

    fn interior(&self, layout: &NearUniformGrid) -> Option<Interior> {
        let (rates, width) = (self.rates.in_steps_of(layout.step), self.half_width);
        let needed = needed_half_width(&rates);
        // Unless F holds 1 and x, a weight other than the cell can stand in for one entry.
        if needed == width + 1 && rates.polynomials < 2 {
            let corner = Corner::plain(layout.nodes(0, self.depth + width + 1), self.depth, &Interior::central(width));
            return Some(corner.nearest_interior(&rates.at(&corner.nodes))).filter(|interior| interior.weight > 0.0);
        }
        let tests: List<Samples> = self.tests.filter(|_| needed < width).map_or(List::new(), |tests| {
            let nodes: List<f64> = (0..=2 * width).map(|i| i as f64).collect();
            let room = self.space.domain.length() - nodes[2 * width] * layout.step;
            let origin = |k: usize| self.space.domain.lo + room * k as f64 / (TEST_PLACES - 1) as f64;
            (0..TEST_PLACES).map(|k| sampled(tests, (origin(k), layout.step), &nodes)).collect()
        });
        let steered = Interior::new(&rates, width, &tests)?;
        if steered.moves_every_wave() { Some(steered) } else { Interior::new(&rates, width, &[]) }
    }

    fn closure(
        &self,
        layout: &NearUniformGrid,
        side: usize,
        interior: &Interior,
        effort: ClosureEffort,
    ) -> Option<Rated> {
        let (origin, step) =
            if side == 0 { (self.space.domain.lo, layout.step) } else { (self.space.domain.hi, -layout.step) };
        let (rates, nodes) = (self.rates.in_steps_of(step), layout.nodes(side, self.depth + self.half_width));
        let exact = rates.at(&nodes);
        let plain = Corner::plain(nodes, self.depth, interior);
        let scales = Scales {
            order: self.order(),
            polynomials: rates.polynomials,
            rate: rates.largest(),
            frequency: rates.highest_frequency(),
            length: self.space.domain.length() / layout.step,
        };
        let tests = self.tests.map(|tests| sampled(tests, (origin, step), &plain.nodes));
        let probes = scales.probes(&plain.nodes, &exact, tests.as_ref());
        let goal = self.stiffness.goal(interior.radius(), layout.step);
        let best = |(base, freedom)| ClosureSpace { base, freedom, probes: &probes, goal, caps: &[] }.best(effort);
        let strict = plain.made_exact(&exact).and_then(best);
        if rates.others.is_empty() || strict.as_ref().is_some_and(|strict| goal.is_nearly_met_by(strict.radius)) {
            return strict;
        }

        // On a fine grid the products of F are nearly dependent, and to tell them apart the weights of a narrow band must
        // swing like a power of 1 / step. The tolerance may not ask for that.
        let graded = Samples::from_fn(plain.nodes.len(), exact.columns.dim, |i, j| {
            let size = GRADING.powi((j + 1).saturating_sub(rates.polynomials).min(GRADES) as i32);
            (size * exact.values(j)[i], size * exact.slopes(j)[i])
        });
        let own = sampled(self.space, (origin, step), &plain.nodes);
        let powers = CharacteristicRoots::of_polynomials(rates.polynomials).at(&plain.nodes);
        let size_of_d = LOCAL_SIZE_OF_D.min((layout.size as f64).powi(2) / scales.length);
        let allowed = TOLERANCE_SHARE * self.tolerance * size_of_d;
        let is_exact = |corner: &Corner| corner.miss(&own).max(corner.miss(&powers)) <= allowed;
        let relaxed = WEAK_SHARES.iter().find_map(|&weak| {
            let family = Some(plain.made_nearly_exact(&graded, weak)).filter(|family| is_exact(&family.0))?;
            best(family).filter(|found| is_exact(&found.corner))
        });
        strict.into_iter().chain(relaxed).min_by(|left, right| left.merit.total_cmp(&right.merit))
    }

    /// The power of the wave number in the residual of a good closure.
    pub fn order(&self) -> usize {
        expected_order(self.rates.dim(), (self.half_width, self.depth), self.tests)
    }
}

/// One more than the order of the band's classical closure, and at least the dimension of F. Test functions take the
/// place of that order.
pub(super) fn expected_order(dim: usize, band: Band, tests: Option<&Approximant>) -> usize {
    dim.max(if tests.is_some() { 1 } else { classical_degree(band).min(HIGHEST_ADDED_DEGREE) + 1 })
}

impl BandDesign {
    pub fn interior(&self) -> &Interior {
        &self.ends[0].corner.interior
    }

    /// The larger of the closures' spectral radii, times the step.
    pub fn radius(&self) -> f64 {
        self.ends[0].radius.max(self.ends[1].radius)
    }

    /// Whether the closures' radius is fair for a high order on even nodes.
    pub fn is_affordable(&self) -> bool {
        self.radius() <= AFFORDABLE * self.interior().radius()
    }

    /// Whether a closure's radius is well above what was asked for.
    pub fn is_stiff(&self, stiffness: RadiusTarget) -> bool {
        !stiffness.goal(self.interior().radius(), self.step).is_nearly_met_by(self.radius())
    }

    /// Q_ij of the operator whose last node is `last`.
    pub fn q(&self, last: usize, i: usize, j: usize) -> f64 {
        let [left, right] = self.ends.each_ref().map(|end| &end.corner);
        if i.max(j) < left.depth {
            left.q[(i, j)]
        } else if last - i.min(j) < right.depth {
            0.0 - right.q[(last - i, last - j)]
        } else {
            left.interior.q(i, j)
        }
    }

    /// Q and the weights on `size` nodes.
    pub fn assembled(&self, size: usize) -> (Skyline, List<f64>) {
        let (interior, last, depth) = (self.interior(), size - 1, self.ends[0].corner.depth);
        let pattern = Pattern { size, half_width: interior.half_width(), block: depth };
        let weight = |i: usize| match i.min(last - i) {
            inward if inward < depth => self.ends[usize::from(inward != i)].corner.weights[inward],
            _ => interior.weight,
        };
        let q = Skyline::from_fn(size, |i| pattern.columns(i), |i, j| self.q(last, i, j));
        (q, collected((0..size).map(|i| weight(i) * self.step)))
    }
}
