//! The matrices that can be read from an operator.

use crate::error::{Error, Result, error};
use crate::limits::MAX_DENSE_NODES;
use crate::memory::{boxed, catching_out_of_memory, collected, reserved};
use crate::mention::{Marked, Mention};
use crate::operator::{MatrixKind, Operator, Skyline, Stencil};
use crate::options::mention;

impl Operator {
    /// A matrix as n rows of n entries. For a large banded operator use [`Operator::nonzeros`].
    #[allow(clippy::disallowed_types)]
    pub fn matrix(&self, kind: MatrixKind) -> std::result::Result<Vec<f64>, Error> {
        catching_out_of_memory(|| {
            let n = self.size();
            if n > MAX_DENSE_NODES {
                return Err(error!(
                    Limit,
                    "a dense matrix has at most {MAX_DENSE_NODES} rows, not {n}; {}",
                    Marked(Mention::Sparse, "read its nonzeros")
                ));
            }
            let matrix = self.skyline(kind)?;
            Ok(collected((0..n * n).map(|k| matrix.get(k / n, k % n))).into_vec())
        })
    }

    /// The entries of a matrix that are not 0, as (row, column, value), row by row.
    #[allow(clippy::disallowed_types)]
    pub fn nonzeros(&self, kind: MatrixKind) -> std::result::Result<Vec<(usize, usize, f64)>, Error> {
        catching_out_of_memory(|| {
            let matrix = self.skyline(kind)?;
            let all = || (0..self.size()).flat_map(|i| matrix.nonzeros(i).map(move |(j, entry)| (i, j, entry)));
            let mut entries = reserved(all().count());
            entries.extend(all());
            Ok(entries.into_vec())
        })
    }

    /// A banded matrix as one interior stencil and two closures. If the operator has no
    /// [one stencil](crate::Report::one_stencil), the error is [`Infeasible`](crate::ErrorKind::Infeasible) and says
    /// what is in the way.
    pub fn stencil(&self, kind: MatrixKind) -> std::result::Result<Stencil, Error> {
        catching_out_of_memory(|| self.kept_stencil(kind).map(Stencil::copy))
    }

    pub(crate) fn kept_stencil(&self, kind: MatrixKind) -> Result<&Stencil> {
        self.stencils[kind as usize].get_or_try_init(|| {
            let matrix = self.skyline(kind)?;
            if !self.report().one_stencil {
                return Err(error!(
                    Infeasible,
                    "the rows of this operator are not one stencil; {}",
                    self.way_to_one_stencil()
                ));
            }
            Stencil::of(&matrix, self.weights()).map(boxed).ok_or_else(|| {
                error!(
                    Infeasible,
                    "the operator has one stencil, but the rows of this matrix differ from each other; use more nodes \
                     and no variable coefficient, or {}",
                    Marked(Mention::Sparse, "read it in compressed sparse rows")
                )
            })
        })
    }

    pub(crate) fn skyline(&self, kind: MatrixKind) -> Result<Skyline> {
        let (q, (left, right)) = (&self.form().q, self.boundary());
        Ok(match kind {
            MatrixKind::D => q.map_alike(|i, _, entry| entry / self.weights()[i]),
            MatrixKind::Q => q.clone(),
            MatrixKind::P => {
                Skyline::with_stencil(self.size(), q.stencil_rows(), |i| i..i + 1, |i, _| self.weights()[i])
            }
            MatrixKind::S => q.map_alike(|i, j, entry| (entry - q.get(j, i)) / 2.0),
            MatrixKind::B => q.map_alike(|i, j, _| right[i] * right[j] - left[i] * left[j]),
            MatrixKind::Dissipation => self.dissipation()?,
            MatrixKind::DPlus => self.upwind(-1.0)?,
            MatrixKind::DMinus => self.upwind(1.0)?,
            MatrixKind::M => self.stiffness_matrix()?,
            MatrixKind::D2Narrow => self.narrow_second_derivative()?,
            MatrixKind::Modes => self.modes()?,
            MatrixKind::D2 => match &self.d2 {
                Some(d2) => d2.clone(),
                None => {
                    return Err(error!(
                        Argument,
                        "this operator has no D2, since its D need not be exact on F'; build it with {}",
                        mention!(Option, second_derivative, "the second-derivative option")
                    ));
                }
            },
        })
    }
}
