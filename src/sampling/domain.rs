//! The interval, and the variable t in which the library works on it.

use std::cmp::Ordering;

use crate::error::{Result, error};
use crate::thresholds::NODE_ROUNDINGS;

/// A panel is at least this share of its distance from 0, and of [`Domain::scale`]. It then holds about 1000 doubles,
/// which just keeps the Chebyshev points of degree 32 apart.
pub(crate) const NARROWEST_PANEL: f64 = 1.0 / (1u64 << 42) as f64;
/// A function is sampled this many rounding errors from a knot, since the callback may place that a few operations
/// differently. A larger inset would extrapolate the series further.
const INSET: f64 = 4.0;
/// Knots nearer to each other than this many insets count as one. The part between them needs an inset at each edge,
/// and room for samples between those.
const CLOSEST_KNOTS: f64 = 8.0;
/// Nodes count as mirror images within this many rounding errors: a caller's formula for each of the two makes one or
/// two.
const MIRROR_ROUNDINGS: f64 = 4.0;
/// An interval holds at least this many doubles, so that a few distinct nodes fit.
const FEWEST_DOUBLES: f64 = 16.0;
/// The allowed b - a. The weights scale as the length and D as its inverse, and this leaves both 28 orders inside the
/// range of a double, for narrow cells and for 16 digits.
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
    /// Nothing near 0 is finer than this, in t. It is the length, unless the functions of a rule show a smaller scale.
    pub scale: f64,
    /// Which ends stand in for infinite ones, beyond which the functions are negligible.
    pub is_infinite: [bool; 2],
    /// How many of 1, x, x^2, ... have an integral, under any weight function.
    pub moments: usize,
}

/// The largest power of two that is not above a positive normal `x`.
pub(crate) fn power_of_two_below(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & (0x7FF << 52))
}

/// lo + hi - t. About 0 it is exact, so that a small t on a long interval keeps its digits.
pub(crate) fn image(t: f64, (lo, hi): (f64, f64)) -> f64 {
    if lo == -hi { 0.0 - t } else { hi - (t - lo) }
}

impl Domain {
    pub fn new(a: f64, b: f64) -> Result<Self> {
        if a.partial_cmp(&b) != Some(Ordering::Less) {
            return Err(error!(Argument, "the interval is [{a:?}, {b:?}]; give ends with a < b"));
        }
        if a.is_infinite() || b.is_infinite() {
            return Err(error!(Argument, "the interval is [{a:?}, {b:?}]; only a rule may have an infinite end"));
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
        let (lo, hi) = ((a - origin) / unit, (b - origin) / unit);
        Ok(Self {
            a,
            b,
            lo,
            hi,
            unit,
            origin,
            is_mirrored: false,
            scale: hi - lo,
            is_infinite: [false; 2],
            moments: usize::MAX,
        })
    }

    /// An interval with an infinite end, on which t is x. It can be sampled, but not resolved.
    pub fn unbounded(a: f64, b: f64) -> Self {
        let is_infinite = [a, b].map(f64::is_infinite);
        Self { a, b, lo: a, hi: b, unit: 1.0, origin: 0.0, is_mirrored: false, scale: 1.0, is_infinite, moments: 0 }
    }

    /// The finite domain that stands in for an unbounded one, and for so many `moments` on it.
    pub fn truncated(self, [a, b]: [f64; 2], moments: usize) -> Result<Self> {
        Ok(Self { is_mirrored: self.is_mirrored, is_infinite: self.is_infinite, moments, ..Self::new(a, b)? })
    }

    /// The interval as the caller gave it.
    pub fn given_ends(self) -> (f64, f64) {
        let [left, right] = self.is_infinite;
        (if left { f64::NEG_INFINITY } else { self.a }, if right { f64::INFINITY } else { self.b })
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
        match self.a == -self.b || x - self.a <= self.b - x {
            true => image(x, (self.a, self.b)),
            false => self.a + (self.b - x),
        }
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
        if self.is_mirrored { of(t).max(of(image(t, self.ends()))) } else { of(t) }
    }

    /// max(|a|, |b|) in the units of t.
    pub fn largest_magnitude(self) -> f64 {
        self.magnitude(self.lo).max(self.magnitude(self.hi))
    }

    /// The *rounding floor*: the relative error that rounding a node costs a function whose relative slope in t is
    /// `steepness`. No tolerance below it can be met.
    pub fn rounding_floor(self, steepness: f64) -> f64 {
        NODE_ROUNDINGS * f64::EPSILON * self.largest_magnitude() * steepness.max(1.0 / self.length())
    }

    /// The size of the numbers from which a callback may have computed a point near `t`.
    pub fn reach_at(self, t: f64) -> f64 {
        self.largest_magnitude().min(2.0 * self.magnitude(t).max(self.scale))
    }

    /// How far from a knot at `t` the samples on either side of it are taken.
    pub fn inset(self, t: f64) -> f64 {
        INSET * f64::EPSILON * self.reach_at(t)
    }

    pub fn closest_knots(self, t: f64) -> f64 {
        CLOSEST_KNOTS * self.inset(t)
    }

    /// The width below which a panel at `t` is not split.
    pub fn narrowest(self, t: f64) -> f64 {
        NARROWEST_PANEL * self.magnitude(t).max(self.scale)
    }

    /// The least distance from 0, in t, at which both t and x keep all their digits with room to spare.
    pub fn smallest_distance(self) -> f64 {
        f64::MIN_POSITIVE / f64::EPSILON / self.unit.min(1.0)
    }
}
