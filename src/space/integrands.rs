//! G, ordered by significance: its rank at the tolerance, and its completion with polynomials.

use super::Grid;
use super::grid::require_room;
use super::integrals::Integrals;
use super::products::Products;
use super::symmetry::even_part;
use crate::approx::{Approximant, Sampler};
use crate::error::Result;
use crate::legendre::{LegendreValues, to_reference};
use crate::linalg::{Matrix, Span, norm, peak};
use crate::options::{DEFAULT_TOLERANCE, Options};

/// G is completed with polynomials up to this degree: what 128 Lobatto nodes integrate.
const MAX_FILL_DEGREE: usize = 255;
/// A direction of F or G below this share of the tolerance never shows in the result.
const NEGLIGIBLE_SHARE: f64 = 0.01;
/// At the default tolerance and below, the aim is rounding level.
const ROUNDING_SHARE: f64 = 0.02;
/// A direction with less noise than this is surely part of G.
const SURE_SIGNAL: f64 = 0.1;
/// A product has the noise of both its factors.
const PRODUCT_NOISE: f64 = 2.0;
/// G seldom has more than this many times the rank of F, so the first sketch has about as many columns.
const FIRST_SKETCH: usize = 4;
/// A sketch is trusted when it has this many columns more than the rank that it shows.
const OVERSAMPLING: usize = 6;
/// A polynomial is new to G if this many times the noise of G remains of it ...
const NEW_TO_NOISE: f64 = 100.0;
/// ... or this share of its length.
const CLEARLY_NEW: f64 = 0.3;
/// Rounding the sample points leaves this share of the rounding floor in the moments.
const SAMPLING_SHARE: f64 = 0.01;

/// All of G, or its functions that are even about the midpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parity {
    Any,
    Even,
}

pub(crate) struct Integrands {
    pub grid: Grid,
    pub rank_f: usize,
    /// How many leading directions of `span` the tolerance requires.
    pub rank: usize,
    /// Every direction of G that stands above the noise.
    span: Span,
    /// At a loose tolerance, a second basis of `span`. What a cut leaves out of each gives a different error.
    other_basis: Option<Matrix>,
    is_swapped: bool,
    /// The even part of the required directions, if G is symmetric.
    even: Option<Span>,
    /// Directions below this are not required.
    pub cut: f64,
    /// What the moments of steep functions are uncertain by, in the same measure.
    pub noise: f64,
    pub integrals: Integrals,
    fill_degree: usize,
}

impl Integrands {
    /// `nodes` is about how many nodes the rule will have at least.
    pub fn new(approximant: &Approximant, sampler: &Sampler, options: &Options, nodes: usize) -> Result<Self> {
        let dim = approximant.dim;
        let fill_degree = (2 * nodes + 4).min(MAX_FILL_DEGREE);
        // Rounding the nodes spoils what is finer than its own floor.
        let tolerance = options.tolerance.max(0.2 * approximant.domain.rounding_floor(0.0));
        let floor = NEGLIGIBLE_SHARE * tolerance;
        let (grid, samples, products) = Products::on_smallest_grid(approximant, fill_degree, floor)?;

        let (integrals, mut given) = Integrals::new(approximant, sampler, &grid, &samples)?;
        if options.require_constants {
            given.push(grid.column(|_| 1.0, [1.0; 2]));
        }

        let steepness = peak(&samples.entries()[dim * grid.len()..2 * dim * grid.len()]);
        drop(samples);
        // Short series, such as those of polynomials, bound the rank.
        let highest_rank: usize = approximant.pieces.iter().map(|piece| 2 * piece.terms() - 1).sum();
        let mut limit = highest_rank.min(FIRST_SKETCH * products.rank()) + OVERSAMPLING;
        let span = loop {
            require_room(grid.rows(), products.count().min(limit) + given.len())?;
            let mut columns = products.columns(&grid, limit, given.len());
            let first = columns.cols() - given.len();
            given.iter().enumerate().for_each(|(k, column)| columns.col_mut(first + k).copy_from_slice(column));
            let span = Span::pivoted(columns, grid.len(), floor, PRODUCT_NOISE * approximant.noise);
            if products.count() <= limit || span.rank() + OVERSAMPLING <= limit {
                break span;
            }
            limit *= 2;
        };

        let rank_f = products.rank();
        let above = |cut: f64| span.pivots.iter().rposition(|&pivot| pivot > cut).map_or(0, |last| last + 1);
        // The error in D f is measured against n^2, and is about the first direction left out.
        let gain = if dim > 0 { (dim.max(above(tolerance) / 2 + 1) as f64).powi(2) } else { 1.0 };
        // If the final check then fails, the cut is lowered.
        let cut = gain * (tolerance - DEFAULT_TOLERANCE).max(ROUNDING_SHARE * tolerance);
        let rank = above(cut);
        // Given functions keep their place in the pivoted basis, where they are usually met to rounding.
        let is_cut_loosely = options.tolerance > DEFAULT_TOLERANCE && rank < span.rank() && given.is_empty();
        let other_basis = is_cut_loosely.then(|| span.singular_basis(&products.columns(&grid, limit, 0))).flatten();
        let even = even_part(&grid, &span, rank, cut);
        let noise = gain * SAMPLING_SHARE * approximant.domain.rounding_floor(steepness);
        Ok(Self { grid, rank_f, rank, span, other_basis, is_swapped: false, even, cut, noise, integrals, fill_degree })
    }

    /// Whether a direction that is clearly not noise lies below the cut.
    pub fn has_left_out_signal(&self) -> bool {
        self.span.uncertainty.get(self.rank).is_some_and(|&noise| noise < SURE_SIGNAL)
    }

    /// Answers an inexact rule: turns to the other basis, or requires one more direction of G. Returns false if the
    /// rest is noise.
    pub fn deepen(&mut self) -> bool {
        let Some(&pivot) = self.span.pivots.get(self.rank) else { return false };
        if let Some(other) = &mut self.other_basis {
            std::mem::swap(&mut self.span.basis, other);
            self.is_swapped = !self.is_swapped;
        }
        if !self.is_swapped {
            self.rank += 1;
            self.cut = self.cut.min(pivot / 2.0);
        }
        self.even = even_part(&self.grid, &self.span, self.rank, self.cut);
        true
    }

    /// How many functions of this parity are required; `None` for even ones if G is not symmetric.
    pub fn required(&self, parity: Parity) -> Option<usize> {
        match parity {
            Parity::Any => Some(self.rank),
            Parity::Even => self.even.as_ref().map(Span::rank),
        }
    }

    /// The required functions, then the lowest Legendre polynomials that they do not hold, up to `count` in all.
    /// The added ones have pivot 0.
    pub fn completed(&self, parity: Parity, count: usize) -> Span {
        let (mut span, step) = match (parity, &self.even) {
            (Parity::Even, Some(even)) => (even.clone(), 2),
            _ => (self.span.leading(self.rank), 1),
        };
        if span.rank() >= count {
            return span;
        }
        let grid = &self.grid;
        let mut polynomials =
            LegendreValues::new(grid.points.iter().map(|&t| to_reference(t, grid.domain.ends())).collect());
        for degree in 0..=self.fill_degree.max(count).min(MAX_FILL_DEGREE) {
            let values = polynomials.next_degree();
            if degree % step != 0 {
                continue;
            }
            let mut column = grid.column(|row| values[row], [if degree % 2 == 0 { 1.0 } else { -1.0 }, 1.0]);
            let length = norm(&column[..grid.len()]);
            let (remainder, noise) = span.reduce(&mut column);
            let noise = noise + 4.0 * f64::EPSILON * length;
            if remainder > (NEW_TO_NOISE * noise).min(CLEARLY_NEW * length) {
                span.push(&mut column, 0.0, noise / remainder);
            }
            if span.rank() == count {
                break;
            }
        }
        span
    }

    /// The integrals of a span's functions.
    pub fn moments(&self, span: &Span) -> Vec<f64> {
        (0..span.rank()).map(|k| self.grid.moment(span.basis.col(k))).collect()
    }
}
