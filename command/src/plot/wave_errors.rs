//! The panel of the error against wave number, for the operator and for the classical one of its size.

use fsbp::basis::Family;
use fsbp::{AUTO_BLOCK, Operator, Options};

use super::axis::Axis;
use super::panel::{COLOURS, GREY, MARGIN, Panel, Points};
use super::travelling_wave::TravellingWave;
use crate::failure::Result;
use crate::spectrum::Spectrum;

/// Wave numbers on a curve, about three pixels apart.
const SAMPLES: usize = 200;
/// Multiplications for one wave number. A curve then takes a few seconds.
const MAX_WORK: usize = 10_000_000;
/// The axis shows at most so many powers of ten, so that the longest waves do not flatten the rest.
const MAX_DECADES: f64 = 7.0;

pub fn panel(
    operator: &Operator,
    interval: (f64, f64),
    half_width: Option<usize>,
    spectrum: &Spectrum,
    whose: &str,
) -> Result<Panel> {
    let range @ (low, high) = occupied(spectrum);
    let (x, wave) = (Axis::new("wave number k", range, MARGIN), TravellingWave::new(operator, interval.0)?);
    if wave.work() > MAX_WORK {
        let y = Axis::new("log10 of the error", (-MAX_DECADES, 0.0), MARGIN);
        return Ok(Panel::new("The operator is too large for its error to be drawn".into(), x, y));
    }
    let mut waves = vec![(wave, "this operator".to_owned(), COLOURS[0])];
    if let Some((classical, name)) = classical(operator.size(), interval, half_width) {
        waves.push((TravellingWave::new(&classical, interval.0)?, name, COLOURS[1]));
    }

    let k: Vec<f64> = (0..SAMPLES).map(|i| low + (high - low) * ((i as f64 + 0.5) / SAMPLES as f64)).collect();
    let peak = spectrum.amplitudes.iter().copied().fold(0.0, f64::max);
    let amplitudes: Vec<f64> = k.iter().map(|&k| spectrum.amplitude(k) / peak).collect();
    let (mut lines, mut legend, mut means) = (Vec::new(), Vec::new(), Vec::new());
    for (wave, name, colour) in waves {
        let errors: Vec<f64> = k.iter().map(|&k| wave.error(k)).collect();
        let squares = errors.iter().zip(&amplitudes).map(|(error, amplitude)| (error * amplitude).powi(2));
        means.push(format!("{:.1e}", (squares.sum::<f64>() / amplitudes.iter().map(|a| a * a).sum::<f64>()).sqrt()));
        lines.push((logarithms(&k, &errors), colour));
        legend.push((name, colour));
    }
    let heights = || lines.iter().flat_map(|(line, _)| line).map(|point| point.1);
    let top = heights().fold(f64::EPSILON.log10(), f64::max).ceil();
    let bottom = heights().fold(top - 1.0, f64::min).floor().max(top - MAX_DECADES);
    lines.iter_mut().for_each(|(line, _)| line.retain(|point| point.1 >= bottom));
    let outline = k.iter().zip(&amplitudes).map(|(&k, amplitude)| (k, bottom + (top - bottom) * amplitude));
    lines.insert(0, (outline.collect(), GREY));
    legend.push(("amplitude, 0 to peak".into(), GREY));
    let title = format!("The error of a wave{whose}; in the mean, {}", means.join(" against "));
    Ok(Panel { lines, legend, ..Panel::new(title, x, Axis::new("log10 of the error", (bottom, top), MARGIN)) })
}

/// The range of wave numbers without the rows at its ends that hold nothing.
fn occupied(Spectrum { wavenumbers, amplitudes }: &Spectrum) -> (f64, f64) {
    let (holds, last) = (|&amplitude: &f64| amplitude > 0.0, wavenumbers.len() - 1);
    let first = amplitudes.iter().position(holds).map_or(0, |row| row.saturating_sub(1));
    (wavenumbers[first], wavenumbers[amplitudes.iter().rposition(holds).map_or(last, |row| last.min(row + 1))])
}

fn logarithms(k: &[f64], errors: &[f64]) -> Points {
    let finite = k.iter().zip(errors).filter(|(_, error)| error.is_finite());
    finite.map(|(&k, error)| (k, error.max(f64::EPSILON).log10())).collect()
}

/// Polynomials on as many Lobatto nodes, or the band of this half-width and the highest order on a uniform grid. With
/// its name, if the library has one of this size.
fn classical(size: usize, (a, b): (f64, f64), half_width: Option<usize>) -> Option<(Operator, String)> {
    let mut options = Options::default();
    options.size = Some(size);
    let Some(half_width) = half_width else {
        let operator = Operator::new(&Family::polynomials(size - 1).ok()?, a, b, &options).ok()?;
        return Some((operator, format!("Lobatto, degree {}", size - 1)));
    };
    let polynomials = Family::polynomials(half_width).ok()?;
    // From order 10 on, the usual block is too small.
    let operator = [2 * half_width, AUTO_BLOCK].into_iter().find_map(|block| {
        options.band = Some((half_width, block));
        Operator::equispaced(&polynomials, a, b, &options).ok()
    })?;
    Some((operator, format!("classical, order {}", 2 * half_width)))
}
