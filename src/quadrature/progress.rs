//! When Newton's method is given up. Most of the time on a hard space goes to iterations that fail.
//!
//! With r_j the norm of the residual after step j, and w_j the smallest weight, it has stalled if any of these holds:
//!
//! ```text
//! r_j > LEAST_PROGRESS r_i for PATIENCE steps in a row    i is the last step that met this bound
//! r_j > stagnation r_(j-2)                                a local minimum of the residual
//! w_j < VANISHING_WEIGHT w_1 and r_j > SLOW r_(j-1)       a node is being lost
//! ```
//!
//! Each constant trades time on iterations that will fail against a few that would have recovered.

/// How many steps in a row may make no progress. Shortened steps gain little each, so one or two prove nothing, but
/// every iteration that fails this way pays for all of them.
const PATIENCE: usize = 8;
/// A residual counts as progress if it is this share of the last that did. With `PATIENCE` that asks for only 1.3% a
/// step, which lets a long run of shortened steps go on.
const LEAST_PROGRESS: f64 = 0.9;
/// Damped steps have come to a local minimum if two of them leave this share of the residual. It is close to 1 since
/// they are also slow in a curved valley, which may still lead to a solution.
pub(super) const AT_MINIMUM: f64 = 0.999;
/// Damped steps are slowing down if two of them leave this share of the residual. It is well below `AT_MINIMUM`, for
/// a caller that gains more by adding nodes than by waiting.
pub(super) const SLOWING: f64 = 0.8;
/// The smallest weight is vanishing once it has fallen to this share of its first value. Each step leaves at least a
/// quarter of it, so that takes five or more: longer than the correction of a poor first guess should.
const VANISHING_WEIGHT: f64 = 3e-3;
/// A vanishing weight ends the iteration only if a step leaves this share of the residual. It is close to 1 since a
/// rule for a layer does have tiny weights, and the residual falls on the way to them.
const SLOW: f64 = 0.97;

pub(super) struct Progress {
    /// The last residual that counted as progress, and the steps since.
    milestone: (f64, usize),
    /// The residual before the last step.
    earlier: f64,
    /// The smallest weight after the first step.
    first_weight: Option<f64>,
    stagnation: f64,
    judged_above: f64,
}

impl Progress {
    /// The tests for a local minimum and for a lost node apply only to residuals above `judged_above`.
    pub fn new(residual_norm: f64, stagnation: f64, judged_above: f64) -> Self {
        Self { milestone: (residual_norm, 0), earlier: f64::INFINITY, first_weight: None, stagnation, judged_above }
    }

    /// After a step to these `weights`, which took the norm of the residual from `before` to `after`.
    pub fn has_stalled(&mut self, weights: &[f64], after: f64, before: f64) -> bool {
        let earlier = std::mem::replace(&mut self.earlier, before);
        let is_progress = after <= LEAST_PROGRESS * self.milestone.0;
        self.milestone = if is_progress { (after, 0) } else { (self.milestone.0, self.milestone.1 + 1) };
        let lightest = weights.iter().copied().fold(f64::INFINITY, f64::min);
        let is_vanishing = lightest < VANISHING_WEIGHT * *self.first_weight.get_or_insert(lightest);
        let is_hopeless = is_vanishing && after > SLOW * before || after > self.stagnation * earlier;
        self.milestone.1 >= PATIENCE || after > self.judged_above && is_hopeless
    }
}
