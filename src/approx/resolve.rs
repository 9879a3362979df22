//! Splits the interval until every panel resolves every function.
//!
//! It ends with the panels, with a fault in a function, or at the limit on calls. Panels are split level by
//! level, so that each function's size is known before its small parts are judged.

use super::accuracy::{Accuracy, Shortfall};
use super::domain::power_of_two_below;
use super::ends::End;
use super::panel::Panel;
use super::{Domain, Sampler};
use crate::error::{Result, error, filled};

const FIRST_DEGREE: usize = 16;
const PANEL_DEGREE: usize = 64;
/// The whole interval may go to a higher degree, since one panel serves smooth spaces best.
const WHOLE_DEGREES: (usize, usize) = (128, 1024);
/// Enough for about 600 panels, and few enough to refuse an endless oscillation within a second.
const MAX_CALLS: usize = 40_000;
/// With many functions the calls are limited further, which bounds time and memory.
const MAX_SAMPLES: usize = 4_000_000;
/// Noise is declared when this many panels fail and three rounds of splitting have not halved their tails.
const NOISY_PANELS: usize = 16;
const NOISY_ROUNDS: usize = 3;
/// A larger tail may belong to a wave that more panels will resolve.
const LOUDEST_NOISE: f64 = 1e-3;
/// A function that is 0 at every sample is looked for at this many equal steps.
const SCAN_STEPS: usize = 2048;

/// Panels that resolve the functions, in order. They cover the interval except for a sliver at a singular end.
pub(super) fn resolve(sampler: &mut Sampler, accuracy: &mut Accuracy, ends: &mut [End; 2]) -> Result<Vec<Panel>> {
    let domain = sampler.domain;
    let mut panels = split_until_resolved(sampler, accuracy, ends, vec![domain.ends()])?;
    let hidden = hidden_features(sampler, accuracy)?;
    if !hidden.is_empty() {
        let breaks: Vec<f64> = [domain.lo].into_iter().chain(hidden).chain([domain.hi]).collect();
        panels = split_until_resolved(sampler, accuracy, ends, breaks.windows(2).map(|p| (p[0], p[1])).collect())?;
    }
    panels.sort_by(|first, second| first.lo.total_cmp(&second.lo));
    if panels.is_empty() {
        let (a, b) = (domain.a, domain.b);
        return Err(error!(Unresolved, "[{a:?}, {b:?}] holds too few doubles for a singular end; move it nearer to 0"));
    }
    if sampler.has_slopes {
        panels.iter().try_for_each(|panel| accuracy.check_derivatives(panel, sampler))?;
    }
    Ok(panels)
}

fn split_until_resolved(
    sampler: &mut Sampler,
    accuracy: &mut Accuracy,
    ends: &mut [End; 2],
    mut pending: Vec<(f64, f64)>,
) -> Result<Vec<Panel>> {
    let domain = sampler.domain;
    let (mut resolved, mut worst_by_round) = (Vec::new(), Vec::new());
    let mut last_failure = None;
    while !pending.is_empty() {
        let (mut failed, mut next) = (Vec::new(), Vec::new());
        for piece in pending {
            if let Some(failure) = last_failure.filter(|_| sampler.calls > MAX_CALLS.min(MAX_SAMPLES / sampler.width)) {
                return Err(too_many_calls(sampler, failure));
            }
            match sample(sampler, accuracy, ends, piece)? {
                Some((panel, None)) => resolved.push(panel),
                Some((panel, Some(_))) => failed.push(panel),
                None => split_or_cut_off(domain, ends, piece, &mut next),
            }
        }

        let (mut count, mut worst) = (0, None::<(Shortfall, f64)>);
        for panel in failed {
            // Judged again, since the sizes may have grown.
            let Some(shortfall) = accuracy.shortfall(&panel) else {
                resolved.push(panel);
                continue;
            };
            let piece = (panel.lo, panel.hi);
            let is_inside = touches(domain, piece) == [false, false] || piece == domain.ends();
            if is_inside && is_narrowest(domain, piece) {
                accuracy.check_for_jump(&panel, sampler)?;
                resolved.push(panel);
                continue;
            }
            count += 1;
            if worst.is_none_or(|(known, _)| shortfall.tail > known.tail) {
                worst = Some((shortfall, panel.lo + panel.width() / 2.0));
            }
            split_or_cut_off(domain, ends, piece, &mut next);
        }
        if let Some(failure @ (shortfall, _)) = worst {
            let earlier = worst_by_round.iter().rev().nth(NOISY_ROUNDS - 1).copied().unwrap_or(f64::INFINITY);
            if count >= NOISY_PANELS
                && shortfall.tail < LOUDEST_NOISE
                && (earlier / 3.0..earlier * 3.0).contains(&shortfall.tail)
            {
                return Err(noisy(sampler, accuracy, failure));
            }
            worst_by_round.push(shortfall.tail);
            last_failure = worst;
        }
        pending = next;
    }
    Ok(resolved)
}

/// Raises the degree until the piece is resolved or the degree is at its cap. `None` if an end cannot be sampled.
fn sample(
    sampler: &mut Sampler,
    accuracy: &mut Accuracy,
    ends: &[End; 2],
    piece: (f64, f64),
) -> Result<Option<(Panel, Option<Shortfall>)>> {
    let domain = sampler.domain;
    let touched = touches(domain, piece);
    if (0..2).any(|side| touched[side] && ends[side].is_unbounded) {
        return Ok(None);
    }
    let functions = sampler.width - sampler.dim;
    let whole_degree = (4 * functions).next_power_of_two().clamp(WHOLE_DEGREES.0, WHOLE_DEGREES.1);
    let cap = if piece == domain.ends() { whole_degree } else { PANEL_DEGREE };
    let mut degree = FIRST_DEGREE;
    while degree > 2 && !Panel::has_room(domain, piece, degree) {
        degree /= 2;
    }
    let known = [0, 1].map(|side| touched[side].then_some(&ends[side].row[..]));
    let mut panel = Panel::new(sampler, piece, degree, known)?;
    loop {
        accuracy.observe(&panel);
        let shortfall = accuracy.shortfall(&panel);
        if shortfall.is_none() || panel.degree() >= cap || !Panel::has_room(domain, piece, 2 * panel.degree()) {
            return Ok(Some((panel, shortfall)));
        }
        panel = panel.refined(sampler)?;
    }
}

fn touches(domain: Domain, (lo, hi): (f64, f64)) -> [bool; 2] {
    [lo == domain.lo, hi == domain.hi]
}

fn is_narrowest(domain: Domain, (lo, hi): (f64, f64)) -> bool {
    hi - lo < 2.0 * domain.narrowest(lo)
}

/// Queues the two parts of a piece, or leaves it as a sliver if it is at an end and too narrow to split.
fn split_or_cut_off(domain: Domain, ends: &mut [End; 2], (lo, hi): (f64, f64), queue: &mut Vec<(f64, f64)>) {
    let touched = touches(domain, (lo, hi));
    if is_narrowest(domain, (lo, hi)) {
        (0..2).filter(|&side| touched[side]).for_each(|side| ends[side].has_sliver = true);
        return;
    }
    // Near an end the widths are powers of two, so that integrals over them form exact geometric series.
    let step = power_of_two_below(0.75 * (hi - lo));
    let middle = match touched {
        [true, false] => lo + step,
        [false, true] => hi - step,
        _ => lo + (hi - lo) / 2.0,
    };
    let middle = domain.to_t(domain.to_x(middle));
    queue.extend([(lo, middle), (middle, hi)]);
}

/// Places where a function that was 0 at every sample is not, such as a narrow bump.
fn hidden_features(sampler: &mut Sampler, accuracy: &Accuracy) -> Result<Vec<f64>> {
    let mut unseen: Vec<usize> =
        (0..sampler.width).filter(|&j| accuracy.sizes[j] == 0.0 && !sampler.is_slope(j)).collect();
    let (domain, mut places) = (sampler.domain, Vec::new());
    if unseen.is_empty() || domain.length() / (SCAN_STEPS as f64) < domain.narrowest(domain.lo) {
        return Ok(places);
    }
    let mut row = filled(0.0, sampler.width);
    for step in 1..SCAN_STEPS {
        let x = domain.to_x(domain.lo + domain.length() * step as f64 / SCAN_STEPS as f64);
        sampler.sample(x, &mut row)?;
        if unseen.iter().any(|&column| row[column] != 0.0) {
            unseen.retain(|&column| row[column] == 0.0);
            places.push(domain.to_t(x));
        }
    }
    Ok(places)
}

fn noisy(sampler: &Sampler, accuracy: &Accuracy, (shortfall, t): (Shortfall, f64)) -> crate::Error {
    // Noise in the values is several times that in the coefficients.
    let (name, x, level) = (sampler.name(shortfall.column), sampler.domain.to_x(t), 4.0 * shortfall.tail);
    let tolerance = accuracy.tolerance;
    error!(Unresolved, "{name} has noise of about {level:.0e} near x = {x:?}, too much for the tolerance {tolerance:e}")
        .with_attainable(2.0 * level)
}

fn too_many_calls(sampler: &Sampler, (shortfall, t): (Shortfall, f64)) -> crate::Error {
    let (name, x, calls) = (sampler.name(shortfall.column), sampler.domain.to_x(t), sampler.calls);
    error!(
        Limit,
        "{name} is still unresolved near x = {x:?} after {calls} calls: it oscillates too fast or is mostly \
         noise; use a shorter interval"
    )
}
