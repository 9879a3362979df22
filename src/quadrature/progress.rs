//! When Newton's method is given up. Most of the time on a hard space goes to iterations that fail.

use super::newton::{FINAL_STEP, Iterate, Step};
use super::system::System;

/// It has stalled when this many steps have not shrunk the residual by `LEAST_PROGRESS`.
const PATIENCE: usize = 8;
const LEAST_PROGRESS: f64 = 0.9;
/// Damped steps have come to a local minimum if two of them leave this share of the residual.
const AT_MINIMUM: f64 = 0.999;
const HASTY_AT_MINIMUM: f64 = 0.8;
/// The iteration is losing a node if the smallest weight has fallen to this share, and a step leaves `SLOW`.
const DYING_WEIGHT: f64 = 3e-3;
const SLOW: f64 = 0.97;

pub(super) struct Progress {
    /// The last residual that counted as progress, and the steps since.
    milestone: (f64, usize),
    /// The residual before the last step.
    earlier: f64,
    /// The smallest weight after the first step.
    first_weight: Option<f64>,
    at_minimum: f64,
    /// At a kink, slow steps say nothing of the next.
    is_smooth: bool,
}

impl Progress {
    pub fn new(system: &System, start: &Iterate, kind: Step) -> Self {
        let at_minimum = match kind {
            Step::Exact if start.jacobian.rows() == start.jacobian.cols() => f64::INFINITY,
            Step::Hasty => HASTY_AT_MINIMUM,
            _ => AT_MINIMUM,
        };
        let (milestone, is_smooth) = ((start.distance, 0), !system.has_knots);
        Self { milestone, earlier: f64::INFINITY, first_weight: None, at_minimum, is_smooth }
    }

    /// After a step to `current` from a residual of length `before`.
    pub fn has_stalled(&mut self, current: &Iterate, before: f64) -> bool {
        let (distance, earlier) = (current.distance, std::mem::replace(&mut self.earlier, before));
        let is_progress = distance <= LEAST_PROGRESS * self.milestone.0;
        self.milestone = if is_progress { (distance, 0) } else { (self.milestone.0, self.milestone.1 + 1) };
        let lightest = current.nodes.weights.iter().copied().fold(f64::INFINITY, f64::min);
        let is_dying = lightest < DYING_WEIGHT * *self.first_weight.get_or_insert(lightest) && distance > SLOW * before;
        let is_hopeless = is_dying || distance > self.at_minimum * earlier;
        self.milestone.1 >= PATIENCE || self.is_smooth && distance > FINAL_STEP && is_hopeless
    }
}
