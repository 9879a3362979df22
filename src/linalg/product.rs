//! Matrix products on faer's SIMD kernels.

use faer::linalg::matmul::matmul;
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};

use super::Matrix;

/// faer chooses SIMD at run time for products of up to this many multiplications. For larger ones it would
/// need its `std` feature, and would abort if it could not allocate, so those are cut into tiles.
const TILE_VOLUME: usize = 4096;
const TILE_ROWS: usize = 32;
const TILE_DEPTH: usize = 32;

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

/// A virtual machine may say so. faer's small kernels would then stop the host, since they test only for AVX2.
fn has_avx2_without_fma() -> bool {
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

fn accumulate(mut result: MatMut<f64>, mode: Accum, factor: f64, left: MatRef<f64>, right: MatRef<f64>) {
    let (rows, cols, depth) = (result.nrows(), result.ncols(), left.ncols());
    if has_avx2_without_fma() {
        for (i, j) in (0..cols).flat_map(|j| (0..rows).map(move |i| (i, j))) {
            let term = factor * (0..depth).map(|k| left[(i, k)] * right[(k, j)]).sum::<f64>();
            result[(i, j)] = if mode == Accum::Add { result[(i, j)] + term } else { term };
        }
        return;
    }
    if is_vector_product(&result, left, right) || rows.saturating_mul(cols).saturating_mul(depth) <= TILE_VOLUME {
        return matmul(result, mode, left, right, factor, Par::Seq);
    }
    // The kernels want contiguous columns on the left, and would otherwise copy each tile many times.
    if left.row_stride() != 1 && rows > 1 {
        return accumulate(result, mode, factor, Matrix::copy_of(left).view(), right);
    }
    let (tile_rows, tile_depth) = (rows.min(TILE_ROWS), depth.min(TILE_DEPTH));
    let tile_cols = TILE_VOLUME / (tile_rows * tile_depth) / 4 * 4;
    for k in (0..depth).step_by(tile_depth) {
        let (deep, mode) = (tile_depth.min(depth - k), if k == 0 { mode } else { Accum::Add });
        for i in (0..rows).step_by(tile_rows) {
            let high = tile_rows.min(rows - i);
            let left = left.submatrix(i, k, high, deep);
            for j in (0..cols).step_by(tile_cols) {
                let wide = tile_cols.min(cols - j);
                let tile = result.rb_mut().submatrix_mut(i, j, high, wide);
                matmul(tile, mode, left, right.submatrix(k, j, deep, wide), factor, Par::Seq);
            }
        }
    }
}
