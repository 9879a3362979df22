//! The interval, and the variable t in which the library works on it.

use crate::error::{Result, error};
use crate::thresholds::NODE_ROUNDINGS;

/// A panel is at least this share of the interval and of its distance from 0: about 1000 doubles.
const NARROWEST_PANEL: f64 = 1.0 / (1u64 << 42) as f64;
/// A function is sampled this many rounding errors from a knot, which the callback may place a little differently.
const INSET: f64 = 4.0;
/// Knots nearer to each other than this many insets count as one.
const CLOSEST_KNOTS: f64 = 8.0;
/// Nodes that a caller computes as mirror images differ from them by up to this many rounding errors.
const MIRROR_ROUNDINGS: f64 = 4.0;
/// An interval holds at least this many doubles, so that a few distinct nodes fit.
const FEWEST_DOUBLES: f64 = 16.0;
/// Beyond these lengths the entries of D or the weights leave the range of a double.
const LENGTHS: std::ops::RangeInclusive<f64> = 1e-280..=1e280;

/// t = (x - origin) / unit. The unit is a power of two and the subtraction is exact, so going to t rounds nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain {
    pub a: f64,
    pub b: f64,
    /// The ends in t; hi - lo lies in [1, 2).
    pub lo: f64,
    pub hi: f64,
    pub unit: f64,
    origin: f64,
    /// Whether each function is also sampled at the mirror image of x, which rounds as the further end does.
    pub is_mirrored: bool,
}

/// The largest power of two that is not above a positive normal `x`.
pub(crate) fn power_of_two_below(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & (0x7FF << 52))
}

impl Domain {
    pub fn new(a: f64, b: f64) -> Result<Self> {
        if !(a.is_finite() && b.is_finite() && a < b) {
            return Err(error!(Argument, "the interval is [{a:?}, {b:?}]; give finite ends with a < b"));
        }
        let length = b - a;
        if !LENGTHS.contains(&length) {
            return Err(error!(
                Argument,
                "the interval [{a:?}, {b:?}] is too long or too short; rescale x, and check that a and b are doubles"
            ));
        }
        if length < FEWEST_DOUBLES * f64::EPSILON * a.abs().max(b.abs()) {
            return Err(error!(Argument, "the interval [{a:?}, {b:?}] holds too few doubles; move it nearer to 0"));
        }
        // Sterbenz: x - a is exact when the two are within a factor 2.
        let origin = if length <= a.abs().min(b.abs()) && (a > 0.0 || b < 0.0) { a } else { 0.0 };
        let unit = power_of_two_below(length);
        Ok(Self { a, b, lo: (a - origin) / unit, hi: (b - origin) / unit, unit, origin, is_mirrored: false })
    }

    pub fn to_x(self, t: f64) -> f64 {
        (self.origin + t * self.unit).clamp(self.a, self.b)
    }

    pub fn to_t(self, x: f64) -> f64 {
        (x - self.origin) / self.unit
    }

    /// The nearest t whose x is a double, and so is its mirror image if that is sampled.
    pub fn rounded(self, t: f64) -> f64 {
        self.to_t(if self.is_mirrored { self.mirror(self.mirror(self.to_x(t))) } else { self.to_x(t) })
    }

    /// a + b - x, measured from the nearer end so that the ends swap exactly.
    pub fn mirror(self, x: f64) -> f64 {
        if x - self.a <= self.b - x { self.b - (x - self.a) } else { self.a + (self.b - x) }
    }

    /// Whether rising nodes are their own mirror image, to rounding.
    pub fn are_symmetric(self, x: &[f64]) -> bool {
        let rounding = MIRROR_ROUNDINGS * f64::EPSILON * self.a.abs().max(self.b.abs());
        x.iter().zip(x.iter().rev()).all(|(&x, image)| (self.mirror(x) - image).abs() <= rounding)
    }

    pub fn ends(self) -> (f64, f64) {
        (self.lo, self.hi)
    }

    /// The length in t.
    pub fn length(self) -> f64 {
        self.hi - self.lo
    }

    /// |x| in the units of t: the spacing of doubles there is eps times this.
    pub fn magnitude(self, t: f64) -> f64 {
        let of = |t: f64| (self.origin / self.unit + t).abs();
        if self.is_mirrored { of(t).max(of(self.hi - (t - self.lo))) } else { of(t) }
    }

    /// max(|a|, |b|) in the units of t.
    pub fn reach(self) -> f64 {
        self.magnitude(self.lo).max(self.magnitude(self.hi))
    }

    /// What rounding a node costs a function whose relative slope in t is `steepness`.
    pub fn rounding_floor(self, steepness: f64) -> f64 {
        NODE_ROUNDINGS * f64::EPSILON * self.reach() * steepness.max(1.0 / self.length())
    }

    /// How far from a knot the samples on either side of it are taken.
    pub fn inset(self) -> f64 {
        INSET * f64::EPSILON * self.reach()
    }

    pub fn closest_knots(self) -> f64 {
        CLOSEST_KNOTS * self.inset()
    }

    /// The width below which a panel at `t` is not split.
    pub fn narrowest(self, t: f64) -> f64 {
        NARROWEST_PANEL * self.magnitude(t).max(self.length())
    }
}
