//! A value with its exact derivative, and arithmetic on the two.
//!
//! The derivative is one-sided: it is the rate of change as x moves in the direction that its own slope gives.

/// A denominator beyond this whose slope has overflowed leaves nothing of a quotient's slope.
const NEARLY_OVERFLOWED: f64 = 1e280;

#[derive(Clone, Copy, Debug)]
pub struct Dual {
    pub value: f64,
    /// `None` if the value is constant near x. Unlike a slope of 0, that survives an infinite factor.
    pub slope: Option<f64>,
}

fn sum(first: Option<f64>, second: Option<f64>) -> Option<f64> {
    first.into_iter().chain(second).reduce(|first, second| first + second)
}

impl Dual {
    pub fn constant(value: f64) -> Self {
        Self { value, slope: None }
    }

    pub fn rate(self) -> f64 {
        self.slope.unwrap_or(0.0)
    }

    /// The chain rule, for a function that has this value and derivative at `self`.
    pub fn through(self, value: f64, derivative: f64) -> Self {
        // A pole's slope is NaN, which tells it from an overflow.
        let derivative = if self.value == 0.0 && value.is_infinite() { f64::NAN } else { derivative };
        Self { value, slope: self.slope.map(|slope| slope * derivative) }
    }

    pub fn negated(self) -> Self {
        self.through(-self.value, -1.0)
    }

    pub fn plus(self, other: Self) -> Self {
        Self { value: self.value + other.value, slope: sum(self.slope, other.slope) }
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    pub fn times(self, other: Self) -> Self {
        // So that step(x) * sqrt(x) is 0 left of 0.
        if [self, other].iter().any(|factor| factor.value == 0.0 && factor.slope.is_none()) {
            return Self::constant(0.0);
        }
        // Where u is 0 and has a derivative, (u v)' is u' v even if v' is infinite.
        let term = |u: Self, v: Self| {
            v.slope.map(|slope| if u.value == 0.0 && u.rate().is_finite() { 0.0 } else { u.value * slope })
        };
        Self { value: self.value * other.value, slope: sum(term(self, other), term(other, self)) }
    }

    pub fn over(self, other: Self) -> Self {
        let value = self.value / other.value;
        if other.value.abs() > NEARLY_OVERFLOWED && other.rate().is_infinite() && value.abs() < f64::EPSILON.powi(8) {
            return Self { value, slope: Some(0.0) };
        }
        let divisor = if other.value == 0.0 { f64::NAN } else { other.value };
        Self { value, slope: sum(self.slope, other.slope.map(|slope| -value * slope)).map(|slope| slope / divisor) }
    }

    pub fn power(self, exponent: Self) -> Self {
        let (base, p) = (self.value, exponent.value);
        // In C, NaN^0 and 1^NaN are 1, which would hide an argument that is outside its domain.
        let value = if base.is_nan() || p.is_nan() { f64::NAN } else { base.powf(p) };
        let by_base = if p == 0.0 { None } else { self.through(value, p * base.powf(p - 1.0)).slope };
        let by_exponent = exponent.through(value, if value == 0.0 { 0.0 } else { value * base.ln() }).slope;
        Self { value, slope: sum(by_base, by_exponent) }
    }

    /// The larger of the two just beyond x.
    pub fn max(self, other: Self) -> Self {
        let is_larger = (self.value, self.rate(), self.slope.is_some()) >= (other.value, other.rate(), true);
        if self.value.is_nan() || is_larger { self } else { other }
    }

    pub fn min(self, other: Self) -> Self {
        self.negated().max(other.negated()).negated()
    }

    /// The sign just beyond x.
    pub fn sign(self) -> f64 {
        [self.value, self.rate()].into_iter().find(|&part| part != 0.0).map_or(0.0, f64::signum)
    }
}
