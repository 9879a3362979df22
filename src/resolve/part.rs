//! A stretch of the interval that is to be resolved, and what is already known of it.

use crate::linalg::Matrix;
use crate::memory::List;
use crate::sampling::Domain;
use crate::sampling::power_of_two_below;

/// Beside a knot or an end, a part is cut at the largest power of two below this share of its width. The cut then lies
/// between 3/8 and 3/4 of the way, and in the middle if the width is itself a power of two.
const FURTHEST_CUT: f64 = 0.75;
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub lo: f64,
    pub hi: f64,
    /// The nearest knots or ends of the interval. A knot is a breakpoint, or a kink or jump that was located.
    pub smooth: (f64, f64),
    /// The mean square here of the polynomials that will multiply the weight function.
    pub magnification: f64,
}

impl Part {
    /// All that lies between two knots or ends.
    pub fn between(lo: f64, hi: f64) -> Self {
        Self { lo, hi, smooth: (lo, hi), magnification: 1.0 }
    }

    pub fn bounds(self) -> (f64, f64) {
        (self.lo, self.hi)
    }

    pub fn edge(self, side: usize) -> f64 {
        [self.lo, self.hi][side]
    }

    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// Which edges are knots or ends.
    pub fn touches(self) -> [bool; 2] {
        [self.lo == self.smooth.0, self.hi == self.smooth.1]
    }

    /// Which edges are ends of the interval.
    pub fn ends(self, domain: Domain) -> [bool; 2] {
        [self.lo == domain.lo, self.hi == domain.hi]
    }

    /// Which edges are knots.
    pub fn knots(self, domain: Domain) -> [bool; 2] {
        [0, 1].map(|side| self.touches()[side] && !self.ends(domain)[side])
    }

    /// The larger of the insets at its edges.
    pub fn inset(self, domain: Domain) -> f64 {
        domain.inset(self.lo).max(domain.inset(self.hi))
    }

    pub fn is_narrowest(self, domain: Domain) -> bool {
        self.width() < 2.0 * domain.narrowest(self.lo)
    }

    /// Whether it holds enough doubles for the Chebyshev points of this degree to stay well apart.
    pub fn has_room(self, domain: Domain, degree: usize) -> bool {
        let closest_gap = 2.0 * self.width() / (degree * degree) as f64;
        let spacing = f64::EPSILON * domain.magnitude(self.lo).max(domain.magnitude(self.hi));
        closest_gap >= 2.0 * if self.knots(domain).contains(&true) { self.inset(domain) } else { spacing }
    }

    pub fn halves(self, domain: Domain) -> [Self; 2] {
        // Towards a knot or an end the widths are powers of two, so that integrals form exact geometric series.
        let step = power_of_two_below(FURTHEST_CUT * self.width());
        let middle = domain.rounded(match self.touches() {
            [true, false] => self.lo + step,
            [false, true] => self.hi - step,
            _ => self.lo + self.width() / 2.0,
        });
        [Self { hi: middle, ..self }, Self { lo: middle, ..self }]
    }

    /// The parts between rising `knots`. One that doubles cannot tell from an edge makes that edge a knot.
    pub fn cut_at(self, domain: Domain, knots: &[f64]) -> List<Self> {
        let (mut parts, mut rest) = (List::new(), self);
        parts.reserve(knots.len() + 1);
        for &knot in knots {
            if knot - rest.lo < domain.closest_knots(knot) {
                rest.smooth.0 = rest.lo;
            } else if rest.hi - knot < domain.closest_knots(knot) {
                rest.smooth.1 = rest.hi;
            } else {
                parts.push(Self { hi: knot, smooth: (rest.smooth.0, knot), ..rest });
                (rest.lo, rest.smooth.0) = (knot, knot);
            }
        }
        parts.push(rest);
        parts
    }
}

/// Samples that a panel does not interpolate: those of a wider panel before it, of a search for peaks or knots, or of
/// the second sampling. The panel that covers one must agree with it, so a peak that was once seen is never lost.
#[derive(Clone, Default)]
pub(crate) struct CheckSamples {
    pub places: List<f64>,
    /// The sampler's rows, one in each column.
    pub rows: Matrix,
}

impl CheckSamples {
    pub fn push(&mut self, t: f64, row: &[f64]) {
        if self.places.is_empty() {
            self.rows = Matrix::zeros(row.len(), 0);
        }
        self.places.push(t);
        self.rows.push_col(row);
    }

    pub fn iter(&self) -> impl Iterator<Item = (f64, &[f64])> + Clone {
        self.places.iter().enumerate().map(|(k, &t)| (t, self.rows.col(k)))
    }

    /// Those of `samples` that speak for a part. One at a knot may belong to the other side.
    pub fn within<'a>(part: Part, domain: Domain, samples: impl Iterator<Item = (f64, &'a [f64])>) -> Self {
        let [left, right] =
            [0, 1].map(|side| if part.knots(domain)[side] { 2.0 * domain.inset(part.edge(side)) } else { 0.0 });
        let mut check_samples = Self::default();
        samples
            .filter(|&(t, _)| part.lo + left < t && t < part.hi - right)
            .for_each(|(t, row)| check_samples.push(t, row));
        check_samples
    }
}
