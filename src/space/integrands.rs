//! An orthonormal basis of G, its truncation at the tolerance, and its completion by polynomials.
//!
//! Pivoted Gram-Schmidt on the columns that span G gives *directions* g_1, g_2, ... Their *pivots* s_1, s_2, ... are
//! their lengths before they were normalised, and fall. An error e in the integral of g_k costs a column at most about
//! s_k e. So a rule need only integrate the *truncated basis*: the directions up to the last whose pivot is above a
//! cut.
//!
//! If a rule has more unknowns than that basis has functions, the *completion* adds the lowest polynomials that are
//! independent of it, orthonormalised against it. The completion is *ill-conditioned* if one of them lies almost inside
//! G. What remains of that one may point anywhere, and make the rule lopsided.

use super::grid::require_room;
use super::products::Products;
use super::symmetry::even_part;
use super::{Grid, OrthogonalPolynomials, Recurrence};
use crate::approx::Approximant;
use crate::error::Result;
use crate::legendre::{LegendreValues, to_reference};
use crate::linalg::{Span, norm, peak};
use crate::memory::{List, boxed, collected, filled};
use crate::options::{DEFAULT_TOLERANCE, Options};
use crate::sampling::Samples;
use crate::thresholds::{NEGLIGIBLE_SHARE, ROUNDING_SHARE};

/// G is completed with polynomials up to this degree: what 128 Gauss nodes integrate. The grid must hold them all, so a
/// higher degree costs every large rule more points.
const MAX_COMPLETION_DEGREE: usize = 255;
/// The completion for n nodes may go to degree 2 n plus this. Degrees below 2 n have enough polynomials for the
/// unknowns, and the rest stand in for any that are passed over as nearly dependent.
const SPARE_DEGREES: usize = 4;
/// The tolerance for G is at least this share of the rounding floor. That is the effect of moving the nodes by 1.6
/// rounding errors, so anything finer is spoilt when they are rounded.
const FLOOR_SHARE: f64 = 0.2;
/// A rule leaves out directions below this share of the tolerance if its integrands are singular. It is above
/// `ROUNDING_SHARE`, since extrapolation to the singularity makes the weakest ones look longer.
const SINGULAR_SHARE: f64 = 0.05;
/// A direction is surely part of G if less than this share of it may be noise, so that it has a correct digit.
const SIGNAL_UNCERTAINTY: f64 = 0.1;
/// The noise of a product over that of a function: it has the noise of both its factors.
const PRODUCT_NOISE: f64 = 2.0;
/// The first sketch, a set of random sums of all products, has this many times the rank of F in columns. G is seldom
/// larger: polynomials and harmonics give twice that rank. A sketch that is too small is doubled.
const FIRST_SKETCH: usize = 4;
/// A sketch is trusted when it has this many columns more than the rank that it shows. The chance of missing a
/// direction falls exponentially with them, and 5 to 10 are usual (Halko, Martinsson and Tropp 2011).
const OVERSAMPLING: usize = 6;
/// A polynomial is independent of G if what remains of it is this many times the noise. Its equation then has two
/// correct digits; a higher value would pass over low degrees that a rule could integrate.
const INDEPENDENT_TO_NOISE: f64 = 100.0;
/// A polynomial is independent of G if this share of its length remains, whatever the noise. The weakest directions may
/// be half noise, and would otherwise rule out every polynomial that has a part along them.
const CLEARLY_INDEPENDENT: f64 = 0.3;
/// Rounding the sample points leaves this share of the rounding floor in the moments. It is small since the floor
/// allows 8 rounding errors at the steepest place, whereas a point moves by half of one and the errors average out.
const SAMPLING_SHARE: f64 = 0.01;

/// All of G, or its functions that are even about the midpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parity {
    Any,
    Even,
}

pub(crate) struct Integrands {
    pub grid: Grid,
    /// The lengths of the orthogonal directions of F, falling.
    pub pivots_f: List<f64>,
    /// Whether the functions are piecewise.
    pub has_knots: bool,
    /// The polynomials of a rule's weight function.
    pub polynomials: Option<Recurrence>,
    /// What the moments of steep functions are uncertain by, in the measure of the pivots.
    pub noise: f64,
    /// Every direction of G that stands above the noise.
    pivoted: Span,
    /// At a loose tolerance, G in its singular directions. A cut leaves a different error in each of the two bases.
    singular: Option<Span>,
    /// Directions below this are not required at first.
    first_cut: f64,
    nodes: usize,
}

/// The leading directions of one basis of G.
pub(crate) struct TruncatedBasis<'a> {
    pub integrands: &'a Integrands,
    span: &'a Span,
    pub rank: usize,
    /// Directions below this are not required.
    pub cut: f64,
    /// The even part of the required directions, if they and the weight function are symmetric.
    even: Option<Span>,
}

/// The highest degree in the completion for a rule of so many nodes.
fn completion_degree(nodes: usize) -> usize {
    (2 * nodes + SPARE_DEGREES).min(MAX_COMPLETION_DEGREE)
}

impl Integrands {
    /// G on a grid that also holds the completion for a rule of `nodes` nodes.
    pub fn new(approximant: &Approximant, options: &Options, nodes: usize) -> Result<Self> {
        let (columns, domain) = (approximant.columns, approximant.domain);
        let tolerance = options.tolerance.max(FLOOR_SHARE * domain.rounding_floor(0.0));
        let floor = NEGLIGIBLE_SHARE * tolerance;
        let (grid, samples, products) = Products::on_smallest_grid(approximant, completion_degree(nodes), floor)?;
        let mut given = given_columns(approximant, &grid, &samples);
        if options.require_constants {
            given.push(grid.smooth_column(|_| 1.0, [1.0; 2]));
        }
        let steepness = columns.values().map(|j| peak(samples.slopes(j))).fold(0.0, f64::max);
        drop(samples);

        // Short series, such as those of polynomials, bound the rank.
        let highest_rank: usize = approximant.pieces.iter().map(|piece| 2 * piece.terms() - 1).sum();
        let mut limit = highest_rank.min(FIRST_SKETCH * products.rank()) + OVERSAMPLING;
        let pivoted = loop {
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

        // The error in D f is measured against n^2, and is about the first direction left out.
        let gaussian_size = columns.dim.max(pivoted.rank_above(tolerance) / 2 + 1);
        let gain = if columns.dim > 0 { (gaussian_size as f64).powi(2) } else { 1.0 };
        let is_singular_rule = columns.dim == 0 && !approximant.singularities.is_empty();
        let share = if is_singular_rule { SINGULAR_SHARE } else { ROUNDING_SHARE };
        let first_cut = gain * (tolerance - DEFAULT_TOLERANCE).max(share * tolerance);
        // Given functions keep their place in the pivoted basis, where they are usually met to rounding.
        let is_cut_loosely =
            options.tolerance > DEFAULT_TOLERANCE && pivoted.rank_above(first_cut) < pivoted.rank() && given.is_empty();
        // It only saves nodes, so the pivoted basis serves alone if the decomposition fails.
        let singular = is_cut_loosely.then(|| pivoted.singular(&products.columns(&grid, limit, 0)).ok()).flatten();
        let degree = nodes.max(completion_degree(nodes).div_ceil(2));
        let polynomials =
            columns.weight().map(|_| OrthogonalPolynomials::new(approximant, degree, List::new())).transpose()?;
        Ok(Self {
            grid,
            pivots_f: products.pivots,
            has_knots: approximant.has_knots,
            polynomials: polynomials.map(|polynomials| polynomials.recurrence),
            noise: gain * SAMPLING_SHARE * domain.rounding_floor(steepness),
            pivoted,
            singular,
            first_cut,
            nodes,
        })
    }

    /// Whether G for a rule of `nodes` nodes would be this one.
    pub fn serves(&self, approximant: &Approximant, nodes: usize) -> bool {
        nodes <= self.nodes || self.polynomials.is_none() && self.grid.holds(approximant, completion_degree(nodes))
    }

    /// The basis truncated at the tolerance. If the final check then fails, [`TruncatedBasis::extended`] keeps more.
    pub fn truncated(&self) -> TruncatedBasis<'_> {
        self.leading(&self.pivoted, self.pivoted.rank_above(self.first_cut), self.first_cut)
    }

    fn leading<'a>(&'a self, span: &'a Span, rank: usize, cut: f64) -> TruncatedBasis<'a> {
        debug_assert!(rank <= span.rank() && span.uncertainty.len() == span.rank() && span.basis.cols() == span.rank());
        let is_balanced =
            self.polynomials.as_ref().is_none_or(|polynomials| polynomials.is_symmetric(self.grid.domain));
        let even = is_balanced.then(|| even_part(&self.grid, span, rank, cut)).flatten();
        TruncatedBasis { integrands: self, span, rank, cut, even }
    }

    /// Polynomials of degree 0, 1, 2, ... as columns: Legendre's, or products of the weight function's own.
    fn completion_polynomials(&self) -> Box<dyn Iterator<Item = List<f64>> + '_> {
        let (grid, (lo, hi)) = (&self.grid, self.grid.domain.ends());
        let places = grid.points.iter().chain([&lo, &hi]);
        let column =
            |values: &[f64]| grid.smooth_column(|row| values[row], [0, 1].map(|side| values[grid.end_row(side)]));
        let Some(polynomials) = &self.polynomials else {
            let mut legendre = LegendreValues::new(places.map(|&t| to_reference(t, (lo, hi))).collect());
            return boxed(std::iter::repeat_with(move || column(legendre.next_degree())));
        };
        let products =
            polynomials.products(places.map(|t| t - polynomials.centre).collect(), &filled(1.0, grid.len() + 2));
        boxed(products.map(move |values| column(&values)).take_while(|column| norm(column).is_finite()))
    }
}

/// The functions that are only integrated, as columns for G.
fn given_columns(approximant: &Approximant, grid: &Grid, samples: &Samples) -> List<List<f64>> {
    let as_column = |(k, j): (usize, usize)| {
        let (values, ends) = (samples.column(j), &approximant.ends);
        let over_gaps: f64 = ends.iter().filter_map(|end| end.gap.as_ref()).map(|integrals| integrals[k]).sum();
        let magnitude =
            grid.masses.iter().zip(values).map(|(mass, value)| (mass * value).abs()).sum::<f64>() + over_gaps.abs();
        // Large enough that the cut for products leaves it exact to the tolerance.
        let factor = grid.total / magnitude * (approximant.columns.dim.max(1) as f64).powi(2);
        let at_ends = ends.each_ref().map(|end| factor * end.row[j]);
        (magnitude > 0.0).then(|| grid.column(|row| factor * values[row], at_ends, factor * over_gaps))
    };
    approximant.columns.integrands().enumerate().filter_map(as_column).collect()
}

impl TruncatedBasis<'_> {
    pub fn grid(&self) -> &Grid {
        &self.integrands.grid
    }

    /// Whether a direction that is clearly not noise lies below the cut.
    pub fn truncates_signal(&self) -> bool {
        self.integrands.pivoted.uncertainty.get(self.rank).is_some_and(|&noise| noise < SIGNAL_UNCERTAINTY)
    }

    /// The answer to an inexact rule: the same number of singular directions, or one more direction of G. `None` if
    /// the rest is noise.
    pub fn extended<'a>(&self, integrands: &'a Integrands) -> Option<TruncatedBasis<'a>> {
        let pivot = integrands.pivoted.pivots.get(self.rank)?;
        Some(match &integrands.singular {
            Some(singular) if !std::ptr::eq(singular, self.span) => integrands.leading(singular, self.rank, self.cut),
            _ => integrands.leading(&integrands.pivoted, self.rank + 1, self.cut.min(pivot / 2.0)),
        })
    }

    /// How many functions of this parity are required; `None` for even ones if G is not symmetric.
    pub fn count(&self, parity: Parity) -> Option<usize> {
        match parity {
            Parity::Any => Some(self.rank),
            Parity::Even => self.even.as_ref().map(Span::rank),
        }
    }

    /// About how many times less weight a rule of `n` nodes can have at an end than one for polynomials, as in a layer.
    /// That weight is inversely proportional to the sum of the squares of the orthonormal functions there.
    pub fn end_crowding(&self, n: usize) -> f64 {
        let grid = self.grid();
        let at = |side: usize| (0..self.rank).map(|k| self.span.basis[(grid.end_row(side), k)].powi(2)).sum::<f64>();
        let for_polynomials = ((2 * n.max(2) - 2) as f64).powi(2) / grid.domain.length();
        if grid.gaps == [0.0; 2] { at(0).max(at(1)) / for_polynomials } else { f64::INFINITY }
    }

    /// The truncated basis without a completion.
    pub fn functions(&self) -> Span {
        self.span.leading(self.rank)
    }

    /// The truncated basis and its completion, up to `count` functions in all, for a rule of `nodes` nodes. The added
    /// ones have pivot 0.
    pub fn completed(&self, parity: Parity, count: usize, nodes: usize) -> Span {
        let (mut span, step) = match (parity, &self.even) {
            (Parity::Even, Some(even)) => (even.clone(), 2),
            _ => (self.functions(), 1),
        };
        if span.rank() >= count {
            return span;
        }
        for mut column in self
            .integrands
            .completion_polynomials()
            .take(self.grid().domain.moments.min(completion_degree(nodes) + 1))
            .step_by(step)
        {
            if let Some(uncertainty) = self.noise_if_independent(&span, &mut column) {
                span.push(&mut column, 0.0, uncertainty);
            }
            if span.rank() == count {
                break;
            }
        }
        span
    }

    /// Removes `span` from a polynomial's column. If that is independent of it, returns the share of what remains that
    /// may be noise.
    fn noise_if_independent(&self, span: &Span, column: &mut [f64]) -> Option<f64> {
        let length = norm(&column[..self.grid().len()]);
        let (remainder, noise) = span.reduce(column);
        let noise = noise + 4.0 * f64::EPSILON * length;
        (remainder > (INDEPENDENT_TO_NOISE * noise).min(CLEARLY_INDEPENDENT * length)).then_some(noise / remainder)
    }

    /// Whether the constant would be the first polynomial to be added.
    pub fn lacks_constant(&self) -> bool {
        let mut constant = self.grid().smooth_column(|_| 1.0, [1.0; 2]);
        self.grid().domain.moments > 0 && self.noise_if_independent(&self.functions(), &mut constant).is_some()
    }

    /// The integrals of a span's functions.
    pub fn moments(&self, span: &Span) -> List<f64> {
        collected((0..span.rank()).map(|k| self.grid().moment(span.basis.col(k))))
    }
}
