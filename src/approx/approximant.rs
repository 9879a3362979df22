//! The resolved functions: scaled, shortened, and ready to evaluate anywhere.

use faer::MatMut;

use super::accuracy::Accuracy;
use super::chebyshev::{GaussGrid, differentiate, integrate, polynomials_at};
use super::ends::End;
use super::panel::Panel;
use super::resolve::resolve;
use super::{Domain, Sampler};
use crate::error::{Result, collected, error, filled};
use crate::legendre::to_reference;
use crate::linalg::{Matrix, multiply_into, peak, raise_to, scale};

/// Coefficients up to this many times the tail are noise.
const NOISE_MARGIN: f64 = 2.0;
/// Rounding alone leaves coefficients up to this share of a function's size.
const ROUNDING_PEAK: f64 = 4.0 * f64::EPSILON;
/// A series that falls from this share straight to rounding is a polynomial.
const CLIFF_HEIGHT: f64 = 1e-3;
/// Where a function changes by less than this many times its size, its integrated derivative is the more accurate.
const GENTLE_CHANGE: f64 = 3.0;
/// A term of a product is lost in rounding below this.
const LOST_TERM: f64 = f64::EPSILON / 16.0;
/// Only a singular derivative, not a layer, makes the piece at an end this narrow.
const SINGULAR_WIDTH: f64 = 1e-9;
/// Points are evaluated in batches of this many, which bounds the workspace.
const BATCH: usize = 256;

pub(crate) struct Piece {
    pub lo: f64,
    pub hi: f64,
    /// Chebyshev coefficients: one row per term, one column per column.
    series: Matrix,
    /// For each function of F, a bound on the error in a derivative that was not given.
    slope_errors: Vec<f64>,
}

impl Piece {
    pub fn terms(&self) -> usize {
        self.series.rows()
    }

    /// How many terms hold, to rounding, the product of any column with a combination of columns that is divided by
    /// `weakest`. Series that fall fast have products far shorter than twice their length.
    pub fn product_terms(&self, weakest: f64) -> usize {
        let mut envelope = filled(0.0, self.terms());
        for column in (0..self.series.cols()).map(|column| self.series.col(column)) {
            raise_to(&mut envelope, column, 1.0 / peak(column).max(1.0));
        }
        (1..envelope.len()).rev().for_each(|k| envelope[k - 1] = envelope[k - 1].max(envelope[k]));
        // As k rises, fewer terms of the other factor reach above rounding.
        let (mut partners, mut terms) = (envelope.len(), envelope.len());
        for (k, bound) in envelope.iter().enumerate() {
            while partners > 0 && bound.min(weakest) * envelope[partners - 1] <= LOST_TERM * weakest {
                partners -= 1;
            }
            terms = terms.max(k + partners);
        }
        terms
    }

    /// Writes every column at the points of `grid`, mapped to this piece.
    pub fn on_grid(&self, grid: &GaussGrid, result: MatMut<f64>) {
        multiply_into(result, grid.polynomials(self.terms()).view().subcols(0, self.terms()), self.series.view());
    }

    /// Sets the derivative of function j from its values, which are uncertain by `noise` per coefficient.
    fn derive_slope(&mut self, j: usize, dim: usize, noise: f64) {
        let stretch = 2.0 / (self.hi - self.lo);
        let (values, slopes) = self.series.two_cols_mut(j, dim + j);
        differentiate(values, slopes);
        scale(slopes, stretch);
        // T_k has slope k^2 at the ends, and the errors of the coefficients add like a random walk.
        let terms = values.iter().rposition(|&term| term != 0.0).map_or(1.0, |last| last as f64 + 1.0);
        self.slope_errors[j] = noise * stretch * terms * terms * (terms / 5.0).sqrt();
    }
}

/// Piecewise polynomials in t, in the sampler's layout: `dim` functions, their derivatives, then integrands.
pub(crate) struct Approximant {
    pub domain: Domain,
    pub dim: usize,
    /// What each column of the sampler was divided by. A derivative shares its function's size.
    pub sizes: Vec<f64>,
    pub pieces: Vec<Piece>,
    /// The ends, with their rows scaled and anything not finite set to 0.
    pub ends: [End; 2],
    /// The relative noise seen in the functions.
    pub noise: f64,
    /// Whether the last column is a weight function.
    pub has_weight: bool,
}

impl Approximant {
    /// `closed` says which ends will be nodes.
    pub fn new(sampler: &mut Sampler, tolerance: f64, closed: [bool; 2]) -> Result<Self> {
        let mut ends = [End::new(sampler, 0, closed[0])?, End::new(sampler, 1, closed[1])?];
        let (domain, dim) = (sampler.domain, sampler.dim);
        let mut accuracy = Accuracy::new(sampler, tolerance);
        for (j, size) in accuracy.sizes[..dim].iter_mut().enumerate() {
            *size = ends[0].row[j].abs().max(ends[1].row[j].abs());
        }
        let panels = resolve(sampler, &mut accuracy, &mut ends)?;
        for side in (0..2).filter(|&side| ends[side].has_sliver) {
            ends[side].check_sliver(side, &panels, sampler, &accuracy)?;
            if closed[side] && dim > 0 && !sampler.has_slopes {
                let x = [domain.a, domain.b][side];
                return Err(error!(
                    Unresolved,
                    "the basis is not smooth at the node x = {x:?}, so values do not give its derivative there; \
                     supply df, or leave that end open"
                ));
            }
        }

        let size = |column: usize| match column.checked_sub(dim) {
            None => accuracy.size(column),
            Some(j) if j < dim => accuracy.size(j),
            Some(_) => (panels.iter().map(|panel| panel.mass(column)).sum::<f64>() / domain.length())
                .max(accuracy.size(column)),
        };
        let sizes: Vec<f64> = (0..sampler.width).map(size).collect();
        for (entry, size) in ends.iter_mut().flat_map(|end| end.row.iter_mut().zip(&sizes)) {
            *entry = if entry.is_finite() { *entry / size } else { 0.0 };
        }
        let mut noise = f64::EPSILON;
        let pieces = panels.into_iter().map(|panel| shortened(panel, sampler, &accuracy, &sizes, &mut noise)).collect();
        let approximant = Self { domain, dim, sizes, pieces, ends, noise, has_weight: sampler.has_weight };
        Ok(if sampler.has_slopes { approximant } else { approximant.with_end_slopes_from(0) })
    }

    /// Takes the slopes at the ends from the series, for the functions from `first` on, which were given none.
    fn with_end_slopes_from(mut self, first: usize) -> Self {
        let (lo, hi) = self.covered();
        let at_ends = self.at(&[lo, hi]);
        for (side, end) in self.ends.iter_mut().enumerate().filter(|(_, end)| !end.has_sliver) {
            (self.dim + first..2 * self.dim).for_each(|column| end.row[column] = at_ends[(side, column)]);
        }
        self
    }

    pub fn width(&self) -> usize {
        self.sizes.len()
    }

    /// The part of the interval that the pieces cover: all but the slivers.
    pub fn covered(&self) -> (f64, f64) {
        (self.pieces[0].lo, self.pieces[self.pieces.len() - 1].hi)
    }

    fn piece_index(&self, t: f64) -> usize {
        self.pieces.partition_point(|piece| piece.hi < t).min(self.pieces.len() - 1)
    }

    /// Every column at each point, one row per point. Inside a sliver it is linear.
    pub fn at(&self, points: &[f64]) -> Matrix {
        let mut result = Matrix::zeros(points.len(), self.width());
        let (lo, hi) = self.covered();
        let mut start = 0;
        while start < points.len() {
            let index = self.piece_index(points[start]);
            let count = points[start..].iter().take(BATCH).take_while(|&&t| self.piece_index(t) == index).count();
            let piece = &self.pieces[index];
            let batch = points[start..start + count].iter();
            let local: Vec<f64> = batch.map(|&t| to_reference(t.clamp(lo, hi), (piece.lo, piece.hi))).collect();
            let rows = result.view_mut().subrows_mut(start, count);
            multiply_into(rows, polynomials_at(&local, piece.terms()).view(), piece.series.view());
            start += count;
        }
        for (i, &t) in points.iter().enumerate().filter(|&(_, &t)| t < lo || t > hi) {
            let (side, edge, end) = if t < lo { (0, lo, self.domain.lo) } else { (1, hi, self.domain.hi) };
            let share = (t - edge) / (end - edge);
            for (column, at_end) in self.ends[side].row.iter().enumerate() {
                result[(i, column)] = (1.0 - share) * result[(i, column)] + share * at_end;
            }
        }
        result
    }

    /// For function j, a bound at each point on the error of a derivative that was not given; else zeros.
    pub fn slope_errors(&self, j: usize, points: &[f64]) -> Vec<f64> {
        let error_at = |&t: &f64| {
            let piece = &self.pieces[self.piece_index(t)];
            // Bernstein: away from a piece's ends, T_k has slope k / sin(theta) rather than k^2.
            let sine = (1.0 - to_reference(t, (piece.lo, piece.hi)).powi(2)).max(0.0).sqrt();
            piece.slope_errors[j] / (sine * piece.terms() as f64 / 2.0).max(1.0)
        };
        collected(points.iter().map(error_at))
    }

    /// The approximant of F followed by F'. Function dim + j is the derivative of function j, scaled to size 1.
    pub fn with_derivatives(self) -> Result<Self> {
        let dim = self.dim;
        let end_pieces = [&self.pieces[0], &self.pieces[self.pieces.len() - 1]];
        let is_singular =
            |side: usize| self.ends[side].has_sliver || end_pieces[side].hi - end_pieces[side].lo < SINGULAR_WIDTH;
        if let Some(side) = (0..2).find(|&side| is_singular(side)) {
            let x = [self.domain.a, self.domain.b][side];
            return Err(error!(
                Unresolved,
                "the basis is not smooth at x = {x:?}, so it has no second derivative there"
            ));
        }
        // A derivative far below its function's size over the length is lost in that function's rounding.
        let steepness = |j: usize| {
            let bounds = self.pieces.iter().map(|piece| {
                let grid = GaussGrid::of_size(2 * piece.terms());
                let mut values = Matrix::zeros(grid.points.len(), self.width());
                piece.on_grid(&grid, values.view_mut());
                peak(values.col(dim + j))
            });
            let at_ends = self.ends.iter().map(|end| end.row[dim + j].abs());
            bounds.chain(at_ends).fold(1.0 / self.domain.length(), f64::max)
        };
        let steepness: Vec<f64> = (0..dim).map(steepness).collect();
        // For each new column, the old one that it comes from and the divisor.
        let source = |column: usize| match column / dim {
            0 => (column, 1.0),
            1 => (column, steepness[column - dim]),
            2 => (column - dim, 1.0),
            3 => (column - 2 * dim, steepness[column - 3 * dim]),
            _ => (column - 2 * dim, 1.0),
        };
        let width = self.width() + 2 * dim;
        let widen = |old: &Piece| {
            let series =
                Matrix::from_fn(old.terms(), width, |k, column| old.series[(k, source(column).0)] / source(column).1);
            let mut piece = Piece { lo: old.lo, hi: old.hi, series, slope_errors: old.slope_errors.repeat(2) };
            for (j, (error, steepness)) in old.slope_errors.iter().zip(&steepness).enumerate() {
                let inherited = error / steepness / old.terms() as f64;
                piece.derive_slope(dim + j, 2 * dim, self.noise.max(inherited));
            }
            piece
        };
        let ends = self.ends.clone().map(|end| {
            let row = (0..width).map(|column| end.row[source(column).0] / source(column).1).collect();
            End { row, ..end }
        });
        let sizes = (0..width).map(|column| self.sizes[source(column).0] * source(column).1).collect();
        let pieces = self.pieces.iter().map(widen).collect();
        Ok(Self { dim: 2 * dim, sizes, pieces, ends, ..self }.with_end_slopes_from(dim))
    }
}

/// How many terms of a series of size `reference` are not noise, whose level was estimated as `floor`.
fn significant_terms(series: &[f64], floor: f64, reference: f64) -> usize {
    let above = |level: f64| series.iter().rposition(|term| term.abs() > level).map_or(1, |last| last + 1);
    // A polynomial ends in a cliff. What follows that is rounding, even where it stands out from the tail.
    let before_rounding = above(floor.max(ROUNDING_PEAK * reference));
    if series[before_rounding - 1].abs() >= CLIFF_HEIGHT * reference { before_rounding } else { above(floor) }
}

/// Scales a panel's series, drops the terms that are noise, and makes each function and its derivative agree.
fn shortened(mut panel: Panel, sampler: &Sampler, accuracy: &Accuracy, sizes: &[f64], noise: &mut f64) -> Piece {
    let (dim, half) = (sampler.dim, panel.width() / 2.0);
    let (mut lengths, mut floors) = (filled(0, sizes.len()), filled(0.0, sizes.len()));
    for (column, size) in sizes.iter().enumerate() {
        let (tail, reference) = (panel.tail(column), accuracy.reference(&panel, column));
        *noise = noise.max((tail / reference).min(accuracy.tolerance.max(sampler.domain.rounding_floor(0.0))));
        let floor = (NOISE_MARGIN * tail).min(accuracy.tolerance * reference).max(0.5 * f64::EPSILON * reference);
        let series = panel.series.col_mut(column);
        lengths[column] = significant_terms(series, floor.max(tail), reference);
        floors[column] = floor.max(tail) / size;
        series[lengths[column]..].fill(0.0);
        scale(&mut series[..lengths[column]], 1.0 / size);
    }
    for j in (0..dim).filter(|_| sampler.has_slopes) {
        if half * panel.peaks[dim + j] <= GENTLE_CHANGE * sizes[j] {
            lengths[j] = (lengths[dim + j] + 1).min(panel.degree() + 1);
            let (values, slopes) = panel.series.two_cols_mut(j, dim + j);
            integrate(slopes, half, values);
            if lengths[j] == 2 && values[1] == 0.0 {
                lengths[j] = 1;
            }
        }
    }
    let series = Matrix::copy_of(panel.series.view().subrows(0, lengths.into_iter().max().unwrap_or(1)));
    let mut piece = Piece { lo: panel.lo, hi: panel.hi, series, slope_errors: filled(0.0, dim) };
    if !sampler.has_slopes {
        (0..dim).for_each(|j| piece.derive_slope(j, dim, floors[j]));
    }
    piece
}
