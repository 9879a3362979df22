//! An operator's matrices and its interpolation in compressed sparse rows, and in LAPACK's band storage.

use libc::{c_double, c_int};

use super::constants::{FSBP_COL_MAJOR, matrix_kind};
use super::csr::{CsrArrays, write_nonzeros};
use super::guard::guard;
use super::operator::{fsbp_operator, operator};
use super::pointers::{ArrayOutput, MatrixOutput, count, input};
use crate::companion::Row;
use crate::error::Result;
use crate::limits::MAX_BANDED_NODES;
use crate::memory::List;
use crate::operator::Skyline;

pub(super) unsafe fn matrix(op: *const fsbp_operator, which: c_int) -> Result<Skyline> {
    unsafe { operator(op) }?.skyline(matrix_kind(which)?)
}

pub(super) unsafe fn interpolation(op: *const fsbp_operator, m: c_int, points: *const c_double) -> Result<List<Row>> {
    unsafe { operator(op)?.interpolation_rows(&input(points, count(m, 1, "m")?, MAX_BANDED_NODES, "points")?) }
}

/// Writes to *count how many entries of the matrix `which` are not 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_nonzeros(op: *const fsbp_operator, which: c_int, count: *mut c_int) -> c_int {
    guard(|| unsafe { write_nonzeros(&matrix(op, which)?, count, "count") })
}

/// Writes the matrix `which` in compressed sparse rows, with indices from index_base (0 or 1) and columns rising
/// within a row. row_starts has row_starts_len >= n + 1 entries. columns and values each have len entries, at least
/// the count of fsbp_operator_nonzeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_csr(
    op: *const fsbp_operator,
    which: c_int,
    index_base: c_int,
    row_starts: *mut c_int,
    row_starts_len: c_int,
    columns: *mut c_int,
    values: *mut c_double,
    len: c_int,
) -> c_int {
    let arrays = CsrArrays::new((row_starts, row_starts_len), columns, values, len);
    guard(|| unsafe { arrays.write(&matrix(op, which)?, index_base) })
}

/// Writes to *count how many entries of the matrix of fsbp_operator_interpolation are not 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_interpolation_nonzeros(
    op: *const fsbp_operator,
    m: c_int,
    points: *const c_double,
    count: *mut c_int,
) -> c_int {
    guard(|| unsafe { write_nonzeros(&interpolation(op, m, points)?, count, "count") })
}

/// Writes the m x n matrix of fsbp_operator_interpolation in compressed sparse rows, as fsbp_operator_csr does.
/// row_starts has row_starts_len >= m + 1 entries. columns and values each have len entries, at least the count of
/// fsbp_operator_interpolation_nonzeros. On a band, the time for each point does not grow with n.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_interpolation_csr(
    op: *const fsbp_operator,
    m: c_int,
    points: *const c_double,
    index_base: c_int,
    row_starts: *mut c_int,
    row_starts_len: c_int,
    columns: *mut c_int,
    values: *mut c_double,
    len: c_int,
) -> c_int {
    let arrays = CsrArrays::new((row_starts, row_starts_len), columns, values, len);
    guard(|| unsafe { arrays.write(&interpolation(op, m, points)?, index_base) })
}

/// Writes how many diagonals of the matrix `which` hold nonzeros below (*kl) and above (*ku) the main one.
/// The boundary blocks count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_bandwidths(
    op: *const fsbp_operator,
    which: c_int,
    kl: *mut c_int,
    ku: *mut c_int,
) -> c_int {
    guard(|| unsafe {
        let (below, above) = matrix(op, which)?.bandwidths();
        let (mut kl, mut ku) = (ArrayOutput::one(kl, "kl")?, ArrayOutput::one(ku, "ku")?);
        kl.set(0, below as c_int);
        ku.set(0, above as c_int);
        Ok(())
    })
}

/// Writes the matrix `which` in LAPACK's band storage, as dgbmv takes it: entry (i, j) goes to
/// out[ku + i - j + j * ld], with kl and ku from fsbp_operator_bandwidths and ld >= kl + ku + 1. Only the first
/// kl + ku + 1 entries of each of the n columns are written, so for dgbsv pass ab + kl and ld = 2 kl + ku + 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_band(
    op: *const fsbp_operator,
    which: c_int,
    out: *mut c_double,
    ld: c_int,
) -> c_int {
    guard(|| unsafe {
        let matrix = matrix(op, which)?;
        let (n, (below, above)) = (matrix.size(), matrix.bandwidths());
        let entry =
            |k: usize, j: usize| (k + j).checked_sub(above).filter(|&i| i < n).map_or(0.0, |i| matrix.get(i, j));
        MatrixOutput::new(out, (below + above + 1, n), FSBP_COL_MAJOR, ld).map(|mut out| out.fill(entry))
    })
}
