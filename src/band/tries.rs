//! Narrows the stencil until an operator passes the final check and any bounds of the caller's.

use super::Band;
use super::interior::Interior;
use super::uniform::NEARLY_MET;
use crate::error::Result;
use crate::operator::{Exact, Operator, light_end};
use crate::options::Options;
use crate::quadrature::{Excess, Rejection};

pub(crate) enum BandRefusal {
    /// The band holds no exact operator with positive weights.
    TooNarrow,
    /// It holds none within the bound. A bound of this radius would be met.
    Stiff(f64),
    /// It holds none with the end weight.
    Light(Excess),
}

/// The first operator within the bound that `build` gives for a half-width, on a space of this `rank`.
///
/// A narrower stencil has a smaller radius, so those are tried too. They stop at the first that holds no operator, and
/// pass over any whose interior alone would break the bound.
pub(super) fn first_within_bound(
    options: &Options,
    (half_width, block): Band,
    rank: usize,
    mut build: impl FnMut(usize) -> Result<Option<Exact>>,
) -> Result<std::result::Result<Operator, BandRefusal>> {
    let (mut least, mut cell, mut lightest) = (f64::INFINITY, f64::INFINITY, None::<Excess>);
    for width in (rank.saturating_sub(1).clamp(1, half_width)..=half_width).rev() {
        if options.max_spectral_radius.is_some_and(|bound| Interior::central(width).radius() > bound * cell) {
            continue;
        }
        let Some(exact) = build(width)? else { break };
        cell = finest_cell(exact.operator().nodes(), (width, block));
        if let Some(excess) = light_end(exact.operator().weights(), options) {
            lightest = Some(lightest.map_or(excess, |known| known.or_less(excess)));
            continue;
        }
        match exact.within_bound(options) {
            Ok(operator) => return Ok(Ok(operator)),
            Err(Rejection::AboveBound(radius)) => least = least.min(radius.figure),
            Err(_) => {}
        }
    }
    Ok(Err(if least.is_finite() {
        BandRefusal::Stiff(least)
    } else {
        lightest.map_or(BandRefusal::TooNarrow, BandRefusal::Light)
    }))
}

/// A cell h for which the radius of the central stencil over h is below that of any operator on these nodes: the least,
/// over the runs between the blocks, of a run's longest cell. A run of 8 half-widths holds a mode within 3% of the
/// stencil's fastest. Infinite if there is no such run.
fn finest_cell(x: &[f64], (half_width, block): Band) -> f64 {
    let runs = x.get(block..x.len().saturating_sub(block)).unwrap_or_default().windows(8 * half_width + 1);
    let longest = |run: &[f64]| run.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    runs.map(longest).fold(f64::INFINITY, f64::min) * NEARLY_MET
}
