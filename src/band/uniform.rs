//! Operators with one stencil, on a grid that is uniform inside. The work does not depend on the number of nodes.

use super::closures::{EndProblem, best_closure, waves_in_cells};
use super::corner::{Corner, sampled, side_by_side};
use super::fit::CHECK_SHARE;
use super::interior::{Interior, needed_half_width};
use super::layout::NearUniformGrid;
use super::pattern::Pattern;
use super::{Band, HIGHEST_CLASSICAL_DEGREE, classical_degree};
use crate::approx::Approximant;
use crate::design::WaveScales;
use crate::linalg::Matrix;
use crate::memory::{List, collected};
use crate::operator::{LOCAL_SIZE_OF_D, Problem, Skyline};
use crate::sampling::{Domain, Samples};
use crate::space::CharacteristicRoots;

/// A spectral radius within this factor of the interior's is as good as that.
pub(super) const NEARLY_MET: f64 = 1.03;
/// Test functions steer the stencil at this many places along the grid, which is several for each entry that is free.
const TEST_PLACES: usize = 64;
/// Polynomials that F lacks are added to a closure only while its radius stays within this factor of the interior's. An
/// order that nobody asked for should not cost more than a third of the time step.
const AFFORDABLE: f64 = 1.5;

/// Equations of exactness that are new by less than these shares are left out in turn, if the tolerance allows. They
/// span the range from just above rounding to where the equations are plainly independent.
const WEAK_SHARES: [f64; 4] = [1e-14, 1e-12, 1e-10, 1e-8];

/// What a one-stencil operator is asked to be.
#[derive(Clone, Copy)]
pub(super) struct StencilProblem<'a> {
    pub problem: &'a Problem<'a>,
    pub rates: &'a CharacteristicRoots,
    /// Whether the right closure is the mirror image of the left one.
    pub is_mirrored: bool,
    pub half_width: usize,
    pub depth: usize,
    pub do_nodes_move: bool,
}

/// A stencil with its two closures, in units of `step`.
#[derive(Clone)]
pub(super) struct BandDesign {
    pub step: f64,
    pub ends: [Corner; 2],
}

impl StencilProblem<'_> {
    /// The best design, for F with as many further polynomials as the band holds at a fair radius. So a band that holds
    /// a classical operator keeps its order.
    pub fn design(&self, layout: &NearUniformGrid) -> Option<BandDesign> {
        let mut best: Option<BandDesign> = None;
        let rank = |design: &BandDesign| (design.is_light(self.problem), design.radius());
        for rates in self.completions() {
            let Some(design) = (StencilProblem { rates: &rates, ..*self }).exact_design(layout) else { continue };
            if design.is_affordable() && design.is_within(self.problem) {
                return Some(design);
            }
            best = best.filter(|known| rank(known) <= rank(&design)).or(Some(design));
        }
        best
    }

    /// The spaces to be exact on, from the largest down to F.
    pub fn completions(&self) -> List<CharacteristicRoots> {
        let may_grow = self.rates.others.is_empty()
            && self.problem.test_functions.is_none()
            && self.problem.options.wave_spectrum.is_none();
        let most = if may_grow {
            classical_degree((self.half_width, self.depth)).min(HIGHEST_CLASSICAL_DEGREE) + 1
        } else {
            0
        };
        let counts = self.rates.polynomials..=most.max(self.rates.polynomials);
        counts.rev().map(|polynomials| CharacteristicRoots { polynomials, ..self.rates.clone() }).collect()
    }

    /// The design for exactly these rates.
    fn exact_design(&self, layout: &NearUniformGrid) -> Option<BandDesign> {
        let interior = self.interior(layout)?;
        let left = self.closure(layout, 0, &interior)?;
        let right = if self.is_mirrored { left.clone() } else { self.closure(layout, 1, &interior)? };
        Some(BandDesign { step: layout.step, ends: [left, right] })
    }

    pub fn interior(&self, layout: &NearUniformGrid) -> Option<Interior> {
        let (rates, width) = (self.rates.in_steps_of(layout.step), self.half_width);
        let needed = needed_half_width(&rates);
        // Unless F holds 1 and x, a weight other than the cell can stand in for one entry.
        if needed == width + 1 && rates.polynomials < 2 {
            let corner = Corner::plain(layout.nodes(0, self.depth + width + 1), self.depth, &Interior::central(width));
            return Some(corner.nearest_interior(&rates.at(&corner.nodes))).filter(|interior| interior.weight > 0.0);
        }
        let mut tests: List<Samples> =
            self.problem.test_functions.as_ref().filter(|_| needed < width).map_or(List::new(), |tests| {
                let nodes: List<f64> = (0..=2 * width).map(|i| i as f64).collect();
                let room = self.domain().length() - nodes[2 * width] * layout.step;
                let origin = |k: usize| self.domain().lo + room * k as f64 / (TEST_PLACES - 1) as f64;
                (0..TEST_PLACES).map(|k| sampled(tests, (origin(k), layout.step), &nodes)).collect()
            });
        let (waves, mut limit) = (waves_in_cells(self.problem, layout.size, layout.step), f64::INFINITY);
        if needed < width && !waves.is_empty() {
            tests.push(Samples::from_fn(2 * width + 1, waves.len(), |i, j| {
                let (sine, cosine) = (waves[j].number * (i as f64 - width as f64)).sin_cos();
                (waves[j].amplitude * sine, waves[j].amplitude * waves[j].number * cosine)
            }));
            let bound = self.problem.bound() * layout.step / NEARLY_MET;
            // The radius is the peak of the symbol, so with none to spare it could not move short waves any faster.
            let stretch = if self.do_nodes_move { self.stretch(layout) } else { 1.0 };
            limit = if bound.is_finite() { bound } else { NEARLY_MET * stretch * Interior::central(width).radius() };
        }
        let steered = Interior::new(&rates, width, &tests, limit)?;
        if steered.moves_every_wave() { Some(steered) } else { Interior::new(&rates, width, &[], limit) }
    }

    /// The interior cell over the mean one.
    pub fn stretch(&self, layout: &NearUniformGrid) -> f64 {
        layout.step * (layout.size - 1) as f64 / self.domain().length()
    }

    pub fn domain(&self) -> Domain {
        self.problem.approximant.domain
    }

    /// An end in t, and the step from it into the interval.
    fn inward(&self, layout: &NearUniformGrid, side: usize) -> (f64, f64) {
        if side == 0 { (self.domain().lo, layout.step) } else { (self.domain().hi, -layout.step) }
    }

    pub fn plain(&self, layout: &NearUniformGrid, side: usize, interior: &Interior) -> Corner {
        Corner::plain(layout.nodes(side, self.depth + self.half_width), self.depth, interior)
    }

    /// F at the nodes of one end.
    pub fn exact_at(&self, layout: &NearUniformGrid, side: usize, nodes: &[f64]) -> Samples {
        self.rates.in_steps_of(self.inward(layout, side).1).at(nodes)
    }

    pub fn end_problem(&self, layout: &NearUniformGrid, side: usize, corner: &Corner, freedom: Matrix) -> EndProblem {
        let rates = self.rates.in_steps_of(layout.step);
        let scales = WaveScales {
            order: self.order(),
            polynomials: rates.polynomials,
            rate: rates.largest(),
            frequency: rates.highest_frequency(),
            length: self.domain().length() / layout.step,
            do_nodes_move: self.do_nodes_move,
        };
        EndProblem::new(self.problem, layout.size, self.inward(layout, side), corner, scales, freedom)
    }

    fn closure(&self, layout: &NearUniformGrid, side: usize, interior: &Interior) -> Option<Corner> {
        let plain = self.plain(layout, side, interior);
        let exact = self.exact_at(layout, side, &plain.nodes);
        let problem = self.end_problem(layout, side, &plain, plain.freedom(&exact));
        best_closure(plain.made_exact(&exact), &self.nearly_exact(layout, side, &plain), problem)
    }

    /// Closures that are exact only to the tolerance. On a fine grid the products of F are nearly dependent, and to tell
    /// them apart to rounding the weights of a narrow band must swing like a power of 1 / step.
    fn nearly_exact(&self, layout: &NearUniformGrid, side: usize, plain: &Corner) -> List<Corner> {
        if self.rates.others.is_empty() {
            return List::new();
        }
        let own = sampled(&self.problem.approximant, self.inward(layout, side), &plain.nodes);
        let powers = CharacteristicRoots::of_polynomials(self.rates.polynomials).at(&plain.nodes);
        let functions = side_by_side(&powers, &own);
        let size_of_d = LOCAL_SIZE_OF_D.min((layout.size as f64).powi(2) * layout.step / self.domain().length());
        let is_exact =
            |corner: &Corner| corner.miss(&functions) <= CHECK_SHARE * self.problem.options.tolerance * size_of_d;
        WEAK_SHARES.iter().map(|&weak| plain.made_nearly_exact(&functions, weak)).filter(is_exact).collect()
    }

    /// The power of the wave number in the residual of a good closure.
    pub fn order(&self) -> usize {
        expected_order(self.rates.dim(), (self.half_width, self.depth), self.problem.test_functions.as_ref())
    }
}

/// One more than the order of the band's classical closure, and at least the dimension of F. Test functions take the
/// place of that order.
pub(super) fn expected_order(dim: usize, band: Band, tests: Option<&Approximant>) -> usize {
    dim.max(if tests.is_some() { 1 } else { classical_degree(band).min(HIGHEST_CLASSICAL_DEGREE) + 1 })
}

impl BandDesign {
    pub fn interior(&self) -> &Interior {
        &self.ends[0].interior
    }

    /// The larger of the closures' spectral radii, times the step.
    pub fn radius(&self) -> f64 {
        self.ends[0].radius().max(self.ends[1].radius())
    }

    /// Whether the closures' radius is fair for a high order on even nodes.
    pub fn is_affordable(&self) -> bool {
        self.radius() <= AFFORDABLE * self.interior().radius()
    }

    fn is_light(&self, problem: &Problem) -> bool {
        self.ends.iter().any(|end| end.weights[0] * self.step < problem.least_end_weight())
    }

    /// Whether the closures keep the caller's bounds, or come as near to that on the radius as the stencil lets them.
    pub fn is_within(&self, problem: &Problem) -> bool {
        let bound = problem.bound() * self.step;
        !self.is_light(problem) && (bound.is_infinite() || self.radius() <= bound.max(self.interior().radius()))
    }

    /// Q_ij of the operator whose last node is `last`.
    pub fn q(&self, last: usize, i: usize, j: usize) -> f64 {
        let [left, right] = &self.ends;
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
        let (interior, last, depth) = (self.interior(), size - 1, self.ends[0].depth);
        let pattern = Pattern { size, half_width: interior.half_width(), block: depth };
        let weight = |i: usize| match i.min(last - i) {
            inward if inward < depth => self.ends[usize::from(inward != i)].weights[inward],
            _ => interior.weight,
        };
        let q = Skyline::with_stencil(size, depth..size - depth, |i| pattern.columns(i), |i, j| self.q(last, i, j));
        (q, collected((0..size).map(|i| weight(i) * self.step)))
    }
}
