//! Minimises a smooth h(p) over a curved set, by limited-memory BFGS (Nocedal 1980) with a backtracking line search.
//!
//! Steps and gradients at different points are compared as they are, in one set of coordinates.

use crate::linalg::{add_multiple, dot, norm, scale};
use crate::memory::{List, reserved};

/// So many earlier steps shape the next. They cost little beside one evaluation, and most descents are not much longer.
const MEMORY: usize = 24;
/// The length of a step with no curvature known. The coordinates are scaled so that 1 changes the point entirely.
const FIRST_STEP: f64 = 0.1;
/// No step is longer, since the set may curve away within that length.
const LONGEST_STEP: f64 = 1.0;
/// A step must gain this share of what its slope promises. It is the usual value of Armijo's condition.
const SUFFICIENT_GAIN: f64 = 1e-4;
/// Each retreat shortens a step 2 to 10 times, so after these it has lost at least 3 digits and is not worth taking.
const MAX_RETREATS: usize = 12;

pub(super) trait Landscape {
    type Point;

    fn height(&self, point: &Self::Point) -> f64;

    /// Within the directions in which the point can move.
    fn gradient(&self, point: &Self::Point) -> List<f64>;

    /// Where a step leads; `None` if out of bounds.
    fn stepped(&self, point: &Self::Point, step: &[f64]) -> Option<Self::Point>;
}

/// Descends until no step gains, or `is_done` says so of the latest point.
pub(super) fn descend<L: Landscape>(
    landscape: &L,
    start: L::Point,
    mut is_done: impl FnMut(&L::Point) -> bool,
) -> L::Point {
    let mut gradient = landscape.gradient(&start);
    let (mut point, mut history) = (start, List::new());
    loop {
        let Some((next, step)) = search_line(landscape, &point, &gradient, direction(&gradient, &history)) else {
            if history.is_empty() {
                return point;
            }
            history.clear();
            continue;
        };
        point = next;
        if is_done(&point) {
            return point;
        }
        let earlier = std::mem::replace(&mut gradient, landscape.gradient(&point));
        let change: List<f64> = gradient.iter().zip(earlier).map(|(now, earlier)| now - earlier).collect();
        if dot(&step, &change) > f64::EPSILON.sqrt() * norm(&step) * norm(&change) {
            history.truncate(MEMORY - 1);
            history.insert(0, (step, change));
        }
    }
}

/// The two-loop recursion over the steps and changes of gradient, the newest first.
fn direction(gradient: &[f64], history: &[(List<f64>, List<f64>)]) -> List<f64> {
    let mut direction: List<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut shares = reserved(history.len());
    for (step, change) in history {
        shares.push(dot(step, &direction) / dot(step, change));
        add_multiple(&mut direction, -shares[shares.len() - 1], change);
    }
    let inverse_curvature = |(step, change): &(List<f64>, List<f64>)| dot(step, change) / dot(change, change);
    scale(&mut direction, history.first().map_or(FIRST_STEP / norm(gradient), inverse_curvature));
    for ((step, change), share) in history.iter().zip(shares).rev() {
        let factor = share - dot(change, &direction) / dot(step, change);
        add_multiple(&mut direction, factor, step);
    }
    direction
}

fn search_line<L: Landscape>(
    landscape: &L,
    from: &L::Point,
    gradient: &[f64],
    mut step: List<f64>,
) -> Option<(L::Point, List<f64>)> {
    let mut factor = (LONGEST_STEP / norm(&step)).min(1.0);
    for _ in 0..MAX_RETREATS {
        scale(&mut step, factor);
        let promised = Some(-dot(gradient, &step)).filter(|&gain| gain > 0.0)?;
        let trial = landscape.stepped(from, &step);
        let gain = trial.as_ref().map_or(-promised, |trial| landscape.height(from) - landscape.height(trial));
        if gain > SUFFICIENT_GAIN * promised {
            return trial.map(|trial| (trial, step));
        }
        // The lowest point of the parabola with this slope and gain.
        factor = (promised / (2.0 * (promised - gain))).clamp(0.1, 0.5);
    }
    None
}
