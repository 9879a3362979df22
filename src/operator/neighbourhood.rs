//! The nodes that one row of a band reaches, and the scales on which that row's exactness is measured.

use std::ops::Range;

use crate::memory::List;
use crate::sampling::Domain;
use crate::thresholds::NODE_ROUNDINGS;

/// A row's error is measured against this over its shortest cell. It is the n^2 / L of an even grid of 100 nodes, so
/// refining beyond that loosens nothing, and it is above the sum of the magnitudes in a row of any usual closure.
pub(crate) const LOCAL_SIZE_OF_D: f64 = 100.0;

/// All lengths are in t.
pub(crate) struct Neighbourhood<'a> {
    nodes: &'a [f64],
    centre: f64,
    /// H, the distance from the row's own node to the furthest.
    pub radius: f64,
    /// `LOCAL_SIZE_OF_D` over the shortest cell.
    pub size_of_d: f64,
    /// The magnitude at which the nodes were rounded.
    magnitude: f64,
}

impl<'a> Neighbourhood<'a> {
    /// `columns` holds `row` and at least one more.
    pub(super) fn new(points: &'a [f64], row: usize, columns: Range<usize>, domain: Domain) -> Self {
        let (nodes, centre) = (&points[columns], points[row]);
        let radius = (centre - nodes[0]).max(nodes[nodes.len() - 1] - centre);
        let cell = nodes.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::INFINITY, f64::min);
        // A node near 0 may have been computed from one that is n such cells away, as those of an even grid are.
        let magnitude = (domain.magnitude(centre) + points.len() as f64 * radius).min(domain.largest_magnitude());
        Self { nodes, centre, radius, size_of_d: LOCAL_SIZE_OF_D / cell, magnitude }
    }

    /// Overwrites `values` with ((t - centre) / H)^degree at the nodes, and returns its slope at the centre.
    pub fn power(&self, degree: usize, values: &mut List<f64>) -> f64 {
        let unit = 1.0 / self.radius;
        values.clear();
        values.extend(self.nodes.iter().map(|t| (0..degree).fold(1.0, |power, _| power * ((t - self.centre) * unit))));
        if degree == 1 { unit } else { 0.0 }
    }

    /// What rounding the nodes costs that power, as a share of `size_of_d`.
    pub(super) fn rounding_floor(&self, degree: usize) -> f64 {
        if degree == 0 { 0.0 } else { NODE_ROUNDINGS * f64::EPSILON * self.magnitude / self.radius }
    }
}
