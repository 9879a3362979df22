//! Matrix products on faer's SIMD kernels.

use faer::linalg::matmul::matmul;
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};

use super::Matrix;

/// faer chooses SIMD at run time for products of up to this many multiplications. For larger ones it would
/// need its `std` feature, and would abort if it could not allocate, so those are cut into tiles.
const TILE_VOLUME: usize = 4096;
/// The rows of a tile: a few whole SIMD registers. With `TILE_DEPTH` it leaves 4 columns within `TILE_VOLUME`, so that
/// each entry on the left is loaded once for several uses.
const TILE_ROWS: usize = 16;
/// The length of a tile's inner products. A deeper tile adds to the result less often, but has fewer rows and columns
/// within `TILE_VOLUME`.
const TILE_DEPTH: usize = 64;
/// The right factor is taken in strips of this many columns. At `TILE_DEPTH` rows that is 128 kB, which stays in the
/// cache while all rows of the left factor pass.
const STRIP_COLS: usize = 256;
/// A tile whose columns are this many entries apart is copied if it is used often. At 2 kB or more apart, the columns
/// may compete for a few sets of the cache.
const FAR_APART: isize = 256;
/// A tile is used often if it meets this many tiles of the right factor. A copy costs one pass over it, which fewer
/// uses may not repay.
const USES_PER_COPY: usize = 8;

pub(crate) fn product(left: MatRef<f64>, right: MatRef<f64>) -> Matrix {
    let mut result = Matrix::zeros(left.nrows(), right.ncols());
    multiply_into(result.view_mut(), left, right);
    result
}

/// result = left right.
pub(crate) fn multiply_into(result: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    accumulate(result, Accum::Replace, 1.0, left, right);
}

/// result += factor left right.
pub(crate) fn add_product(result: MatMut<f64>, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    accumulate(result, Accum::Add, factor, left, right);
}

/// result = matrix vector.
pub(crate) fn apply(result: &mut [f64], matrix: MatRef<f64>, vector: &[f64]) {
    let result = MatMut::from_column_major_slice_mut(result, matrix.nrows(), 1);
    multiply_into(result, matrix, MatRef::from_column_major_slice(vector, vector.len(), 1));
}

/// Whether the processor reports AVX2 but no FMA, as a virtual machine may. faer's small kernels would then stop the
/// host, since they test only for AVX2.
pub(super) fn has_avx2_without_fma() -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return !is_x86_feature_detected!("fma") && is_x86_feature_detected!("avx2");
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    false
}

/// Whether faer has a kernel for it that works in place at any size.
fn is_vector_product(result: &MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) -> bool {
    let is_by_columns = result.row_stride() == 1 && left.row_stride() == 1;
    match (result.ncols(), left.ncols()) {
        (1, _) => is_by_columns || left.col_stride() == 1 && right.row_stride() == 1,
        (_, 0) => true,
        (_, 1) => is_by_columns,
        _ => result.nrows() == 1 && left.col_stride() == 1 && right.row_stride() == 1,
    }
}

#[inline(always)]
fn accumulate(result: MatMut<f64>, mode: Accum, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    let volume = result.nrows().saturating_mul(result.ncols()).saturating_mul(left.ncols());
    if has_avx2_without_fma() {
        entry_by_entry(result, mode, factor, left, right);
    } else if volume <= TILE_VOLUME || is_vector_product(&result, left, right) {
        matmul(result, mode, left, right, factor, Par::Seq);
    } else {
        in_tiles(result, mode, factor, left, right);
    }
}

#[cold]
fn entry_by_entry(mut result: MatMut<f64>, mode: Accum, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    for (i, j) in (0..right.ncols()).flat_map(|j| (0..left.nrows()).map(move |i| (i, j))) {
        let term = factor * (0..left.ncols()).map(|k| left[(i, k)] * right[(k, j)]).sum::<f64>();
        result[(i, j)] = if mode == Accum::Add { result[(i, j)] + term } else { term };
    }
}

fn in_tiles(mut result: MatMut<f64>, mode: Accum, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    let (rows, cols, depth) = (result.nrows(), result.ncols(), left.ncols());
    let (tile_rows, tile_depth) = match depth.div_ceil(2 * TILE_DEPTH) {
        // Few passes are made equal, so that none is nearly empty.
        passes @ ..=2 if depth > TILE_DEPTH => (rows.min(TILE_ROWS / 2), depth.div_ceil(passes)),
        _ => (rows.min(TILE_ROWS), depth.min(TILE_DEPTH)),
    };
    let tile_cols = TILE_VOLUME / (tile_rows * tile_depth) / 4 * 4;
    // The kernels want contiguous columns on the left.
    let is_copied = left.row_stride() != 1 || left.col_stride() >= FAR_APART && cols >= USES_PER_COPY * tile_cols;
    let mut copy = Matrix::zeros(tile_rows, if is_copied { tile_depth } else { 0 });
    for (first_col, k) in
        (0..cols).step_by(STRIP_COLS).flat_map(|j| (0..depth).step_by(tile_depth).map(move |k| (j, k)))
    {
        let (deep, mode) = (tile_depth.min(depth - k), if k == 0 { mode } else { Accum::Add });
        let end_col = cols.min(first_col + STRIP_COLS);
        for i in (0..rows).step_by(tile_rows) {
            let high = tile_rows.min(rows - i);
            let mut left = left.submatrix(i, k, high, deep);
            if is_copied {
                copy.view_mut().submatrix_mut(0, 0, high, deep).copy_from(left);
                left = copy.view().submatrix(0, 0, high, deep);
            }
            for j in (first_col..end_col).step_by(tile_cols) {
                let wide = tile_cols.min(end_col - j);
                let tile = result.rb_mut().submatrix_mut(i, j, high, wide);
                matmul(tile, mode, left, right.submatrix(k, j, deep, wide), factor, Par::Seq);
            }
        }
    }
}
