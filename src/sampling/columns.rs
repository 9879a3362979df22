//! Where each function stands in a row of samples.

use std::ops::Range;

use crate::linalg::Matrix;

/// A row holds the values of F, then their slopes in t, then the integrands, and last any weight function.
///
/// With a second derivative F is followed by F', so the slopes of those added functions are second derivatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Columns {
    /// How many functions F has; 0 for a rule.
    pub dim: usize,
    /// How many of them are the caller's.
    pub given: usize,
    integrands: usize,
    has_weight: bool,
}

impl Columns {
    pub fn new(dim: usize, integrands: usize, has_weight: bool) -> Self {
        Self { dim, given: dim, integrands, has_weight }
    }

    /// The layout with F' after F.
    pub fn with_derivatives(self) -> Self {
        debug_assert_eq!(self.dim, self.given);
        Self { dim: 2 * self.dim, ..self }
    }

    pub fn len(self) -> usize {
        self.integrated().end
    }

    pub fn values(self) -> Range<usize> {
        0..self.dim
    }

    pub fn slopes(self) -> Range<usize> {
        self.dim..2 * self.dim
    }

    /// The column of the slope of function j.
    pub fn slope(self, j: usize) -> usize {
        debug_assert!(j < self.dim);
        self.dim + j
    }

    /// The function whose slope a column holds, if it holds one.
    pub fn function_of_slope(self, column: usize) -> Option<usize> {
        self.slopes().contains(&column).then(|| column - self.dim)
    }

    /// The function of F that is the derivative of the caller's function j, up to a factor.
    pub fn derivative(self, j: usize) -> usize {
        debug_assert!(self.given + j < self.dim);
        self.given + j
    }

    /// The functions that are only integrated: a rule's basis, and extra integrands.
    pub fn integrands(self) -> Range<usize> {
        self.slopes().end..self.slopes().end + self.integrands
    }

    pub fn weight(self) -> Option<usize> {
        self.has_weight.then_some(self.integrands().end)
    }

    /// The factors of what is integrated for a column of `row`: the weight function or 1, and the integrand or 1.
    pub fn factors(self, row: &[f64], column: usize) -> [f64; 2] {
        [self.weight().map_or(1.0, |weight| row[weight]), if self.weight() == Some(column) { 1.0 } else { row[column] }]
    }

    /// The integrands and the weight function.
    pub fn integrated(self) -> Range<usize> {
        self.integrands().start..self.integrands().end + usize::from(self.has_weight)
    }
}

/// Functions at points: one row per point.
#[derive(Clone)]
pub(crate) struct Samples {
    pub columns: Columns,
    table: Matrix,
}

impl Samples {
    pub fn zeros(points: usize, columns: Columns) -> Self {
        Self { columns, table: Matrix::zeros(points, columns.len()) }
    }

    /// F alone, where `function(i, j)` is the value and the slope of function j at point i.
    pub fn from_fn(points: usize, dim: usize, function: impl Fn(usize, usize) -> (f64, f64)) -> Self {
        let mut samples = Self::zeros(points, Columns::new(dim, 0, false));
        for (i, j) in (0..dim).flat_map(|j| (0..points).map(move |i| (i, j))) {
            (samples.table[(i, j)], samples.table[(i, dim + j)]) = function(i, j);
        }
        samples
    }

    pub fn values(&self, j: usize) -> &[f64] {
        debug_assert!(j < self.columns.dim);
        self.table.col(j)
    }

    pub fn slopes(&self, j: usize) -> &[f64] {
        self.table.col(self.columns.slope(j))
    }

    /// Any column, as [`Columns`] numbers them.
    pub fn column(&self, column: usize) -> &[f64] {
        self.table.col(column)
    }

    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        self.table.col_mut(column)
    }

    /// The rows of some points, to be written.
    pub fn rows_mut(&mut self, points: Range<usize>) -> faer::MatMut<'_, f64> {
        self.table.view_mut().subrows_mut(points.start, points.len())
    }

    pub fn set_row(&mut self, point: usize, row: &[f64]) {
        debug_assert_eq!(row.len(), self.columns.len());
        row.iter().enumerate().for_each(|(column, &entry)| self.table[(point, column)] = entry);
    }
}
