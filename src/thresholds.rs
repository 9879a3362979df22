//! Thresholds that more than one stage must agree on.

use std::ops::RangeInclusive;

/// A direction of F or G below this share of the tolerance is dropped, since it never shows in the result. At the
/// default tolerance that is 1e-15, under 5 eps, so a smaller share would only keep noise.
pub(crate) const NEGLIGIBLE_SHARE: f64 = 0.01;
/// Constructions aim at this share of the tolerance, which at the default is 9 eps: rounding level. It is above
/// `NEGLIGIBLE_SHARE`, so that what was dropped does not keep them from their aim.
pub(crate) const ROUNDING_SHARE: f64 = 2.0 * NEGLIGIBLE_SHARE;
/// The rounding floor, below which no tolerance is enforced, is the effect of moving each node by this many rounding
/// errors. That covers the node's own rounding and a few operations on it in the callback. docs/method.md promises it.
pub(crate) const NODE_ROUNDINGS: f64 = 8.0;
/// Cells count as equal if they differ by at most this many rounding errors of a node. A cell lies between two nodes,
/// so this is twice `NODE_ROUNDINGS`.
pub(crate) const CELL_ROUNDINGS: f64 = 16.0;

/// An operator's weights sum to within this factor of the length, as docs/method.md promises. If G lacks the constant
/// nothing else fixes the sum. A tighter factor refuses more rules, and a looser one lets P stray further from L2.
const WEIGHT_SUM_FACTOR: f64 = 2.0;
/// The final check keeps the weights' sum, over the length, this far inside its bounds, so that the caller's own sum
/// agrees. It is far above the rounding of any sum, and takes next to nothing of the range.
pub(crate) const CHECKED_MARGIN: f64 = 1e-4;
/// Whatever chooses weights keeps their sum, over the length, this far inside its bounds. It is well above
/// `CHECKED_MARGIN`, so that a sum which is chosen at its bound still passes the final check.
pub(crate) const CHOSEN_MARGIN: f64 = 10.0 * CHECKED_MARGIN;

/// The allowed sums of an operator's weights, over the length.
pub(crate) fn weight_sums(margin: f64) -> RangeInclusive<f64> {
    1.0 / WEIGHT_SUM_FACTOR + margin..=WEIGHT_SUM_FACTOR - margin
}
