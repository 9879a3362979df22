//! Dissipation that vanishes on F, and the upwind operators that it gives.

use super::modes::Modes;
use crate::error::{Error, Result, error};
use crate::linalg::{Matrix, product};
use crate::memory::{collected, filled};
use crate::operator::{Differences, Operator, Skyline, SpaceAtNodes};
use crate::options::mention;
use crate::space::SpaceStructure;

/// An element's roughest mode is damped at this share of the spectral radius, which costs little of the time step.
const ROUGHEST_RATE: f64 = 0.25;
/// The rate grows with this power of the place of the mode, so that the modes next to F are nearly left alone.
const PROFILE_POWER: i32 = 4;
/// No mode outside F is damped at less than this share of the roughest, so that A vanishes on F alone, beyond rounding.
const SMOOTHEST_SHARE: f64 = 1e-5;

impl Operator {
    pub(super) fn dissipation(&self) -> Result<Skyline> {
        let (space, structure) = (self.space_at_nodes(), SpaceStructure::new(&self.approximant, self.tolerance));
        let mut matrix = match self.is_element() {
            true => self.modal_dissipation(&space)?,
            false => self.local_dissipation(&space, &structure)?,
        };
        if self.report().symmetric && structure.is_symmetric {
            matrix = matrix.mirrored();
        }
        space.require_images("the dissipation", &matrix, |values| filled(0.0, values.len()))?;
        Ok(matrix)
    }

    /// P^-1 (Q + `sign` A).
    pub(super) fn upwind(&self, sign: f64) -> Result<Skyline> {
        let (q, dissipation, weights) = (&self.form().q, self.dissipation()?, self.weights());
        let columns = |i: usize| {
            let (own, added) = (q.columns(i), dissipation.columns(i));
            own.start.min(added.start)..own.end.max(added.end)
        };
        // The two cancel on the downwind side, and a stencil should not reach there for rounding.
        let entry = |own: f64, added: f64| {
            if (own + added).abs() <= 4.0 * f64::EPSILON * own.abs() { 0.0 } else { own + added }
        };
        Ok(Skyline::from_fn(self.size(), columns, |i, j| entry(q.get(i, j), sign * dissipation.get(i, j)) / weights[i]))
    }

    /// A = P V diag(rate) V^T P, where V holds the modes outside F.
    fn modal_dissipation(&self, space: &SpaceAtNodes) -> Result<Skyline> {
        let (n, Modes { scaled, rank }) = (self.size(), Modes::new(self, space)?);
        if rank == n {
            return Err(nothing_to_damp(n));
        }
        let roughest = ROUGHEST_RATE * self.spectral_radius()? * self.approximant.domain.unit;
        let share = |k: usize| ((k + 1) as f64 / (n - rank) as f64).powi(PROFILE_POWER).max(SMOOTHEST_SHARE);
        let rates = collected((0..n - rank).map(|k| roughest * share(k)));
        let root = Matrix::from_fn(n, n - rank, |i, k| (space.weights[i] * rates[k]).sqrt() * scaled[(i, rank + k)]);
        let square = product(root.view(), root.view().transpose());
        Ok(Skyline::from_fn(n, |_| 0..n, |i, j| square[(i.min(j), i.max(j))]))
    }

    /// (m - 1)! m! / (2 m)! Delta^T Delta. For polynomials it cancels the outermost entry of the central stencil.
    fn local_dissipation(&self, space: &SpaceAtNodes, structure: &SpaceStructure) -> Result<Skyline> {
        let (n, order) = (self.size(), structure.rank.max(1));
        if order >= n {
            return Err(nothing_to_damp(n));
        }
        let differences =
            Differences::new(space, structure.rates.as_ref().filter(|_| self.report().one_stencil), order);
        let factor = (1..=order).fold(1.0 / order as f64, |factor, k| factor * k as f64 / (order + k) as f64);
        let entry = |i: usize, j: usize| {
            let runs = i.max(j).saturating_sub(order)..differences.len().min(i.min(j) + 1);
            factor
                * runs.map(|first| differences.row(first)[i - first] * differences.row(first)[j - first]).sum::<f64>()
        };
        Ok(Skyline::from_fn(n, |i| i.saturating_sub(order)..n.min(i + order + 1), entry))
    }
}

fn nothing_to_damp(n: usize) -> Error {
    error!(
        Infeasible,
        "all values at these {n} nodes belong to F, so there is nothing to damp; build the operator with {} of {} or \
         more",
        mention!(Option, size, "a size"),
        n + 1
    )
}
