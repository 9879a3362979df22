//! Continuation in the measure. With m the true moments and m_0 those of a positive starting rule, it solves
//!
//! ```text
//! sum_i w_i g_k(x_i) = (1 - s) m_k + s m_0k,    as s falls from 1 to 0.
//! ```
//!
//! All moments on the way are those of a positive measure, and so have a rule. From a start whose Jacobian is regular,
//! this reaches the rule of any Tchebyshev system (Karlin and Studden 1966), and of any spline space.

use super::QuadratureRule;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::System;

/// Bounds the steps in s, failed ones included. It leaves room to shrink to `SHORTEST_STEP`, which takes 20 steps, and
/// to grow back, which takes 40.
const MAX_STEPS: usize = 100;
/// A step in s that fails at this length changes the moments by little more than their rounding, so the path has met a
/// singular Jacobian and a shorter one will not help.
const SHORTEST_STEP: f64 = 1e-12;
/// A step that succeeds is followed by one this many times as long. Faster growth saves steps on an easy path, and
/// overshoots on a hard one.
const STEP_GROWTH: f64 = 2.0;
/// A step that fails is divided by this. It is above `STEP_GROWTH`, so that the next success does not lead straight
/// back to the length that failed.
const STEP_CUT: f64 = 4.0;

/// The rule of `n` nodes for the first `count` equations. Gives up after `budget` multiplications.
///
/// For splines the exact quantiles of the density meet the conditions of Schoenberg and Whitney: its integral up to a
/// point lies between the numbers of B-splines that have ended and that have begun there.
pub(super) fn from_exact_quantiles(system: &System, count: usize, n: usize, budget: usize) -> Option<QuadratureRule> {
    let start = Density::exact(system, count).pairs(n, count);
    let mut path = system.copy();
    let rule = continued(&mut path, count, start, budget);
    system.work.set(system.work.get() + path.work.get());
    solve(system, Iterate::new(system, count, rule), Step::Newton).ok()
}

/// Follows the path from `start` for the first `count` equations, and returns the last rule reached. `remaining` is s.
pub(super) fn continued(system: &mut System, count: usize, start: QuadratureRule, budget: usize) -> QuadratureRule {
    let (target, excess) = (system.moments.clone(), Iterate::new(system, count, start.clone()).residual);
    let (mut rule, mut remaining, mut step) = (start, 1.0f64, 1.0);
    for _ in 0..MAX_STEPS {
        let next = (remaining - step).max(0.0);
        (0..count).for_each(|k| system.moments[k] = target[k] + next * excess[k]);
        match solve(system, Iterate::new(system, count, rule.clone()), Step::Newton) {
            Ok(solved) => (rule, remaining, step) = (solved, next, STEP_GROWTH * step),
            Err(_) => step = (remaining - next) / STEP_CUT,
        }
        if remaining == 0.0 || step < SHORTEST_STEP || system.work.get() > budget {
            break;
        }
    }
    system.moments = target;
    rule
}
