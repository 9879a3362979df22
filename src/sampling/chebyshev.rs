//! Chebyshev points, transforms and series on [-1, 1]. Small tables are computed once.

use std::borrow::Cow;
use std::f64::consts::PI;

use once_cell::race::OnceBox;

use super::Transform;
use crate::linalg::{Matrix, columns_in_mut, with_simd};
use crate::memory::{List, boxed, filled, list};

/// Tables up to this size are kept for good. That takes in every panel and the usual whole interval. A table has size^2
/// entries, 128 kB here, so larger ones would hold too much memory.
const LARGEST_KEPT: usize = 128;

/// The order of the differences that show a knot, and the number of samples that predict a function beside it. A higher
/// order sees jumps in higher derivatives, but needs more samples between two knots, and magnifies noise more.
pub(crate) const STENCIL: usize = 8;

/// Lock-free, so that a fork in the middle of another thread's first call leaves nothing held.
type Tables<T> = [OnceBox<T>; LARGEST_KEPT + 1];

fn kept<T: Clone>(tables: &'static Tables<T>, size: usize, make: fn(usize) -> T) -> Cow<'static, T> {
    match tables.get(size) {
        Some(slot) => Cow::Borrowed(slot.get_or_init(|| boxed(make(size)))),
        None => Cow::Owned(make(size)),
    }
}

/// cos(pi k / n) for k = 0..2n, exactly odd about k = n / 2.
fn cosines(n: usize) -> List<f64> {
    (0..2 * n).map(|k| (PI * (n as f64 - 2.0 * k.min(2 * n - k) as f64) / (2 * n) as f64).sin()).collect()
}

/// The N + 1 extrema x_j = -cos(pi j / N) of T_N. Doubling the degree N keeps every point. The interpolant has
///
/// ```text
/// c_k = (2 / N) h_k sum_j h_j f(x_j) T_k(x_j),    h = 1/2 at 0 and N, and 1 between.
/// ```
#[derive(Clone)]
pub(crate) struct LobattoGrid {
    pub points: List<f64>,
    pub transform: Transform,
    /// For each run of points, the weights of its divided difference, scaled so that their magnitudes sum to 1.
    pub differences: List<[f64; STENCIL + 1]>,
}

impl LobattoGrid {
    pub fn of_degree(degree: usize) -> Cow<'static, Self> {
        static TABLES: Tables<LobattoGrid> = [const { OnceBox::new() }; LARGEST_KEPT + 1];
        kept(&TABLES, degree, |degree| {
            let cos = cosines(degree);
            let halved = |k: usize| if k == 0 || k == degree { 0.5 } else { 1.0 };
            let entry = |k, j| 2.0 / degree as f64 * halved(k) * halved(j) * cos[k * (degree - j) % (2 * degree)];
            let points: List<f64> = (0..=degree).map(|j| cos[degree - j]).collect();
            let differences = points.windows(STENCIL + 1).map(divided_difference).collect();
            Self { points, transform: Transform::new(Matrix::from_fn(degree + 1, degree + 1, entry)), differences }
        })
    }
}

/// The weights 1 / prod_(j != k) (x_k - x_j), scaled so that their magnitudes sum to 1.
fn divided_difference(points: &[f64]) -> [f64; STENCIL + 1] {
    let distances =
        |k: usize| points.iter().filter(move |&&other| other != points[k]).map(move |other| points[k] - other);
    let weights: [f64; STENCIL + 1] = std::array::from_fn(|k| 1.0 / distances(k).product::<f64>());
    let total: f64 = weights.iter().map(|weight| weight.abs()).sum();
    weights.map(|weight| weight / total)
}

/// The roots of T_size, rising, as a quadrature and interpolation grid.
#[derive(Clone)]
pub(crate) struct GaussGrid {
    pub points: List<f64>,
    /// Fejér's first rule, positive and exact below degree n = `size`:
    ///
    /// ```text
    /// w_j = (2 / n) (1 - 2 sum_(0 < k < n/2) T_2k(x_j) / (4 k^2 - 1)).
    /// ```
    pub weights: List<f64>,
    pub barycentric: List<f64>,
    cosines: List<f64>,
    /// T_k at the points, for a small grid.
    polynomials: Option<Matrix>,
}

impl GaussGrid {
    pub fn of_size(size: usize) -> Cow<'static, Self> {
        static TABLES: Tables<GaussGrid> = [const { OnceBox::new() }; LARGEST_KEPT + 1];
        kept(&TABLES, size, |size| {
            let mut grid = Self {
                points: list![],
                weights: list![],
                barycentric: list![],
                cosines: cosines(2 * size),
                polynomials: None,
            };
            let (mut series, mut polynomial) = (filled(0.0, size), filled(0.0, size));
            for k in (1..size.div_ceil(2)).rev() {
                grid.write_polynomial(2 * k, &mut polynomial);
                series.iter_mut().zip(&polynomial).for_each(|(sum, value)| *sum += value / (4 * k * k - 1) as f64);
            }
            for (j, series) in series.iter().enumerate() {
                let weight = 2.0 / size as f64 * (1.0 - 2.0 * series);
                let sine = (PI * (2 * j.min(size - 1 - j) + 1) as f64 / (2 * size) as f64).sin();
                grid.weights.push(weight);
                grid.points.push(grid.cosines[2 * (size - j) - 1]);
                grid.barycentric.push(if j % 2 == 0 { sine } else { -sine });
            }
            grid.polynomials = (size <= LARGEST_KEPT).then(|| grid.polynomials(size).into_owned());
            grid
        })
    }

    /// Writes T_degree at the points.
    fn write_polynomial(&self, degree: usize, values: &mut [f64]) {
        let period = self.cosines.len();
        let (mut index, step) = (degree % period, 2 * degree % period);
        for value in values.iter_mut().rev() {
            *value = self.cosines[index];
            index = if index + step < period { index + step } else { index + step - period };
        }
    }

    /// c_k = (2 / n) sum_j f(x_j) T_k(x_j) on n points, and half that for k = 0.
    pub(crate) fn transform(&self) -> Transform {
        let size = self.points.len();
        let polynomials = self.polynomials(size);
        Transform::new(Matrix::from_fn(
            size,
            size,
            |k, j| if k == 0 { 1.0 } else { 2.0 * polynomials[(j, k)] } / size as f64,
        ))
    }

    /// T_k at the points, in at least `terms` columns.
    pub(crate) fn polynomials(&self, terms: usize) -> Cow<'_, Matrix> {
        match &self.polynomials {
            Some(table) if terms <= table.cols() => Cow::Borrowed(table),
            _ => {
                let mut table = Matrix::zeros(self.points.len(), terms);
                (0..terms).for_each(|k| self.write_polynomial(k, table.col_mut(k)));
                Cow::Owned(table)
            }
        }
    }
}

/// T_k(x_i) in row i and column k, for k < terms.
pub(crate) fn polynomials_at(x: &[f64], terms: usize) -> Matrix {
    let mut table = Matrix::zeros(x.len(), terms);
    let (fours, rest) = x.as_chunks::<4>();
    let (eights, four) = fours.as_flattened().as_chunks::<8>();
    with_simd(
        #[inline(always)]
        || {
            let row = write_polynomials(&mut table, 0, eights);
            let row = write_polynomials(&mut table, row, four.as_chunks::<4>().0);
            write_polynomials(&mut table, row, rest.as_chunks::<1>().0);
        },
    );
    table
}

/// Runs the recurrence for N points at a time, which then stay in registers. Returns the row after the last.
#[inline(always)]
fn write_polynomials<const N: usize>(table: &mut Matrix, mut row: usize, groups: &[[f64; N]]) -> usize {
    let rows = table.rows();
    for x in groups {
        // T_(-1) is T_1.
        let (mut below, mut value) = (*x, [1.0; N]);
        for column in columns_in_mut(table.entries_mut(), rows) {
            column[row..row + N].copy_from_slice(&value);
            (below, value) = (value, std::array::from_fn(|lane| 2.0 * x[lane] * value[lane] - below[lane]));
        }
        row += N;
    }
    row
}

/// Writes `factor` times the antiderivative of `series` to `result`, which has the same length and keeps its constant.
/// Term k of the antiderivative is (c_(k-1) - c_(k+1)) / (2 k), in which c_0 counts twice.
pub(crate) fn integrate(series: &[f64], factor: f64, result: &mut [f64]) {
    let last = series.len() - 1;
    for (k, (term, neighbours)) in (1..last as i32).zip(result[1..].iter_mut().zip(series.windows(3))) {
        *term = factor * (neighbours[0] - neighbours[2]) / f64::from(2 * k);
    }
    result[last] = factor * series[last - 1] / (2 * last) as f64;
    result[1] += factor * series[0] / 2.0;
}

/// Writes the derivative of `series` to `derivative`, which has the same length: d_k = d_(k+2) + 2 (k + 1) c_(k+1), and
/// then d_0 is halved.
pub(crate) fn differentiate(series: &[f64], derivative: &mut [f64]) {
    let (mut above, mut two_above) = (0.0, 0.0);
    for k in (0..series.len()).rev() {
        derivative[k] = two_above + series.get(k + 1).map_or(0.0, |term| 2.0 * (k + 1) as f64 * term);
        (above, two_above) = (derivative[k], above);
    }
    derivative[0] /= 2.0;
}
