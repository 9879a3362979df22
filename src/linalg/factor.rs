//! faer's factorisations, with workspace that is allocated fallibly.

use faer::diag::{DiagMut, DiagRef};
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::evd::{ComputeEigenvectors, evd_real, evd_scratch, tridiagonal_self_adjoint_evd};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::svd::{ComputeSvdVectors, svd, svd_scratch};
use faer::linalg::temp_mat_scratch;
use faer::linalg::triangular_solve as triangular;
use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef, Par};

use super::Matrix;
use crate::error::{Error, error, filled, out_of_memory, require_free};

/// From this many entries on, a factorisation may make products for which faer allocates by itself ...
const ALLOCATING_SIZE: usize = 16 * 16;
/// ... this many bytes at most, and a copy of the matrix.
const PACKING_BYTES: usize = 2 << 20;

fn require_room_for_products(entries: usize) {
    if entries >= ALLOCATING_SIZE {
        require_free(PACKING_BYTES + entries * size_of::<f64>());
    }
}

fn workspace(need: StackReq) -> MemBuffer {
    MemBuffer::try_new(need).unwrap_or_else(|_| out_of_memory(need.size_bytes()))
}

/// LU with partial pivoting, reusable for matrices of one size. A singular matrix gives non-finite solutions.
pub(crate) struct Lu {
    factors: Matrix,
    order: Vec<usize>,
    inverse_order: Vec<usize>,
    spare: Vec<f64>,
    workspace: MemBuffer,
}

impl Lu {
    pub fn with_size(n: usize) -> Self {
        let workspace = workspace(lu_in_place_scratch::<usize, f64>(n, n, Par::Seq, Default::default()));
        Self {
            factors: Matrix::zeros(n, n),
            order: filled(0, n),
            inverse_order: filled(0, n),
            spare: filled(0.0, n),
            workspace,
        }
    }

    pub fn new(matrix: MatRef<f64>) -> Self {
        let mut lu = Self::with_size(matrix.nrows());
        lu.factor(|mut target| target.copy_from(matrix));
        lu
    }

    /// Factors the matrix that `fill` writes.
    pub fn factor(&mut self, fill: impl FnOnce(MatMut<f64>)) {
        fill(self.factors.view_mut());
        require_room_for_products(self.factors.entries().len());
        let stack = MemStack::new(&mut self.workspace);
        let factors = self.factors.view_mut();
        lu_in_place(factors, &mut self.order, &mut self.inverse_order, Par::Seq, stack, Default::default());
    }

    /// Overwrites `sides`, one or more columns end to end, with the solutions of A x = side.
    pub fn solve(&mut self, sides: &mut [f64]) {
        let n = self.order.len();
        permute(sides, &self.order, &mut self.spare);
        let count = sides.len() / n;
        let mut sides = MatMut::from_column_major_slice_mut(sides, n, count);
        triangular::solve_unit_lower_triangular_in_place(self.factors.view(), sides.rb_mut(), Par::Seq);
        triangular::solve_upper_triangular_in_place(self.factors.view(), sides, Par::Seq);
    }

    /// Overwrites `side` with the solution of A^T x = side.
    pub fn solve_transposed(&mut self, side: &mut [f64]) {
        let factors = self.factors.view().transpose();
        let mut column = MatMut::from_column_major_slice_mut(side, self.order.len(), 1);
        triangular::solve_lower_triangular_in_place(factors, column.rb_mut(), Par::Seq);
        triangular::solve_unit_upper_triangular_in_place(factors, column, Par::Seq);
        permute(side, &self.inverse_order, &mut self.spare);
    }
}

fn permute(columns: &mut [f64], order: &[usize], spare: &mut [f64]) {
    for column in columns.chunks_exact_mut(order.len()) {
        spare.copy_from_slice(column);
        column.iter_mut().zip(order).for_each(|(entry, &source)| *entry = spare[source]);
    }
}

/// The left singular vectors of a thin factorisation, and its values, falling.
pub(crate) struct Svd {
    pub left: Matrix,
    pub values: Vec<f64>,
}

/// An iteration did not converge, or its matrix was not finite. It says nothing about rank.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NoConvergence;

impl From<NoConvergence> for Error {
    fn from(_: NoConvergence) -> Self {
        error!(NotConverged, "a singular value or eigenvalue decomposition did not converge; change the input slightly")
    }
}

impl Svd {
    pub fn new(matrix: MatRef<f64>) -> Result<Self, NoConvergence> {
        let mut left = Matrix::zeros(matrix.nrows(), matrix.nrows().min(matrix.ncols()));
        let values = decompose(matrix, Some(left.view_mut()))?;
        Ok(Self { left, values })
    }
}

/// The singular values, falling.
pub(crate) fn singular_values(matrix: MatRef<f64>) -> Result<Vec<f64>, NoConvergence> {
    decompose(matrix, None)
}

fn decompose(matrix: MatRef<f64>, mut left: Option<MatMut<f64>>) -> Result<Vec<f64>, NoConvergence> {
    let (rows, cols) = matrix.shape();
    let mut values = filled(0.0, rows.min(cols));
    if values.is_empty() {
        return Ok(values);
    }
    if !matrix.is_all_finite() {
        return Err(NoConvergence);
    }
    let vectors = if left.is_some() { ComputeSvdVectors::Thin } else { ComputeSvdVectors::No };
    let need = svd_scratch::<f64>(rows, cols, vectors, ComputeSvdVectors::No, Par::Seq, Default::default());
    let mut workspace = workspace(need);
    require_room_for_products(rows * cols);
    // Reversing the columns changes neither the values nor the left vectors, but gives the iteration another path.
    for matrix in [matrix, matrix.reverse_cols()] {
        let (diagonal, stack) = (DiagMut::from_slice_mut(&mut values), MemStack::new(&mut workspace));
        let outcome = svd(matrix, diagonal, left.rb_mut(), None, Par::Seq, stack, Default::default());
        if outcome.is_ok() && values.iter().all(|value| value.is_finite()) {
            return Ok(values);
        }
    }
    Err(NoConvergence)
}

/// The eigenvalues of a symmetric tridiagonal matrix, rising.
pub(crate) fn tridiagonal_eigenvalues(diagonal: &[f64], beside: &[f64]) -> Result<Vec<f64>, NoConvergence> {
    if !diagonal.iter().chain(beside).all(|entry| entry.is_finite()) {
        return Err(NoConvergence);
    }
    let mut values = filled(0.0, diagonal.len());
    let mut workspace = workspace(temp_mat_scratch::<f64>(diagonal.len(), 1).array(2));
    let (diagonal, beside, stack) =
        (DiagRef::from_slice(diagonal), DiagRef::from_slice(beside), MemStack::new(&mut workspace));
    tridiagonal_self_adjoint_evd(
        diagonal,
        beside,
        DiagMut::from_slice_mut(&mut values),
        None,
        Par::Seq,
        stack,
        Default::default(),
    )
    .map_err(|_| NoConvergence)?;
    values.sort_unstable_by(f64::total_cmp);
    Ok(values)
}

/// The largest magnitude of an eigenvalue.
pub(crate) fn largest_eigenvalue(matrix: &Matrix) -> Result<f64, NoConvergence> {
    Ok(eigenvalues(matrix)?.into_iter().map(|(x, y)| x.hypot(y)).fold(0.0, f64::max))
}

/// The real and imaginary part of each eigenvalue.
pub(crate) fn eigenvalues(matrix: &Matrix) -> Result<Vec<(f64, f64)>, NoConvergence> {
    let (n, size) = (matrix.rows(), super::peak(matrix.entries()));
    if !matrix.view().is_all_finite() {
        return Err(NoConvergence);
    }
    if size == 0.0 {
        return Ok(filled((0.0, 0.0), n));
    }
    let mut scaled = matrix.clone();
    super::scale(scaled.entries_mut(), 1.0 / size);
    let (mut real, mut imaginary, none) = (filled(0.0, n), filled(0.0, n), ComputeEigenvectors::No);
    let mut workspace = workspace(evd_scratch::<f64>(n, none, none, Par::Seq, Default::default()));
    require_room_for_products(n * n);
    // The transpose has the same eigenvalues, but gives the iteration another path.
    for matrix in [scaled.view(), scaled.view().transpose()] {
        let (parts, stack) =
            ([&mut real, &mut imaginary].map(|part| DiagMut::from_slice_mut(part)), MemStack::new(&mut workspace));
        let [real_parts, imaginary_parts] = parts;
        let outcome = evd_real(matrix, real_parts, imaginary_parts, None, None, Par::Seq, stack, Default::default());
        let largest = real.iter().zip(&imaginary).map(|(x, y)| x.hypot(*y)).fold(0.0, super::worse);
        if outcome.is_ok() && largest.is_finite() {
            return Ok(real.iter().zip(&imaginary).map(|(x, y)| (size * x, size * y)).collect());
        }
    }
    Err(NoConvergence)
}
