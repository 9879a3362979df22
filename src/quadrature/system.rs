//! The moment equations for the weights w_i > 0 and the rising nodes x_i, of which those at closed ends are fixed:
//!
//! ```text
//! r_k = sum_i w_i g_k(x_i) - m_k = 0,    m_k = integral of g_k, times any weight function.
//! ```
//!
//! The g_k are orthonormal. The first are the truncated basis of G, and the rest its completion: polynomials that give
//! the spare unknowns an equation each. For a symmetric rule they are the even functions, on the left half.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use faer::MatRef;

use super::QuadratureRule;
use crate::linalg::{Matrix, add_multiple, columns_in_mut, multiply_into, norm, product, with_simd};
use crate::memory::{List, filled};
use crate::space::{Grid, Parity, ShortSeries, TruncatedBasis};

/// Short series cost about this many evaluations of the equations. They are made after as many, so they at most double
/// the work on a system that turns out not to need them.
const SHORT_SERIES_COST: usize = 30;
/// Short series serve only up to this many equations. The factorisation grows as the cube of that number, so beyond it
/// the evaluation is a small part of a step.
const MAX_SHORT_SERIES_EQUATIONS: usize = 64;
/// Short series serve while the residual is this many times their error, so that it has one correct digit.
const SHORT_SERIES_MARGIN: f64 = 10.0;
/// Only evaluations at a residual above this count towards `SHORT_SERIES_COST`. From here Newton's method needs about
/// two more steps, which short series would not repay.
const FAR: f64 = 1e-4;
/// Short series never serve at a residual below this, however good they are. It is 100 times the residual at which
/// Newton's method ends, so the last step is always taken on the true equations.
const NEAR: f64 = 1e-6;
/// In the count of work, forming a barycentric stencil costs as much as applying it to this many functions. It is a
/// rough allowance, which only decides when a small system's budget runs out.
const STENCIL_OVERHEAD: usize = 8;
/// In the count of work, an entry of the Jacobian from short series costs this many multiplications: one for each of 8
/// terms, and as many again as a rough allowance for the rest.
const SHORT_SERIES_OVERHEAD: usize = 16;

pub(super) struct System<'a> {
    pub grid: &'a Grid,
    /// The whole interval, or for the even part of a symmetric G its left half.
    pub interval: (f64, f64),
    /// Which ends of `interval` are nodes.
    pub closed: [bool; 2],
    /// One row per function; see [`Grid::table`].
    pub table: Matrix,
    pub moments: List<f64>,
    /// The functions at the ends of `interval`.
    end_values: Matrix,
    /// The pivot of each function, which is how much an error in its equation matters. It is 0 in the completion.
    pivots: List<f64>,
    /// The largest |r_k| times its pivot that counts as 0.
    negligible: f64,
    /// Whether the functions are piecewise.
    pub has_knots: bool,
    /// How many leading equations are those of G.
    pub rank: usize,
    /// Multiplications spent on this system, by which the fallbacks are bounded.
    pub work: Cell<usize>,
    /// Beyond this many, Newton's method gives up.
    pub most_work: usize,
    /// How often it was evaluated far from a solution, where `short_series` may stand in for the table.
    far_evaluations: Cell<usize>,
    short_series: OnceCell<ShortSeries>,
}

impl<'a> System<'a> {
    /// The equations for a rule of `whole` nodes: those of G, completed to at most as many as there are unknowns.
    pub fn new(basis: &'a TruncatedBasis, parity: Parity, closed: [bool; 2], whole: usize) -> Self {
        let (closed, n) =
            if parity == Parity::Even { ([closed[0], whole % 2 == 1], whole.div_ceil(2)) } else { (closed, whole) };
        let grid = basis.grid();
        let (lo, hi) = grid.domain.ends();
        let span = basis.completed(parity, unknowns(n, closed), whole);
        debug_assert!(span.rank() <= unknowns(n, closed), "the search asks only for sizes with enough unknowns");
        let table = grid.table(&span.basis, span.rank());
        let (interval, share) =
            if parity == Parity::Even { ((lo, lo + (hi - lo) / 2.0), 0.5) } else { ((lo, hi), 1.0) };
        Self {
            grid,
            interval,
            closed,
            end_values: grid.evaluate(&table, &[interval.0, interval.1]),
            table,
            moments: basis.moments(&span).iter().map(|moment| moment * share).collect(),
            rank: span.pivots.iter().filter(|&&pivot| pivot > 0.0).count(),
            pivots: span.pivots,
            negligible: basis.cut.max(basis.integrands.noise),
            has_knots: basis.integrands.has_knots,
            most_work: usize::MAX,
            work: Cell::new(0),
            far_evaluations: Cell::new(0),
            short_series: OnceCell::new(),
        }
    }

    fn is_half(&self) -> bool {
        self.interval.1 < self.grid.domain.hi
    }

    /// How many nodes it has for a rule of `whole`.
    pub fn size_for(&self, whole: usize) -> usize {
        if self.is_half() { whole.div_ceil(2) } else { whole }
    }

    /// The part of a rule that it works on.
    pub fn part_of(&self, rule: &QuadratureRule) -> QuadratureRule {
        if self.is_half() { rule.folded(self.interval.1) } else { rule.clone() }
    }

    pub fn whole_of(&self, part: QuadratureRule) -> QuadratureRule {
        if self.is_half() { part.unfolded(self.grid.domain.ends(), self.closed[1]) } else { part }
    }

    /// The equations for other combinations of the same functions: one for each column of the orthogonal `rotation`.
    pub fn recombined(&self, rotation: &Matrix) -> Self {
        let mix = |columns: MatRef<f64>| product(rotation.view().transpose(), columns);
        Self {
            table: mix(self.table.view()),
            moments: List::copy_of(mix(MatRef::from_column_major_slice(&self.moments, self.len(), 1)).entries()),
            end_values: mix(self.end_values.view()),
            pivots: filled(1.0, self.len()),
            work: Cell::new(0),
            far_evaluations: Cell::new(0),
            short_series: OnceCell::new(),
            ..*self
        }
    }

    /// The same equations, with no work spent on them.
    pub fn copy(&self) -> Self {
        Self {
            table: self.table.clone(),
            moments: self.moments.clone(),
            end_values: self.end_values.clone(),
            pivots: self.pivots.clone(),
            work: Cell::new(0),
            far_evaluations: Cell::new(0),
            short_series: OnceCell::new(),
            ..*self
        }
    }

    /// How many equations there are, those of the completion included.
    pub fn len(&self) -> usize {
        self.moments.len()
    }

    /// Which of `n` nodes may move.
    pub fn movable(&self, n: usize) -> Range<usize> {
        usize::from(self.closed[0])..n - usize::from(self.closed[1])
    }

    /// The column of the Jacobian for weight i. That for node i, if it may move, is the next.
    pub fn column_of(&self, i: usize) -> usize {
        (2 * i).saturating_sub(usize::from(self.closed[0]))
    }

    /// The distances from node i to its neighbours, or to the ends.
    pub fn gaps(&self, points: &[f64], i: usize) -> (f64, f64) {
        let before = if i == 0 { self.interval.0 } else { points[i - 1] };
        (points[i] - before, points.get(i + 1).unwrap_or(&self.interval.1) - points[i])
    }

    /// The distance h_i in units of which node i moves: the harmonic mean of its gaps.
    pub fn spacing(&self, points: &[f64], i: usize) -> f64 {
        let (before, after) = self.gaps(points, i);
        2.0 * before * after / (before + after)
    }

    /// Evaluates the first `residual.len()` equations and their Jacobian. The unknowns are scaled to dw_i / w_i and
    /// dx_i / h_i, so that a step of 1 is large on any mesh. Their columns are w_i g_k(x_i) and w_i h_i g_k'(x_i).
    /// `stencils` is workspace.
    pub fn linearise(
        &self,
        rule: &QuadratureRule,
        residual: &mut [f64],
        jacobian: &mut Matrix,
        stencils: &mut List<f64>,
    ) {
        let (count, movable) = (residual.len(), self.movable(rule.len()));
        let mut i = movable.start;
        while i < movable.end {
            let cell = self.grid.cell_of(rule.points[i]);
            let run = 1 + rule.points[i + 1..movable.end].iter().take_while(|&&t| t <= cell.hi).count();
            let size = cell.rows.len();
            if stencils.len() < 2 * size * run {
                *stencils = filled(0.0, 2 * size * run);
            }
            with_simd(
                #[inline(always)]
                || {
                    for (node, stencil) in (i..i + run).zip(columns_in_mut(stencils, 2 * size)) {
                        let weight = rule.weights[node];
                        cell.stencils(rule.points[node], (weight, weight * self.spacing(&rule.points, node)), stencil);
                    }
                },
            );
            multiply_into(
                jacobian.view_mut().subcols_mut(self.column_of(i), 2 * run),
                self.table.view().submatrix(0, cell.rows.start, count, size),
                MatRef::from_column_major_slice(&stencils[..2 * size * run], size, 2 * run),
            );
            self.work.set(self.work.get() + 2 * run * (size + count) * (count + STENCIL_OVERHEAD));
            i += run;
        }
        self.complete(rule, residual, jacobian);
    }

    /// [`System::linearise`] from short series, for a system that has long been far from a solution. `expected` is
    /// about |r|. Returns false if the series do not serve, or are too coarse for the residual that they give.
    pub fn linearise_approximately(
        &self,
        rule: &QuadratureRule,
        residual: &mut [f64],
        jacobian: &mut Matrix,
        expected: f64,
    ) -> bool {
        self.far_evaluations.set(self.far_evaluations.get() + usize::from(expected > FAR));
        if expected <= NEAR
            || self.far_evaluations.get() <= SHORT_SERIES_COST
            || self.len() > MAX_SHORT_SERIES_EQUATIONS
        {
            return false;
        }
        let series = self.short_series.get_or_init(|| ShortSeries::new(self.grid, &self.table, self.interval.1));
        let least = (SHORT_SERIES_MARGIN * series.error * self.grid.total).max(NEAR);
        if expected <= least {
            return false;
        }
        with_simd(
            #[inline(always)]
            || {
                for i in self.movable(rule.len()) {
                    let (values, slopes) = jacobian.two_cols_mut(self.column_of(i), self.column_of(i) + 1);
                    let weight = rule.weights[i];
                    series.evaluate(rule.points[i], (weight, weight * self.spacing(&rule.points, i)), values, slopes);
                }
            },
        );
        self.work.set(self.work.get() + jacobian.entries().len() * (residual.len() + SHORT_SERIES_OVERHEAD));
        self.complete(rule, residual, jacobian);
        norm(residual) > least
    }

    /// Adds the columns of the closed ends to those of the nodes that may move, and sums the residual.
    fn complete(&self, rule: &QuadratureRule, residual: &mut [f64], jacobian: &mut Matrix) {
        for (side, i) in [0, rule.len() - 1].into_iter().enumerate().filter(|&(side, _)| self.closed[side]) {
            let column = jacobian.col_mut(self.column_of(i)).iter_mut();
            column.zip(self.end_values.col(side)).for_each(|(entry, value)| *entry = value * rule.weights[i]);
        }
        residual.iter_mut().zip(&self.moments).for_each(|(entry, moment)| *entry = -moment);
        for i in 0..rule.len() {
            add_multiple(residual, 1.0, jacobian.col(self.column_of(i)));
        }
    }

    /// Whether a residual is below what the rank of G was cut at, or within the noise of the moments.
    pub fn is_negligible(&self, residual: &[f64]) -> bool {
        residual.iter().zip(&self.pivots).all(|(error, pivot)| (error * pivot).abs() <= self.negligible)
    }
}

/// How many weights and free nodes a rule of `n` nodes has.
pub(super) fn unknowns(n: usize, closed: [bool; 2]) -> usize {
    (2 * n).saturating_sub(usize::from(closed[0]) + usize::from(closed[1]))
}
