//! The waves that a solution holds, as the library's table: from a range, a formula in k, or a file.

use std::ffi::OsStr;

use crate::formula::{self, Formula};
use crate::notes::Note;
use crate::numbers::{self, Source};

/// A formula is sampled on so many equal steps, ...
const STEPS: usize = 1 << 14;
/// ... and rows are left out where a line through the others is right to this share of the amplitude, ...
const SHARE_OF_AMPLITUDE: f64 = 1e-3;
/// ... or of the peak. A weak short wave can cause most of the error, so this is small.
const SHARE_OF_PEAK: f64 = 1e-7;
const FORMS: &str = "give 'LOW, HIGH', or 'FORMULA, LOW, HIGH' with a formula in k, or a file of two columns";

/// The amplitude is linear between the rising wave numbers, and 0 outside them.
pub struct Spectrum {
    pub wavenumbers: Vec<f64>,
    pub amplitudes: Vec<f64>,
}

impl Spectrum {
    pub fn read(value: &OsStr) -> Result<Self, String> {
        match numbers::source(value, typed, numbers::read_spectrum)? {
            Source::Typed(formulas) => Self::of_formulas(&formulas),
            Source::File(name, (wavenumbers, amplitudes)) => {
                Note::tell_all(&wavenumbers.notes, &format!("--wave-spectrum: {name}"));
                Ok(Self { wavenumbers: wavenumbers.values, amplitudes })
            }
        }
    }

    fn of_formulas(formulas: &[Formula]) -> Result<Self, String> {
        let (amplitude, [low, high]) = match formulas {
            [low, high] => (None, [low, high]),
            [amplitude, low, high] => (Some(amplitude), [low, high]),
            _ => return Err(FORMS.into()),
        };
        let range @ (low, high) = low.constant().zip(high.constant()).ok_or(FORMS)?;
        if !(0.0 <= low && low < high) {
            return Err(format!("the range is from {low:?} to {high:?}; give two rising wave numbers of at least 0"));
        }
        match amplitude {
            None => Ok(Self { wavenumbers: vec![low, high], amplitudes: vec![1.0; 2] }),
            // Three numbers may as well be three wave numbers, or a decimal comma.
            Some(amplitude) if amplitude.constant().is_some() => Err(format!("the formula has no k; {FORMS}")),
            Some(amplitude) => Self::sampled(amplitude, range),
        }
    }

    fn sampled(formula: &Formula, range @ (low, high): (f64, f64)) -> Result<Self, String> {
        let mut k: Vec<f64> = (0..=STEPS).map(|i| (low + (high - low) * (i as f64 / STEPS as f64)).min(high)).collect();
        k.dedup();
        let a: Vec<f64> = k.iter().map(|&k| formula.at_or_near(k, range)[0]).collect();
        let peak = a.iter().copied().filter(|a| a.is_finite()).fold(0.0, f64::max);
        // Rounding may take a formula such as sin(k) just below 0 at an end.
        if let Some(i) = a.iter().position(|&a| !(a.is_finite() && a >= -SHARE_OF_PEAK * peak)) {
            let (a, k) = (a[i], k[i]);
            return Err(format!("the amplitude is {a:?} at k = {k:?}; it must be finite and at least 0"));
        }
        let (mut kept, mut ends) = (vec![0], vec![k.len() - 1]);
        while let (Some(&from), Some(&to)) = (kept.last(), ends.last()) {
            let line = |i: usize| a[from] + (a[to] - a[from]) * ((k[i] - k[from]) / (k[to] - k[from]));
            if (from + 1..to).all(|i| (line(i) - a[i]).abs() <= SHARE_OF_AMPLITUDE * a[i] + SHARE_OF_PEAK * peak) {
                kept.extend(ends.pop());
            } else {
                ends.push(from.midpoint(to));
            }
        }
        let (wavenumbers, amplitudes) = kept.into_iter().map(|i| (k[i], a[i].max(0.0))).unzip();
        Ok(Self { wavenumbers, amplitudes })
    }

    pub fn amplitude(&self, wavenumber: f64) -> f64 {
        let (k, a) = (&self.wavenumbers, &self.amplitudes);
        let i = k.partition_point(|&k| k < wavenumber).clamp(1, k.len() - 1);
        let share = (wavenumber - k[i - 1]) / (k[i] - k[i - 1]);
        if (0.0..=1.0).contains(&share) { a[i - 1] * (1.0 - share) + a[i] * share } else { 0.0 }
    }
}

/// A lone number is more likely the name of a file than half a range.
fn typed(text: &str) -> Result<Vec<Formula>, String> {
    formula::formulas_in_k(text).and_then(|formulas| if formulas.len() > 1 { Ok(formulas) } else { Err(FORMS.into()) })
}
