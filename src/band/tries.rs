//! Tries designs in turn until one passes the final check and any bound on the spectral radius.

use super::uniform::RadiusTarget;
use crate::error::Result;
use crate::memory::list;
use crate::operator::{Exact, Operator};
use crate::options::Options;
use crate::quadrature::Rejection;

/// Closures aim these shares below a bound. The first covers the difference between the short model on which they are
/// designed and the whole operator. The second also covers the 1% to which a large operator's radius is estimated.
const MARGINS: [f64; 2] = [0.002, 0.025];

pub(crate) enum BandRefusal {
    /// The band holds no exact operator with positive weights.
    TooNarrow,
    /// It holds none within the bound. A bound of this radius would be met.
    Stiff(f64),
}

/// The first operator within the bound that `build` gives for a half-width and a stiffness. `unit` is that of t.
///
/// A bound that the default meets changes nothing. A narrower stencil has a smaller radius, so those are tried
/// too, down to the first that holds no operator.
pub(super) fn first_within_bound(
    (options, unit): (&Options, f64),
    half_width: usize,
    mut build: impl FnMut(usize, RadiusTarget) -> Result<Option<Exact>>,
) -> Result<std::result::Result<Operator, BandRefusal>> {
    let mut aims = list![RadiusTarget::Balanced];
    if let Some(bound) = options.max_spectral_radius {
        aims.extend(MARGINS.map(|margin| RadiusTarget::AtMost(bound * unit * (1.0 - margin))));
        aims.push(RadiusTarget::Least);
    }
    let mut least = f64::INFINITY;
    for width in (1..=half_width).rev() {
        let mut holds_one = false;
        for &aim in &aims {
            let Some(exact) = build(width, aim)? else { if holds_one { continue } else { break } };
            holds_one = true;
            match exact.within_bound(options) {
                Ok(operator) => return Ok(Ok(operator)),
                // Only a design that does not depend on the bound is sure to come again under another.
                Err(Rejection::AboveBound(radius)) if !matches!(aim, RadiusTarget::AtMost(_)) => {
                    least = least.min(radius.figure)
                }
                Err(_) => {}
            }
        }
        if !holds_one {
            break;
        }
    }
    Ok(Err(if least.is_finite() { BandRefusal::Stiff(least) } else { BandRefusal::TooNarrow }))
}
