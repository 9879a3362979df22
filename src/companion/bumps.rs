//! The local shapes of a mortar between bands. With s the place of a point, counted in nodes of the parent, the bump
//! of a difference of order r about the place c is
//!
//! ```text
//! b(s) = (1 - z^2)^e,    z = (s - c) / reach,    |z| < 1.
//! ```
//!
//! With e = r it is so smooth in c that a smooth sum of bumps times differences has small entries, however much finer
//! the parent is. Between like cells e = r / 2 is enough, and makes better use of the nodes in reach.

use std::ops::Range;

use super::face::Face;
use super::row::{Row, hull};
use crate::linalg::{Matrix, Span, peak};
use crate::memory::{List, collected, filled};

/// The narrowest bumps give a row of up so many half-widths of entries.
const ROW_WIDTHS: usize = 8;
/// Where a child is coarser, they reach so many half-widths times the excess of its cells over the parent's.
const CHILD_WIDTHS: f64 = 3.0;
/// The reach changes by at most this from node to node.
const STEEPEST: f64 = 0.1;
/// Cells count as coarser from this ratio on. Closures make a smaller one by chance.
const COARSER: f64 = 1.25;
/// From this ratio on, the coefficients are so large that the bumps need r derivatives.
const MUCH_COARSER: f64 = 2.5;

pub(super) struct Bumps<'a> {
    face: &'a Face<'a>,
    order: usize,
    /// e.
    exponent: i32,
    /// Of the children's nodes.
    places: List<f64>,
    /// At each node of the parent: how many of its cells make one of the child's, and at least 1.
    coarseness: List<f64>,
    reaches: List<f64>,
}

impl<'a> Bumps<'a> {
    /// `widening` times as wide as the narrowest.
    pub fn new(face: &'a Face<'a>, order: usize, widening: f64) -> Self {
        let (n, width) = (face.parent.len(), face.operator.half_width().max(order / 2));
        let places = collected(face.children.nodes.iter().map(|&t| place_among(&face.parent.nodes, t)));
        let (mut cells, mut rest) = (List::new(), &places[..]);
        for child in face.sizes.iter().filter_map(|&size| rest.split_off(..size)) {
            cells.extend((0..child.len()).map(|i| mean_cell(child, i, width)));
        }
        let mut coarseness = collected((0..n).map(|j| value_at(&cells, place_among(&places, j as f64)).max(1.0)));
        let (least, growth) = ((ROW_WIDTHS * width - order - 1) as f64 / 2.0, CHILD_WIDTHS * width as f64);
        (1..n).for_each(|j| coarseness[j] = coarseness[j].max(coarseness[j - 1] - STEEPEST / growth));
        (1..n).rev().for_each(|j| coarseness[j - 1] = coarseness[j - 1].max(coarseness[j] - STEEPEST / growth));
        let reaches = collected(coarseness.iter().map(|ratio| widening * least.max(growth * (ratio - 1.0))));
        let exponent = if peak(&coarseness) > MUCH_COARSER { order } else { order.div_ceil(2) } as i32;
        Self { face, order, exponent, places, coarseness, reaches }
    }

    pub fn has_coarser_child(&self) -> bool {
        self.coarseness.iter().any(|&ratio| ratio > COARSER)
    }

    pub fn coarseness(&self, node: usize) -> f64 {
        self.coarseness[node]
    }

    /// The cell of the coarser side at a node of the parent, in t.
    pub fn cell(&self, node: usize) -> f64 {
        self.coarseness[node] * mean_cell(&self.face.parent.nodes, node, self.order)
    }

    fn height(&self, z: f64) -> f64 {
        (1.0 - z * z).max(0.0).powi(self.exponent)
    }

    /// The centre and the reach of difference j, and the children's nodes under its bump.
    fn extent(&self, j: usize) -> (f64, f64, Range<usize>) {
        let centre = j as f64 + self.order as f64 / 2.0;
        let reach = value_at(&self.reaches, centre);
        let first = self.places.partition_point(|&place| place <= centre - reach);
        (centre, reach, first..self.places.partition_point(|&place| place < centre + reach))
    }

    /// For each node of the children, the parent's nodes in the differences whose bumps cover it.
    pub fn reaches(&self) -> List<Range<usize>> {
        let mut reaches = filled(0..0, self.places.len());
        for j in 0..self.face.parent.len().saturating_sub(self.order) {
            reaches[self.extent(j).2].iter_mut().for_each(|reach| *reach = hull(reach.clone(), j..j + self.order + 1));
        }
        reaches
    }

    /// The first of the children's nodes under the bump of difference j, and up to `count` shapes on them as columns:
    /// the weights times the bump times its orthogonal polynomials.
    pub fn around_difference(&self, j: usize, count: usize) -> (usize, Matrix) {
        let (centre, reach, nodes) = self.extent(j);
        let z = collected(self.places[nodes.clone()].iter().map(|place| (place - centre) / reach));
        let weights = z.iter().zip(&self.face.children.weights[nodes.clone()]);
        let roots = collected(weights.map(|(&z, weight)| (weight * self.height(z)).sqrt()));
        let Span { basis, .. } = Span::krylov(roots.clone(), count.min(z.len()), |polynomial, times_z| {
            (0..z.len()).for_each(|i| times_z[i] = polynomial[i] * z[i]);
        });
        let size = mean_cell(&self.face.parent.nodes, centre as usize, self.order).sqrt();
        (nodes.start, Matrix::from_fn(z.len(), basis.cols(), |i, k| size * roots[i] * basis[(i, k)]))
    }

    /// The parent's weights times a bump about node i of the children, as wide as the corrections make its row.
    pub fn around_child_node(&self, i: usize) -> Row {
        let (place, weights) = (self.places[i], &self.face.parent.weights);
        let reach = value_at(&self.reaches, place) + self.order as f64 / 2.0;
        let nodes = (place - reach + 1.0) as usize..weights.len().min((place + reach).ceil() as usize);
        let entry = |j: usize| weights[j] * self.height((j as f64 - place) / reach);
        Row { first: nodes.start, entries: collected(nodes.map(entry)) }
    }
}

/// The fractional index of a point among at least two rising ones.
fn place_among(points: &[f64], point: f64) -> f64 {
    let right = points.partition_point(|&known| known <= point).clamp(1, points.len() - 1);
    (right - 1) as f64 + ((point - points[right - 1]) / (points[right] - points[right - 1])).clamp(0.0, 1.0)
}

/// Linear between the `values` at whole places.
fn value_at(values: &[f64], place: f64) -> f64 {
    let left = (place as usize).min(values.len() - 2);
    values[left] + (values[left + 1] - values[left]) * (place - left as f64)
}

/// Over up to `count` cells on either side of point i.
fn mean_cell(points: &[f64], i: usize, count: usize) -> f64 {
    let (first, last) = (i.saturating_sub(count), (i + count).min(points.len() - 1));
    (points[last] - points[first]) / (last - first) as f64
}
