//! An operator's matrices in compressed sparse rows and in LAPACK's band storage.

use libc::{c_double, c_int};

use super::constants::{FSBP_COL_MAJOR, matrix_kind};
use super::guard::guard;
use super::operator::{fsbp_operator, operator};
use super::pointers::{ArrayOutput, MatrixOutput, narrow};
use crate::error::{Result, error};
use crate::operator::Skyline;

unsafe fn matrix(op: *const fsbp_operator, which: c_int) -> Result<Skyline> {
    unsafe { operator(op) }?.skyline(matrix_kind(which)?)
}

fn nonzeros(matrix: &Skyline) -> Result<usize> {
    let count = (0..matrix.size()).map(|i| matrix.nonzeros(i).count()).sum();
    // One more, for indices that start at 1.
    narrow(count + 1, "nonzeros").map(|_| count)
}

/// Writes to *count how many entries of the matrix `which` are not 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_operator_nonzeros(op: *const fsbp_operator, which: c_int, count: *mut c_int) -> c_int {
    guard(|| unsafe {
        let total = nonzeros(&matrix(op, which)?)?;
        ArrayOutput::one(count, "count").map(|mut count| count.set(0, total as c_int))
    })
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
    guard(|| unsafe {
        let matrix = matrix(op, which)?;
        if !(0..=1).contains(&index_base) {
            return Err(error!(Argument, "`index_base` is {index_base}; give 0 or 1"));
        }
        let total = nonzeros(&matrix)?;
        let mut row_starts = ArrayOutput::sized(row_starts, row_starts_len, matrix.size() + 1, "row_starts")?;
        let (mut columns, mut values) =
            (ArrayOutput::sized(columns, len, total, "columns")?, ArrayOutput::sized(values, len, total, "values")?);
        let mut written = 0;
        row_starts.set(0, index_base);
        for i in 0..matrix.size() {
            for (j, entry) in matrix.nonzeros(i) {
                columns.set(written, j as c_int + index_base);
                values.set(written, entry);
                written += 1;
            }
            row_starts.set(i + 1, written as c_int + index_base);
        }
        Ok(())
    })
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
