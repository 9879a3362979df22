//! A fine positive quadrature on which products of the resolved functions are held exactly: Fejér's first rule on each
//! piece of the approximant.
//!
//! A function is a column: its values at the points, each times `roots`, so that the dot product is an L2 inner
//! product; then its values at a and b; then its integral over the gaps at singular ends.

use std::array::from_fn;
use std::borrow::Cow;
use std::ops::Range;

use faer::MatRef;

use super::inner_product::inner_product_roots;
use crate::approx::{Approximant, Piece};
use crate::error::{Result, error};
use crate::legendre::{from_reference, to_reference};
use crate::linalg::{Matrix, careful_dot, columns_in_mut, dot, multiply_into, scale, sum, with_simd};
use crate::memory::{List, collected, filled, reserved};
use crate::sampling::{Domain, GaussGrid, Samples};

/// Every cell has a multiple of this many points: the doubles in a 256-bit SIMD register.
pub(super) const LANES: usize = 4;
/// Matrices on the grid hold at most this many entries. That is 64 MB each, and several are alive at once.
const MAX_ENTRIES: usize = 8 << 20;
/// On a narrow piece a polynomial gets this many terms more than its local degree, since its series only starts to fall
/// there. Each more adds a point to every cell.
const SPARE_TERMS: usize = 8;
/// Functions are evaluated at this many points at once, which share one pass over a cell's table. A cell seldom holds
/// many more of the points, and each needs workspace.
const BATCH: usize = 8;
/// Stands in for a zero distance in the barycentric formula. It is lost beside any other distance, and its inverse
/// square does not overflow.
const TINY_DISTANCE: f64 = 1e-100;

/// The grid's points on one piece of the approximant.
pub(crate) struct Cell {
    pub lo: f64,
    pub hi: f64,
    pub rows: Range<usize>,
    rule: Cow<'static, GaussGrid>,
}

pub(crate) struct Grid {
    pub domain: Domain,
    pub cells: List<Cell>,
    pub points: List<f64>,
    /// Quadrature weights, the weight function included.
    pub masses: List<f64>,
    /// Square roots of the inner product's weights.
    pub roots: List<f64>,
    /// The widths that the cells leave out at the two ends.
    pub gaps: [f64; 2],
    /// The integral of 1, or of the weight function.
    pub total: f64,
    /// masses / roots: a column's integral is its dot product with this.
    integrator: List<f64>,
}

impl Grid {
    /// For each piece, how many points hold polynomials up to `degree`, and the products of an F whose orthonormal
    /// directions have pivots down to `weakest`.
    pub fn sizes(approximant: &Approximant, degree: usize, weakest: f64) -> List<usize> {
        let size = |piece: &Piece| {
            let terms = match (approximant.columns.dim, approximant.columns.weight()) {
                (0, None) => piece.terms(),
                (0, Some(weight)) => piece.terms() + piece.terms_of(weight) - 1,
                _ => piece.product_terms(weakest),
            };
            terms.max(points_for_polynomials(approximant, piece, degree)).next_multiple_of(LANES)
        };
        collected(approximant.pieces.iter().map(size))
    }

    /// Whether it holds the polynomials up to `degree`.
    pub fn holds(&self, approximant: &Approximant, degree: usize) -> bool {
        let mut cells = self.cells.iter().zip(&approximant.pieces);
        cells.all(|(cell, piece)| cell.rows.len() >= points_for_polynomials(approximant, piece, degree))
    }

    /// The grid of these sizes, with the approximant's columns at its points.
    pub fn new(approximant: &Approximant, sizes: &[usize]) -> Result<(Self, Samples)> {
        let (domain, columns) = (approximant.domain, approximant.columns);
        let mut cells: List<Cell> = reserved(sizes.len());
        let mut len = 0;
        for (piece, &size) in approximant.pieces.iter().zip(sizes) {
            cells.push(Cell { lo: piece.lo, hi: piece.hi, rows: len..len + size, rule: GaussGrid::of_size(size) });
            len += size;
        }
        require_room(len, columns.len())?;

        let mut values = Samples::zeros(len, columns);
        let (mut points, mut lengths) = (reserved(len), reserved(len));
        for (cell, piece) in cells.iter().zip(&approximant.pieces) {
            piece.on_grid(&cell.rule, values.rows_mut(cell.rows.clone()));
            points.extend(cell.rule.points.iter().map(|&point| from_reference(point, (cell.lo, cell.hi))));
            lengths.extend(cell.rule.weights.iter().map(|weight| weight * piece.width() / 2.0));
        }
        let density = |row: usize| columns.weight().map_or(1.0, |weight| values.column(weight)[row]);
        let masses = collected(lengths.iter().enumerate().map(|(row, length)| length * density(row)));
        let roots = inner_product_roots(approximant, sizes, (&points, &lengths, &masses), &values);
        let integrator = collected(masses.iter().zip(&roots).map(|(mass, root)| mass / root));
        let (first, last) = approximant.covered();
        let gaps = [first - domain.lo, domain.hi - last];
        let mut grid = Self { domain, cells, points, masses, roots, gaps, total: 0.0, integrator };
        grid.total = grid.moment(&grid.smooth_column(|_| 1.0, [1.0; 2]));
        Ok((grid, values))
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// The length of a column.
    pub fn rows(&self) -> usize {
        self.len() + 3
    }

    pub fn end_row(&self, side: usize) -> usize {
        self.len() + side
    }

    /// The column of a function with these values at the points and at the ends, and this integral over the gaps.
    pub fn column(&self, value: impl Fn(usize) -> f64, ends: [f64; 2], over_gaps: f64) -> List<f64> {
        let mut column = reserved(self.rows());
        column.extend(self.roots.iter().enumerate().map(|(row, root)| root * value(row)));
        column.extend([ends[0], ends[1], over_gaps]);
        column
    }

    /// The column of a function that does not change within a gap.
    pub fn smooth_column(&self, value: impl Fn(usize) -> f64, ends: [f64; 2]) -> List<f64> {
        self.column(value, ends, dot(&self.gaps, &ends))
    }

    /// The integral of a column's function.
    pub fn moment(&self, column: &[f64]) -> f64 {
        careful_dot(&column[..self.len()], &self.integrator) + column[self.rows() - 1]
    }

    /// The first `count` columns as plain values: one row per function, one column per point, then a and b.
    pub fn table(&self, columns: &Matrix, count: usize) -> Matrix {
        let mut table = Matrix::zeros(count, self.len() + 2);
        let factors = collected(self.roots.iter().map(|root| 1.0 / root).chain([1.0; 2]));
        for k in 0..count {
            let points = columns_in_mut(table.entries_mut(), count).zip(columns.col(k).iter().zip(&factors));
            points.for_each(|(point, (entry, factor))| point[k] = entry * factor);
        }
        table
    }

    pub fn cell_of(&self, t: f64) -> &Cell {
        &self.cells[self.cells.partition_point(|cell| cell.hi < t).min(self.cells.len() - 1)]
    }

    pub fn largest_cell(&self) -> usize {
        self.cells.iter().map(|cell| cell.rows.len()).max().unwrap_or(0)
    }

    /// A table's functions at `points`, one column per point.
    pub fn evaluate(&self, table: &Matrix, points: &[f64]) -> Matrix {
        let mut result = Matrix::zeros(table.rows(), points.len());
        let mut stencils = filled(0.0, self.largest_cell() * points.len().min(BATCH));
        let end_at = |t: f64| [self.domain.lo, self.domain.hi].iter().position(|&end| end == t);
        let mut i = 0;
        while i < points.len() {
            if let Some(side) = end_at(points[i]) {
                result.col_mut(i).copy_from_slice(table.col(self.end_row(side)));
                i += 1;
                continue;
            }
            let cell = self.cell_of(points[i]);
            let is_inside = |&&t: &&f64| cell.lo < t && t < cell.hi;
            let (size, run) =
                (cell.rows.len(), 1 + points[i + 1..].iter().take(BATCH - 1).take_while(is_inside).count());
            with_simd(
                #[inline(always)]
                || {
                    for (&t, stencil) in points[i..i + run].iter().zip(columns_in_mut(&mut stencils, size)) {
                        cell.value_stencil(t, stencil);
                    }
                },
            );
            let stencils = MatRef::from_column_major_slice(&stencils[..size * run], size, run);
            multiply_into(result.view_mut().subcols_mut(i, run), table.view().subcols(cell.rows.start, size), stencils);
            i += run;
        }
        result
    }
}

/// How many points integrate the polynomials up to `degree` on a piece, times any weight function.
fn points_for_polynomials(approximant: &Approximant, piece: &Piece, degree: usize) -> usize {
    let weight = approximant.columns.weight();
    // A weight function's polynomials swing where it has its mass.
    let density = weight.map_or(1.0, |weight| piece.series(weight)[0].max(1.0));
    // A polynomial swings fastest next to an end, by the square root of the share of the length.
    let local_degree = degree as f64 * (density * piece.width() / approximant.domain.length()).sqrt();
    (local_degree as usize + SPARE_TERMS).min(degree) + weight.map_or(1, |weight| piece.terms_of(weight))
}

impl Cell {
    /// Writes the weights that give a function's value at `t` from its values f_j in this cell, then those that give
    /// its slope, each set times its factor. With the barycentric weights b_j (Berrut and Trefethen 2004),
    ///
    /// ```text
    /// p(x) = sum_j l_j f_j,    l_j = (b_j / (x - x_j)) / sum_k (b_k / (x - x_k)),
    /// l_j' = l_j (sum_k l_k / (x - x_k) - 1 / (x - x_j)).
    /// ```
    #[inline(always)]
    pub fn stencils(&self, t: f64, (value_factor, slope_factor): (f64, f64), stencils: &mut [f64]) {
        let (x, rule) = (self.local(t), &*self.rule);
        let (values, slopes) = stencils.split_at_mut(self.rows.len());
        let (mut total, mut steepness) = ([0.0; LANES], [0.0; LANES]);
        let given = lanes(&rule.points).iter().zip(lanes(&rule.barycentric));
        for ((value, inverse), (point, weight)) in lanes_mut(values).iter_mut().zip(lanes_mut(slopes)).zip(given) {
            *inverse = from_fn(|lane| 1.0 / ((x - point[lane]) + TINY_DISTANCE));
            *value = from_fn(|lane| weight[lane] * inverse[lane]);
            total = from_fn(|lane| total[lane] + value[lane]);
            steepness = from_fn(|lane| steepness[lane] + value[lane] * inverse[lane]);
        }
        let normaliser = 1.0 / sum(&total);
        let shift = sum(&steepness) * normaliser;
        let above = rule.points.partition_point(|&point| point < x).clamp(1, values.len() - 1);
        let nearest = above - usize::from(slopes[above - 1].abs() > slopes[above].abs());
        // The formula cancels at the nearest point, where the weights' zero sum does not.
        slopes[nearest] = shift;
        let (stretch, share) = (normaliser * slope_factor * 2.0 / (self.hi - self.lo), normaliser * value_factor);
        let mut others = [0.0; LANES];
        for (value, slope) in lanes_mut(values).iter_mut().zip(lanes_mut(slopes)) {
            *slope = from_fn(|lane| value[lane] * stretch * (shift - slope[lane]));
            *value = value.map(|value| value * share);
            others = from_fn(|lane| others[lane] + slope[lane]);
        }
        slopes[nearest] = -sum(&others);
    }

    /// Writes the l_j of [`Cell::stencils`] alone.
    #[inline(always)]
    fn value_stencil(&self, t: f64, stencil: &mut [f64]) {
        let (x, mut total) = (self.local(t), [0.0; LANES]);
        let given = lanes(&self.rule.points).iter().zip(lanes(&self.rule.barycentric));
        for (value, (point, weight)) in lanes_mut(stencil).iter_mut().zip(given) {
            *value = from_fn(|lane| weight[lane] / ((x - point[lane]) + TINY_DISTANCE));
            total = from_fn(|lane| total[lane] + value[lane]);
        }
        scale(stencil, 1.0 / sum(&total));
    }

    fn local(&self, t: f64) -> f64 {
        to_reference(t, (self.lo, self.hi)).clamp(-1.0, 1.0)
    }
}

fn lanes(entries: &[f64]) -> &[[f64; LANES]] {
    entries.as_chunks().0
}

fn lanes_mut(entries: &mut [f64]) -> &mut [[f64; LANES]] {
    entries.as_chunks_mut().0
}

pub(super) fn require_room(rows: usize, cols: usize) -> Result<()> {
    if rows.saturating_mul(cols) <= MAX_ENTRIES {
        return Ok(());
    }
    Err(error!(
        Limit,
        "the space needs {cols} functions on {rows} points, more than {MAX_ENTRIES} values; use a shorter \
         interval or fewer functions"
    ))
}
