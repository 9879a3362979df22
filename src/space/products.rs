//! Columns that span G = (FF)'.

use super::Grid;
use crate::approx::Approximant;
use crate::error::{Result, filled};
use crate::linalg::{Matrix, Span, with_simd};
use crate::random::Random;

/// Directions of F below this many times the noise are dropped.
const NOISE_MARGIN: f64 = 2.0;
/// The first grid is made for a smallest pivot of this size. A weaker F needs a second.
const USUAL_WEAKEST: f64 = 1e-3;
/// Rows after the grid's points: a, b, and the inner edges of the two slivers.
const EDGE_ROWS: usize = 4;

/// An orthonormal basis u_0, u_1, ... of F with falling pivots s_0 >= s_1 >= ...
///
/// The product (u_i u_j)' enters G with the weight min(s_i, s_j). That makes the noise in all products alike, and
/// matches the share of a product's quadrature error that reaches D f.
pub(super) struct Products {
    /// Plain values at the points and the edge rows; then, in as many rows again, slopes scaled as in a column.
    functions: Matrix,
    pivots: Vec<f64>,
}

impl Products {
    /// The products on a grid that holds them and polynomials up to `degree`, with the approximant's columns there.
    /// Directions of F below `floor` are left out.
    pub fn on_smallest_grid(approximant: &Approximant, degree: usize, floor: f64) -> Result<(Grid, Matrix, Self)> {
        let build = |sizes: &[usize]| {
            let (grid, samples) = Grid::new(approximant, sizes)?;
            let products = Self::new(approximant, &grid, &samples, floor);
            Ok((grid, samples, products))
        };
        let hoped = Grid::sizes(approximant, degree, USUAL_WEAKEST);
        let built = build(&hoped)?;
        if built.2.weakest() >= USUAL_WEAKEST {
            return Ok(built);
        }
        let needed = Grid::sizes(approximant, degree, built.2.weakest());
        if needed == hoped { Ok(built) } else { build(&needed) }
    }

    fn new(approximant: &Approximant, grid: &Grid, samples: &Matrix, floor: f64) -> Self {
        let (dim, len) = (approximant.dim, grid.len());
        let half = len + EDGE_ROWS;
        let plain_roots: Vec<f64> = grid.masses.iter().map(|mass| mass.sqrt()).collect();
        let (lo, hi) = approximant.covered();
        let edges = grid.has_sliver.contains(&true).then(|| approximant.at(&[lo, hi]));
        let mut functions = Matrix::zeros(2 * half, dim);
        for j in 0..dim {
            let (values, slopes) = functions.col_mut(j).split_at_mut(half);
            multiply(values, samples.col(j), &plain_roots);
            multiply(slopes, samples.col(dim + j), &grid.roots);
            for (side, end) in approximant.ends.iter().enumerate() {
                (values[len + side], slopes[len + side]) = (end.row[j], end.row[dim + j]);
                values[len + 2 + side] =
                    edges.as_ref().filter(|_| end.has_sliver).map_or(end.row[j], |edges| edges[(side, j)]);
            }
        }
        let Span { basis: mut functions, pivots, .. } =
            Span::pivoted(functions, len, floor, approximant.noise * NOISE_MARGIN / 2.0);
        let inverse_roots: Vec<f64> = plain_roots.iter().map(|root| 1.0 / root).collect();
        for j in 0..pivots.len() {
            functions.col_mut(j).iter_mut().zip(&inverse_roots).for_each(|(value, inverse)| *value *= inverse);
        }
        Self { functions, pivots }
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The smallest pivot.
    fn weakest(&self) -> f64 {
        self.pivots.last().copied().unwrap_or(1.0)
    }

    /// How many products there are.
    pub fn count(&self) -> usize {
        self.rank() * (self.rank() + 1) / 2
    }

    /// Every product if there are at most `limit`; otherwise `limit` random sums of them all. `spare` columns of
    /// zeros follow.
    pub fn columns(&self, grid: &Grid, limit: usize, spare: usize) -> Matrix {
        let mut columns = Matrix::zeros(grid.rows(), self.count().min(limit) + spare);
        with_simd(
            #[inline(always)]
            || self.fill(grid, &mut columns, limit),
        );
        columns
    }

    #[inline(always)]
    fn fill(&self, grid: &Grid, columns: &mut Matrix, limit: usize) {
        if self.count() <= limit {
            let pairs = (0..self.rank()).flat_map(|j| (0..=j).map(move |i| (i, j)));
            for (k, (i, j)) in pairs.enumerate() {
                add(grid, columns.col_mut(k), self.pivots[j], self.functions.col(i), self.functions.col(j));
            }
            return;
        }
        // The sum over i <= j of a_i b_j s_j (u_i u_j)' takes one pass over j, with a running sum of a_i u_i.
        let mut random = Random::new();
        let mut running = filled(0.0, self.functions.rows());
        for k in 0..limit {
            running.fill(0.0);
            for j in 0..self.rank() {
                let (function, factor) = (self.functions.col(j), random.near_unit());
                running.iter_mut().zip(function).for_each(|(sum, value)| *sum += factor * value);
                add(
                    grid,
                    columns.col_mut(k),
                    random.near_unit() * self.pivots[j] * self.sketch_scale(),
                    &running,
                    function,
                );
            }
        }
    }

    /// A direction of G is usually shared by about `rank` products, whose random sum is this much longer than each.
    fn sketch_scale(&self) -> f64 {
        1.0 / (self.rank() as f64).sqrt()
    }
}

/// column += factor (f g)'.
#[inline(always)]
fn add(grid: &Grid, column: &mut [f64], factor: f64, f: &[f64], g: &[f64]) {
    let (len, sliver_row) = (grid.len(), grid.sliver_row());
    let ((f, df), (g, dg)) = (f.split_at(len + EDGE_ROWS), g.split_at(len + EDGE_ROWS));
    for ((entry, (f, df)), (g, dg)) in column[..sliver_row].iter_mut().zip(f.iter().zip(df)).zip(g.iter().zip(dg)) {
        *entry += factor * (df * g + f * dg);
    }
    let at = |edge: usize| f[len + edge] * g[len + edge];
    column[sliver_row] += factor * ((at(2) - at(0)) + (at(1) - at(3)));
}

fn multiply(result: &mut [f64], x: &[f64], y: &[f64]) {
    result.iter_mut().zip(x).zip(y).for_each(|((result, x), y)| *result = x * y);
}
