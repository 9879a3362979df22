//! Continuation in the measure, which reaches the rule of any Tchebyshev system, and of any spline space, from a start
//! whose Jacobian is regular: all moments on the way are those of a positive measure, and so have a rule.

use super::QuadratureRule;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::System;

const MAX_STRIDES: usize = 100;
const SHORTEST_STRIDE: f64 = 1e-12;

/// The rule of `n` nodes for the first `count` equations. Gives up after `budget` multiplications.
///
/// For splines the exact quantiles of the density meet the conditions of Schoenberg and Whitney: its integral up to a
/// point lies between the numbers of B-splines that have ended and that have begun there.
pub(super) fn from_exact_quantiles(system: &System, count: usize, n: usize, budget: usize) -> Option<QuadratureRule> {
    let start = Density::exact(system, count).pairs(n, count);
    let mut path = system.copy();
    let nodes = continued(&mut path, count, start, budget);
    system.work.set(system.work.get() + path.work.get());
    solve(system, Iterate::new(system, count, nodes), Step::Exact).ok()
}

/// The moments go from those of `start` to the true ones, in strides that double after
/// a success and shrink after a failure. Returns the last rule reached.
pub(super) fn continued(system: &mut System, count: usize, start: QuadratureRule, budget: usize) -> QuadratureRule {
    let (target, excess) = (system.moments.clone(), Iterate::new(system, count, start.clone()).residual);
    let (mut nodes, mut remaining, mut stride) = (start, 1.0f64, 1.0);
    for _ in 0..MAX_STRIDES {
        let next = (remaining - stride).max(0.0);
        (0..count).for_each(|k| system.moments[k] = target[k] + next * excess[k]);
        match solve(system, Iterate::new(system, count, nodes.clone()), Step::Exact) {
            Ok(solved) => (nodes, remaining, stride) = (solved, next, 2.0 * stride),
            Err(_) => stride = (remaining - next) / 4.0,
        }
        if remaining == 0.0 || stride < SHORTEST_STRIDE || system.work.get() > budget {
            break;
        }
    }
    system.moments = target;
    nodes
}
