//! The paper's algorithm, after Ma, Rokhlin and Wandzura (1996) and Yarvin and Rokhlin (1998): rules of growing
//! size for more and more of the functions, each started between the nodes of the one before.

use super::Nodes;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::{System, unknowns};

/// The rule of `n` nodes for the whole system. Gives up once the system's work passes `budget`.
pub(super) fn ladder(system: &System, n: usize, budget: usize) -> Option<Nodes> {
    let fewest = if system.closed == [true; 2] { 2 } else { 1 };
    let mut below: Option<Nodes> = None;
    for size in fewest..=n {
        if system.work.get() > budget {
            return None;
        }
        let count = unknowns(size, system.closed).min(system.len());
        let density = Density::new(system, count);
        let start = match below {
            None => density.quantiles(size, || 0.0),
            Some(below) => density.weighted(interlacing(system, &below.points)),
        };
        // The leading functions need not be a Tchebyshev system, so a rung may fail and still be a good start.
        match solve(system, Iterate::new(system, count, start), Step::Exact) {
            Err(_) if size == n => return None,
            Ok(nodes) | Err(nodes) => below = Some(nodes),
        }
    }
    below
}

/// One point in each gap, and the closed ends.
fn interlacing(system: &System, points: &[f64]) -> Vec<f64> {
    let (lo, hi) = system.interval;
    let fenced: Vec<f64> = [lo].into_iter().chain(points.iter().copied()).chain([hi]).collect();
    // A closed end is its own neighbour, so it stays.
    fenced.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect()
}
