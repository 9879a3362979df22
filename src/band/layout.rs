//! The grids that one stencil can serve.

use crate::memory::{List, collected, list};
use crate::sampling::Domain;
use crate::thresholds::CELL_ROUNDINGS;

/// A grid that is uniform but for a few cells at each end.
#[derive(Clone)]
pub(super) struct NearUniformGrid {
    pub size: usize,
    /// The interior cell, in t.
    pub step: f64,
    /// For each end, the distances of its first nodes from it, in steps. The nodes after them are 1 apart.
    pub offsets: [List<f64>; 2],
}

impl NearUniformGrid {
    pub fn even(size: usize, step: f64) -> Self {
        Self { size, step, offsets: [list![0.0], list![0.0]] }
    }

    /// The layout of `points`, if no more than `free` cells at each end differ from the rest.
    pub fn of(points: &[f64], free: usize, domain: Domain) -> Option<Self> {
        let (size, last) = (points.len(), points.len() - 1);
        let inner = points.get(free..size.checked_sub(free)?).filter(|inner| inner.len() > 1)?;
        let step = (inner[inner.len() - 1] - inner[0]) / (inner.len() - 1) as f64;
        let rounding = CELL_ROUNDINGS * f64::EPSILON * domain.largest_magnitude();
        let offsets = [0, last].map(|end| {
            let offset = |i: usize| (points[end.abs_diff(i)] - points[end]).abs() / step;
            // Rounding in the nodes must not show in the closure.
            let tidy = |i: usize| if (offset(i) - i as f64).abs() * step <= rounding { i as f64 } else { offset(i) };
            (0..=free).map(tidy).collect()
        });
        let is_uniform = inner.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() <= rounding);
        is_uniform.then_some(Self { size, step, offsets })
    }

    /// The first `count` nodes from one end.
    pub fn nodes(&self, side: usize, count: usize) -> List<f64> {
        let (offsets, last) = (&self.offsets[side], self.offsets[side].len() - 1);
        (0..count).map(|i| offsets[i.min(last)] + i.saturating_sub(last) as f64).collect()
    }

    /// The nodes in x.
    pub fn grid(&self, Domain { a, b, unit, .. }: Domain) -> List<f64> {
        let distance = |side: usize, i: usize| {
            let last = self.offsets[side].len() - 1;
            (self.offsets[side][i.min(last)] + i.saturating_sub(last) as f64) * self.step * unit
        };
        let node = |i: usize| if 2 * i < self.size { a + distance(0, i) } else { b - distance(1, self.size - 1 - i) };
        collected((0..self.size).map(node))
    }
}
