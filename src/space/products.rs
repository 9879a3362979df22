//! Columns that span G = (FF)': the products s_j (u_i u_j)' for i <= j, where u is an orthonormal basis of F with
//! pivots s.
//!
//! If those are many, a *sketch* stands in for them (Halko, Martinsson and Tropp 2011). Each of its columns is
//!
//! ```text
//! sum_(i<=j) a_i b_j s_j (u_i u_j)' / sqrt(rank of F),    with random a and b.
//! ```

use std::array::from_fn;

use super::Grid;
use super::grid::LANES;
use crate::approx::Approximant;
use crate::error::Result;
use crate::linalg::{Matrix, Span, with_simd};
use crate::memory::{List, filled};
use crate::random::Random;
use crate::sampling::Samples;

/// Directions of F below this many times the noise are dropped. It is small, since a true direction that is dropped
/// makes D inexact. [`Span::pivoted`] applies a factor 2 of its own, which the call divides out.
const NOISE_MARGIN: f64 = 2.0;
/// The first grid is made for a smallest pivot of this size, and a weaker F may need a second. A smaller value would
/// give every well-conditioned F more points than it needs.
const USUAL_WEAKEST: f64 = 1e-3;
/// Rows after the grid's points: a, b, and the inner edges of the two gaps. They fill one set of `LANES`.
const EDGE_ROWS: usize = 4;

type Lanes = [f64; LANES];

/// An orthonormal basis u_0, u_1, ... of F with falling pivots s_0 >= s_1 >= ...
///
/// The product (u_i u_j)' enters G with the weight min(s_i, s_j). That makes the noise in all products alike, and
/// matches the share of a product's quadrature error that reaches D f.
pub(super) struct Products {
    /// Plain values at the points and the edge rows; then, in as many rows again, slopes scaled as in a column.
    functions: Matrix,
    pub pivots: List<f64>,
}

impl Products {
    /// The products on a grid that holds them and polynomials up to `degree`, with the approximant's columns there.
    /// Directions of F below `floor` are left out.
    pub fn on_smallest_grid(approximant: &Approximant, degree: usize, floor: f64) -> Result<(Grid, Samples, Self)> {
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

    fn new(approximant: &Approximant, grid: &Grid, samples: &Samples, floor: f64) -> Self {
        let (dim, len) = (approximant.columns.dim, grid.len());
        let half = len + EDGE_ROWS;
        let plain_roots: List<f64> = grid.masses.iter().map(|mass| mass.sqrt()).collect();
        let (lo, hi) = approximant.covered();
        let edges = (dim > 0 && grid.gaps != [0.0; 2]).then(|| approximant.at(&[lo, hi]));
        let mut functions = Matrix::zeros(2 * half, dim);
        for j in 0..dim {
            let (values, slopes) = functions.col_mut(j).split_at_mut(half);
            multiply(values, samples.values(j), &plain_roots);
            multiply(slopes, samples.slopes(j), &grid.roots);
            for (side, end) in approximant.ends.iter().enumerate() {
                (values[len + side], slopes[len + side]) = (end.row[j], end.row[approximant.columns.slope(j)]);
                values[len + 2 + side] =
                    edges.as_ref().filter(|_| end.has_gap()).map_or(end.row[j], |edges| edges.values(j)[side]);
            }
        }
        let Span { basis: mut functions, pivots, .. } =
            Span::pivoted(functions, len, floor, approximant.noise * NOISE_MARGIN / 2.0);
        let inverse_roots: List<f64> = plain_roots.iter().map(|root| 1.0 / root).collect();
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
            || {
                if self.count() <= limit {
                    self.write_all(&mut columns)
                } else {
                    self.write_sketch(&mut columns, limit)
                }
            },
        );
        columns
    }

    #[inline(always)]
    fn write_all(&self, columns: &mut Matrix) {
        let half = self.functions.rows() / 2;
        let pairs = (0..self.rank()).flat_map(|j| (0..=j).map(move |i| (i, j)));
        for (k, (i, j)) in pairs.enumerate() {
            let ((f, df), (g, dg)) = (self.functions.col(i).split_at(half), self.functions.col(j).split_at(half));
            let (column, factor) = (columns.col_mut(k), self.pivots[j]);
            for ((entry, (f, df)), (g, dg)) in column.iter_mut().zip(f.iter().zip(df)).zip(g.iter().zip(dg)) {
                *entry = factor * (df * g + f * dg);
            }
            let edges = half - EDGE_ROWS;
            column[edges + 2] = factor * over_gaps(from_fn(|edge| f[edges + edge] * g[edges + edge]));
        }
    }

    #[inline(always)]
    fn write_sketch(&self, columns: &mut Matrix, limit: usize) {
        let (mut random, scale) = (Random::new(), self.sketch_scale());
        let factors = Matrix::from_fn(2 * self.rank(), limit, |row, _| {
            if row % 2 == 0 { random.near_unit() } else { random.near_unit() * self.pivots[row / 2] * scale }
        });
        let half = self.functions.rows() / 2;
        let (edges, mut block) = (half - EDGE_ROWS, filled([[0.0; LANES]; 2], self.rank()));
        for row in (0..half).step_by(LANES) {
            for (j, lanes) in block.iter_mut().enumerate() {
                *lanes = [row, half + row].map(|first| from_fn(|lane| self.functions[(first + lane, j)]));
            }
            for k in 0..limit {
                let slopes = random_sum(&block, factors.col(k), |[f, df], [g, dg]| df * g + f * dg);
                if row < edges {
                    columns.col_mut(k)[row..row + LANES].copy_from_slice(&slopes);
                } else {
                    let gaps = over_gaps(random_sum(&block, factors.col(k), |[f, _], [g, _]| f * g));
                    columns.col_mut(k)[row..].copy_from_slice(&[slopes[0], slopes[1], gaps]);
                }
            }
        }
    }

    /// A direction of G is usually shared by about `rank` products, whose random sum is this much longer than each.
    fn sketch_scale(&self) -> f64 {
        1.0 / (self.rank() as f64).sqrt()
    }
}

/// The sum over i <= j of a_i b_j product(u_i, u_j), in one pass over j with a running sum of a_i u_i. `block` holds
/// the values and slopes of each u_j on a few rows, and `factors` holds a_0, b_0, a_1, ...
#[inline(always)]
fn random_sum(block: &[[Lanes; 2]], factors: &[f64], product: impl Fn([f64; 2], [f64; 2]) -> f64) -> Lanes {
    let [mut values, mut slopes, mut sum] = [[0.0; LANES]; 3];
    for ([g, dg], [a, b]) in block.iter().zip(factors.as_chunks().0) {
        values = from_fn(|lane| values[lane] + a * g[lane]);
        slopes = from_fn(|lane| slopes[lane] + a * dg[lane]);
        sum = from_fn(|lane| sum[lane] + b * product([values[lane], slopes[lane]], [g[lane], dg[lane]]));
    }
    sum
}

/// The integral of a function's derivative over the gaps, from its values at the edge rows.
#[inline(always)]
fn over_gaps([a, b, after_a, before_b]: [f64; EDGE_ROWS]) -> f64 {
    (after_a - a) + (b - before_b)
}

fn multiply(result: &mut [f64], x: &[f64], y: &[f64]) {
    result.iter_mut().zip(x).zip(y).for_each(|((result, x), y)| *result = x * y);
}
