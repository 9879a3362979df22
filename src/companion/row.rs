//! A row of a matrix that need not be square, stored from its first entry to its last.

use std::ops::Range;

use crate::linalg::{Matrix, dot};
use crate::memory::{List, collected, filled, reserved};

#[derive(Clone, Default)]
pub(crate) struct Row {
    /// The column of the first entry.
    pub first: usize,
    pub entries: List<f64>,
}

impl Row {
    pub fn all_of(matrix: &Matrix) -> List<Self> {
        let row = |i: usize| Self { first: 0, entries: collected((0..matrix.cols()).map(|j| matrix[(i, j)])) };
        collected((0..matrix.rows()).map(row))
    }

    pub fn columns(&self) -> Range<usize> {
        self.first..self.first + self.entries.len()
    }

    pub fn get(&self, j: usize) -> f64 {
        j.checked_sub(self.first).and_then(|k| self.entries.get(k)).copied().unwrap_or(0.0)
    }

    /// The entries that are not 0, with their columns.
    pub fn nonzeros(&self) -> impl Iterator<Item = (usize, f64)> {
        self.columns().zip(self.entries.iter().copied()).filter(|&(_, entry)| entry != 0.0)
    }

    pub fn times(&self, vector: &[f64]) -> f64 {
        dot(&self.entries, &vector[self.columns()])
    }

    /// The sum of the magnitudes: the most by which the row magnifies an error in its data.
    pub fn magnitude(&self) -> f64 {
        self.entries.iter().map(|entry| entry.abs()).sum()
    }

    /// The same row, stored over these `columns` too.
    pub fn widened(&self, columns: Range<usize>) -> Self {
        let columns = hull(self.columns(), columns);
        Self { first: columns.start, entries: collected(columns.map(|j| self.get(j))) }
    }
}

/// The shortest range that holds both.
pub(super) fn hull(one: Range<usize>, other: Range<usize>) -> Range<usize> {
    if one.is_empty() { other } else { one.start.min(other.start)..one.end.max(other.end) }
}

/// The `count` columns of a matrix, as rows.
pub(super) fn transposed(rows: &[Row], count: usize) -> List<Row> {
    let mut reaches = filled(0..0, count);
    for (i, row) in rows.iter().enumerate() {
        row.nonzeros().for_each(|(j, _)| reaches[j] = hull(reaches[j].clone(), i..i + 1));
    }
    let column = |(j, reach): (usize, Range<usize>)| Row {
        first: reach.start,
        entries: collected(reach.map(|i| rows[i].get(j))),
    };
    collected(reaches.into_iter().enumerate().map(column))
}

/// All entries of rows with `count` columns, row by row.
pub(super) fn dense(rows: &[Row], count: usize) -> List<f64> {
    let mut entries = reserved(rows.len().saturating_mul(count));
    rows.iter().for_each(|row| entries.extend((0..count).map(|j| row.get(j))));
    entries
}

/// The entries that are not 0, as (row, column, value).
pub(super) fn triplets(rows: &[Row]) -> List<(usize, usize, f64)> {
    let all = || rows.iter().enumerate().flat_map(|(i, row)| row.nonzeros().map(move |(j, entry)| (i, j, entry)));
    let mut entries = reserved(all().count());
    entries.extend(all());
    entries
}
