//! Least squares over the unknowns of a banded operator, by a frontal QR factorisation that sweeps the grid.
//!
//! An equation at node k holds only the pairs {k, j}. So pair (i, j) enters the factorisation at node
//! i and leaves it at node j, and the dense triangle in between, the front, does not grow with the grid.

use super::pattern::Unknowns;
use crate::linalg::GivensQr;
use crate::memory::{List, filled, reserved};

/// Minimises sum_u (regularisation_u c_u)^2 plus the squared residuals of the equations.
///
/// `regularisation(i, j)` is positive. `equations(k, rows)` appends the equations of node k: for each, one
/// coefficient per allowed column of row k, then the right-hand side.
pub(super) fn least_squares(
    unknowns: &Unknowns,
    regularisation: impl Fn(usize, usize) -> f64,
    mut equations: impl FnMut(usize, &mut List<f64>),
) -> List<f64> {
    let pattern = unknowns.pattern;
    let leaving = |node: usize| node + 1 - pattern.columns(node).start;
    let mut pairs = List::new();
    let stored = (0..pattern.size).fold(0_usize, |total, node| {
        let front: usize = (node..pattern.columns(node).end).map(|j| node + 1 - pattern.columns(j).start).sum();
        total.saturating_add((0..leaving(node)).map(|row| front + 1 - row).sum())
    });
    let mut factor = reserved(stored);

    let (mut front, mut previous) = (Front::new(), Front::new());
    let (mut rows, mut scattered, mut places) = (List::new(), List::new(), List::new());
    for node in 0..pattern.size {
        std::mem::swap(&mut front, &mut previous);
        front.advance(&previous, unknowns, node, &regularisation, &mut places);
        let size = front.pairs.len();
        places.clear();
        places.extend((0..size).filter(|&at| front.pairs[at].0 == node || front.pairs[at].1 == node));
        places.push(size);
        rows.clear();
        equations(node, &mut rows);
        scattered.clear();
        scattered.resize(rows.len() / places.len() * (size + 1), 0.0);
        for (row, equation) in rows.chunks_exact(places.len()).zip(scattered.chunks_exact_mut(size + 1)) {
            places.iter().zip(row).for_each(|(&at, &value)| equation[at] = value);
        }
        front.qr.absorb(0..size, &mut scattered);
        (0..leaving(node)).for_each(|row| factor.extend_from_slice(front.qr.row(row)));
    }

    let (mut solution, mut used) = (filled(0.0, unknowns.count()), stored);
    for node in (0..pattern.size).rev() {
        list_front(unknowns, node, &mut pairs);
        places.clear();
        places.extend(pairs.iter().map(|&(i, j)| unknowns.index(i, j)));
        for row in (0..leaving(node)).rev() {
            let len = places.len() - row;
            used -= len + 1;
            let entries = &factor[used..=used + len];
            let later = places[row + 1..].iter().zip(&entries[1..]);
            let known: f64 = later.map(|(&at, entry)| entry * solution[at]).sum();
            solution[places[row]] = (entries[len] - known) / entries[0];
        }
    }
    solution
}

/// The pairs (i, j) with i <= node <= j, in the order in which they leave.
fn list_front(unknowns: &Unknowns, node: usize, pairs: &mut List<(usize, usize)>) {
    pairs.clear();
    for j in node..unknowns.pattern.columns(node).end {
        pairs.extend((unknowns.pattern.columns(j).start..=node).map(|i| (i, j)));
    }
}

struct Front {
    pairs: List<(usize, usize)>,
    qr: GivensQr,
}

impl Front {
    fn new() -> Self {
        Self { pairs: List::new(), qr: GivensQr::new(0) }
    }

    /// Becomes the front of `node`: what stays of `previous`, and the pairs that enter.
    fn advance(
        &mut self,
        previous: &Self,
        unknowns: &Unknowns,
        node: usize,
        regularisation: impl Fn(usize, usize) -> f64,
        staying: &mut List<usize>,
    ) {
        list_front(unknowns, node, &mut self.pairs);
        let size = self.pairs.len();
        self.qr.reshape(size, |_| size);
        staying.clear();
        for (at, &(i, j)) in self.pairs.iter().enumerate() {
            if i == node {
                self.qr.row_mut(at)[0] = regularisation(i, j);
            } else {
                staying.push(at);
            }
        }
        let before = previous.pairs.len();
        let left = before - staying.len();
        staying.push(size);
        for row in left..before {
            let places = &staying[row - left..];
            let target = self.qr.row_mut(places[0]);
            places.iter().zip(previous.qr.row(row)).for_each(|(&column, &entry)| target[column - places[0]] = entry);
        }
    }
}
