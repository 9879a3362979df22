//! A table's functions as short series on many narrow cells: good to a few digits, and ten times quicker to evaluate.

use std::array::from_fn;

use super::Grid;
use super::grid::LANES;
use crate::legendre::{from_reference, to_reference};
use crate::linalg::{Matrix, multiply_into, norm};
use crate::memory::{List, collected, list};
use crate::sampling::GaussGrid;

/// The terms on a cell that spans `LANES` points of the grid. The grid resolves the functions with one term for each
/// point, so twice as many leave a few correct digits. Each more slows every evaluation.
const TERMS: usize = 2 * LANES;

pub(crate) struct ShortSeries {
    edges: List<f64>,
    /// Chebyshev coefficients: `TERMS` columns for each cell, and a row for each function, padded to whole lanes.
    series: Matrix,
    /// The longest last term, which is about the largest error.
    pub error: f64,
}

impl ShortSeries {
    /// From the grid's first point to `end`.
    pub fn new(grid: &Grid, table: &Matrix, end: f64) -> Self {
        let mut edges = list![grid.cells[0].lo];
        for cell in &grid.cells {
            let between =
                cell.rows.clone().step_by(LANES).skip(1).map(|row| grid.points[row - 1].midpoint(grid.points[row]));
            edges.extend(between.chain([cell.hi]));
        }
        edges.dedup();
        edges.truncate(edges.partition_point(|&edge| edge < end) + 1);

        let rule = GaussGrid::of_size(TERMS);
        let transform = rule.transform().matrix;
        let mut series = Matrix::zeros(table.rows().next_multiple_of(LANES), TERMS * (edges.len() - 1));
        let places = |ends: &[f64]| from_fn::<_, TERMS, _>(|j| from_reference(rule.points[j], (ends[0], ends[1])));
        let values = grid.evaluate(table, &collected(edges.windows(2).flat_map(places)));
        for first in (0..series.cols()).step_by(TERMS) {
            let terms = series.view_mut().submatrix_mut(0, first, table.rows(), TERMS);
            multiply_into(terms, values.view().subcols(first, TERMS), transform.view().transpose());
        }
        let error = (TERMS - 1..series.cols()).step_by(TERMS).map(|last| norm(series.col(last))).fold(0.0, f64::max);
        Self { edges, series, error }
    }

    /// Writes the values and the slopes at `t` of as many functions as there is room for, each times its factor.
    #[inline(always)]
    pub fn evaluate(&self, t: f64, (value_factor, slope_factor): (f64, f64), values: &mut [f64], slopes: &mut [f64]) {
        let cell = self.edges.partition_point(|&edge| edge < t).clamp(1, self.edges.len() - 1) - 1;
        let (lo, hi) = (self.edges[cell], self.edges[cell + 1]);
        let x = to_reference(t, (lo, hi)).clamp(-1.0, 1.0);
        // T_k and U_(k-1) have one recurrence, and T_k' = k U_(k-1).
        let stretch = slope_factor * 2.0 / (hi - lo);
        let mut kinds = [[value_factor, 0.0]; TERMS];
        kinds[1] = [value_factor * x, stretch];
        for k in 2..TERMS {
            kinds[k] = from_fn(|kind| 2.0 * x * kinds[k - 1][kind] - kinds[k - 2][kind]);
        }
        let columns: [&[[f64; LANES]]; TERMS] = from_fn(|k| self.series.col(TERMS * cell + k).as_chunks().0);
        for (chunk, (values, slopes)) in values.chunks_mut(LANES).zip(slopes.chunks_mut(LANES)).enumerate() {
            let [mut value, mut slope] = [[0.0; LANES]; 2];
            for (k, (column, [first, second])) in columns.iter().zip(kinds).enumerate() {
                value = from_fn(|lane| value[lane] + first * column[chunk][lane]);
                slope = from_fn(|lane| slope[lane] + k as f64 * second * column[chunk][lane]);
            }
            copy_leading(values, value);
            copy_leading(slopes, slope);
        }
    }
}

#[inline(always)]
fn copy_leading(target: &mut [f64], lanes: [f64; LANES]) {
    match target.first_chunk_mut() {
        Some(whole) => *whole = lanes,
        None => (0..LANES).for_each(|lane| _ = target.get_mut(lane).map(|entry| *entry = lanes[lane])),
    }
}
