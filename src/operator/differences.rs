//! Undivided differences that vanish on F in place of polynomials. For the difference d of a run of nodes x_i,
//!
//! ```text
//! minimise |v - d|   subject to   sum_i v_i f(x_i) = 0   for each f in F.
//! ```

use std::ops::Range;

use super::SpaceAtNodes;
use crate::linalg::{Matrix, Span, dot, norm, scale};
use crate::memory::{List, collected, reserved};
use crate::space::CharacteristicRoots;

/// For each run of `order` + 1 neighbouring nodes, the vector nearest to their difference that vanishes on F.
pub(crate) struct Differences {
    order: usize,
    entries: List<f64>,
}

impl Differences {
    /// With the characteristic `rates` of F, all evenly spaced runs get one vector, as one stencil needs.
    pub fn new(space: &SpaceAtNodes, rates: Option<&CharacteristicRoots>, order: usize) -> Self {
        let shifted = rates.map(|rates| Self::from_rates(rates, &space.points, space.cell_rounding, order));
        shifted.filter(|differences| differences.vanish_on(space)).unwrap_or_else(|| Self::from_samples(space, order))
    }

    /// The plain differences on `size` evenly spaced nodes.
    pub fn classical(size: usize, order: usize) -> Self {
        let row = difference(&collected((0..order + 1).map(|i| i as f64)));
        Self::from_fn(size, order, |_| row.clone())
    }

    pub fn len(&self) -> usize {
        self.entries.len() / (self.order + 1)
    }

    /// The vector on the nodes from `first` on.
    pub fn row(&self, first: usize) -> &[f64] {
        &self.entries[first * (self.order + 1)..][..self.order + 1]
    }

    fn from_fn(size: usize, order: usize, row: impl Fn(Range<usize>) -> List<f64>) -> Self {
        let count = size.saturating_sub(order);
        let mut entries = reserved(count * (order + 1));
        (0..count).for_each(|first| entries.extend(row(first..first + order + 1)));
        Self { order, entries }
    }

    fn from_samples(space: &SpaceAtNodes, order: usize) -> Self {
        Self::from_fn(space.points.len(), order, |run| {
            let values = Matrix::copy_of(space.values.view().subrows(run.start, run.len()));
            nearest_vanishing(difference(&space.points[run]), values, space.noise)
        })
    }

    fn from_rates(rates: &CharacteristicRoots, points: &[f64], rounding: f64, order: usize) -> Self {
        let middle = points.len() / 2;
        let is_even =
            |&i: &usize| (points[i] - points[i - 1] - (points[middle] - points[middle - 1])).abs() <= rounding;
        let first = (1..=middle).rev().take_while(is_even).last().unwrap_or(middle) - 1;
        let last = (middle..points.len()).take_while(is_even).last().unwrap_or(middle);
        let step = (points[last] - points[first]) / (last - first) as f64;
        let rates = rates.in_steps_of(step);
        let on = |nodes: List<f64>| {
            let samples = rates.at(&nodes);
            let values = Matrix::from_fn(nodes.len(), rates.dim(), |i, j| samples.values(j)[i]);
            nearest_vanishing(difference(&nodes), values, 2.0 * f64::EPSILON)
        };
        let even = on(collected((0..order + 1).map(|i| i as f64)));
        Self::from_fn(points.len(), order, |run| match first <= run.start && run.end <= last + 1 {
            true => even.clone(),
            false => on(collected(points[run.clone()].iter().map(|t| (t - points[run.start]) / step))),
        })
    }

    fn vanish_on(&self, space: &SpaceAtNodes) -> bool {
        (0..self.len()).all(|first| {
            let row = self.row(first);
            let allowed = 0.5 * space.limit * row.iter().map(|entry| entry.abs()).sum::<f64>();
            (0..space.values.cols()).all(|j| dot(row, &space.values.col(j)[first..][..row.len()]).abs() <= allowed)
        })
    }
}

/// Entry k multiplies f(k) - f(-k) in the central difference of order 2 `half_width`.
pub(crate) fn central_stencil(half_width: usize) -> List<f64> {
    let mut ratio = -1.0;
    let entries = (1..=half_width).map(|k| {
        ratio *= -((half_width + 1 - k) as f64) / (half_width + k) as f64;
        ratio / k as f64
    });
    std::iter::once(0.0).chain(entries).collect()
}

/// The divided difference, scaled to give on the sawtooth what the undivided one gives.
fn difference(nodes: &[f64]) -> List<f64> {
    let order = nodes.len() - 1;
    let step = (nodes[order] - nodes[0]) / order as f64;
    let entry = |i: usize| (0..=order).filter(|&j| j != i).fold(1.0, |entry, j| entry * step / (nodes[i] - nodes[j]));
    let mut entries = collected((0..order + 1).map(entry));
    let size: f64 = entries.iter().map(|entry| entry.abs()).sum();
    scale(&mut entries, 2f64.powi(order as i32) / size);
    entries
}

/// Removes from `row` what it sees of the functions' `values`. On a fine grid their weak directions are noise, and
/// the row must not follow those, so it is left alone where it sees no more than `noise`.
pub(super) fn nearest_vanishing(mut row: List<f64>, values: Matrix, noise: f64) -> List<f64> {
    let (count, unseen) = (row.len(), noise * norm(&row));
    let mut span = Span::pivoted(values, count, noise, 0.0);
    span.pivots.truncate(count - 1);
    for (k, pivot) in span.pivots.iter().enumerate() {
        let (direction, overlap) = (span.basis.col(k), dot(span.basis.col(k), &row));
        if overlap.abs() * pivot > unseen {
            row.iter_mut().zip(direction).for_each(|(entry, own)| *entry -= overlap * own);
        }
    }
    row
}
