//! Writing a matrix to the caller's compressed sparse rows, with indices of either width.

use libc::c_int;

use super::pointers::{ArrayOutput, narrow};
use crate::companion::Row;
use crate::error::{Result, error};
use crate::memory::{List, text};
use crate::operator::Skyline;

pub(super) trait SparseRows {
    fn rows(&self) -> usize;
    /// The entries of row i that are not 0, with their columns.
    fn in_row(&self, i: usize) -> impl Iterator<Item = (usize, f64)>;

    fn nonzero_count(&self) -> Result<usize> {
        let count = (0..self.rows()).map(|i| self.in_row(i).count()).sum();
        // One more, for indices that start at 1.
        narrow(count + 1, "nonzeros").map(|_| count)
    }
}

impl SparseRows for Skyline {
    fn rows(&self) -> usize {
        self.size()
    }

    fn in_row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        self.nonzeros(i)
    }
}

impl SparseRows for List<Row> {
    fn rows(&self) -> usize {
        self.len()
    }

    fn in_row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        self[i].nonzeros()
    }
}

pub(super) unsafe fn write_nonzeros(matrix: &impl SparseRows, count: *mut c_int, name: &str) -> Result<()> {
    let total = matrix.nonzero_count()?;
    unsafe { ArrayOutput::one(count, name) }.map(|mut count| count.set(0, total as c_int))
}

/// The caller's arguments.
pub(super) struct CsrArrays<I> {
    row_starts: *mut I,
    row_starts_len: c_int,
    columns: *mut I,
    values: *mut f64,
    len: c_int,
}

impl<I: From<c_int>> CsrArrays<I> {
    pub fn new((row_starts, row_starts_len): (*mut I, c_int), columns: *mut I, values: *mut f64, len: c_int) -> Self {
        Self { row_starts, row_starts_len, columns, values, len }
    }

    pub unsafe fn write(self, matrix: &impl SparseRows, index_base: c_int) -> Result<()> {
        unsafe { self.checked(matrix, index_base, "") }.map(|write| write())
    }

    /// What writes the matrix, if it fits. The names of the arrays start with `prefix`.
    pub unsafe fn checked(self, matrix: &impl SparseRows, index_base: c_int, prefix: &str) -> Result<impl FnOnce()> {
        if !(0..=1).contains(&index_base) {
            return Err(error!(Argument, "`index_base` is {index_base}; give 0 or 1"));
        }
        let (total, name) = (matrix.nonzero_count()?, |array: &str| text!("{prefix}{array}"));
        let mut row_starts = unsafe {
            ArrayOutput::sized(self.row_starts, self.row_starts_len, matrix.rows() + 1, &name("row_starts"))
        }?;
        let mut columns = unsafe { ArrayOutput::sized(self.columns, self.len, total, &name("columns")) }?;
        let mut values = unsafe { ArrayOutput::sized(self.values, self.len, total, &name("values")) }?;
        Ok(move || {
            let (mut written, index) = (0, |place: usize| I::from(place as c_int + index_base));
            row_starts.set(0, index(0));
            for i in 0..matrix.rows() {
                for (j, entry) in matrix.in_row(i) {
                    columns.set(written, index(j));
                    values.set(written, entry);
                    written += 1;
                }
                row_starts.set(i + 1, index(written));
            }
        })
    }
}
