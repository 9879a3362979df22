//! A banded matrix in the form that finite-difference codes store: one interior stencil and two closures.

use std::ops::Range;

use super::{Operator, Skyline};
use crate::memory::{List, collected};

/// No closure of the library's has more rows. Deeper ones mean that the rows vary and only some happen to agree.
const DEEPEST_CLOSURE: usize = 128;

/// A banded matrix whose rows between two closures are all the same.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(clippy::disallowed_types)]
pub struct Stencil {
    /// The 2 w + 1 entries of an interior row i, in columns i - w to i + w. Alone they are the periodic operator.
    pub interior: Vec<f64>,
    /// The weight of every interior node.
    pub weight: f64,
    /// The top left corner of the matrix.
    pub left: Closure,
    /// The bottom right corner, of the same shape, with rows and columns in the order of the matrix.
    pub right: Closure,
}

/// The rows at one end of a banded matrix. Outside these columns they are 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(clippy::disallowed_types)]
pub struct Closure {
    /// How many rows there are.
    pub rows: usize,
    /// How many columns they reach.
    pub columns: usize,
    /// The entries, row by row.
    pub entries: Vec<f64>,
    /// The weight of each row's node.
    pub weights: Vec<f64>,
}

/// Whether row i is row j moved along the diagonal, and has its weight.
fn rows_agree(matrix: &Skyline, weights: &[f64], i: usize, j: usize) -> bool {
    let from_diagonal = |row: usize| matrix.nonzeros(row).map(move |(column, entry)| (column.wrapping_sub(row), entry));
    let is_stored_alike = matrix.columns(i).start + j == matrix.columns(j).start + i && matrix.row(i) == matrix.row(j);
    weights[i] == weights[j] && (is_stored_alike || from_diagonal(i).eq(from_diagonal(j)))
}

/// The rows that agree with the middle one and join up with it, if that leaves closures at both ends.
fn interior_rows(matrix: &Skyline, weights: &[f64]) -> Option<Range<usize>> {
    let (size, middle) = (matrix.size(), matrix.size() / 2);
    let agrees = |&row: &usize| rows_agree(matrix, weights, row, middle);
    // An operator's weights are equal in the rows that its matrices store as one.
    let known = Some(matrix.stencil_rows()).filter(|rows| rows.contains(&middle)).unwrap_or(middle..middle + 1);
    let rows = (0..=known.start).rev().take_while(agrees).last()?..(known.end - 1..size).take_while(agrees).last()? + 1;
    (rows.len() > 1 && rows.start.max(size - rows.end) <= DEEPEST_CLOSURE).then_some(rows)
}

/// Whether there are rows between the corner blocks of this band, and all agree. The rows that the boundary cuts short
/// belong to a closure whatever the block.
pub(super) fn has_one_stencil(q: &Skyline, weights: &[f64], (half_width, block): (usize, usize)) -> bool {
    interior_rows(q, weights).is_some_and(|rows| rows.start.max(q.size() - rows.end) <= block.max(half_width))
}

impl Stencil {
    /// `clone` would abort if it could not allocate.
    pub(crate) fn copy(&self) -> Self {
        let copy = |values: &[f64]| List::copy_of(values).into_vec();
        let [left, right] = [&self.left, &self.right].map(|end| Closure {
            entries: copy(&end.entries),
            weights: copy(&end.weights),
            ..*end
        });
        Self { interior: copy(&self.interior), weight: self.weight, left, right }
    }

    /// The tables of a matrix, with the shallowest closures of one shape that hold it, or `None` if its rows differ.
    pub(crate) fn of(matrix: &Skyline, weights: &[f64]) -> Option<Self> {
        let (size, middle, interior) = (matrix.size(), matrix.size() / 2, interior_rows(matrix, weights)?);
        let half_width = matrix.nonzeros(middle).map(|(j, _)| j.abs_diff(middle)).max().unwrap_or(0);
        // A loop over a one-sided stencil's zeros must stay inside the grid too.
        let rows = interior.start.max(size - interior.end).max(half_width);
        let reach = |i: usize| {
            let (first, last) = (matrix.nonzeros(i).last(), matrix.nonzeros(size - 1 - i).next());
            first.map_or(0, |(j, _)| j + 1).max(last.map_or(0, |(j, _)| size - j))
        };
        let columns = (0..rows).map(reach).fold(rows, usize::max);
        let closure = |first_row: usize, first_column: usize| Closure {
            rows,
            columns,
            entries: collected(
                (0..rows * columns).map(|k| matrix.get(first_row + k / columns, first_column + k % columns)),
            )
            .into_vec(),
            weights: List::copy_of(&weights[first_row..][..rows]).into_vec(),
        };
        (2 * rows < size).then(|| Self {
            interior: collected((middle - half_width..middle + half_width + 1).map(|j| matrix.get(middle, j)))
                .into_vec(),
            weight: weights[middle],
            left: closure(0, 0),
            right: closure(size - rows, size - columns),
        })
    }
}

impl Operator {
    /// How far to the right of its diagonal a row of Q is stored.
    pub(crate) fn row_reach(&self, row: usize) -> usize {
        self.form.q.columns(row).end - 1 - row
    }
}
