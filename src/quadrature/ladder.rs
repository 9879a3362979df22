//! The ladder, after Ma, Rokhlin and Wandzura (1996) and Yarvin and Rokhlin (1998). For j = 1, 2, ..., n it solves
//!
//! ```text
//! sum_(i<=j) w_i g_k(x_i) = m_k,    k <= 2 j - (number of closed ends),
//! ```
//!
//! by continuation in the measure. Each such rung starts from nodes that interlace those of the rung before.

use super::QuadratureRule;
use super::continuation::continued;
use super::newton::{Iterate, Step, solve};
use super::start::Density;
use super::system::{System, unknowns};
use crate::linalg::{Matrix, Span, apply, product};
use crate::random::Random;

/// Lanczos's process has broken down if less than this remains of a new vector, whose length was about 1 or less. It is
/// far above rounding, so that what is kept still has about six correct digits.
const BREAKDOWN: f64 = 1e-10;

/// The rule of `n` nodes for the whole system.
pub(super) fn ladder(system: &System, n: usize) -> Option<QuadratureRule> {
    let fewest = if system.closed == [true; 2] { 2 } else { 1 };
    let mut rungs = system.recombined(&smoothest_first(system));
    let mut rule = QuadratureRule::default();
    for size in fewest..=n {
        let count = unknowns(size, system.closed).min(system.len());
        let density = Density::new(&rungs, count);
        let start = if size == fewest { density.quantiles(size, || 0.0) } else { density.interlacing(&rule.points) };
        // The leading functions need not be a Tchebyshev system, so a rung may stop short and still be a good start.
        rule = continued(&mut rungs, count, start, usize::MAX);
    }
    system.work.set(system.work.get() + rungs.work.get());
    (rule.len() == n).then(|| solve(system, Iterate::new(system, system.len(), rule), Step::Newton).ok()).flatten()
}

/// The ladder needs an order in which the leading functions are a Tchebyshev system, or nearly. This is Lanczos's
/// basis for multiplication by x within G, from the constant on: for polynomials, the order by degree.
fn smoothest_first(system: &System) -> Matrix {
    let (grid, count) = (system.grid, system.len());
    let (lo, hi) = system.interval;
    // Even functions are multiplied by the square of the distance from the middle.
    let factor = |t: f64| ((hi - t) / (hi - lo)).powi(if hi < grid.domain.hi { 2 } else { 1 });
    let weighted = Matrix::from_fn(grid.len(), count, |row, k| {
        system.table[(k, row)] * grid.roots[row].powi(2) * factor(grid.points[row])
    });
    let multiplication = product(system.table.view().subcols(0, grid.len()), weighted.view());

    let mut span = Span::pivoted(Matrix::zeros(count, 0), count, 0.0, 0.0);
    let (mut next, mut random) = (system.moments.clone(), Random::new());
    for k in 0..count {
        if span.reduce(&mut next).0 < BREAKDOWN {
            next.fill_with(|| random.near_unit());
            span.reduce(&mut next);
        }
        span.push(&mut next, 1.0, 0.0);
        apply(&mut next, multiplication.view(), span.basis.col(k));
    }
    span.basis
}
