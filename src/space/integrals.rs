//! The functions that are only integrated: a rule's basis and extra integrands. Their integrals, and the final check.

use super::Grid;
use crate::approx::{Approximant, Sampler};
use crate::error::{Result, collected, error};
use crate::linalg::{Matrix, scale, worse};

/// The rounding floor is the effect of moving each node by this many rounding errors.
const NUDGE: f64 = 8.0;

/// A function's integral and that of its magnitude, both over its size.
struct Integral {
    value: f64,
    magnitude: f64,
    size: f64,
}

pub(crate) struct Integrals(Vec<Integral>);

impl Integrals {
    /// `samples` holds the approximant's columns on the grid. Also returns the functions as columns for G.
    pub(super) fn new(
        approximant: &Approximant,
        sampler: &Sampler,
        grid: &Grid,
        samples: &Matrix,
    ) -> Result<(Self, Vec<Vec<f64>>)> {
        require_integrable(approximant, sampler, grid, samples)?;
        let (mut columns, mut integrals) = (Vec::new(), Vec::new());
        for j in 2 * approximant.dim..approximant.width() - usize::from(approximant.has_weight) {
            let values = samples.col(j);
            let mut column = grid.column(|row| values[row], [0, 1].map(|side| approximant.ends[side].row[j]));
            let magnitude = grid.masses.iter().zip(values).map(|(mass, value)| (mass * value).abs()).sum::<f64>()
                + column[grid.sliver_row()].abs();
            integrals.push(Integral { value: grid.moment(&column), magnitude, size: approximant.sizes[j] });
            if magnitude > 0.0 {
                // Large enough that the cut for products leaves it exact to the tolerance.
                scale(&mut column, grid.total / magnitude * (approximant.dim.max(1) as f64).powi(2));
                columns.push(column);
            }
        }
        Ok((Self(integrals), columns))
    }

    /// A function is resolved relative to its plain mean. Refuses one whose weighted integral is far below that,
    /// since the final check could then not be trusted. `total` is the weight function's integral.
    pub fn refuse_lost(&self, sampler: &Sampler, total: f64, tolerance: f64) -> Result<()> {
        for (column, integral) in self.0.iter().enumerate() {
            let loss = f64::EPSILON * total / integral.magnitude;
            if sampler.has_weight && integral.magnitude > 0.0 && loss > tolerance {
                let name = sampler.name(column);
                let refusal = error!(
                    Unresolved,
                    "{name} is large only where the weight function is small, so its integral is known only to \
                     {loss:.0e}; use a shorter interval, or leave open an end where the weight is 0"
                );
                return Err(refusal.with_attainable(loss));
            }
        }
        Ok(())
    }

    /// A rule's largest error relative to the integral of the magnitude, and the most that it may be: the tolerance, or
    /// what rounding the nodes costs. `samples` is what the sampler gave at the nodes `x`; the weights are in t.
    pub fn check(
        &self,
        sampler: &mut Sampler,
        (x, weights): (&[f64], &[f64]),
        samples: &Matrix,
        tolerance: f64,
    ) -> Result<(f64, f64)> {
        let (domain, first) = (sampler.domain, 2 * sampler.dim);
        let worst = |miss: &dyn Fn(usize, &Integral) -> f64| {
            let misses = self.0.iter().zip(first..).map(|(integral, j)| (miss(j, integral), integral.magnitude));
            misses.filter(|&(miss, _)| miss != 0.0).map(|(miss, magnitude)| miss / magnitude).fold(0.0, worse)
        };
        let sum = |term: &dyn Fn(usize) -> f64| weights.iter().enumerate().map(|(i, w)| w * term(i)).sum::<f64>();
        let error = worst(&|j, integral| (sum(&|i| samples[(i, j)] / integral.size) - integral.value).abs());
        let limit = tolerance.max(domain.rounding_floor(0.0));
        if error <= limit || error.is_infinite() {
            return Ok((error, limit));
        }
        // From the callback, since the approximant's noise would count as a change where a function is tiny.
        let middle = domain.a.midpoint(domain.b);
        let nudge = |&x: &f64| (x + (NUDGE * f64::EPSILON * x).copysign(middle - x)).clamp(domain.a, domain.b);
        let nudged = sampler.at_nodes(&collected(x.iter().map(nudge)))?;
        let floor = worst(&|j, integral| sum(&|i| (nudged[(i, j)] - samples[(i, j)]).abs() / integral.size));
        Ok((error, if floor.is_finite() { limit.max(floor) } else { limit }))
    }
}

fn require_integrable(approximant: &Approximant, sampler: &Sampler, grid: &Grid, samples: &Matrix) -> Result<()> {
    let weight_column = approximant.has_weight.then_some(approximant.width() - 1);
    for column in (2 * approximant.dim..approximant.width()).rev() {
        let value = |row: usize| if Some(column) == weight_column { 1.0 } else { samples[(row, column)] };
        if let Some(side) = grid.divergent_end(value) {
            let name = sampler.name(column + sampler.width - approximant.width());
            let x = [grid.domain.a, grid.domain.b][side];
            return Err(error!(NotFinite, "the integral of {name} diverges at x = {x:?}; it must be integrable"));
        }
    }
    if grid.total.is_nan() || grid.total <= 0.0 {
        return Err(error!(Argument, "the weight function is 0 on the whole interval; it must be positive"));
    }
    Ok(())
}
