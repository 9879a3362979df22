//! Operators whose Q is a band with a block in each corner, in time and memory linear in the nodes.
//!
//! Where the grid is uniform inside and a shift maps F to itself, `uniform` gives one stencil and two exact closures, and
//! `placement` may move the nodes near the ends. Anywhere else `fit` makes all rows exact at once, and `polish` cuts out
//! the ends. Either way `closures` hands the freedom of the ends to the design problem.

use crate::limits::MAX_BLOCK;
use crate::memory::{List, list};

mod advice;
mod barrier;
mod classical;
mod closures;
mod corner;
mod fit;
mod given;
mod interior;
mod layout;
mod pattern;
mod placed;
mod placement;
mod polish;
mod stencil_advice;
mod sweep;
mod tries;
mod uniform;

pub(crate) use advice::{excess_radius, room_for};
pub(crate) use classical::classical_seed;
pub(crate) use given::Banded;
pub(crate) use placed::on_placed_nodes;

/// The work per node grows with the fourth power of the half-width, and that per corner with the fifth power of the
/// block. What a band allows beyond these stays 0.
const WIDEST: (usize, usize) = (16, MAX_BLOCK);
/// Closures are optimised over at most this many rows, unless only deeper ones exist.
const DEEPEST_OPTIMISED: usize = 20;

/// Beyond this degree no closure on a uniform grid has a radius near that of the interior.
const HIGHEST_CLASSICAL_DEGREE: usize = 6;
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
