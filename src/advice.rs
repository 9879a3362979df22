//! Runs a construction, again if it overlooked something, and tries any advice before it is given.

use crate::error::{Error, ErrorKind, Remedy, Result};
use crate::memory::{List, catching_out_of_memory, text};
use crate::options::{MAX_TOLERANCE, Options};

/// Each try of a suggested tolerance or size is a whole construction.
const TRIALS: i32 = 3;
/// Bounds that are tried, over the least spectral radius found. The search takes another path for each.
const RADIUS_MARGINS: [f64; TRIALS as usize] = [1.03, 1.1, 1.3];

/// The result of `build`. If another tolerance, size or bound would help, the error names one with which it succeeded.
pub(crate) fn construct<T>(options: &Options, mut build: impl FnMut(&Options) -> Result<T>) -> Result<T> {
    catching_out_of_memory(|| {
        let mut attempt = |options: &Options| remembering(options, &mut build);
        let failure = match attempt(options) {
            Ok(built) => return Ok(built),
            Err(failure) => failure,
        };
        Err(match failure.remedy() {
            Some(Remedy::Tolerance(attainable)) => with_tolerance(failure, attainable, options, attempt)?,
            Some(Remedy::Size(size)) => with_size(failure, size, options, attempt)?,
            Some(Remedy::Radius(radius)) => with_radius(failure, radius, options, attempt)?,
            _ => failure,
        })
    })
}

/// The sampler ends this loop, since it allows only so many restarts.
fn remembering<T>(options: &Options, build: &mut impl FnMut(&Options) -> Result<T>) -> Result<T> {
    let mut overlooked = List::new();
    loop {
        let outcome = build(&Options { overlooked: &overlooked, ..*options });
        match outcome.as_ref().err().and_then(Error::remedy) {
            Some(Remedy::Witness(x)) => overlooked.push(x),
            _ => return outcome,
        }
    }
}

fn with_tolerance<T>(
    failure: Error,
    attainable: f64,
    options: &Options,
    mut attempt: impl FnMut(&Options) -> Result<T>,
) -> Result<Error> {
    let first = attainable.max(2.0 * options.tolerance).log10().ceil() as i32;
    for exponent in (first..first.saturating_add(TRIALS)).take_while(|&exponent| exponent < -1) {
        // Parsed, so that it is the very number the caller will type.
        let tolerance = text!("1e{exponent}").parse().unwrap_or(MAX_TOLERANCE);
        match attempt(&Options { tolerance, ..*options }) {
            Ok(_) => return Ok(failure.with_advice(format_args!("a tolerance of {tolerance:e} works"))),
            Err(stop) if stop.kind() == ErrorKind::Callback => return Err(stop),
            Err(_) => {}
        }
    }
    Ok(failure.with_advice("a looser tolerance did not help"))
}

fn with_size<T>(
    failure: Error,
    mut size: usize,
    options: &Options,
    mut attempt: impl FnMut(&Options) -> Result<T>,
) -> Result<Error> {
    for _ in 0..TRIALS {
        match attempt(&Options { size: Some(size), ..*options }).map_err(|refusal| (refusal.remedy(), refusal)) {
            Ok(_) => return Ok(failure.with_advice(format_args!("{size} nodes work"))),
            Err((_, stop)) if stop.kind() == ErrorKind::Callback => return Err(stop),
            Err((Some(Remedy::Size(larger)), _)) => size = larger,
            Err(_) => break,
        }
    }
    Ok(failure.with_advice("ask for more nodes, or for no size"))
}

fn with_radius<T>(
    failure: Error,
    least: f64,
    options: &Options,
    mut attempt: impl FnMut(&Options) -> Result<T>,
) -> Result<Error> {
    for bound in RADIUS_MARGINS.map(|margin| text!("{:.2e}", margin * least)) {
        match attempt(&Options { max_spectral_radius: bound.parse().ok(), ..*options }) {
            Ok(_) => return Ok(failure.with_advice(format_args!("a bound of {bound} works"))),
            Err(stop) if stop.kind() == ErrorKind::Callback => return Err(stop),
            Err(_) => {}
        }
    }
    Ok(failure.with_advice("raise the bound"))
}
