//! Thresholds that more than one stage must agree on.

use std::ops::RangeInclusive;

/// A direction of F or G below this share of the tolerance never shows in the result.
pub(crate) const NEGLIGIBLE_SHARE: f64 = 0.01;
/// This share of the default tolerance is rounding level, at which constructions aim.
pub(crate) const ROUNDING_SHARE: f64 = 2.0 * NEGLIGIBLE_SHARE;
/// The rounding floor is the effect of moving each node by this many rounding errors.
pub(crate) const NODE_ROUNDINGS: f64 = 8.0;
/// Cells count as equal if they differ by at most this many rounding errors of a node.
pub(crate) const CELL_ROUNDINGS: f64 = 16.0;

/// An operator's weights sum to within this factor of the length.
const WEIGHT_SUM_FACTOR: f64 = 2.0;
/// The final check stays this far inside that, so that the caller's own sum agrees ...
pub(crate) const CHECKED_MARGIN: f64 = 1e-4;
/// ... and what chooses weights this far, so that the final check does.
pub(crate) const CHOSEN_MARGIN: f64 = 10.0 * CHECKED_MARGIN;

/// The allowed sums of an operator's weights, over the length.
pub(crate) fn weight_sums(margin: f64) -> RangeInclusive<f64> {
    1.0 / WEIGHT_SUM_FACTOR + margin..=WEIGHT_SUM_FACTOR - margin
}
