//! A banded matrix as the tables that finite-difference codes store.

use libc::{c_double, c_int};

use super::constants::matrix_kind;
use super::guard::guard;
use super::operator::{fsbp_operator, operator};
use super::pointers::{ArrayOutput, MatrixOutput, null};
use crate::error::Result;
use crate::operator::Stencil;

unsafe fn stencil<'a>(op: *const fsbp_operator, which: c_int) -> Result<&'a Stencil> {
    unsafe { operator(op) }?.kept_stencil(matrix_kind(which)?)
}

/// Writes the sizes of the banded matrix `which` as one interior stencil and two closures: the stencil has
/// 2 *half_width + 1 entries, and each closure *rows rows of *columns entries. They differ from matrix to matrix.
/// If the rows are not one stencil (see FSBP_REPORT_ONE_STENCIL) the status is FSBP_ERR_INFEASIBLE, and the message
/// says whether the space, the grid or the band is in the way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_stencil_sizes(
    op: *const fsbp_operator,
    which: c_int,
    half_width: *mut c_int,
    rows: *mut c_int,
    columns: *mut c_int,
) -> c_int {
    guard(|| unsafe {
        let mut outputs = [
            ArrayOutput::one(half_width, "half_width")?,
            ArrayOutput::one(rows, "rows")?,
            ArrayOutput::one(columns, "columns")?,
        ];
        let Stencil { interior, left, .. } = stencil(op, which)?;
        let sizes = [interior.len() / 2, left.rows, left.columns];
        outputs.iter_mut().zip(sizes).for_each(|(output, size)| output.set(0, size as c_int));
        Ok(())
    })
}

/// Writes the interior stencil of the matrix `which`, with the sizes of fsbp_operator_stencil_sizes: in each row i from
/// rows to n - rows - 1, entry (i, i + k - half_width) is interior[k], and the node's weight is *weight. interior has
/// len >= 2 half_width + 1 entries. Used in every row, the stencil is the periodic operator.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_stencil(
    op: *const fsbp_operator,
    which: c_int,
    interior: *mut c_double,
    len: c_int,
    weight: *mut c_double,
) -> c_int {
    guard(|| unsafe {
        let stencil = stencil(op, which)?;
        let mut interior = ArrayOutput::sized(interior, len, stencil.interior.len(), "interior")?;
        ArrayOutput::one(weight, "weight")?.set(0, stencil.weight);
        interior.fill(stencil.interior.iter().copied());
        Ok(())
    })
}

/// Writes the two closures of the matrix `which`, each rows x columns as fsbp_operator_stencil_sizes gives them, with
/// leading dimension ld. left is the matrix's top left corner and right its bottom right one, in the matrix's own
/// order: entry (i, j) of right is entry (n - rows + i, n - columns + j). left_weights and right_weights, of
/// len >= rows entries, get the weights of the same rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_closures(
    op: *const fsbp_operator,
    which: c_int,
    layout: c_int,
    left: *mut c_double,
    right: *mut c_double,
    ld: c_int,
    left_weights: *mut c_double,
    right_weights: *mut c_double,
    len: c_int,
) -> c_int {
    guard(|| unsafe {
        let stencil = stencil(op, which)?;
        let (rows, columns) = (stencil.left.rows, stencil.left.columns);
        let matrix = |pointer: *mut c_double, name| match pointer.is_null() {
            true => Err(null(name)),
            false => MatrixOutput::new(pointer, (rows, columns), layout, ld),
        };
        let ends = [
            (&stencil.left, matrix(left, "left")?, ArrayOutput::sized(left_weights, len, rows, "left_weights")?),
            (&stencil.right, matrix(right, "right")?, ArrayOutput::sized(right_weights, len, rows, "right_weights")?),
        ];
        for (closure, mut entries, mut weights) in ends {
            entries.fill(|i, j| closure.entries[i * columns + j]);
            weights.fill(closure.weights.iter().copied());
        }
        Ok(())
    })
}
