//! The matrices that can be read from an operator.

use super::{Operator, Skyline};
use crate::error::{Error, Result, catching_out_of_memory, collected, error};
use crate::limits::MAX_DENSE_NODES;

/// One of an operator's matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MatrixKind {
    /// The first derivative, P^-1 Q.
    D,
    /// S + B / 2.
    Q,
    /// The weights on the diagonal.
    P,
    /// The skew-symmetric part of Q.
    S,
    /// right right^T - left left^T.
    B,
    /// The second derivative P^-1 (B D - D^T P D), if the operator was built with that option.
    D2,
}

impl Operator {
    /// A matrix as n rows of n entries. For a large banded operator use [`Operator::nonzeros`].
    pub fn matrix(&self, kind: MatrixKind) -> std::result::Result<Vec<f64>, Error> {
        let n = self.size();
        if n > MAX_DENSE_NODES {
            return Err(error!(Limit, "a dense matrix has at most {MAX_DENSE_NODES} rows, not {n}; read its nonzeros"));
        }
        catching_out_of_memory(|| {
            let matrix = self.skyline(kind)?;
            Ok(collected((0..n * n).map(|k| matrix.get(k / n, k % n))))
        })
    }

    /// The entries of a matrix that are not 0, as (row, column, value), row by row.
    pub fn nonzeros(&self, kind: MatrixKind) -> std::result::Result<Vec<(usize, usize, f64)>, Error> {
        catching_out_of_memory(|| {
            let matrix = self.skyline(kind)?;
            let all = || (0..self.size()).flat_map(|i| matrix.nonzeros(i).map(move |(j, entry)| (i, j, entry)));
            let mut entries = crate::error::reserved(all().count());
            entries.extend(all());
            Ok(entries)
        })
    }

    pub(crate) fn skyline(&self, kind: MatrixKind) -> Result<Skyline> {
        let (q, (left, right)) = (&self.form.q, self.boundary());
        Ok(match kind {
            MatrixKind::D => q.map(|i, _, entry| entry / self.weights[i]),
            MatrixKind::Q => q.map(|_, _, entry| entry),
            MatrixKind::P => Skyline::from_fn(self.size(), |i| i..i + 1, |i, _| self.weights[i]),
            MatrixKind::S => q.map(|i, j, entry| (entry - q.get(j, i)) / 2.0),
            MatrixKind::B => q.map(|i, j, _| right[i] * right[j] - left[i] * left[j]),
            MatrixKind::D2 => match &self.d2 {
                Some(d2) => d2.map(|_, _, entry| entry),
                None => {
                    return Err(error!(
                        Argument,
                        "this operator has no D2, since its D need not be exact on F'; build it with the \
                         second-derivative option"
                    ));
                }
            },
        })
    }
}
