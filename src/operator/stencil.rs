//! A banded matrix in the form that finite-difference codes store: one interior stencil and two closures.

use std::f64::consts::PI;
use std::ops::Range;

use super::{Operator, QAndBoundary, Skyline};
use crate::memory::{List, collected};

/// No closure of the library's has more rows. Deeper ones mean that the rows vary and only some happen to agree.
const DEEPEST_CLOSURE: usize = 128;
/// A shortened operator keeps so many rows of its stencil, over which any mode of a closure has decayed.
const SHORT_ROWS: usize = 4096;
/// Its stencil must give each wave at least this share of the frequency that the second-order one gives ...
const LEAST_FREQUENCY: f64 = 0.1;
/// ... at so many wave numbers, which is 16 for each extremum that the widest stencil can have.
const WAVE_NUMBERS: usize = 256;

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

/// A long operator without most rows of its stencil, if that has the same null vectors. Those of a stencil that stops
/// only the constant and the sawtooth are these two, and modes that decay from an end. Whether the closures stop them
/// too depends on the parity of the length alone, and a longer grid only moves a singular value of L D further from 0.
pub(super) fn shortened(q: &Skyline, weights: &[f64]) -> Option<(QAndBoundary, List<f64>)> {
    let rows = Some(q.stencil_rows()).filter(|rows| rows.len() > 2 * SHORT_ROWS)?;
    let frequency = |angle: f64| -> f64 {
        q.nonzeros(rows.start).map(|(j, entry)| entry * libm::sin(angle * (j as f64 - rows.start as f64))).sum()
    };
    let mut angles = (1..WAVE_NUMBERS).map(|k| PI * k as f64 / WAVE_NUMBERS as f64);
    angles.all(|angle| frequency(angle) >= LEAST_FREQUENCY * libm::sin(angle)).then(|| {
        let removed = (rows.len() - SHORT_ROWS) / 2 * 2;
        let (size, shift) = (q.size() - removed, |i: usize| if i < rows.start + SHORT_ROWS / 2 { 0 } else { removed });
        let columns = |i: usize| q.columns(i + shift(i)).start - shift(i)..q.columns(i + shift(i)).end - shift(i);
        let short = Skyline::from_fn(size, columns, |i, j| q.get(i + shift(i), j + shift(i)));
        (QAndBoundary::closed(short), collected((0..size).map(|i| weights[i + shift(i)])))
    })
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
