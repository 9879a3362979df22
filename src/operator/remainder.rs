//! The M of a band, as one block for each node: w d d^T for its row d of D, plus a remainder that vanishes on F.
//!
//! The remainder is a sum of squared differences with positive factors. Inside, the factors cancel what w d d^T has
//! beyond the half-width of D, so M is narrow for every coefficient. Mattsson (2012) has this form for polynomials.

use std::ops::Range;

use super::closure_squares::ClosureOfM;
use super::{Differences, LocalForms, Skyline, SpaceAtNodes, central_stencil};
use crate::linalg::Matrix;
use crate::memory::{List, collected, filled};
use crate::space::SpaceStructure;

/// Cancelling factors are taken if they damp the sawtooth within this factor of the classical ones. Beyond it they would
/// change the time step, or leave the sawtooth nearly undamped.
const DAMPING_SLACK: f64 = 2.0;

/// A squared difference in a node's block. Its run of nodes starts `offset` after the first that the block may reach.
#[derive(Clone, Copy)]
struct Square {
    order: usize,
    offset: usize,
    factor: f64,
}

/// A symmetric block from row `first` on, whose entries further than `width` from the diagonal count as 0.
struct Block {
    first: usize,
    entries: Matrix,
    width: usize,
}

struct NarrowBlocks<'a> {
    q: &'a Skyline,
    space: &'a SpaceAtNodes,
    half_width: usize,
    /// Of the orders from `half_width` + 1 to twice that.
    differences: List<Differences>,
    /// The squares of the central difference on a unit grid.
    classical: List<Square>,
    /// The rows between the closures.
    interior: Range<usize>,
}

/// M in t, for any coefficient. If Q has `one_stencil`, so has M for a constant one.
pub(crate) fn local_forms(
    q: &Skyline,
    space: &SpaceAtNodes,
    structure: &SpaceStructure,
    one_stencil: bool,
) -> LocalForms {
    let (band, mut forms) = (NarrowBlocks::new(q, space, structure, one_stencil), LocalForms::default());
    // The squares of one closure must stay clear of the other's.
    let has_room = band.interior.len() >= 2 * band.half_width;
    let ends = [0..band.interior.start, band.interior.end..q.size()];
    let fitted = collected(ends.into_iter().filter(|rows| has_room && rows.len() > 1));
    // Those squares depend on no block that is further from an end.
    let reach = fitted.iter().map(|rows| rows.len() + 3 * band.half_width + 2).max().unwrap_or(0);
    let mut near_ends = LocalForms::default();
    for node in 0..q.size() {
        let Block { first, entries, width } = band.block(node, fitted.iter().any(|rows| rows.contains(&node)));
        forms.add(node..node + 1, first, &entries, width);
        if node < reach || node + reach >= q.size() {
            near_ends.add(node..node + 1, first, &entries, width);
        }
    }
    let bare = near_ends.assembled(&filled(1.0, q.size()));
    for rows in fitted {
        let closure = ClosureOfM { m: &bare, space, differences: &band.differences, rows: rows.clone() };
        let (place, squares) = closure.squares();
        forms.add(rows, place.start, &squares, place.len());
    }
    forms
}

fn add_square(block: &mut Matrix, first: usize, vector: &[f64], factor: f64) {
    for (j, right) in vector.iter().enumerate() {
        let column = &mut block.col_mut(first + j)[first..];
        column.iter_mut().zip(vector).for_each(|(entry, left)| *entry += factor * (left * right));
    }
}

/// Adds to `block` the squares that cancel its outer diagonals, from the outermost in.
fn cancel(block: &mut Matrix, first: usize, differences: &[Differences]) -> List<Square> {
    let (half_width, mut squares) = (differences.len(), List::new());
    for order in (half_width + 1..=2 * half_width).rev() {
        for offset in 0..=2 * half_width - order {
            let vector = differences[order - half_width - 1].row(first + offset);
            let factor = -block[(offset, offset + order)] / (vector[0] * vector[order]);
            add_square(block, offset, vector, factor);
            squares.push(Square { order, offset, factor });
        }
    }
    squares
}

fn sawtooth_response(squares: &[Square]) -> f64 {
    squares.iter().map(|square| square.factor * 4f64.powi(square.order as i32)).sum()
}

impl<'a> NarrowBlocks<'a> {
    fn new(q: &'a Skyline, space: &'a SpaceAtNodes, structure: &SpaceStructure, one_stencil: bool) -> Self {
        let (n, rates) = (q.size(), structure.rates.as_ref().filter(|_| one_stencil));
        let reach = |i: usize| q.nonzeros(i).map(|(j, _)| j.abs_diff(i)).max().unwrap_or(0);
        let half_width = reach(n / 2).min(reach((n - 1) / 2)).max(structure.rank.saturating_sub(1)).max(1);
        let is_inside = |i: usize| i >= half_width && i + half_width < n && reach(i) <= half_width;
        let first = (0..n / 2).rev().find(|&i| !is_inside(i)).map_or(0, |i| i + 1);
        let interior = first..(n / 2..n).find(|&i| !is_inside(i)).unwrap_or(n);

        let (orders, size, central) =
            (half_width + 1..=2 * half_width, 2 * half_width + 1, central_stencil(half_width));
        let stencil =
            collected((0..size).map(|k| central[k.abs_diff(half_width)] * if k < half_width { -1.0 } else { 1.0 }));
        let mut block = Matrix::zeros(size, size);
        add_square(&mut block, 0, &stencil, 1.0);
        let plain: List<_> = orders.clone().map(|order| Differences::classical(size, order)).collect();
        let mut classical = cancel(&mut block, 0, &plain);
        classical.retain(|square| square.factor > 0.0);
        let differences = orders.map(|order| Differences::new(space, rates, order)).collect();
        Self { q, space, half_width, differences, classical, interior }
    }

    fn size(&self) -> usize {
        self.q.size()
    }

    /// The spacing at a node. A closure's weights say little about it.
    fn step(&self, node: usize) -> f64 {
        let points = &self.space.points;
        match self.interior.is_empty() {
            true => (points[points.len() - 1] - points[0]) / (points.len() - 1) as f64,
            false => self.space.weights[node.clamp(self.interior.start, self.interior.end - 1)],
        }
    }

    /// A node in a fitted closure leaves the differences of the lowest order to that closure's own squares.
    fn block(&self, node: usize, is_fitted: bool) -> Block {
        let (half_width, stored) = (self.half_width, self.q.columns(node));
        let own = node.saturating_sub(half_width)..self.size().min(node + half_width + 1);
        let is_interior = self.interior.contains(&node);
        let place = if is_interior { own } else { own.start.min(stored.start)..own.end.max(stored.end) };
        let mut entries = Matrix::zeros(place.len(), place.len());
        let row = collected(place.clone().map(|j| self.q.get(node, j)));
        add_square(&mut entries, 0, &row, 1.0 / self.space.weights[node]);
        if is_interior {
            let mut narrow = entries.clone();
            let squares = cancel(&mut narrow, place.start, &self.differences);
            let damping = sawtooth_response(&squares) * self.step(node) / sawtooth_response(&self.classical);
            if squares.iter().all(|square| square.factor >= 0.0) && damping.max(1.0 / damping) <= DAMPING_SLACK {
                return Block { first: place.start, entries: narrow, width: half_width };
            }
        }
        for &Square { order, offset, factor } in &self.classical {
            let differences = &self.differences[order - half_width - 1];
            let first = (node + offset).checked_sub(half_width).filter(|&first| first < differences.len());
            if let Some(first) = first.filter(|_| !is_fitted || order > half_width + 1) {
                add_square(&mut entries, first - place.start, differences.row(first), factor / self.step(node));
            }
        }
        Block { first: place.start, entries, width: place.len() }
    }
}
