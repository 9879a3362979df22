//! A fine positive quadrature on which products of the resolved functions are held exactly.
//!
//! A function is a column: its values at the points, each times `roots`, so that the dot product is an L2 inner
//! product; then its values at a and b; then its integral over the slivers at singular ends.

use std::borrow::Cow;
use std::ops::Range;

use crate::approx::{Approximant, Domain, GaussGrid, Piece, remainder_of_series};
use crate::error::{Result, error, filled, reserved};
use crate::legendre::{from_reference, to_reference};
use crate::linalg::{Matrix, dot, scale, sum, with_simd};

/// Every cell has a multiple of this many points, which SIMD takes at once.
pub(super) const LANES: usize = 4;
/// Matrices on the grid hold at most this many entries: 64 MB each.
const MAX_ENTRIES: usize = 8 << 20;
/// Keeps a point in the inner product where the weight function is 0.
const LEAST_WEIGHT: f64 = 1e-30;
/// The integrals of x^-0.99 over halving cells fall by 0.993; a slower fall is taken as divergence.
const SLOWEST_DECAY: f64 = 0.995;
/// Stands in for a zero distance in the barycentric formula.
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
    pub cells: Vec<Cell>,
    pub points: Vec<f64>,
    /// Quadrature weights, the weight function included.
    pub masses: Vec<f64>,
    /// Square roots of the inner product's weights. These fade towards a singular end, which keeps norms finite.
    pub roots: Vec<f64>,
    pub has_sliver: [bool; 2],
    /// The integral of 1, or of the weight function.
    pub total: f64,
    /// masses / roots: a column's integral is its dot product with this.
    integrator: Vec<f64>,
}

impl Grid {
    /// For each piece, how many points hold polynomials up to `degree`, and the products of an F whose orthonormal
    /// directions have pivots down to `weakest`.
    pub fn sizes(approximant: &Approximant, degree: usize, weakest: f64) -> Vec<usize> {
        let size = |piece: &Piece| {
            let terms = match (approximant.dim, approximant.has_weight) {
                (0, false) => piece.terms(),
                (0, true) => 2 * piece.terms() - 1,
                _ => piece.product_terms(weakest),
            };
            // A polynomial swings fastest next to an end, by the square root of the share of the length.
            let local_degree = degree as f64 * ((piece.hi - piece.lo) / approximant.domain.length()).sqrt();
            terms.max((local_degree as usize + 8).min(degree) + 1).next_multiple_of(LANES)
        };
        approximant.pieces.iter().map(size).collect()
    }

    /// The grid of these sizes, with the approximant's columns at its points.
    pub fn new(approximant: &Approximant, sizes: &[usize]) -> Result<(Self, Matrix)> {
        let domain = approximant.domain;
        let mut cells: Vec<Cell> = Vec::with_capacity(sizes.len());
        let mut len = 0;
        for (piece, &size) in approximant.pieces.iter().zip(sizes) {
            cells.push(Cell { lo: piece.lo, hi: piece.hi, rows: len..len + size, rule: GaussGrid::of_size(size) });
            len += size;
        }
        require_room(len, approximant.width())?;

        let mut values = Matrix::zeros(len, approximant.width());
        let (mut points, mut masses) = (reserved(len), reserved(len));
        for (cell, piece) in cells.iter().zip(&approximant.pieces) {
            piece.on_grid(&cell.rule, values.view_mut().subrows_mut(cell.rows.start, cell.rows.len()));
            points.extend(cell.rule.points.iter().map(|&point| from_reference(point, (cell.lo, cell.hi))));
            masses.extend(cell.rule.weights.iter().map(|weight| weight * (cell.hi - cell.lo) / 2.0));
        }
        let mut roots = masses.clone();
        if approximant.has_weight {
            for ((mass, root), &weight) in masses.iter_mut().zip(&mut roots).zip(values.col(values.cols() - 1)) {
                *mass *= weight;
                *root *= weight.max(LEAST_WEIGHT);
            }
        }
        for (end, place) in approximant.ends.iter().zip([domain.lo, domain.hi]).filter(|(end, _)| end.is_unbounded) {
            debug_assert!(end.has_sliver);
            for (root, point) in roots.iter_mut().zip(&points) {
                // The second factor offsets the noise that rounding x makes next to an end that is not 0.
                let distance = (point - place).abs();
                let span = domain.length();
                *root *= distance / span * distance * (span + domain.magnitude(place))
                    / span
                    / (distance + domain.magnitude(place));
            }
        }
        roots.iter_mut().for_each(|root| *root = root.sqrt());
        let integrator = masses.iter().zip(&roots).map(|(mass, root)| mass / root).collect();
        let has_sliver = [0, 1].map(|side| approximant.ends[side].has_sliver);
        let mut grid = Self { domain, cells, points, masses, roots, has_sliver, total: 0.0, integrator };
        grid.total = grid.moment(&grid.column(|_| 1.0, [1.0; 2]));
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

    pub fn sliver_row(&self) -> usize {
        self.len() + 2
    }

    /// The column of a function with these values at the points and at the ends.
    pub fn column(&self, value: impl Fn(usize) -> f64, ends: [f64; 2]) -> Vec<f64> {
        let mut column = reserved(self.rows());
        column.extend(self.roots.iter().enumerate().map(|(row, root)| root * value(row)));
        let over = |cell: &Cell| dot(&column[cell.rows.clone()], &self.integrator[cell.rows.clone()]);
        let sliver = |side: usize| {
            let mut towards_end: Vec<f64> = self.cells.iter().map(over).collect();
            if side == 0 {
                towards_end.reverse();
            }
            remainder_of_series(&towards_end)
        };
        let slivers = (0..2).filter(|&side| self.has_sliver[side]).map(sliver).sum();
        column.extend([ends[0], ends[1], slivers]);
        column
    }

    /// The end, if any, towards which the integrals of these values over the halving cells do not fall.
    pub fn divergent_end(&self, value: impl Fn(usize) -> f64) -> Option<usize> {
        let over = |cell: &Cell| cell.rows.clone().map(|row| (self.masses[row] * value(row)).abs()).sum::<f64>();
        let last = self.cells.len() - 1;
        let innermost = [(0, 1.min(last)), (last, last.saturating_sub(1))];
        (0..2).filter(|&side| self.has_sliver[side]).find(|&side| {
            let (inner, outer) = (over(&self.cells[innermost[side].0]), over(&self.cells[innermost[side].1]));
            inner > SLOWEST_DECAY * outer && inner > f64::EPSILON
        })
    }

    /// The integral of a column's function.
    pub fn moment(&self, column: &[f64]) -> f64 {
        dot(&column[..self.len()], &self.integrator) + column[self.sliver_row()]
    }

    /// The first `count` columns as plain values: one row per function, one column per point, then a and b.
    pub fn table(&self, columns: &Matrix, count: usize) -> Matrix {
        let mut table = Matrix::zeros(count, self.len() + 2);
        for row in 0..table.cols() {
            let factor = self.roots.get(row).map_or(1.0, |root| 1.0 / root);
            let sources = columns.entries().iter().skip(row).step_by(columns.rows());
            table.col_mut(row).iter_mut().zip(sources).for_each(|(entry, source)| *entry = source * factor);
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
        let mut stencils = filled(0.0, 2 * self.largest_cell());
        for (i, &t) in points.iter().enumerate() {
            if let Some(side) = [self.domain.lo, self.domain.hi].iter().position(|&end| end == t) {
                result.col_mut(i).copy_from_slice(table.col(self.end_row(side)));
                continue;
            }
            let cell = self.cell_of(t);
            let size = cell.rows.len();
            cell.stencils(t, (1.0, 0.0), &mut stencils[..2 * size]);
            crate::linalg::apply(result.col_mut(i), table.view().subcols(cell.rows.start, size), &stencils[..size]);
        }
        result
    }
}

impl Cell {
    /// Writes the weights that give a function's value at `t` from its values in this cell, then those that give
    /// its slope, each set times its factor. This is the barycentric formula and its derivative.
    pub fn stencils(&self, t: f64, factors: (f64, f64), stencils: &mut [f64]) {
        with_simd(
            #[inline(always)]
            || self.write_stencils(t, factors, stencils),
        );
    }

    #[inline(always)]
    fn write_stencils(&self, t: f64, (value_factor, slope_factor): (f64, f64), stencils: &mut [f64]) {
        let x = to_reference(t, (self.lo, self.hi)).clamp(-1.0, 1.0);
        let (values, slopes) = stencils.split_at_mut(self.rows.len());
        let rule = &*self.rule;
        for (((value, inverse), point), weight) in
            values.iter_mut().zip(&mut *slopes).zip(&rule.points).zip(&rule.barycentric)
        {
            *inverse = 1.0 / ((x - point) + TINY_DISTANCE);
            *value = weight * *inverse;
        }
        let normaliser = 1.0 / dot(&rule.barycentric, slopes);
        let shift = dot(values, slopes) * normaliser;
        let above = rule.points.partition_point(|&point| point < x).clamp(1, values.len() - 1);
        let nearest = above - usize::from(slopes[above - 1].abs() > slopes[above].abs());
        let stretch = normaliser * slope_factor * 2.0 / (self.hi - self.lo);
        slopes.iter_mut().zip(&*values).for_each(|(slope, value)| *slope = value * stretch * (shift - *slope));
        // The formula cancels at the nearest point, where the weights' zero sum does not.
        slopes[nearest] = 0.0;
        slopes[nearest] = -sum(slopes);
        scale(values, normaliser * value_factor);
    }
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
