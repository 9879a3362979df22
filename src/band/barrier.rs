//! Keeps the weights of a least-squares fit above a floor, by a primal-dual barrier method.
//!
//! ```text
//! minimise  (the fit's sum of squares) / 2 + strength sum_i (s_i / s0 - ln s_i),    s_i = w_i / classical w_i - floor
//! ```
//!
//! The barrier is least at the classical weights, s0 = 1 - floor, so it leaves alone a fit that needs no help. The steps
//! are those of Nocedal and Wright, Numerical Optimization (2006), chapter 19.

use crate::memory::{List, filled};

/// The first barrier is weak, so that it matters only near the floor.
const FIRST_STRENGTH: f64 = 0.1;
/// Newton's method is slow while the fit overpowers the barrier, so each failed step strengthens it.
const GROWTH: f64 = 3.0;
/// The most by which one step shrinks a slack or a multiplier. Each node is damped by itself, so that
/// trouble in one part of the grid does not hold up the rest.
const SHRINK: f64 = 0.3;
/// A multiplier this large prices the floor at a change of 1e7 in the entries of Q, whose rounding no
/// tolerance near the default survives.
const HOPELESS_FORCE: f64 = 1e14;

pub(super) struct Barrier {
    floor: f64,
    strength: f64,
    slack: List<f64>,
    /// The multipliers, which tend to strength / slack.
    force: List<f64>,
}

impl Barrier {
    pub fn new(size: usize, floor: f64) -> Self {
        let slack = 1.0 - floor;
        Self {
            floor,
            strength: FIRST_STRENGTH,
            slack: filled(slack, size),
            force: filled(FIRST_STRENGTH / slack, size),
        }
    }

    /// The quadratic model (firmness (relative weight - aim))^2 / 2 at a node, as (aim, firmness).
    pub fn model(&self, node: usize) -> (f64, f64) {
        let (slack, force) = (self.slack[node], self.force[node]);
        let aim = self.floor + slack + self.strength * (1.0 - slack / (1.0 - self.floor)) / force;
        (aim, (force / slack).sqrt())
    }

    /// Whether the model was good enough at this relative weight, which is then above half the floor.
    pub fn accepts(&self, node: usize, relative: f64) -> bool {
        relative >= 0.5 * (self.floor + self.slack[node])
    }

    /// Moves toward the relative weights that minimise the model. Returns false once there is no hope.
    pub fn follow(&mut self, relative: impl Fn(usize) -> f64) -> bool {
        for (node, (slack, force)) in self.slack.iter_mut().zip(&mut self.force).enumerate() {
            let wanted = relative(node) - self.floor;
            let predicted = *force + (self.strength - *force * wanted) / *slack;
            *force = GROWTH * predicted.max(SHRINK * *force);
            *slack = wanted.max(SHRINK * *slack);
        }
        self.strength *= GROWTH;
        self.force.iter().chain([&self.strength]).all(|&force| force < HOPELESS_FORCE)
    }
}
