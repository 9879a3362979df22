//! A symmetric band that is linear in a coefficient: a sum of small blocks, each times the coefficient near it.

use std::ops::Range;

use super::Skyline;
use crate::linalg::{Matrix, sum};
use crate::memory::{List, collected};

#[derive(Default)]
pub(crate) struct LocalForms {
    /// Whether the operator and F are their own mirror images, so that M is for such a coefficient.
    pub is_symmetric: bool,
    terms: List<Term>,
    /// The upper triangles of the blocks, row by row, as far as their widths. Equal neighbours are stored once.
    entries: List<f64>,
}

struct Term {
    /// The coefficient is averaged over these nodes.
    nodes: Range<usize>,
    /// The rows and columns of the block.
    place: Range<usize>,
    width: usize,
    first_entry: usize,
}

/// The entries of a block's upper triangle within `width` of the diagonal.
fn triangle(size: usize, width: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (i..size.min(i + width + 1)).map(move |j| (i, j)))
}

impl LocalForms {
    /// Adds a block whose first row is `first`, without what lies further than `width` from its diagonal.
    pub fn add(&mut self, nodes: Range<usize>, first: usize, block: &Matrix, width: usize) {
        let entries = || triangle(block.rows(), width).map(|place| block[place]);
        let last = self.terms.last().map_or(0, |term| term.first_entry);
        let is_repeated = self.entries[last..].iter().copied().eq(entries());
        let first_entry = if is_repeated { last } else { self.entries.len() };
        if !is_repeated {
            self.entries.reserve(entries().count());
            self.entries.extend(entries());
        }
        self.terms.push(Term { nodes, place: first..first + block.rows(), width, first_entry });
    }

    /// The matrix for one coefficient at each node.
    pub fn assembled(&self, coefficient: &[f64]) -> Skyline {
        let mut columns = collected((0..coefficient.len()).map(|i| i..i + 1));
        for Term { place, width, .. } in &self.terms {
            for i in place.clone() {
                let reach = place.start.max(i.saturating_sub(*width))..place.end.min(i + width + 1);
                columns[i] = columns[i].start.min(reach.start)..columns[i].end.max(reach.end);
            }
        }
        let mut matrix = Skyline::from_fn(coefficient.len(), |i| columns[i].clone(), |_, _| 0.0);
        for Term { nodes, place, width, first_entry } in &self.terms {
            let factor = sum(&coefficient[nodes.clone()]) / nodes.len() as f64;
            for ((i, j), entry) in triangle(place.len(), *width).zip(&self.entries[*first_entry..]) {
                matrix.add_symmetric(place.start + i, place.start + j, factor * entry);
            }
        }
        matrix
    }
}
