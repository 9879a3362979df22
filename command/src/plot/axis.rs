//! An axis whose labels stay short on any interval, however small, large or far from 0.

use std::ops::Range;

/// Labels of this order of magnitude need no scale.
const PLAIN: Range<f64> = 1e-2..1e5;
/// An interval this many lengths from 0 is measured from its left end.
const FAR: f64 = 1e3;

pub struct Axis {
    origin: f64,
    unit: f64,
    pub range: Range<f64>,
    pub title: String,
}

impl Axis {
    /// From `low` to `high`, and `margin` of that length beyond each.
    pub fn new(name: &str, (low, high): (f64, f64), margin: f64) -> Self {
        let length = high - low;
        let origin = if low.abs() > FAR * length { low } else { 0.0 };
        let exponent = if PLAIN.contains(&length) { 0 } else { (length.log10().floor() as i32).max(f64::MIN_10_EXP) };
        let unit = 10f64.powi(exponent);
        let shift = format!("{name} {} {:?}", if origin < 0.0 { '+' } else { '-' }, origin.abs());
        let title = match (origin == 0.0, exponent) {
            (true, 0) => name.into(),
            (true, _) => format!("{name} / 1e{exponent}"),
            (false, 0) => shift,
            (false, _) => format!("({shift}) / 1e{exponent}"),
        };
        let spare = margin * (length / unit);
        Self { origin, unit, range: (low - origin) / unit - spare..(high - origin) / unit + spare, title }
    }

    pub fn place(&self, value: f64) -> f64 {
        (value - self.origin) / self.unit
    }
}
