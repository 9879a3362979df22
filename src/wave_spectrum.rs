//! The caller's table of wave numbers k and amplitudes a(k), and the few waves that stand for it in a sum:
//!
//! ```text
//! integral of a(k)^2 g(k) dk / integral of a(k)^2 dk  =  sum_j amplitude_j^2 g(k_j),    nearly, for a smooth g.
//! ```

use std::f64::consts::PI;

use crate::error::{Result, error};
use crate::limits::MAX_SPECTRUM_ROWS;
use crate::linalg::peak;
use crate::memory::{List, collected};
use crate::mention::subscript;

/// The wave numbers are cut into so many bins, each of which gets two waves. With half as many again, elements of up to 13
/// nodes would gain only 1% on the whole spectrum.
const BINS: usize = 8;
/// A tail with less than this share of the energy gets no wave. Its amplitude is 1e-6.
const NEGLIGIBLE_ENERGY: f64 = 1e-12;
/// The nodes must carry all but this share of the energy ...
const UNCARRIED_ENERGY: f64 = 0.01;
/// ... at no more than so many radians to their mean spacing. That is pi nodes to a wavelength, from which on the error
/// of a Lobatto element falls as its degree rises.
const CARRIED_RADIANS: f64 = 2.0;

/// One term of a signal, `amplitude` exp(i `number` x).
#[derive(Clone, Copy)]
pub(crate) struct Wave {
    pub number: f64,
    pub amplitude: f64,
}

/// The amplitude is linear between the wave numbers, and 0 outside them.
#[derive(Clone, Copy)]
pub(crate) struct WaveSpectrum<'a> {
    pub wavenumbers: &'a [f64],
    pub amplitudes: &'a [f64],
}

impl WaveSpectrum<'_> {
    pub fn validate(&self) -> Result<()> {
        let (Self { wavenumbers, amplitudes }, count) = (self, self.wavenumbers.len());
        if amplitudes.len() != count {
            let given = amplitudes.len();
            return Err(error!(
                Argument,
                "the wave spectrum has {count} wave numbers and {given} amplitudes; give as many"
            ));
        }
        if count < 2 {
            return Err(error!(Argument, "the wave spectrum has {count} of the 2 wave numbers that a range needs"));
        }
        if count > MAX_SPECTRUM_ROWS {
            return Err(error!(Limit, "the wave spectrum has {count} rows, and the limit is {MAX_SPECTRUM_ROWS}"));
        }
        for (noun, name, column) in
            [("wave number", "wavenumbers", wavenumbers), ("amplitude", "amplitudes", amplitudes)]
        {
            if let Some(i) = column.iter().position(|value| !(value.is_finite() && *value >= 0.0)) {
                let (place, in_c, value) = (i + 1, subscript(name, i), column[i]);
                return Err(error!(
                    Argument,
                    "{noun} {place} of {count}{in_c} in the wave spectrum is {value:?}; give finite ones of at least 0"
                ));
            }
        }
        if let Some(i) = (1..count).find(|&i| wavenumbers[i] <= wavenumbers[i - 1]) {
            let (place, in_c, value, before) = (i + 1, subscript("wavenumbers", i), wavenumbers[i], wavenumbers[i - 1]);
            return Err(error!(
                Argument,
                "wave number {place} of {count}{in_c} is {value:?}, not above the {before:?} before it; sort the wave \
                 spectrum and remove repeats"
            ));
        }
        if peak(amplitudes) == 0.0 {
            return Err(error!(Argument, "every amplitude of the wave spectrum is 0; give one above 0"));
        }
        Ok(())
    }

    /// The wave number up to which the nodes must carry the waves.
    pub fn carried_wavenumber(&self) -> f64 {
        self.quantile(UNCARRIED_ENERGY)
    }

    /// The fewest nodes that carry the waves over this length.
    pub fn least_size(&self, length: f64) -> usize {
        ((self.carried_wavenumber() * length / CARRIED_RADIANS).ceil() as usize).saturating_add(1)
    }

    /// The waves that have 2 or more nodes to a wavelength at this `spacing`, with their wave numbers in radians to a
    /// `unit` of length. The squares of their amplitudes sum to 1, if there are any.
    pub fn waves(&self, spacing: f64, unit: f64) -> List<Wave> {
        let lowest = self.quantile(1.0 - NEGLIGIBLE_ENERGY);
        let width = (self.quantile(NEGLIGIBLE_ENERGY).min(PI / spacing) - lowest) / BINS as f64;
        let mut waves = List::new();
        for start in (0..BINS).filter(|_| width >= 0.0).map(|bin| lowest + width * bin as f64) {
            // Two waves have the energy of the bin, and the mean and the variance of its wave numbers.
            let [energy, first, second] = if width > 0.0 { self.moments(start, width) } else { [1.0, 0.0, 0.0] };
            let (mean, spread) = (first / energy, (second / energy - (first / energy).powi(2)).max(0.0).sqrt());
            let wave = |place: f64| Wave { number: (start + width * place).abs() * unit, amplitude: energy.sqrt() };
            waves.extend([mean - spread, mean + spread].into_iter().filter(|_| energy > 0.0).map(wave));
        }
        let total = waves.iter().map(|wave| wave.amplitude.powi(2)).sum::<f64>().sqrt();
        collected(waves.into_iter().map(|wave| Wave { amplitude: wave.amplitude / total, ..wave }))
    }

    /// The integrals of a^2, a^2 s and a^2 s^2 over 0 <= s <= 1, for k = `start` + `width` s and a of at most 1.
    fn moments(&self, start: f64, width: f64) -> [f64; 3] {
        let (size, mut moments, gauss) = (peak(self.amplitudes), [0.0; 3], 0.15f64.sqrt());
        for (numbers, amplitudes) in self.wavenumbers.windows(2).zip(self.amplitudes.windows(2)) {
            let [from, to] = [numbers[0], numbers[1]].map(|number| (number - start) / width);
            let (lo, length) = (from.max(0.0), to.min(1.0) - from.max(0.0));
            for (point, weight) in
                [(0.5 - gauss, 5.0), (0.5, 8.0), (0.5 + gauss, 5.0)].into_iter().filter(|_| length > 0.0)
            {
                let place = lo + length * point;
                let share = ((start - numbers[0] + width * place) / (numbers[1] - numbers[0])).clamp(0.0, 1.0);
                let amplitude = (amplitudes[0] * (1.0 - share) + amplitudes[1] * share) / size;
                let energy = length * weight / 18.0 * amplitude * amplitude;
                (0..3).for_each(|power| moments[power] += energy * place.powi(power as i32));
            }
        }
        moments
    }

    /// The wave number above which lies this share of the energy.
    fn quantile(&self, share: f64) -> f64 {
        let (numbers, size) = (self.wavenumbers, peak(self.amplitudes));
        // The energy of the row's segment above the share `from` of its length.
        let above = |row: usize, from: f64| {
            let (last, length) = (self.amplitudes[row + 1] / size, (numbers[row + 1] - numbers[row]) * (1.0 - from));
            let first = self.amplitudes[row] / size * (1.0 - from) + last * from;
            length * ((first * first + first * last + last * last) / 3.0)
        };
        let mut rest = share * (0..numbers.len() - 1).map(|row| above(row, 0.0)).sum::<f64>();
        for row in (0..numbers.len() - 1).rev() {
            if above(row, 0.0) > rest {
                let bisected = |from: f64, bit: u32| {
                    let further = from + 0.5f64.powi(bit as i32);
                    if above(row, further) >= rest { further } else { from }
                };
                return numbers[row]
                    + (numbers[row + 1] - numbers[row]) * (1..f64::MANTISSA_DIGITS).fold(0.0, bisected);
            }
            rest -= above(row, 0.0);
        }
        numbers[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_waves_have_the_moments_of_the_spectrum() {
        // For a = k on [0, 2], and then a long stretch of nothing, the mean of k^p is 3 2^p / (p + 3).
        let spectrum =
            WaveSpectrum { wavenumbers: &[0.0, 0.3, 2.0, 2.0 + 1e-12, 1e9], amplitudes: &[0.0, 0.3, 2.0, 0.0, 0.0] };
        for (power, error) in [(0, 1e-14), (2, 1e-10), (12, 2e-3)] {
            let mean: f64 =
                spectrum.waves(0.1, 1.0).iter().map(|wave| wave.amplitude.powi(2) * wave.number.powi(power)).sum();
            assert!((mean * f64::from(power + 3) / 3.0 / 2f64.powi(power) - 1.0).abs() < error, "{power}");
        }
        assert!((spectrum.carried_wavenumber() - 2.0 * 0.99f64.cbrt()).abs() < 1e-9);
    }
}
