//! A square matrix stored by rows, each from its first to its last entry. It serves dense and banded operators alike.

use std::ops::Range;

use crate::linalg::{Matrix, dot, product};
use crate::memory::{List, collected, filled, reserved};

pub(crate) struct Skyline {
    /// The column of each row's first entry.
    firsts: List<usize>,
    /// Where each row starts in `entries`, and where the last one ends.
    offsets: List<usize>,
    entries: List<f64>,
}

impl Skyline {
    /// Row i holds `entry(i, j)` for j in `columns(i)`.
    pub fn from_fn(
        n: usize,
        columns: impl Fn(usize) -> Range<usize>,
        mut entry: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut entries = reserved((0..n).map(|i| columns(i).len()).sum());
        let mut offsets = filled(0, n + 1);
        for i in 0..n {
            entries.extend(columns(i).map(|j| entry(i, j)));
            offsets[i + 1] = entries.len();
        }
        Self { firsts: collected((0..n).map(|i| columns(i).start)), offsets, entries }
    }

    /// A matrix of the same shape with `entry(i, j, old entry)`.
    pub fn map(&self, entry: impl Fn(usize, usize, f64) -> f64) -> Self {
        let mut entries = reserved(self.entries.len());
        for i in 0..self.size() {
            entries.extend(self.columns(i).zip(self.row(i)).map(|(j, &old)| entry(i, j, old)));
        }
        let [firsts, offsets] = [&self.firsts, &self.offsets].map(|indices| collected(indices.iter().copied()));
        Self { firsts, offsets, entries }
    }

    pub fn size(&self) -> usize {
        self.firsts.len()
    }

    pub fn columns(&self, i: usize) -> Range<usize> {
        self.firsts[i]..self.firsts[i] + self.row(i).len()
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[self.offsets[i]..self.offsets[i + 1]]
    }

    /// Each row with the column of its first entry.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.firsts.iter().zip(self.offsets.windows(2)).map(|(&first, ends)| (first, &self.entries[ends[0]..ends[1]]))
    }

    #[inline(always)]
    pub fn get(&self, i: usize, j: usize) -> f64 {
        if self.is_dense() {
            return self.entries[i * self.size() + j];
        }
        j.checked_sub(self.firsts[i]).and_then(|k| self.row(i).get(k)).copied().unwrap_or(0.0)
    }

    /// The entries of row i that are not 0, with their columns.
    pub fn nonzeros(&self, i: usize) -> impl Iterator<Item = (usize, f64)> {
        self.columns(i).zip(self.row(i).iter().copied()).filter(|&(_, entry)| entry != 0.0)
    }

    /// How far the nonzeros reach below and above the diagonal.
    pub fn bandwidths(&self) -> (usize, usize) {
        let places = (0..self.size()).flat_map(|i| self.nonzeros(i).map(move |(j, _)| (i, j)));
        places.fold((0, 0), |(below, above), (i, j)| (below.max(i.saturating_sub(j)), above.max(j.saturating_sub(i))))
    }

    /// Entry i of the product with a vector.
    pub fn row_times(&self, i: usize, vector: &[f64]) -> f64 {
        dot(self.row(i), &vector[self.columns(i)])
    }

    /// The product of the transpose with a vector.
    pub fn transposed_times(&self, vector: &[f64]) -> List<f64> {
        let mut result = filled(0.0, self.size());
        for (i, factor) in vector.iter().enumerate() {
            result[self.columns(i)].iter_mut().zip(self.row(i)).for_each(|(sum, entry)| *sum += factor * entry);
        }
        result
    }

    /// Adds to entry (i, j) and, if that is another, to entry (j, i). Both must be stored.
    pub fn add_symmetric(&mut self, i: usize, j: usize, value: f64) {
        debug_assert!(self.columns(i).contains(&j) && self.columns(j).contains(&i));
        self.entries[self.offsets[i] + j - self.firsts[i]] += value;
        if i != j {
            self.entries[self.offsets[j] + i - self.firsts[j]] += value;
        }
    }

    /// The mean of the matrix and the one with its rows and columns in reverse order.
    pub fn mirrored(&self) -> Self {
        let n = self.size();
        let columns = |i: usize| {
            let (own, image) = (self.columns(i), self.columns(n - 1 - i));
            own.start.min(n - image.end)..own.end.max(n - image.start)
        };
        Self::from_fn(n, columns, |i, j| self.get(i, j).midpoint(self.get(n - 1 - i, n - 1 - j)))
    }

    pub fn is_dense(&self) -> bool {
        self.entries.len() == self.size() * self.size()
    }

    pub fn is_finite(&self) -> bool {
        self.entries.iter().all(|entry| entry.is_finite())
    }

    pub fn squared(&self) -> Self {
        let n = self.size();
        if self.is_dense() {
            let transposed = faer::MatRef::from_column_major_slice(&self.entries, n, n);
            let square: Matrix = product(transposed, transposed);
            return Self::from_fn(n, |_| 0..n, |i, j| square[(j, i)]);
        }
        let reach = |i: usize| {
            let reached = self.columns(i).map(|k| self.columns(k));
            reached.reduce(|all, one| all.start.min(one.start)..all.end.max(one.end)).unwrap_or(i..i)
        };
        Self::from_fn(n, reach, |i, j| self.nonzeros(i).map(|(k, entry)| entry * self.get(k, j)).sum())
    }
}
