//! Newton's method on the moment equations r(z) = 0 of a [`System`], where z holds the scaled weights and nodes.
//!
//! With the Jacobian J, a step is z <- z - alpha d, where
//!
//! ```text
//! J d = r                          if J is square and no damping is asked for,
//! d = J^T (J J^T + mu I)^(-1) r    otherwise, which minimises |J d - r|^2 + mu |d|^2.
//! ```
//!
//! The second is the step of Levenberg (1944) and Marquardt (1963). Here mu = damping |r|^2, which keeps the
//! convergence quadratic even where the solutions are not isolated (Yamashita and Fukushima 2001).
//!
//! The step length alpha <= 1 keeps the weights positive and the nodes in order, so every iterate is a positive rule,
//! exact for its own moments. A shortened step aims at the moments a share alpha of the way from those to the true
//! ones. So shortening is continuation in the measure, restarted at each iterate.
//!
//! It ends when the step is at rounding level, when [`Progress`] has stalled, or after a bounded number of steps.

use super::QuadratureRule;
use super::progress::{AT_MINIMUM, Progress, SLOWING};
use super::system::{System, unknowns};
use crate::linalg::{Gram, Lu, Matrix, apply, norm};
use crate::memory::{List, filled};

/// Bounds an iteration that creeps on without stalling. Near a solution a few steps suffice, so the room is for
/// shortened ones: moving a node by a factor 1e13 towards an end takes at least 22.
const MAX_STEPS: usize = 200;
/// No step takes more than this share of a weight, or of a gap between nodes. Nearer to 1 allows longer steps, but lets
/// one bad step all but remove a node.
const FRACTION_TO_BOUNDARY: f64 = 0.75;
/// The iteration has converged when the step and the residual are both this short. It is about sqrt(eps), since the
/// error after a full step is the square of its length.
const FINAL_STEP: f64 = 1e-8;
/// How many ever shorter trials a step gets. The sixth has 1% of the first one's length, or 3e4 times its damping, and
/// anything shorter would be no progress.
const MAX_BACKTRACKS: usize = 6;
/// How many steps may be taken although they do not shrink the residual, if the functions have knots. Each can take
/// nodes across a kink, but also prolongs an iteration that has failed.
const MAX_UPHILL_STEPS: usize = 3;
/// The first mu / |r|^2. It is below 1 so that a good start gets nearly Newton's step. A bad start pays for that with a
/// trial or two, which raise it.
const FIRST_DAMPING: f64 = 0.1;
/// The factor on the damping after a full step that shrank the residual: the linear model holds, so it is trusted
/// further. A smaller factor reaches Newton's step sooner, at the risk of more rejected trials.
const DAMPING_AFTER_FULL_STEP: f64 = 0.25;
/// The factor on the damping after a step that shrank the residual, but was shortened to spare a weight or a gap. More
/// damping turns the next step towards the gradient. The factor is mild, since the step did succeed.
const DAMPING_AFTER_SHORT_STEP: f64 = 2.0;
/// The factor on the damping after a trial that did not shrink the residual. It outweighs `DAMPING_AFTER_FULL_STEP`, so
/// that one success does not bring back the damping that failed. A larger one would overdamp the steps that follow.
const DAMPING_AFTER_REJECTION: f64 = 8.0;
/// The factor on the length of an undamped step after a trial that did not shrink the residual. Line searches use 0.1
/// to 0.5: less wastes the step, and more takes more trials.
const BACKTRACKING: f64 = 0.4;

/// How a step is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// Solves J d = r if J is square, and is damped otherwise.
    Newton,
    /// The Levenberg-Marquardt step, which also gets past a singular Jacobian.
    Damped,
    /// The Levenberg-Marquardt step, given up as soon as it slows down.
    DampedUntilSlow,
}

/// A rule with the first `count` equations linearised at it.
pub(super) struct Iterate {
    pub rule: QuadratureRule,
    pub residual: List<f64>,
    pub residual_norm: f64,
    pub jacobian: Matrix,
}

impl Iterate {
    pub fn new(system: &System, count: usize, rule: QuadratureRule) -> Self {
        let mut iterate = Self::blank(system, count, rule);
        iterate.linearise(system, 0.0, &mut List::new());
        iterate
    }

    /// For a start that is probably far from a solution, where the equations may be evaluated to a few digits only.
    pub fn approximate(system: &System, count: usize, rule: QuadratureRule) -> Self {
        let mut iterate = Self::blank(system, count, rule);
        iterate.linearise(system, 1.0, &mut List::new());
        iterate
    }

    fn blank(system: &System, count: usize, rule: QuadratureRule) -> Self {
        let jacobian = Matrix::zeros(count, unknowns(rule.len(), system.closed));
        Self { rule, residual: filled(0.0, count), residual_norm: 0.0, jacobian }
    }

    /// `expected` is about |r|.
    fn linearise(&mut self, system: &System, expected: f64, stencils: &mut List<f64>) {
        if !system.linearise_approximately(&self.rule, &mut self.residual, &mut self.jacobian, expected) {
            system.linearise(&self.rule, &mut self.residual, &mut self.jacobian, stencils);
        }
        self.residual_norm = norm(&self.residual);
    }

    /// w_i |g(x_i)|: how much node i adds to the moments.
    pub fn contribution(&self, system: &System, i: usize) -> f64 {
        norm(self.jacobian.col(system.column_of(i)))
    }
}

/// Solves the equations that `start` was linearised for. `Err` holds the last iterate.
pub(super) fn solve(system: &System, start: Iterate, kind: Step) -> Result<QuadratureRule, QuadratureRule> {
    let (count, columns) = (start.jacobian.rows(), start.jacobian.cols());
    if count == 0 {
        return Ok(start.rule);
    }
    let is_damped = kind != Step::Newton || count != columns;
    let mut trial = Iterate::blank(system, count, start.rule.clone());
    let (mut current, mut lu, mut gram) = (start, None, None);
    let (mut step, mut rhs, mut stencils) = (filled(0.0, columns), filled(0.0, count), List::new());
    let stagnation = match kind {
        _ if !is_damped => f64::INFINITY,
        Step::DampedUntilSlow => SLOWING,
        _ => AT_MINIMUM,
    };
    // At a kink, slow steps say nothing of the next.
    let judged_above = if system.has_knots { f64::INFINITY } else { FINAL_STEP };
    let (mut progress, mut damping) = (Progress::new(current.residual_norm, stagnation, judged_above), FIRST_DAMPING);
    let mut uphill_steps = if system.has_knots { MAX_UPHILL_STEPS } else { 0 };

    for _ in (0..MAX_STEPS).take_while(|_| system.work.get() < system.most_work) {
        let mut alpha = 1.0;
        let mut has_advanced = false;
        for backtrack in 0..MAX_BACKTRACKS {
            if is_damped {
                let jacobian = current.jacobian.view();
                let gram = gram.get_or_insert_with(|| Gram::with_size(count));
                if backtrack == 0 {
                    gram.set(jacobian);
                }
                rhs.copy_from_slice(&current.residual);
                gram.solve(damping * current.residual_norm * current.residual_norm, &mut rhs);
                apply(&mut step, jacobian.transpose(), &rhs);
                system.work.set(system.work.get() + count * count * columns);
            } else if backtrack == 0 {
                let lu = lu.get_or_insert_with(|| Lu::with_size(count));
                lu.factor(|square| square.entries_mut().copy_from_slice(current.jacobian.entries()));
                step.copy_from_slice(&current.residual);
                lu.solve(&mut step);
            }
            let length = norm(&step);
            if !length.is_finite() {
                uphill_steps = 0;
                break;
            }
            if is_damped || backtrack == 0 {
                alpha = max_step_length(system, &current.rule, &step);
            }
            advance(system, &current.rule, &step, alpha, &mut trial.rule);
            if length <= FINAL_STEP && current.residual_norm <= FINAL_STEP {
                return Ok(trial.rule);
            }
            trial.linearise(system, current.residual_norm, &mut stencils);
            has_advanced = trial.residual_norm < current.residual_norm;
            if has_advanced {
                damping *= if alpha < 1.0 { DAMPING_AFTER_SHORT_STEP } else { DAMPING_AFTER_FULL_STEP };
                break;
            }
            damping *= DAMPING_AFTER_REJECTION;
            alpha *= BACKTRACKING;
        }
        if !has_advanced {
            // A node that has come to a kink needs the slope beyond it, even if the step there is uphill.
            if uphill_steps == 0 || !trial.residual_norm.is_finite() || system.is_negligible(&current.residual) {
                break;
            }
            uphill_steps -= 1;
        }
        debug_assert!(trial.rule.weights.iter().all(|&weight| weight >= 0.0), "a step keeps the weights' sign");
        std::mem::swap(&mut current, &mut trial);
        if progress.has_stalled(&current.rule.weights, current.residual_norm, trial.residual_norm) {
            break;
        }
    }
    // Noise in the least significant functions can stop the iteration where it no longer matters.
    if system.is_negligible(&current.residual) { Ok(current.rule) } else { Err(current.rule) }
}

/// The largest alpha <= 1 for which -alpha `step` takes at most `FRACTION_TO_BOUNDARY` of every weight and gap.
pub(super) fn max_step_length(system: &System, rule: &QuadratureRule, step: &[f64]) -> f64 {
    let movable = system.movable(rule.len());
    let (mut loss, mut previous_move) = (FRACTION_TO_BOUNDARY, 0.0);
    for i in 0..rule.len() {
        let column = system.column_of(i);
        let moved = if movable.contains(&i) { -step[column + 1] * system.spacing(&rule.points, i) } else { 0.0 };
        let (before, after) = system.gaps(&rule.points, i);
        // `max` passes over the 0 / 0 of a node at an end.
        loss = loss.max(step[column]).max((previous_move - moved) / before);
        if i == rule.len() - 1 {
            loss = loss.max(moved / after);
        }
        previous_move = moved;
    }
    FRACTION_TO_BOUNDARY / loss
}

/// Writes the rule that the step -`alpha` `step` makes of `from`.
pub(super) fn advance(system: &System, from: &QuadratureRule, step: &[f64], alpha: f64, to: &mut QuadratureRule) {
    for (i, (weight, old)) in to.weights.iter_mut().zip(&from.weights).enumerate() {
        *weight = old - old * alpha * step[system.column_of(i)];
    }
    for i in system.movable(from.len()) {
        to.points[i] = from.points[i] - alpha * step[system.column_of(i) + 1] * system.spacing(&from.points, i);
    }
}
