//! Newton's method on the moment equations, with continuation in the measure.
//!
//! Every iterate is a positive rule, exact for its own moments. A step shortened to a share s aims at the moments
//! a share s of the way from those to the true ones, so shortening is continuation, restarted at each iterate.
//! It ends when the step is at rounding level, when progress stalls, or after a bounded number of steps.

use super::QuadratureRule;
use super::progress::Progress;
use super::system::{System, unknowns};
use crate::linalg::{Gram, Lu, Matrix, apply, norm};
use crate::memory::{List, filled};

const MAX_STEPS: usize = 200;
/// No step takes more than this share of a weight or of a gap.
const LARGEST_LOSS: f64 = 0.75;
/// The error after a full step of this relative size is its square: rounding level.
pub(super) const FINAL_STEP: f64 = 1e-8;
const MAX_RETREATS: usize = 6;
/// How many steps may be taken although they do not shrink the residual, if the functions have knots.
const MAX_LEAPS: usize = 3;
/// The damping is a multiple of the squared residual, which keeps the convergence quadratic. It starts at this one.
const FIRST_DAMPING: f64 = 0.1;

/// How a step is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// Solves the linearised equations if they are square: the paper's Hermite-Lagrange step.
    Exact,
    /// The shortest step, damped after Levenberg and Marquardt, which also gets past a singular Jacobian.
    Damped,
    /// The same, given up as soon as it slows down.
    Hasty,
}

/// A rule with the first `count` equations linearised at it.
pub(super) struct Iterate {
    pub nodes: QuadratureRule,
    pub residual: List<f64>,
    pub distance: f64,
    pub jacobian: Matrix,
}

impl Iterate {
    pub fn new(system: &System, count: usize, nodes: QuadratureRule) -> Self {
        let mut iterate = Self::blank(system, count, nodes);
        iterate.linearise(system, 0.0, &mut List::new());
        iterate
    }

    /// The same for a start that is probably far from a solution, and so may be rough.
    pub fn guess(system: &System, count: usize, nodes: QuadratureRule) -> Self {
        let mut iterate = Self::blank(system, count, nodes);
        iterate.linearise(system, 1.0, &mut List::new());
        iterate
    }

    fn blank(system: &System, count: usize, nodes: QuadratureRule) -> Self {
        let jacobian = Matrix::zeros(count, unknowns(nodes.len(), system.closed));
        Self { nodes, residual: filled(0.0, count), distance: 0.0, jacobian }
    }

    /// `expected` is about the length of the residual.
    fn linearise(&mut self, system: &System, expected: f64, stencils: &mut List<f64>) {
        if !system.linearise_roughly(&self.nodes, &mut self.residual, &mut self.jacobian, expected) {
            system.linearise(&self.nodes, &mut self.residual, &mut self.jacobian, stencils);
        }
        self.distance = norm(&self.residual);
    }

    /// How much node i adds to the moments.
    pub fn contribution(&self, system: &System, i: usize) -> f64 {
        norm(self.jacobian.col(system.column_of(i)))
    }
}

/// Solves the equations that `start` was linearised for. `Err` holds the last iterate.
pub(super) fn solve(system: &System, start: Iterate, kind: Step) -> Result<QuadratureRule, QuadratureRule> {
    let (count, freedom) = (start.jacobian.rows(), start.jacobian.cols());
    if count == 0 {
        return Ok(start.nodes);
    }
    let is_damped = kind != Step::Exact || count != freedom;
    let mut trial = Iterate::blank(system, count, start.nodes.clone());
    let (mut current, mut lu, mut gram) = (start, None, None);
    let (mut step, mut side, mut stencils) = (filled(0.0, freedom), filled(0.0, count), List::new());
    let (mut progress, mut damping) = (Progress::new(system, &current, kind), FIRST_DAMPING);
    let mut leaps = if system.has_knots { MAX_LEAPS } else { 0 };

    for _ in (0..MAX_STEPS).take_while(|_| system.work.get() < system.most_work) {
        let mut share = 1.0;
        let mut has_advanced = false;
        for retreat in 0..MAX_RETREATS {
            if is_damped {
                let jacobian = current.jacobian.view();
                let gram = gram.get_or_insert_with(|| Gram::with_size(count));
                if retreat == 0 {
                    gram.set(jacobian);
                }
                side.copy_from_slice(&current.residual);
                gram.solve(damping * current.distance * current.distance, &mut side);
                apply(&mut step, jacobian.transpose(), &side);
                system.work.set(system.work.get() + count * count * freedom);
            } else if retreat == 0 {
                let lu = lu.get_or_insert_with(|| Lu::with_size(count));
                lu.factor(|square| square.entries_mut().copy_from_slice(current.jacobian.entries()));
                step.copy_from_slice(&current.residual);
                lu.solve(&mut step);
            }
            let length = norm(&step);
            if !length.is_finite() {
                leaps = 0;
                break;
            }
            if is_damped || retreat == 0 {
                share = longest_share(system, &current.nodes, &step);
            }
            advance(system, &current.nodes, &step, share, &mut trial.nodes);
            if length <= FINAL_STEP && current.distance <= FINAL_STEP {
                return Ok(trial.nodes);
            }
            trial.linearise(system, current.distance, &mut stencils);
            has_advanced = trial.distance < current.distance;
            if has_advanced {
                damping *= if share < 1.0 { 2.0 } else { 0.25 };
                break;
            }
            damping *= 8.0;
            share *= 0.4;
        }
        if !has_advanced {
            // A node that has come to a kink needs the slope beyond it, even if the step there is uphill.
            if leaps == 0 || !trial.distance.is_finite() || system.is_negligible(&current.residual) {
                break;
            }
            leaps -= 1;
        }
        debug_assert!(trial.nodes.weights.iter().all(|&weight| weight >= 0.0), "a step keeps the weights' sign");
        std::mem::swap(&mut current, &mut trial);
        if progress.has_stalled(&current, trial.distance) {
            break;
        }
    }
    // Noise in the least significant functions can stop the iteration where it no longer matters.
    if system.is_negligible(&current.residual) { Ok(current.nodes) } else { Err(current.nodes) }
}

/// The largest share of `-step`, at most 1, that leaves enough of every weight and gap.
pub(super) fn longest_share(system: &System, nodes: &QuadratureRule, step: &[f64]) -> f64 {
    let movable = system.movable(nodes.len());
    let (mut loss, mut previous_move) = (LARGEST_LOSS, 0.0);
    for i in 0..nodes.len() {
        let column = system.column_of(i);
        let moved = if movable.contains(&i) { -step[column + 1] * system.stride(&nodes.points, i) } else { 0.0 };
        let (before, after) = system.gaps(&nodes.points, i);
        // `max` passes over the 0 / 0 of a node at an end.
        loss = loss.max(step[column]).max((previous_move - moved) / before);
        if i == nodes.len() - 1 {
            loss = loss.max(moved / after);
        }
        previous_move = moved;
    }
    LARGEST_LOSS / loss
}

pub(super) fn advance(system: &System, from: &QuadratureRule, step: &[f64], share: f64, to: &mut QuadratureRule) {
    for (i, (weight, old)) in to.weights.iter_mut().zip(&from.weights).enumerate() {
        *weight = old - old * share * step[system.column_of(i)];
    }
    for i in system.movable(from.len()) {
        to.points[i] = from.points[i] - share * step[system.column_of(i) + 1] * system.stride(&from.points, i);
    }
}
