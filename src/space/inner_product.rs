//! The inner product in which G is orthonormalised. With the weight function w, and by Cauchy and Schwarz,
//!
//! ```text
//! (f, g) = integral of (f w) (g w) / rho,    so that    integral of |f| w <= (f, f)^(1/2) (integral of rho)^(1/2).
//! ```
//!
//! The tolerance bounds errors by the left side. The bound is sharp where rho is like |f| w, so rho is the largest of
//! 1, w, a share of a rule's integrands times w, and 1 / distance beside a singularity.

use crate::approx::Approximant;
use crate::linalg::sum;
use crate::memory::{List, collected, filled, reserved};
use crate::sampling::Samples;

/// The least square root of a weight of the inner product. It keeps a point where the weight function is 0, with room
/// above underflow for 16 digits.
const LEAST_ROOT: f64 = 1e-290;
/// The integrands enter rho only where they are above this many times their mean. Up to that they cost the bound only a
/// digit or two, and the plain norm gives better starts.
const TALLEST_ENVELOPE: f64 = 1e3;
/// A point counts as at least this share of its cell's width from a singularity. It may have been rounded onto it, and
/// would then have no weight. A larger share would flatten 1 / distance over more of the cell.
const NEAREST_SHARE: f64 = 1.0 / 64.0;

/// The square roots of its weights on a grid with `sizes` points on the pieces. Each point stands for a length, and for
/// a mass, which includes w.
pub(super) fn inner_product_roots(
    approximant: &Approximant,
    sizes: &[usize],
    (points, lengths, masses): (&[f64], &[f64], &[f64]),
    values: &Samples,
) -> List<f64> {
    let (weight, mut roots) = (approximant.columns.weight(), reserved(points.len()));
    for ((piece, &size), envelope) in
        approximant.pieces.iter().zip(sizes).zip(envelope(approximant, sizes, masses, values))
    {
        for row in roots.len()..roots.len() + size {
            let w = weight.map_or(1.0, |weight| values.column(weight)[row].max(piece.weight_error));
            let inverse = singularity_factor(approximant, points[row], piece.width())
                .min(1.0 / w.max(envelope / TALLEST_ENVELOPE).max(1.0));
            roots.push((lengths[row].sqrt() * w * inverse.sqrt()).max(LEAST_ROOT));
        }
    }
    roots
}

/// On each piece, the mean over a rule's integrands of |f| w, each scaled to a mean of 1 on the interval.
fn envelope(approximant: &Approximant, sizes: &[usize], masses: &[f64], values: &Samples) -> List<f64> {
    let (columns, mut envelope) = (approximant.columns, filled(0.0, sizes.len()));
    for column in columns.integrands().filter(|_| columns.dim == 0 && sizes.len() > 1) {
        let mut terms = masses.iter().zip(values.column(column)).map(|(mass, value)| (mass * value).abs());
        let parts = collected(sizes.iter().map(|&size| terms.by_ref().take(size).sum::<f64>()));
        let whole = sum(&parts).max(f64::MIN_POSITIVE) * columns.integrands().len() as f64;
        for ((mean, part), piece) in envelope.iter_mut().zip(parts).zip(&approximant.pieces) {
            *mean += part / whole * (approximant.domain.length() / piece.width());
        }
    }
    envelope
}

/// A factor that falls from about 1 to 0 towards the singularity on either side of `t`, in a cell of this width.
fn singularity_factor(approximant: &Approximant, t: f64, width: f64) -> f64 {
    let (domain, places) = (approximant.domain, &approximant.singularities);
    if places.is_empty() {
        return 1.0;
    }
    let next = places.partition_point(|&place| place < t);
    let (before, after) = (next.checked_sub(1).map(|k| places[k]), places.get(next).copied());
    let span = (after.unwrap_or(domain.hi) - before.unwrap_or(domain.lo)).max(width);
    let towards = |place: f64| {
        let (distance, magnitude) = ((t - place).abs().max(NEAREST_SHARE * width), domain.magnitude(place));
        // The second factor offsets the noise that rounding x makes next to a place that is not 0.
        distance / span * (distance / (distance + magnitude) * ((span + magnitude) / span))
    };
    before.into_iter().chain(after).map(towards).product()
}
