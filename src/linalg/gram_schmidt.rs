//! Rank-revealing orthonormalisation: a pivoted QR that stops at the rank, which faer's does not.

use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{MatMut, MatRef};

use super::{Matrix, NoConvergence, Svd, add_product, apply, dot, norm, product, scale};
use crate::memory::{List, filled, reserved};

/// A remainder must be this many times its own estimated noise to count as a direction.
const SIGNAL_TO_NOISE: f64 = 2.0;
/// A column that has kept this share of its length is still orthogonal to the basis, to rounding.
const LITTLE_CANCELLATION: f64 = 0.5;
/// A squared length that was updated by subtraction is measured afresh once it has shrunk this much.
const STALE_SHRINKAGE: f64 = 1e-8;

/// An orthonormal basis of the span of some columns, most significant direction first.
///
/// Only the first `active` rows enter inner products. The others are passive: they undergo the same linear
/// combinations, and so carry derivatives, end values or moments over to the new basis.
#[derive(Clone)]
pub(crate) struct Span {
    pub basis: Matrix,
    pub active: usize,
    /// The length of each direction before it was normalised.
    pub pivots: List<f64>,
    /// The estimated noise in each normalised direction.
    pub uncertainty: List<f64>,
}

/// What is known of a column that is not yet in the basis. All but `noise` are squares.
#[derive(Clone, Copy)]
struct Remainder {
    length: f64,
    measured: f64,
    original: f64,
    inherited_noise: f64,
}

impl Span {
    /// Keeps the directions that are longer than `floor` and than what a relative `noise` in the columns explains.
    pub fn pivoted(mut columns: Matrix, active: usize, floor: f64, noise: f64) -> Self {
        let square = |column: &[f64]| dot(&column[..active], &column[..active]);
        let mut rest: List<Remainder> = (0..columns.cols())
            .map(|j| square(columns.col(j)))
            .map(|length| Remainder { length, measured: length, original: length, inherited_noise: 0.0 })
            .collect();
        let noise_in = |column: &Remainder| noise * noise * column.original + column.inherited_noise;
        let mut overlaps = filled(0.0, rest.len());
        let (mut pivots, mut uncertainty) = (reserved(rest.len()), reserved(rest.len()));

        while pivots.len() < active {
            let rank = pivots.len();
            for j in (rank..rest.len()).rev() {
                if rest[j].length < STALE_SHRINKAGE * rest[j].measured {
                    rest[j].measured = square(columns.col(j));
                    rest[j].length = rest[j].measured;
                }
                let is_alive = rest[j].length > (floor * floor).max(SIGNAL_TO_NOISE.powi(2) * noise_in(&rest[j]));
                if !is_alive {
                    columns.swap_cols(j, rest.len() - 1);
                    rest.swap_remove(j);
                }
            }
            let Some(longest) = (rank..rest.len()).max_by(|&i, &j| rest[i].length.total_cmp(&rest[j].length)) else {
                break;
            };
            columns.swap_cols(rank, longest);
            rest.swap(rank, longest);

            if rest[rank].length < LITTLE_CANCELLATION.powi(2) * rest[rank].original {
                let (basis, column) = columns.view_mut().split_at_col_mut(rank);
                project_out(basis.rb(), column.subcols_mut(0, 1), active, &mut overlaps[..rank]);
            }
            let pivot = square(columns.col(rank)).sqrt();
            if pivot <= floor {
                rest[rank].length = 0.0;
                rest[rank].measured = 0.0;
                continue;
            }
            scale(columns.col_mut(rank), 1.0 / pivot);
            pivots.push(pivot);
            uncertainty.push(noise_in(&rest[rank]).sqrt() / pivot);

            let later = rest.len() - rank - 1;
            let (basis, others) = columns.view_mut().split_at_col_mut(rank + 1);
            project_out(basis.rb().subcols(rank, 1), others.subcols_mut(0, later), active, &mut overlaps[..later]);
            let own_noise = noise * noise * rest[rank].original / (pivot * pivot);
            for (column, overlap) in rest[rank + 1..].iter_mut().zip(&overlaps) {
                column.length -= overlap * overlap;
                column.inherited_noise += overlap * overlap * own_noise;
            }
        }
        columns.truncate(pivots.len());
        Self { basis: columns, active, pivots, uncertainty }
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// The active rows of the basis.
    pub fn orthonormal(&self) -> MatRef<'_, f64> {
        self.basis.view().subrows(0, self.active)
    }

    /// How many leading directions it takes to hold all that are longer than `cut`.
    pub fn rank_above(&self, cut: f64) -> usize {
        self.pivots.iter().rposition(|&pivot| pivot > cut).map_or(0, |last| last + 1)
    }

    /// The same span in the singular directions of the `columns` that it came from. No basis holds more of the
    /// columns in its leading part.
    pub fn singular(&self, columns: &Matrix) -> Result<Self, NoConvergence> {
        let coordinates = product(self.orthonormal().transpose(), columns.view().subrows(0, self.active));
        let Svd { left, values } = Svd::new(coordinates.view())?;
        let mixed = |k: usize| {
            left.col(k).iter().zip(&self.uncertainty).fold(0.0, |sum, (share, noise)| (share * noise).hypot(sum))
        };
        let uncertainty = (0..values.len()).map(mixed).collect();
        Ok(Self { basis: product(self.basis.view(), left.view()), active: self.active, pivots: values, uncertainty })
    }

    /// The first `rank` directions.
    pub fn leading(&self, rank: usize) -> Self {
        Self {
            basis: self.basis.leading(rank),
            active: self.active,
            pivots: List::copy_of(&self.pivots[..rank]),
            uncertainty: List::copy_of(&self.uncertainty[..rank]),
        }
    }

    /// Removes the span from `column`. Returns the length that remains, and how much of it noise could explain.
    pub fn reduce(&self, column: &mut [f64]) -> (f64, f64) {
        let mut overlaps = filled(0.0, self.rank());
        let view = MatMut::from_column_major_slice_mut(column, self.basis.rows(), 1);
        project_out(self.basis.view(), view, self.active, &mut overlaps);
        overlaps.iter_mut().zip(&self.uncertainty).for_each(|(overlap, uncertainty)| *overlap *= uncertainty);
        (norm(&column[..self.active]), norm(&overlaps))
    }

    /// Appends a column that [`Span::reduce`] has left.
    pub fn push(&mut self, column: &mut [f64], pivot: f64, uncertainty: f64) {
        let (length, _) = self.reduce(column);
        scale(column, 1.0 / length);
        self.basis.push_col(column);
        self.pivots.push(pivot);
        self.uncertainty.push(uncertainty);
    }
}

/// Removes from `columns` their parts along `basis`, one of the two being a single column.
fn project_out(basis: MatRef<f64>, mut columns: MatMut<f64>, active: usize, overlaps: &mut [f64]) {
    let (many, one) = if basis.ncols() == 1 { (columns.rb(), basis) } else { (basis, columns.rb()) };
    if overlaps.is_empty() {
        return;
    }
    let one = one.col(0).try_as_col_major().expect("columns are contiguous").as_slice();
    apply(overlaps, many.subrows(0, active).transpose(), &one[..active]);
    let overlaps = MatRef::from_column_major_slice(overlaps, basis.ncols(), columns.ncols());
    add_product(columns.rb_mut(), -1.0, basis, overlaps);
}
