//! A matrix as arrays: dense rows, a stencil with closures, or compressed sparse rows.

use fsbp::{ErrorKind, MatrixKind, Operator, Stencil};

use crate::document::{Array, Entries, Extent, SIZE};
use crate::failure::{Failure, Result};
use crate::matrix_names::Storage;

/// The library's limit for a dense matrix.
pub const MAX_DENSE_ROWS: usize = 4096;

/// The row, column and value of each entry, row by row.
pub type Nonzeros = Vec<(usize, usize, f64)>;

impl Storage {
    pub fn arrays(self, operator: &Operator, (name, kind): (&str, MatrixKind)) -> Result<Vec<Array>> {
        let (n, size) = (operator.size(), Extent::Count(SIZE.into(), operator.size()));
        Ok(match self {
            Self::Dense if n > MAX_DENSE_ROWS => {
                return Err(Failure::no_result(format!("a dense matrix has at most {MAX_DENSE_ROWS} rows, not {n}")));
            }
            Self::Dense => vec![Array::new(name, &[&size, &size], operator.matrix(kind)?)],
            Self::Stencil => tables(name, operator.stencil(kind)?),
            Self::Sparse => sparse(name, n, operator.nonzeros(kind)?),
        })
    }
}

/// A matrix of a banded operator, as stencil and closures if it has them.
pub fn shortest(operator: &Operator, (name, kind): (&str, MatrixKind)) -> Result<Vec<Array>> {
    // Asking for a stencil that is not there would form the matrix twice.
    match operator.report().one_stencil.then(|| operator.stencil(kind)) {
        Some(Ok(stencil)) => Ok(tables(name, stencil)),
        Some(Err(error)) if error.kind() != ErrorKind::Infeasible => Err(error.into()),
        _ => Storage::Sparse.arrays(operator, (name, kind)),
    }
}

fn tables(name: &str, Stencil { interior, left, right, .. }: Stencil) -> Vec<Array> {
    let width = Extent::Centred(format!("{name}_half_width"), interior.len() / 2);
    let rows = Extent::Count(format!("{name}_closure_rows"), left.rows);
    let columns = Extent::Count(format!("{name}_closure_columns"), left.columns);
    vec![
        Array::new(format!("{name}_interior"), &[&width], interior),
        Array::new(format!("{name}_left"), &[&rows, &columns], left.entries),
        Array::new(format!("{name}_right"), &[&rows, &columns], right.entries),
    ]
}

pub fn sparse(name: &str, rows: usize, mut nonzeros: Nonzeros) -> Vec<Array> {
    // C and FORTRAN 77 have no empty arrays.
    if nonzeros.is_empty() {
        nonzeros.push((0, 0, 0.0));
    }
    let stored = Extent::Count(format!("{name}_nonzeros"), nonzeros.len());
    let starts = (0..=rows).map(|row| nonzeros.partition_point(|entry| entry.0 < row));
    vec![
        Array::of_whole(format!("{name}_row_starts"), &Extent::Fixed(rows + 1), Entries::Index, starts),
        Array::of_whole(format!("{name}_columns"), &stored, Entries::Index, nonzeros.iter().map(|entry| entry.1)),
        Array::new(format!("{name}_values"), &[&stored], nonzeros.iter().map(|entry| entry.2).collect()),
    ]
}
