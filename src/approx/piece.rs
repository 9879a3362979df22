//! A piece: every column on one part of the interval as a series sum_k c_k T_k(y), where y maps the part to [-1, 1].

use faer::MatMut;

use crate::legendre::to_reference;
use crate::linalg::{Matrix, multiply_into, peak, raise_to, scale};
use crate::memory::{List, collected, filled, joined};
use crate::resolve::Accuracy;
use crate::resolve::Panel;
use crate::sampling::chebyshev::{GaussGrid, differentiate, integrate, polynomials_at};
use crate::sampling::{Columns, Samples};

/// Coefficients up to this many times the tail are noise. The tail is the largest of only a few, so others exceed it a
/// little; a wider margin would cut true terms.
const NOISE_MARGIN: f64 = 2.0;
/// Rounding alone leaves coefficients up to this share of a function's size: an error or two from the callback, and as
/// much from the transform.
const ROUNDING_PEAK: f64 = 4.0 * f64::EPSILON;
/// A series that falls from this share of its size straight to rounding is a polynomial. That is 12 orders in one term,
/// which a series that merely converges fast does not do.
const CLIFF_HEIGHT: f64 = 1e-3;
/// A function's series is taken as the integral of its derivative's if max |f'| times half the width is at most this
/// many times its size. That product bounds how much integration magnifies rounding, so the two then agree exactly at
/// the cost of less than a digit.
const GENTLE_CHANGE: f64 = 3.0;
/// A term of a product of two series is dropped below this. It is well below eps since many such terms add to one
/// coefficient.
const LOST_TERM: f64 = f64::EPSILON / 16.0;

pub(crate) struct Piece {
    pub lo: f64,
    pub hi: f64,
    /// Chebyshev coefficients: one row per term, one column per column.
    series: Matrix,
    /// For each function of F, a bound on the error in a derivative that was not given.
    slope_errors: List<f64>,
    /// A bound on the error in the weight function.
    pub weight_error: f64,
}

/// A piece's columns on a grid that integrates their products with the weight function.
pub(super) struct Tabulation {
    grid: std::borrow::Cow<'static, GaussGrid>,
    samples: Samples,
}

impl Piece {
    /// Each column of `series` divided by its size.
    pub(super) fn scaled((lo, hi): (f64, f64), mut series: Matrix, sizes: &[f64]) -> Self {
        sizes.iter().enumerate().for_each(|(column, size)| scale(series.col_mut(column), 1.0 / size));
        Self { lo, hi, series, slope_errors: List::new(), weight_error: 0.0 }
    }

    pub(super) fn constant((lo, hi): (f64, f64), row: &[f64]) -> Self {
        let series = Matrix::from_fn(1, row.len(), |_, column| row[column]);
        Self { lo, hi, series, slope_errors: List::new(), weight_error: 0.0 }
    }

    /// Scales a panel's series, drops the terms that are noise, and makes each function and its derivative agree.
    /// Raises `noise` to the relative noise seen.
    pub(super) fn shortened(
        panel: &Panel,
        accuracy: &Accuracy,
        sizes: &[f64],
        has_slopes: bool,
        noise: &mut f64,
    ) -> Self {
        let (columns, half) = (accuracy.columns, panel.width() / 2.0);
        let (mut lengths, mut floors) = (filled(0, sizes.len()), filled(0.0, sizes.len()));
        let mut series = Matrix::zeros(panel.degree() + 1, sizes.len());
        for (column, size) in sizes.iter().enumerate() {
            let (tail, reference) = (panel.tail(column), accuracy.reference(panel, column));
            *noise = noise.max((tail / reference).min(accuracy.tolerance.max(accuracy.domain.rounding_floor(0.0))));
            let floor = (NOISE_MARGIN * tail).min(accuracy.tolerance * reference).max(0.5 * f64::EPSILON * reference);
            lengths[column] = significant_terms(panel.series.col(column), floor.max(tail), reference);
            floors[column] = floor.max(tail) / size;
            let kept = series.col_mut(column).iter_mut().zip(&panel.series.col(column)[..lengths[column]]);
            kept.for_each(|(term, given)| *term = given * (1.0 / size));
        }
        for j in columns.values().filter(|_| has_slopes) {
            if half * panel.peaks[columns.slope(j)] <= GENTLE_CHANGE * sizes[j] {
                lengths[j] = (lengths[columns.slope(j)] + 1).min(panel.degree() + 1);
                let (values, slopes) = series.two_cols_mut(j, columns.slope(j));
                integrate(slopes, half, values);
                if lengths[j] == 2 && values[1] == 0.0 {
                    lengths[j] = 1;
                }
            }
        }
        let series = Matrix::copy_of(series.view().subrows(0, lengths.into_iter().max().unwrap_or(1)));
        // What was dropped cannot be more than there was.
        let weight_error =
            columns.weight().map_or(0.0, |weight| floors[weight].min(panel.peaks[weight] / sizes[weight]));
        let (lo, hi) = panel.part.bounds();
        let mut piece = Self { lo, hi, series, slope_errors: filled(0.0, columns.dim), weight_error };
        if !has_slopes {
            columns.values().for_each(|j| piece.derive_slope(columns, j, floors[j]));
        }
        piece
    }

    /// The piece of F followed by F'. Each new column is an old one over a divisor, as `source` gives them.
    pub(super) fn with_derivatives(
        &self,
        columns: Columns,
        source: impl Fn(usize) -> (usize, f64),
        noise: f64,
    ) -> Self {
        let entry = |k, column| self.series[(k, source(column).0)] / source(column).1;
        let series = Matrix::from_fn(self.terms(), columns.len(), entry);
        let mut piece = Self { series, slope_errors: joined(&self.slope_errors, &self.slope_errors), ..*self };
        for (j, error) in self.slope_errors.iter().enumerate() {
            let inherited = error / source(columns.derivative(j)).1 / self.terms() as f64;
            piece.derive_slope(columns, columns.derivative(j), noise.max(inherited));
        }
        piece
    }

    pub(super) fn set_constant(&mut self, column: usize, value: f64) {
        self.series.col_mut(column).fill(0.0);
        self.series[(0, column)] = value;
    }

    pub fn terms(&self) -> usize {
        self.series.rows()
    }

    /// How many terms one column has.
    pub fn terms_of(&self, column: usize) -> usize {
        self.series.col(column).iter().rposition(|&term| term != 0.0).map_or(1, |last| last + 1)
    }

    pub fn width(&self) -> f64 {
        self.hi - self.lo
    }

    /// A column's coefficients.
    pub fn series(&self, column: usize) -> &[f64] {
        self.series.col(column)
    }

    /// How many terms hold, to rounding, the product of any column with a combination of columns that is divided by
    /// `weakest`. Since 2 T_j T_k = T_(j+k) + T_|j-k|, that is the largest j + k at which the coefficients' product
    /// counts. For series that fall fast it is far less than twice their length.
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

    /// Writes every column at points of [-1, 1], which stands for this piece.
    pub(super) fn at_local(&self, points: &[f64], result: MatMut<f64>) {
        multiply_into(result, polynomials_at(points, self.terms()).view(), self.series.view());
    }

    /// One column at points of [-1, 1].
    pub fn column_at_local(&self, column: usize, points: &[f64]) -> List<f64> {
        let mut values = filled(0.0, points.len());
        crate::linalg::apply(&mut values, polynomials_at(points, self.terms()).view(), self.series.col(column));
        values
    }

    /// Every column at an edge.
    pub(super) fn at_edge(&self, side: usize) -> List<f64> {
        let signed = |(k, term): (usize, &f64)| if side == 0 && k % 2 == 1 { -term } else { *term };
        collected(
            (0..self.series.cols()).map(|column| self.series.col(column).iter().enumerate().rev().map(signed).sum()),
        )
    }

    pub(super) fn tabulated(&self, columns: Columns) -> Tabulation {
        let grid = GaussGrid::of_size(2 * self.terms());
        let mut samples = Samples::zeros(grid.points.len(), columns);
        self.on_grid(&grid, samples.rows_mut(0..grid.points.len()));
        Tabulation { grid, samples }
    }

    /// The integral, times the weight function, of `of(a column's value, the distance from place)`. The value of the
    /// weight function's own column is taken as 1.
    pub(super) fn integral(&self, table: &Tabulation, column: usize, place: f64, of: &dyn Fn(f64, f64) -> f64) -> f64 {
        let (Tabulation { grid, samples }, half) = (table, self.width() / 2.0);
        let weight = samples.columns.weight();
        let term = |i: usize| {
            let value = if weight == Some(column) { 1.0 } else { samples.column(column)[i] };
            let distance = ((self.lo - place) + half * (1.0 + grid.points[i])).abs();
            grid.weights[i] * weight.map_or(1.0, |weight| samples.column(weight)[i]) * of(value, distance)
        };
        half * crate::linalg::careful_sum((0..grid.points.len()).map(term))
    }

    /// A bound at `t` on the error in the derivative of function j, if that was not given.
    pub(super) fn slope_error(&self, j: usize, t: f64) -> f64 {
        // Bernstein: away from a piece's ends, T_k has slope k / sin(theta) rather than k^2.
        let sine = (1.0 - to_reference(t, (self.lo, self.hi)).powi(2)).max(0.0).sqrt();
        self.slope_errors[j] / (sine * self.terms() as f64 / 2.0).max(1.0)
    }

    /// Sets the derivative of function j from its values, which are uncertain by `noise` per coefficient.
    fn derive_slope(&mut self, columns: Columns, j: usize, noise: f64) {
        let stretch = 2.0 / self.width();
        let (values, slopes) = self.series.two_cols_mut(j, columns.slope(j));
        differentiate(values, slopes);
        scale(slopes, stretch);
        // T_k has slope k^2 at the ends, and the errors of the coefficients add like a random walk.
        let terms = values.iter().rposition(|&term| term != 0.0).map_or(1.0, |last| last as f64 + 1.0);
        self.slope_errors[j] = noise * stretch * terms * terms * (terms / 5.0).sqrt();
    }
}

/// How many terms of a series of size `reference` are not noise, whose level was estimated as `floor`.
fn significant_terms(series: &[f64], floor: f64, reference: f64) -> usize {
    let above = |level: f64| series.iter().rposition(|term| term.abs() > level).map_or(1, |last| last + 1);
    // A polynomial ends in a cliff. What follows that is rounding, even where it stands out from the tail.
    let before_rounding = above(floor.max(ROUNDING_PEAK * reference));
    if series[before_rounding - 1].abs() >= CLIFF_HEIGHT * reference { before_rounding } else { above(floor) }
}
