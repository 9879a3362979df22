//! Operators whose Q is a band with a block in each corner, in time and memory linear in the nodes.
//!
//! Where the grid is uniform inside and a shift maps F to itself, `uniform` designs one stencil and two closures, and
//! `placement` may move the nodes near the ends. Anywhere else `fit` finds all rows at once and `polish` improves the
//! closures. Both ways take their closures from `corner` and `closures`.

use crate::memory::{List, list};

mod advice;
mod barrier;
mod classical;
mod closures;
mod corner;
mod fit;
mod given;
mod interior;
mod pattern;
mod placed;
mod placement;
mod polish;
mod probes;
mod seed;
mod small;
mod stencil_advice;
mod sweep;
mod tries;
mod uniform;
mod waves;

pub(crate) use advice::{excess_radius, room_for};
pub(crate) use given::Banded;
pub(crate) use placed::on_placed_nodes;
pub(crate) use seed::classical_seed;

/// The work per node grows with the fourth power of the half-width, and that per corner with the fifth power of the
/// block. What a band allows beyond these stays 0.
const WIDEST: (usize, usize) = (16, 40);
/// Closures are optimised over at most this many rows, unless only deeper ones exist.
const DEEPEST_OPTIMISED: usize = 20;

/// Up to this many nodes, the spectral radius of a whole operator takes well under a second.
const CHEAP_RADIUS: usize = 50_000;

/// The half-width and the boundary block.
type Band = (usize, usize);

/// The part of a band that is filled on `size` nodes.
fn filled_part((half_width, block): Band, size: usize) -> Band {
    (half_width.min(WIDEST.0).min(size - 1), block.min(WIDEST.1))
}

/// The highest degree of polynomials for which a band may hold an operator.
fn classical_degree((half_width, block): Band) -> usize {
    half_width.min(block.max(half_width).div_ceil(2))
}

/// The numbers of rows to try for the closures of one stencil, which must leave it two rows of its own.
fn closure_depths((half_width, block): Band, size: usize) -> List<usize> {
    let deepest = block.max(half_width).min(size.saturating_sub(2) / 2);
    let mut depths = list![deepest.min(DEEPEST_OPTIMISED), deepest];
    depths.dedup();
    depths.retain(|&depth| depth >= half_width);
    depths
}
